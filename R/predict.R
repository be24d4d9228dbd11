#' Predictions
#'
#' @param object A `"rum"` object.
#' @param newdata A data frame like that of the fit; by default that data.
#' @param type String: `"probability"`.
#' @param ... Not used.
#' @return A numeric vector with a value for each row of long data, in that data's order.
#' @examples
#' fit <- rum(choice ~ gcost + wait, travel_mode, obs = "obs", alt = "alt")
#' head(predict(fit))
#' @export
predict.rum <- function(object, newdata = NULL, type = "probability", ...) {
  check_fit(object, "object")
  check_choice(type, "probability", "type")
  model <- if (is.null(newdata)) object$model else model_on(object$model, newdata)
  choices <- model$data$choices
  result <- rep(NA_real_, choices$n_rows)
  result[choices$unavailable] <- 0
  result[choices$row] <- new_predictor(object, model)()$probability
  result
}
