# How far a fit would move with other draws, and how many it needs.

most_default_draws <- 16384L
# Rows times draws.
most_default_cells <- 2^29
# About as many people measure the error of a larger sample.
fewest_sampled <- 1500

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
  totals <- ask(
    problem$likelihood, "open_replicates", slot_values(problem$map, theta), as.integer(!automatic)
  )
  if (automatic && samples_people(problem)) {
    ask(problem$likelihood, "sample_replicates", totals, max(fewest_sampled, n_units / 20), n_units)
  }
  for (n in 2:(replicates %||% min(16L, 1L + ceiling(1000 / n_units)))) {
    spread <- ask(problem$likelihood, "add_replicate", n_units)
    error <- error_of_spread(spread, problem, theta)
    if (automatic && is_precise(spread, n) && is_far_below(error, covariance, problem)) break
  }
  error
}

#' @param spread A result of `add_replicate()`.
#' @param theta Named numeric: all parameters.
#' @noRd
error_of_spread <- function(spread, problem, theta) {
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

# Whether `n` randomisations give the log-likelihood's standard deviation to about a tenth. For
# normal errors, a person's variance then has the variance 2 / (n + 1) times its mean square.
is_precise <- function(spread, n) {
  enough <- length(spread$weight_variance) * (n - 1) >= 300
  enough && isTRUE(2 * spread$squares / (n + 1) <= (0.2 * spread$loglik)^2)
}

# Whether no more precise measurement could call for more draws.
is_far_below <- function(error, covariance, problem) {
  !is.null(covariance) && error_excess(error, covariance, problem) < 0.25
}

# Whether further randomisations take only some people, and so cost less than a pass.
samples_people <- function(problem) {
  problem$size$people > fewest_sampled && has_random_terms(problem$model)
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
  excess <- error_excess(error, covariance, problem)
  if (excess > 1) 2^ceiling(log2(problem$draws$n * excess))
}

# The simulation variance over the most that is small.
error_excess <- function(error, covariance, problem) {
  weight <- mean(problem$model$data$choices$weight %||% 1)
  moves <- sandwich_variances(covariance, error$score) / (weight * diag(covariance))
  allowed <- weight * max(0.5, sqrt(length(error$effective)) / 40)
  max(0, moves[is.finite(moves)] / 0.1^2, (error$sd / allowed)^2, na.rm = TRUE)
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
