# How far a fit would move with other draws, and how many it needs.

#' The simulation error at `par`, as `simulation_error()` describes it
#' @param problem A result of `new_problem()`.
#' @param par Numeric: the free parameters.
#' @param replicates A count of fresh randomisations for everyone; or `NULL` to start from the
#'   problem's own, and add only as many as it takes.
#' @param covariance `NULL`, or that of `par`, against which the error may soon be found small.
#' @return A list of the log-likelihood's `sd` and `bias`, the variance `score` of the gradient, and
#'   each person's `effective` number of draws.
#' @noRd
measure_simulation <- function(problem, par, replicates = NULL, covariance = NULL) {
  n_units <- problem$size$people
  theta <- all_parameters(problem, par)
  automatic <- is.null(replicates)
  totals <- ask_problem(
    problem, "open_replicates", problem_slots(problem, par), as.integer(!automatic)
  )
  if (automatic && samples_people(problem)) {
    size <- max(fewest_sampled, n_units * sampled_share)
    ask_problem(problem, "sample_replicates", totals, size, n_units)
  }
  for (n in 2:(replicates %||% min(most_replicates, 1L + ceiling(replicated_people / n_units)))) {
    spread <- ask_problem(problem, "add_replicate", n_units)
    error <- error_of_spread(spread, problem, theta)
    may_stop <- automatic && !is.null(covariance) && is_precise(spread, n)
    if (may_stop && error_excess(error, covariance, problem$model) < plainly_small) break
  }
  error
}

#' @param spread A result of `add_replicate()`.
#' @param theta Named numeric: all parameters.
#' @noRd
error_of_spread <- function(spread, problem, theta) {
  draws <- problem$now$draws
  map <- problem$now$map
  # A pass's own estimate is the steadier, but is too low when a few draws carry a person's whole
  # likelihood, and ignores that classes share their draws.
  variance <- max(spread$loglik, if (draws$type == "mc") spread$within)
  # A weight counts once in the bias and twice in the variance.
  per_weight <- spread$weighted / max(spread$loglik, .Machine$double.xmin)
  list(
    sd = sqrt(variance), bias = if (draws$correct_bias) 0 else -per_weight * variance / 2,
    score = pull_back_square(map, slot_jacobian(map, theta), spread$score),
    effective = draws$n / (1 + (draws$n - 1) * spread$weight_variance)
  )
}

# Whether `n` randomisations give the log-likelihood's standard deviation to about a tenth. For
# normal errors, a person's variance then has the variance 2 / (n + 1) times its mean square.
is_precise <- function(spread, n) {
  enough <- length(spread$weight_variance) * (n - 1) >= precise_variance[["least_df"]]
  allowed <- precise_variance[["error"]] * spread$loglik
  enough && isTRUE(2 * spread$squares / (n + 1) <= allowed^2)
}

# Whether further randomisations take only some people, and so cost less than a pass.
samples_people <- function(problem) {
  problem$size$people > fewest_sampled && has_random_terms(problem$model)
}

#' The number of draws at which simulation error would be small, or `NULL` if it is small now
#'
#' The rate of Monte Carlo is assumed, which the other point sets match or beat.
#' @param error A result of `measure_simulation()`.
#' @param covariance A matrix over the free parameters.
#' @param n_draws Integer: those that have this error.
#' @noRd
draws_needed <- function(error, covariance, model, n_draws) {
  excess <- error_excess(error, covariance, model)
  if (excess > 1) 2^ceiling(log2(n_draws * excess))
}

# The simulation variance over the most that is small.
error_excess <- function(error, covariance, model) {
  weight <- mean(choices_of(model)$weight %||% 1)
  moves <- sandwich_variances(covariance, error$score) / (weight * diag(covariance))
  max(
    0, moves[is.finite(moves)] / small_estimate_error^2, loglik_excess(error, model), na.rm = TRUE
  )
}

loglik_excess <- function(error, model) {
  allowed <- max(small_loglik_error * c(1, sqrt(length(error$effective))))
  (error$sd / allowed / mean(choices_of(model)$weight %||% 1))^2
}

by_person_label <- function(x, fit) {
  choices <- choices_of(fit$model)
  labels <- person_labels(choices)
  if (length(labels) == length(x)) names(x) <- as_labels(labels)
  if (length(fit$model$shapes) > 0L) x
}

#' What to tell the user of people whose likelihood rests on very few of their draws, or `NULL`
#' @param effective Named numeric, as from `simulation_error()`.
#' @param n Whole number: the draws.
#' @noRd
describe_poor_draws <- function(effective, n) {
  if (length(effective) == 0L) return(NULL)
  names(effective) <- names(effective) %||% seq_along(effective)
  poor <- sort(effective[which(effective < min(16, n / 8))])
  if (length(poor) == 0L) return(NULL)
  named <- paste0(names(poor), " (", format(poor, digits = 2L, trim = TRUE), ")")
  paste0(
    "The effective number of draws is poor for ", count_of(length(poor), "person", "people"), ": ",
    enumerate(named, quote = ""), "."
  )
}
