# The log-likelihood of a fit, on its own data or on others.

#' @rdname rum-methods
#' @export
logLik.rum <- function(object, newdata = NULL, ...) {
  warn_unused(names_of_dots(...), "logLik", "REML")
  object <- check_fit(object, "object")
  if (!is.null(newdata)) object <- fit_on(object, newdata)
  structure(
    object$loglik, df = degrees_of_freedom(object), nobs = nobs.rum(object), class = "logLik"
  )
}

#' A fit's estimates on other data, as a fit with their `model` and `loglik`
#' @param newdata A data frame.
#' @noRd
fit_on <- function(fit, newdata) {
  model <- model_on(fit$model, newdata, need_choice = TRUE)
  choices <- model$data$choices
  if (is_mixture(model) && is_panel(fit$model$data$choices) && !is_panel(choices)) {
    abort("The likelihood of this model is by person, so `newdata` needs the `id` column.")
  }
  if (isTRUE(model$sample$iterated)) {
    abort("These logsums are corrected by iteration in the fit, which `newdata` cannot repeat.")
  }
  check_answers(model)
  check_person_weights(model)
  # The fit's own people keep their draws, so that the same data give the same number.
  if (identical(model$data, fit$model$data)) return(fit)
  fit$model <- model
  fit$loglik <- loglik_at(fit, fit$coefficients)
  fit
}
