# The matrices behind the covariances, and the simulation error of the Hessian.

# Relative errors of the standard errors. More is tried while their root mean square is above the
# first, or any is above the second; of which the user is told.
information_goal <- 0.04
information_limit <- 0.15
# Rows times draws times passes, for each further try but the first.
most_information_cells <- 2^31

#' @param problem A result of `new_problem()`.
#' @param optimum A result of `maximize()`.
#' @return A list of `hessian`, `bhhh`, `meat` and `covariance` over the free parameters, their free
#'   `directions` and `hessian_kind`; and, if it was measured, each standard error's relative
#'   simulation error, `se_error`.
#' @noRd
curvature_at <- function(problem, optimum) {
  par <- optimum$par
  last <- optimum$last
  analytic <- !is.na(problem$hessian_cost)
  want <- Filter(function(name) is.null(last[[name]]), c("bhhh", if (analytic) "hessian"))
  if (length(want) > 0L) last[want] <- evaluate_problem(problem, par, want)[want]
  sets <- engine_sets(problem$model)
  plain <- is.null(sets$weight) && is.null(sets$cluster)
  meat <- if (plain) last$bhhh else evaluate_problem(problem, par, "meat")$meat
  curvature <- list(
    bhhh = by_parameters(last$bhhh, par), meat = by_parameters(meat, par),
    directions = free_directions(optimum, problem$constraints)
  )
  c(curvature, inverted_hessian(problem, par, curvature$directions, last$hessian))
}

by_parameters <- function(x, par) array(x, rep(length(par), 2L), list(names(par), names(par)))

# The `hessian`, its `hessian_kind` and the `covariance`, on the problem's own draws by default.
inverted_hessian <- function(problem, par, directions, hessian = NULL, ...) {
  hessian <- by_parameters(hessian %||% hessian_at(problem, par, ...), par)
  differenced <- is.na(problem$hessian_cost) || is_joint(problem$model)
  list(
    hessian = hessian, covariance = invert_information(-hessian, directions),
    hessian_kind = if (differenced) "differences" else "analytic"
  )
}

#' @param ... `n_draws` and `replicate`, as for `evaluate_problem()`.
#' @noRd
hessian_at <- function(problem, par, ...) {
  if (is.na(problem$hessian_cost)) return(differenced_hessian(problem, par, ...))
  evaluate_problem(problem, par, "hessian", ...)$hessian
}

differenced_hessian <- function(problem, par, ...) {
  gradient <- function(at) evaluate_problem(problem, at, "gradient", ...)$gradient
  difference_hessian(gradient, par, problem$scale, problem$model_lower, problem$model_upper)
}

#' Numeric: each standard error's relative simulation error, `Inf` where there is no standard error
#'
#' The Hessian is taken again on a quarter as many fresh draws, which have at least twice the error.
#' @param inverted A result of `inverted_hessian()`.
#' @noRd
information_error <- function(problem, par, inverted, directions) {
  again <- inverted_hessian(
    problem, par, directions, n_draws = max(1L, problem$draws$n %/% 4L), replicate = 1L
  )
  variance <- diag(inverted$covariance)
  first_order <- diag(sandwiched(inverted$covariance, again$hessian - inverted$hessian)) / variance
  change <- pmax(abs(first_order), abs(log(diag(again$covariance) / variance)), na.rm = TRUE)
  replace(replace(change / 4, is.na(change), Inf), variance %in% 0, 0)
}

#' The curvature with its `se_error`, and with a better Hessian where that is too large
#'
#' The Hessian is a property of the true likelihood, so any draws may estimate it. Further tries
#' centre everyone, on ever more draws, unless the user asked for plain ones.
#' @param curvature A result of `curvature_at()`.
#' @noRd
steady_curvature <- function(problem, par, curvature) {
  directions <- curvature$directions
  curvature$se_error <- information_error(problem, par, curvature, directions)
  for (n in information_draws(problem)) {
    if (is_steady(curvature$se_error)) break
    curvature <- steadier(curvature, curvature_on(problem, par, n, directions))
  }
  # Where the true likelihood is all but flat, noise can bend it either way. The Hessian of the
  # simulated one, at its own maximum, still gives errors for the other parameters.
  if (anyNA(curvature$covariance) && problem$n_centred > 0L && !is.na(problem$hessian_cost)) {
    own <- inverted_hessian(problem, par, directions, differenced_hessian(problem, par))
    own$se_error <- information_error(problem, par, own, directions)
    own$hessian_kind <- "differences"
    curvature <- steadier(curvature, own)
  }
  curvature
}

is_steady <- function(error) {
  all(error <= information_limit) && sum(error^2) <= length(error) * information_goal^2
}

steadier <- function(curvature, other) {
  size <- function(x) sum(pmin(x$se_error, 10)^2)
  if (size(other) < size(curvature)) replace(curvature, names(other), other) else curvature
}

information_draws <- function(problem) {
  if (!may_centre(problem$model, problem$draws)) return(integer())
  n <- c(1024L, 4096L, 16384L, 65536L)
  passes <- if (is.na(problem$hessian_cost)) 2 * sum(problem$free) else problem$hessian_cost
  everyone <- problem$n_centred >= 0.9 * problem$size$people
  n <- n[n > everyone * problem$draws$n]
  n[seq_along(n) == 1L | n * passes * problem$size$cells <= most_information_cells]
}

curvature_on <- function(problem, par, n_draws, directions) {
  draws <- rum_draws(n_draws, seed = problem$draws$seed, importance = TRUE)
  other <- new_problem(problem$model, draws, problem$control)
  on.exit(close_likelihood(other$likelihood))
  other$scale <- problem$scale
  centre_problem(other, problem_slots(other, par))
  inverted <- inverted_hessian(other, par, directions, replicate = 2L)
  c(inverted, list(se_error = information_error(other, par, inverted, directions)))
}

#' What to tell the user of standard errors that simulation moves too much, or `NULL`
#' @param fit A fit.
#' @noRd
describe_noisy_errors <- function(fit) {
  error <- fit$se_error
  noisy <- sort(error[is.finite(error) & error > information_limit], decreasing = TRUE)
  if (length(noisy) == 0L) return(NULL)
  plain <- isFALSE(fit$draws$importance) && can_centre(fit$model)
  paste0(
    "Do not rely on the standard error", if (length(noisy) > 1L) "s", " of ",
    enumerate(names(noisy)), ": simulation moves ", if (length(noisy) > 1L) "them" else "it",
    " by up to ", round(100 * noisy[1L]), "%. Use more draws",
    if (plain) ", or importance sampling",
    ". If that does not help, the data say too little about these parameters."
  )
}
