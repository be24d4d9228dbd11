# The layout of a stored fit.

# The layout of a stored fit. A release that changes the layout raises this and migrates old fits.
fit_format <- 1L

check_fit <- function(fit, arg = "fit") {
  if (!inherits(fit, "rum") || !is.list(fit)) abort("`", arg, "` must be a model fitted by rumfit.")
  if (!identical(fit$format, fit_format)) {
    abort("This fit was saved by a later version of rumfit. Update the package to use it.")
  }
  invisible(fit)
}
