#' Basic results of a fit
#'
#' `coef()` gives every parameter, the fixed ones too. `nobs()` counts choice situations, each
#' as often as its `frequency` or its whole counts say, and [BIC()] uses that count. The degrees of
#' freedom of `logLik()` leave out fixed parameters and equality constraints.
#' @param object,x A `"rum"` object.
#' @param newdata A data frame like that of the fit, with its choices: `logLik()` is then that of
#'   these data at the estimates. Nobody's choices in the fit are conditioned on.
#' @param digits Whole number: significant digits.
#' @param ... Not used.
#' @return `coef()`: a named numeric vector. `logLik()`: a `"logLik"` object. `nobs()`: an integer.
#' @examples
#' fit <- rum(choice ~ gcost + wait, travel_mode, obs = "obs", alt = "alt")
#' fit
#' c(logLik(fit), AIC(fit), nobs(fit))
#' @name rum-methods
#' @order 1
NULL

#' @rdname rum-methods
#' @export
coef.rum <- function(object, ...) {
  warn_unused(names_of_dots(...), "coef", "complete")
  check_fit(object, "object")$coefficients
}

#' @rdname rum-methods
#' @export
nobs.rum <- function(object, ...) {
  warn_unused(names_of_dots(...), "nobs", "use.fallback")
  n_observations(choices_of(object$model))
}

#' @rdname rum-methods
#' @export
print.rum <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  fit <- check_fit(x, "x")
  writeLines(c(describe_fit(fit), ""))
  print(x$coefficients, digits = digits)
  writeLines(c("", paste("Log-likelihood:", format_loglik(x$loglik))))
  writeLines(strwrap(c(describe_singular(x$optimum$singular), describe_noisy_errors(fit))))
  bound <- names(x$coefficients)[is_free(fit$model)]
  bound <- bound[x$optimum$active$lower | x$optimum$active$upper]
  if (length(bound) > 0L) writeLines(paste0("On a bound: ", enumerate(bound, 8L, ""), "."))
  if (!x$optimum$converged) writeLines(paste("Not converged.", x$optimum$diagnostic))
  invisible(x)
}

format_loglik <- function(x) formatC(x, format = "f", digits = 3L)
