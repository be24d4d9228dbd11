# The layout of a stored fit.

# A release that changes the layout raises this and migrates old fits.
fit_format <- 2L

check_fit <- function(fit, arg = "fit") {
  if (!inherits(fit, "rum") || !is.list(fit)) abort("`", arg, "` must be a model fitted by rumfit.")
  if (!isTRUE(fit$format %in% seq_len(fit_format))) {
    abort("This fit was saved by a later version of rumfit. Update the package to use it.")
  }
  invisible(fit)
}

# Format 1 holds only the slots at which its proposals were fitted, without a pilot.
stored_centre <- function(fit) {
  if (fit$format > 1L) return(fit$centre)
  threshold <- importance_threshold(fit$draws$importance, FALSE, length(fit$model$shapes))
  list(slots = fit$centre, threshold = threshold)
}
