# The log-likelihood of a fit, on its own data or on others.

#' @rdname rum-methods
#' @export
logLik.rum <- function(object, newdata = NULL, ...) {
  warn_unused(names_of_dots(...), "logLik", "REML")
  given <- as_model(object, "object")
  model <- if (is.null(newdata)) given$model else answered_model(given$model, newdata)
  # The fit's own people keep their draws, so that the same data give the same number.
  own <- identical(model$data, given$model$data)
  loglik <- if (own) object[["loglik"]]
  structure(
    loglik %||% loglik_at(given, model = if (!own) model), df = degrees_of_freedom(given),
    nobs = n_observations(choices_of(model)), class = "logLik"
  )
}

#' @export
logLik.rum_model <- logLik.rum

#' A model on other data, for its likelihood
#' @param newdata A data frame.
#' @noRd
answered_model <- function(model, newdata) {
  other <- model_on(model, newdata, need_choice = TRUE)
  if (is_mixture(model) && is_panel(choices_of(model)) && !is_panel(choices_of(other))) {
    abort("The likelihood of this model is by person, so `newdata` needs the `id` column.")
  }
  if (isTRUE(other$sample$iterated)) {
    abort("These logsums are corrected by iteration in the fit, which `newdata` cannot repeat.")
  }
  check_answers(other)
  check_person_weights(other)
  other
}
