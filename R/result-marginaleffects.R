# Methods for the package marginaleffects, for ordered answers and wide data.

# It takes only the classes that this option names.
.onLoad <- function(libname, pkgname) {
  name <- "marginaleffects_model_classes"
  options(stats::setNames(list(union(getOption(name), "rum")), name))
}

# nolint start: object_name_linter.

#' @exportS3Method marginaleffects::get_coef
get_coef.rum <- function(model, ...) model$coefficients

#' @exportS3Method marginaleffects::set_coef
set_coef.rum <- function(model, coefs, ...) {
  model$coefficients[] <- coefs
  model
}

#' @exportS3Method marginaleffects::get_vcov
get_vcov.rum <- function(model, vcov = NULL, ...) {
  if (isFALSE(vcov)) return(NULL)
  if (inherits(vcov, "formula")) return(sandwich::vcovCL(model, vcov))
  if (is.function(vcov)) vcov <- vcov(model)
  if (is.character(vcov) && startsWith(vcov, "HC")) return(vcovHC.rum(model, vcov))
  covariance_from(model, if (!isTRUE(vcov)) vcov)
}

#' @exportS3Method marginaleffects::get_predict
get_predict.rum <- function(model, newdata = NULL, type = "response", ...) {
  check_maximum(model, "marginaleffects", "model")
  if (is_joint(model$model) || !choices_of(model$model)$one_row) {
    abort(
      "marginaleffects takes ordered answers and wide data of one outcome. In long data it would ",
      "move a column in all alternatives at once. Use `elasticities()`, `shares()` and `predict()`."
    )
  }
  newdata <- plain_rows(newdata %||% used_data(as_model(model)))
  fitted <- predict.rum(model, newdata, type %||% "response")
  if (!is.matrix(fitted)) abort("marginaleffects needs `type = \"probability\"` or `\"utility\"`.")
  data.frame(
    rowid = newdata$rowid %||% seq_len(nrow(fitted)),
    group = factor(rep(colnames(fitted), each = nrow(fitted)), colnames(fitted)),
    estimate = c(fitted)
  )
}

# nolint end
