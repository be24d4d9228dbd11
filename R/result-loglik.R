# The log-likelihood of a fit, on its own data or on others.

#' @rdname rum-methods
#' @export
logLik.rum <- function(object, newdata = NULL, ...) {
  warn_unused(names_of_dots(...), "logLik", "REML")
  given <- as_model(object, "object")
  model <- if (is.null(newdata)) given$model else answered_model(given$model, newdata)
  # The fit's own people keep their draws, so that the same data give the same number.
  own <- identical(model$data, given$model$data)
  loglik <- if (own && is_as_fitted(object)) object[["loglik"]]
  structure(
    loglik %||% loglik_at(given, model = if (!own) model), df = degrees_of_freedom(given),
    nobs = n_observations(choices_of(model)), class = "logLik"
  )
}

# Other packages put coefficients of their own into a fit, to see what follows from them.
is_as_fitted <- function(fit) {
  table <- fit$model$parameters
  par <- fit$optimum$par
  !is.null(par) && all(fit$coefficients == replace(table$start, !table$fixed, par))
}

#' @export
logLik.rum_model <- logLik.rum
