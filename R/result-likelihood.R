# The likelihood of a finished fit, made again.

#' The problem of a fit, at its draws and their centring; its `par` is the estimates
#' @param fit A `"rum"` object.
#' @param draws A `"rum_draws"` object: the fit's own, or others.
#' @noRd
problem_of <- function(fit, draws = fit$draws) {
  check_fit(fit)
  control <- fit$control
  control["workers"] <- list(NULL)
  problem <- new_problem(model_with_factor(fit, draws$factor), draws, control)
  problem$par <- fit$coefficients[problem$free]
  problem$scale <- fit$scale
  if (!identical(draws, fit$draws) && may_centre(fit$model, draws)) {
    centre_problem(problem, problem_slots(problem, problem$par))
  } else if (identical(draws, fit$draws) && !is.null(fit$centre)) {
    centre_problem(problem, fit$centre)
  }
  problem
}
