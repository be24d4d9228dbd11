# A fit as the forecasts take it, and the likelihood that it maximised.

#' @export
as_model.rum <- function(x, arg = "fit") { # nolint: object_name.
  fit <- check_fit(x, arg)
  given <- new_rum_model(
    fit$model, fit$coefficients, fit$data, fit$draws, fit$control$threads, fit$basis, fit$centre,
    fit$expansion
  )
  if (!fit$optimum$converged && fit$control$max_iter > 0L) {
    given$caveat <- paste(
      "The fit did not converge, so what follows from it is not to be relied on.",
      fit$optimum$diagnostic
    )
  }
  given
}

#' As `problem_of()`, in the basis in which the fit was maximised
#'
#' That may have its Cholesky factor in another order. Derivatives by its parameters times its
#' `jacobian` are those by the fit's.
#' @param fit A `"rum"` object.
#' @noRd
maximised_problem <- function(fit) {
  working <- fit$working
  if (!is.null(working)) {
    fit[c("basis", "centre")] <- working[c("basis", "centre")]
    fit$coefficients[names(working$par)] <- working$par
  }
  c(problem_of(fit), list(jacobian = working$jacobian))
}

# `x` has a column for each parameter of a `maximised_problem()`.
by_own_parameters <- function(problem, x) {
  if (is.null(problem$jacobian)) x else x %*% problem$jacobian
}

# The fit with its expansion factors among its model's data, so that rows can be taken from both.
with_settled_data <- function(fit) {
  fit$model <- with_expansion(fit$model, fit$expansion)
  fit$expansion <- NULL
  fit
}
