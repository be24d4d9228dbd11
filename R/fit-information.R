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
  spare <- optimum$converged && may_spare_draws(problem)
  in_pass <- !is.na(problem$hessian_cost) && !spare
  want <- Filter(function(name) is.null(last[[name]]), c("bhhh", if (in_pass) "hessian"))
  if (length(want) > 0L) last[want] <- evaluate_problem(problem, par, want)[want]
  sets <- engine_sets(problem$model)
  plain <- is.null(sets$weight) && is.null(sets$cluster)
  meat <- if (plain) last$bhhh else evaluate_problem(problem, par, "meat")$meat
  directions <- free_directions(optimum, problem$constraints)
  inverted <- if (spare && is.null(last$hessian)) {
    hessian_on_fewest(problem, par, directions)
  } else {
    inverted_hessian(problem, par, directions, last$hessian)
  }
  c(
    list(bhhh = by_parameters(last$bhhh, par), meat = by_parameters(meat, par)),
    list(directions = directions), inverted
  )
}

by_parameters <- function(x, par) array(x, rep(length(par), 2L), list(names(par), names(par)))

#' A list of the `hessian`, its `hessian_kind` and the `covariance`
#' @param hessian `NULL`, or that of a pass.
#' @param central Logical: whether to take central differences of the whole gradient.
#' @param ... `n_draws` and `replicate`, as for `evaluate_problem()`.
#' @noRd
inverted_hessian <- function(problem, par, directions, hessian = NULL,
                             central = is.na(problem$hessian_cost), ...) {
  if (central) hessian <- differenced_hessian(problem, par, ...)
  hessian <- by_parameters(hessian %||% evaluate_problem(problem, par, "hessian", ...)$hessian, par)
  covariance <- invert_information(-hessian, directions)
  # One-sided differences keep too few digits to tell a flat direction from a gentle curve.
  rough <- problem$differenced && !central && problem$n_centred == 0L && !is_joint(problem$model)
  if (rough && !isTRUE(all(-diag(hessian) * diag(covariance) < 1e4))) {
    return(inverted_hessian(problem, par, directions, central = TRUE, ...))
  }
  list(
    hessian = hessian, covariance = covariance,
    hessian_kind = if (problem$differenced || central) "differences" else "analytic"
  )
}

# Whether the Hessian is costly, and fewer draws may give it well enough. On plain draws of random
# terms it stays that of the simulated likelihood, whose errors are large and whose draws are cheap.
may_spare_draws <- function(problem) {
  plain <- problem$n_centred == 0L && has_random_terms(problem$model)
  if (!problem$simulated || plain || problem$draws$n < 1024L) return(FALSE)
  problem$differenced || problem$size$people * problem$draws$n >= 2^22
}

# As `inverted_hessian()`, with its `se_error`: on a quarter of the draws if that is about 1%.
hessian_on_fewest <- function(problem, par, directions) {
  on_part <- function(part, replicate) {
    n_draws <- problem$draws$n %/% part
    inverted_hessian(problem, par, directions, n_draws = n_draws, replicate = replicate)
  }
  inverted <- on_part(4L, 1L)
  inverted$se_error <- change_in_errors(inverted, on_part(16L, 3L))
  if (is_steady(inverted$se_error, 0.01, 0.02)) return(inverted)
  whole <- on_part(1L, 0L)
  c(whole, list(se_error = change_in_errors(whole, inverted)))
}

differenced_hessian <- function(problem, par, ...) {
  gradient <- function(at) evaluate_problem(problem, at, "gradient", ...)$gradient
  lower <- problem$model_lower
  upper <- problem$model_upper
  if (!has_kinks(problem$model)) {
    return(difference_hessian(gradient, par, problem$scale, lower, upper))
  }
  # Part of the curvature is in the draws' kinks, so a step must cross many of them. It must also be
  # short, which the scale from the start does not ensure.
  outer <- evaluate_problem(problem, par, "bhhh", ...)$bhhh
  unit <- pmin(problem$scale, sqrt(total_weight(problem$model$data$choices) / diag(outer)))
  moved <- function(step) gradient(par + step)
  difference_hessian(moved, 0 * par, unit, lower - par, upper - par, width = 1e-2)
}

#' Numeric: each standard error's relative simulation error, `Inf` where there is no standard error
#'
#' The Hessian is taken again on a quarter as many fresh draws, which have at least twice the error.
#' A sixteenth are tried first: they overstate it, so if they find it small, it is.
#' @param inverted A result of `inverted_hessian()`.
#' @param ... `central`, as it was for that.
#' @noRd
information_error <- function(problem, par, inverted, directions, ...) {
  n <- problem$draws$n
  for (few in c(if (n >= 1024L) n %/% 16L, max(1L, n %/% 4L))) {
    again <- inverted_hessian(problem, par, directions, n_draws = few, replicate = 1L, ...)
    error <- change_in_errors(inverted, again)
    if (is_steady(error)) break
  }
  error
}

change_in_errors <- function(inverted, again) {
  variance <- diag(inverted$covariance)
  first_order <- sandwich_variances(inverted$covariance, again$hessian - inverted$hessian)
  change <- pmax(
    abs(first_order / variance), abs(log(diag(again$covariance) / variance)), na.rm = TRUE
  )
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
  if (is.null(curvature$se_error)) {
    curvature$se_error <- information_error(problem, par, curvature, directions)
  }
  for (n in information_draws(problem)) {
    if (is_steady(curvature$se_error)) break
    curvature <- steadier(curvature, curvature_on(problem, par, n, directions))
  }
  # Where the true likelihood is all but flat, noise can bend it either way. The Hessian of the
  # simulated one, at its own maximum, still gives errors for the other parameters.
  if (anyNA(curvature$covariance) && problem$n_centred > 0L && !is.na(problem$hessian_cost)) {
    own <- inverted_hessian(problem, par, directions, central = TRUE)
    own$se_error <- information_error(problem, par, own, directions, central = TRUE)
    curvature <- steadier(curvature, own)
  }
  curvature
}

is_steady <- function(error, goal = information_goal, limit = information_limit) {
  all(error <= limit) && sum(error^2) <= length(error) * goal^2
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
