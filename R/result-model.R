# A fit as the forecasts take it, and the likelihood that it maximised.

#' @export
as_model.rum <- function(x, arg = "fit") { # nolint: object_name.
  fit <- check_fit(x, arg)
  given <- new_rum_model(
    fit$model, fit$coefficients, fit$data, fit$draws, fit$control$threads, fit$basis, fit$centre,
    fit$expansion
  )
  if (!is.null(fit[["posterior"]])) given <- with_posterior(given, forecast_posterior(fit))
  if (!fit$optimum$converged && (fit$control$max_iter > 0L || !is.null(fit[["posterior"]]))) {
    given$caveat <- paste(
      "The fit did not converge, so what follows from it is not to be relied on.",
      fit$optimum$diagnostic
    )
  }
  given
}

# As R/forecast-posterior.R describes it.
forecast_posterior <- function(fit) {
  draws <- fit$posterior$draws
  n <- nrow(draws) * ncol(draws)
  theta <- matrix(
    fit$coefficients, length(fit$coefficients), n, dimnames = list(names(fit$coefficients), NULL)
  )
  theta[is_free(fit$model), ] <- t(matrix(draws, n)[spread_order(n), , drop = FALSE])
  list(theta = theta, people = fit$posterior$people)
}

#' As `check_fit()`, for what needs a maximum
#' @param what String: the function that does.
#' @noRd
check_maximum <- function(fit, what, arg = "fit") {
  fit <- check_fit(fit, arg)
  if (!inherits(fit, "rum_posterior")) return(fit)
  abort(
    "`", what,
    "()` needs a maximum, and this fit is a posterior. See `?rum_mcmc` for what takes one."
  )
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
