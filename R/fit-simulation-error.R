# How far a fit would move with other draws, and how many it needs.

most_default_draws <- 16384L
# Rows times draws.
most_default_cells <- 2^29

#' The simulation error at `par`, as `simulation_error()` describes it
#' @param problem A result of `new_problem()`.
#' @param par Numeric: the free parameters.
#' @param replicates `NULL` or a count.
#' @return A list of the log-likelihood's `sd` and `bias`, the variance `score` of the gradient, and
#'   each person's `effective` number of draws.
#' @noRd
measure_simulation <- function(problem, par, replicates = NULL) {
  n_units <- problem$size$people
  replicates <- replicates %||% min(16L, 1L + ceiling(1000 / n_units))
  theta <- all_parameters(problem, par)
  spread <- ask(
    problem$likelihood, "replicate_spread", slot_values(problem$map, theta), replicates, n_units
  )
  # A pass's own estimate is the steadier, but is too low when a few draws carry a person's whole
  # likelihood, and ignores that classes share their draws.
  variance <- max(spread$loglik, if (problem$draws$type == "mc") spread$within)
  # A weight counts once in the bias and twice in the variance.
  per_weight <- spread$weighted / max(spread$loglik, 1e-300)
  list(
    sd = sqrt(variance), bias = if (problem$draws$correct_bias) 0 else -per_weight * variance / 2,
    score = pull_back_square(problem$map, slot_jacobian(problem$map, theta), spread$score),
    effective = problem$draws$n / (1 + (problem$draws$n - 1) * spread$weight_variance)
  )
}

#' The variances over randomisations of a likelihood's value and gradient, by Welford's updates for
#' each person
#' @param n_units Integer: the people of the whole sample, of whom a worker has only some.
#' @noRd
replicate_spread <- function(likelihood, slots, replicates, n_units) {
  sets <- likelihood$engine$sets
  weight <- sets$weight %||% 1
  mean <- square <- by_person <- within <- weight_variance <- 0
  for (i in seq_len(replicates)) {
    pass <- evaluate_slots(
      likelihood, slots, c("loglik", "scores", "weight_variance"), replicate = i
    )
    step <- cbind(pass$loglik, pass$scores) - mean
    mean <- mean + step / i
    if (i > 1L) square <- square + crossprod(step * weight) * (i - 1) / i / (replicates - 1)
    by_person <- by_person + step[, 1L]^2 * (i - 1) / i / (replicates - 1)
    within <- within + pass$variance / replicates
    weight_variance <- weight_variance + pass$weight_variance / replicates
  }
  list(
    loglik = square[1L, 1L], score = square[-1L, -1L, drop = FALSE], within = within,
    weighted = sum(weight * by_person),
    weight_variance = replace(
      numeric(n_units), sets$first_stream + seq_along(by_person), weight_variance
    )
  )
}

#' The number of draws at which simulation error would be small, or `NULL` if it is small now
#'
#' Small is a tenth of each standard error; and for the log-likelihood a standard deviation of 0.5,
#' or of 1 / 40 for each person where that is more. The rate of Monte Carlo is assumed, which the
#' other point sets match or beat.
#' @param error A result of `measure_simulation()`.
#' @param covariance A matrix over the free parameters.
#' @param problem A result of `new_problem()`, or a fit.
#' @noRd
draws_needed <- function(error, covariance, problem) {
  weight <- mean(problem$model$data$choices$weight %||% 1)
  moves <- diag(sandwiched(covariance, error$score)) / (weight * diag(covariance))
  allowed <- weight * max(0.5, sqrt(length(error$effective)) / 40)
  factor <- max(moves[is.finite(moves)] / 0.1^2, (error$sd / allowed)^2, na.rm = TRUE)
  if (factor > 1) 2^ceiling(log2(problem$draws$n * factor))
}

#' The next number of draws for a fit that chooses its own, or `NULL` to keep the present one
#'
#' Plain draws rise fourfold, so that a start at the estimates nearly always takes the same steps.
#' @param needed A result of `draws_needed()`.
#' @noRd
next_draws <- function(problem, needed) {
  n <- problem$draws$n
  if (is.null(needed)) return(NULL)
  most <- min(most_default_draws, 2^floor(log2(most_default_cells / problem$size$cells)))
  wanted <- min(if (problem$n_centred > 0L) needed else 4 * n, most)
  if (wanted > n) as.integer(wanted)
}
