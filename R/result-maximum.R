# The results of `rum_maximize()`.

#' @export
coef.rum_maximum <- function(object, ...) object$optimum$par

#' @export
logLik.rum_maximum <- function(object, ...) {
  structure(
    object$optimum$value,
    df = ncol(object$directions %||% object$hessian), nobs = if (object$n_obs > 1L) object$n_obs,
    class = "logLik"
  )
}

#' @rdname rum_maximize
#' @export
vcov.rum_maximum <- function(object, type = c("hessian", "robust", "bhhh"), ...) {
  warn_unused(names_of_dots(...), "vcov", "complete")
  type <- check_choice(type, c("hessian", "robust", "bhhh"), "type")
  if (type != "hessian" && is.null(object$bhhh)) {
    abort("The \"", type, "\" covariance needs a value or a score for each observation.")
  }
  information <- if (type == "bhhh") object$bhhh else -object$hessian
  covariance <- invert_information(information, object$directions, tol = 1e-7)
  flat <- attr(covariance, "flat")
  attr(covariance, "flat") <- NULL
  if (length(flat) > 0L) {
    warn("The log-likelihood is flat, or not at a maximum, along ", enumerate(flat), ".")
  }
  # The sandwich needs the whole inverse, which a flat direction leaves undefined.
  if (type == "robust") covariance %*% object$bhhh %*% covariance else covariance
}

#' @rdname rum_maximize
#' @export
summary.rum_maximum <- function(object, type = c("hessian", "robust", "bhhh"), ...) {
  warn_unused(names_of_dots(...), "summary")
  optimum <- object$optimum
  type <- check_choice(type, c("hessian", "robust", "bhhh"), "type")
  coefficients <- z_table(optimum$par, standard_errors(stats::vcov(object, type)), 0)
  structure(
    list(coefficients = coefficients, type = type, optima = optimum$optima, fit = object),
    class = "summary.rum_maximum"
  )
}

#' @export
print.rum_maximum <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  writeLines(c(maximum_heading(x), ""))
  print(x$optimum$par, digits = digits)
  writeLines(active_notes(x$optimum$active))
  invisible(x)
}

#' @export
print.summary.rum_maximum <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  writeLines(c(maximum_heading(x$fit), paste("Standard errors:", x$type), ""))
  stats::printCoefmat(x$coefficients, digits = digits, na.print = "", ...)
  writeLines(active_notes(x$fit$optimum$active))
  if (sum(x$optima$count) > 1L) {
    writeLines(c("", paste0("Results from ", sum(x$optima$count), " starts:")))
    print(x$optima, row.names = FALSE)
  }
  invisible(x)
}

maximum_heading <- function(fit) {
  optimum <- fit$optimum
  c(
    paste("Log-likelihood:", format(optimum$value, nsmall = 3L)),
    paste0("Optimiser: ", fit$settings, ", ", count_of(nrow(optimum$iterations) - 1L, "iteration")),
    paste(if (optimum$converged) "Converged." else "NOT CONVERGED.", optimum$diagnostic)
  )
}

active_notes <- function(active) {
  labels <- c(
    lower = "At the lower bound:", upper = "At the upper bound:",
    constraints = "Active constraints:"
  )
  listed <- vapply(active, function(met) toString(names(met)[met]), "")
  paste(labels[names(active)], listed)[nzchar(listed)]
}
