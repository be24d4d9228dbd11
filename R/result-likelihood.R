# The likelihood of a finished fit, made again.

#' The problem of a fit, at its draws and their centring; its `par` is the estimates
#' @param fit A `"rum"` object.
#' @param draws A `"rum_draws"` object: the fit's own, or others.
#' @noRd
problem_of <- function(fit, draws = fit$draws) {
  fit <- check_fit(fit)
  control <- fit$control
  control["workers"] <- list(NULL)
  problem <- new_problem(model_with_factor(fit, draws$factor), draws, control)
  problem$par <- fit$coefficients[problem$free]
  problem$scale <- fit$scale
  if (identical(draws, fit$draws)) {
    if (!is.null(fit$centre)) centre_problem(problem, stored_centre(fit))
  } else if (may_centre(fit$model, draws)) {
    centre_problem(problem, problem_slots(problem, problem$par))
  }
  problem
}

#' As `problem_of()`, for the likelihood that was maximised
#'
#' That may have its Cholesky factor in another order. Derivatives by its parameters times its
#' `jacobian` are those by the fit's.
#' @noRd
maximised_problem <- function(fit) {
  working <- check_fit(fit)$working
  if (!is.null(working)) {
    fit$model[c("spreads", "mirrored")] <- working[c("spreads", "mirrored")]
    fit$coefficients[names(working$par)] <- working$par
    fit$centre <- working$centre
  }
  problem <- problem_of(fit)
  problem$jacobian <- working$jacobian
  problem
}

# `x` has a column for each parameter of a `maximised_problem()`.
by_own_parameters <- function(problem, x) {
  if (is.null(problem$jacobian)) x else x %*% problem$jacobian
}
