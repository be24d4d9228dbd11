# The variances, over randomisations of the draws, of each person's log-likelihood and score.
#
# These are for `ask()`. Between the calls, `likelihood$replicates` holds the sums of Welford's
# updates.

#' Starts from one randomisation
#' @param slots Numeric.
#' @param replicate Integer: 0 for the likelihood's own, whose last pass may serve.
#' @return The sums that `sample_replicates()` needs.
#' @noRd
open_replicates <- function(likelihood, slots, replicate) {
  pass <- likelihood$last_pass
  if (replicate > 0L || !identical(pass$slots, slots)) {
    pass <- evaluate_slots(likelihood, slots, person_results, replicate = replicate)
  }
  n <- length(pass$loglik)
  weight <- rep_len(likelihood$engine$sets$weight %||% 1, n)
  likelihood$replicates <- list(
    slots = slots, last = replicate, n = 1L, people = seq_len(n), expansion = 1, weight = weight,
    mean = cbind(pass$loglik, pass$scores), square = 0, by_person = 0,
    weight_variance = pass$weight_variance
  )
  list(variance = sum(weight^2 * pass$weight_variance), score = colSums((weight * pass$scores)^2))
}

#' Leaves a sample of the people in the further randomisations
#'
#' A third of a person's chance follows the spread of their weights, a third their part in the
#' scores, and a third is equal. So those whom the draws serve badly, and the few who inform some
#' parameter, are seldom left out. Each counts by the inverse of their chance.
#' @param totals The result of `open_replicates()` for the whole sample.
#' @param size,n_units Numbers: the people to take, at most, and those of the whole sample.
#' @noRd
sample_replicates <- function(likelihood, totals, size, n_units) {
  state <- likelihood$replicates
  per <- function(total) ifelse(is.finite(total) & total > 0, 1 / total, 0)
  by_score <- c(0, per(totals$score)) / max(1, sum(per(totals$score) > 0))
  part <- state$weight_variance * per(totals$variance) + drop(state$mean^2 %*% by_score)
  chance <- pmin(1, size / 3 * (state$weight^2 * part + 1 / n_units), na.rm = TRUE)
  # Multiples of the golden ratio are spread evenly, however the people are split among workers.
  number <- likelihood$engine$sets$first_stream + state$people
  people <- which((number * (sqrt(5) - 1) / 2) %% 1 < chance)
  likelihood$replicates[c("people", "expansion", "mean")] <- list(
    people, 1 / chance[people], state$mean[people, , drop = FALSE]
  )
  list()
}

#' Adds a randomisation
#' @param n_units Integer: the people of the whole sample, of whom a worker has only some.
#' @return A list of the variances of the total `loglik` and `score`; the sum of the `squares` of
#'   the people's parts of the first; that with each weight once, `weighted`, and as the draws' own
#'   spread gives it, `within`; and each person's mean `weight_variance`.
#' @noRd
add_replicate <- function(likelihood, n_units) {
  state <- likelihood$replicates
  people <- state$people
  n <- state$n <- state$n + 1L
  state$last <- state$last + 1L
  pass <- evaluate_slots(
    likelihood, state$slots, person_results, replicate = state$last,
    sampled = flag_rows(people, length(state$weight))
  )
  step <- cbind(pass$loglik[people], pass$scores[people, , drop = FALSE]) - state$mean
  state$mean <- state$mean + step / n
  step <- step * sqrt(state$expansion * (n - 1) / n)
  weight <- state$weight[people]
  state$square <- state$square + crossprod(step * weight)
  state$by_person <- state$by_person + step[, 1L]^2
  before <- state$weight_variance[people]
  state$weight_variance[people] <- before + (pass$weight_variance[people] - before) / n
  likelihood$replicates <- state
  own <- likelihood$engine$sets$first_stream + seq_along(state$weight)
  list(
    loglik = state$square[1L, 1L] / (n - 1), score = state$square[-1L, -1L, drop = FALSE] / (n - 1),
    squares = sum((weight^2 * state$by_person / (n - 1))^2),
    weighted = sum(weight * state$by_person) / (n - 1),
    within = sum(state$weight^2 * state$weight_variance),
    weight_variance = replace(numeric(n_units), own, state$weight_variance)
  )
}
