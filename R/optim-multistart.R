# Several starting points, and the distinct optima that they lead to.

#' Starting points scattered normally about `start`, which comes first
#'
#' A coordinate that falls outside its bounds is drawn uniformly from the part of them within one
#' standard deviation of the start, so that starts do not pile up on a bound.
#' @param n Whole number: how many.
#' @param start,scale,lower,upper As in `maximize()`.
#' @param seed Whole number.
#' @noRd
perturbed_starts <- function(start, n, scale = NULL, lower = NULL, upper = NULL, seed = 1) {
  if (n == 1L || length(start) == 0L) return(list(start))
  lower <- lower %||% -Inf
  upper <- upper %||% Inf
  centre <- pmin(pmax(start, lower), upper)
  spread <- pmax(abs(centre), usable_scale(scale, length(start))) / 2
  from <- pmax(lower, centre - spread)
  to <- pmin(upper, centre + spread)
  c(list(start), lapply(seq_len(n - 1L), function(stream) {
    uniform <- rum_points(length(start), 2L, "mc", seed, stream = stream)
    point <- centre + spread * stats::qnorm(uniform[, 1L])
    outside <- point < lower | point > upper
    replace(point, outside, (from + uniform[, 2L] * (to - from))[outside])
  }))
}

#' The best of the runs from several starts
#' @param starts List of starting points.
#' @param fit_one Function from one of them to a result of `maximize()`.
#' @return As from `best_run()`.
#' @noRd
multistart <- function(starts, fit_one) {
  if (length(starts) == 1L) return(best_run(list(fit_one(starts[[1L]]))))
  best_run(lapply(starts, function(start) tryCatch(fit_one(start), error = identity)))
}

#' The best of several runs
#' @param runs List of results of `maximize()`, and of errors for the runs that failed.
#' @return The highest converged optimum, or failing that the highest. Its `optima` has a row for
#'   each distinct result, best first, and one with a missing `loglik` for the runs that failed. If
#'   all fail, the first error is signalled.
#' @noRd
best_run <- function(runs) {
  failed <- vapply(runs, inherits, NA, "error")
  if (all(failed)) stop(runs[[1L]])
  runs <- runs[!failed]
  loglik <- vapply(runs, `[[`, 0, "value")
  converged <- vapply(runs, `[[`, NA, "converged")
  ranking <- order(!converged, -loglik)
  best <- runs[[ranking[1L]]]
  best$optima <- distinct_optima(loglik[ranking], converged[ranking], sum(failed))
  best
}

#' @param loglik,converged The runs' results, ranked.
#' @param n_failed Whole number.
#' @noRd
distinct_optima <- function(loglik, converged, n_failed) {
  same <- abs(diff(loglik)) <= 1e-4 + 1e-7 * abs(loglik[-1L]) & diff(converged) == 0
  first <- c(TRUE, !same | is.na(same))
  optima <- list(
    loglik = loglik[first], count = tabulate(cumsum(first)), converged = converged[first]
  )
  if (n_failed > 0L) optima <- Map(c, optima, list(NA, n_failed, FALSE))
  list2DF(optima)
}
