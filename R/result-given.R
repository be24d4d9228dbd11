# The basic results of a model with given parameters. Its forecasts are those of a fit.

#' @export
coef.rum_model <- function(object, ...) {
  warn_unused(names_of_dots(...), "coef", "complete")
  as_model(object, "object")$coefficients
}

#' @export
vcov.rum_model <- function(object, ...) {
  if (length(setdiff(names_of_dots(...), "complete")) > 0L) {
    abort("A model has only the covariance that it was given, and no other `type` or `cluster`.")
  }
  if (!has_covariance(object)) {
    abort("The model has no covariance, and so no intervals. Give `rum_model()` a `vcov`.")
  }
  object$covariance
}

#' @export
print.rum_model <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  writeLines(c(describe_given(as_model(x, "x")), ""))
  print(x$coefficients, digits = digits)
  invisible(x)
}

describe_given <- function(given) {
  model <- given$model
  lines <- describe_model(model)
  like <- model$reader$spec$like
  c(
    sub(":", " with given parameters:", lines[1L], fixed = TRUE), lines[-1L],
    if (length(like) > 0L) paste0("Added: ", toString(paste(names(like), "like", like))),
    if (is_simulated(model)) describe_points(model, given$draws)
  )
}

#' @export
summary.rum_model <- function(object, ...) {
  warn_unused(names_of_dots(...), "summary", "digits")
  given <- as_model(object, "object")
  se <- if (has_covariance(given)) standard_errors(given$covariance) else NA
  structure(
    list(description = describe_given(given), coefficients = z_table(given$coefficients, se, 0)),
    class = "summary.rum_model"
  )
}

#' @export
print.summary.rum_model <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  writeLines(c(x$description, ""))
  text <- format_tests(x$coefficients, digits)
  colnames(text)[1L] <- "Value"
  print_table(text[, colSums(text != "") > 0L, drop = FALSE], "")
  invisible(x)
}
