#' Tests that two parameters are equal
#'
#' A Wald test for each pair of parameters. The p values are not adjusted for the number of tests;
#' see [p.adjust()].
#' @inheritParams delta_method
#' @param parameters Character: the parameters to compare; by default all that were estimated.
#' @return A data frame with a row for each pair: `first`, `second`, the `correlation` of their
#'   estimates, their `difference`, and its `se`, `z` and `p`.
#' @examples
#' fit <- rum(choice ~ gcost + wait + travel, travel_mode, obs = "obs", alt = "alt")
#' equality_tests(fit, c("gcost", "wait", "travel"))
#' @export
equality_tests <- function(fit, parameters = NULL, vcov = NULL) {
  estimate <- as_model(fit)$coefficients
  parameters <- parameters %||% names(estimate)[is_free(fit$model)]
  parameters <- unique(chosen_parameters(fit, parameters, "parameters"))
  if (length(parameters) < 2L) abort("There must be two parameters to compare.")
  pairs <- which(lower.tri(diag(length(parameters))), arr.ind = TRUE)
  first <- parameters[pairs[, 2L]]
  second <- parameters[pairs[, 1L]]
  own <- pair_statistics(covariance_from(fit, vcov), first, second)
  tests <- z_table(estimate[first] - estimate[second], own$se, 0)
  data.frame(
    first, second, correlation = own$correlation, difference = tests[, 1L], se = own$se,
    z = tests[, 3L], p = tests[, 4L], row.names = NULL
  )
}

#' List: each pair's `covariance` and `correlation`, and the `se` of its difference
#' @param covariance Numeric matrix.
#' @param first,second Character or integer: the pairs' parameters.
#' @noRd
pair_statistics <- function(covariance, first, second) {
  variance <- diag(covariance)
  between <- covariance[cbind(first, second)]
  total <- variance[first] + variance[second]
  list(
    covariance = between, correlation = between / sqrt(variance[first] * variance[second]),
    se = sqrt(ifelse(total - 2 * between > 1e-12 * total, total - 2 * between, NA))
  )
}

#' @param which Names or positions of parameters.
#' @noRd
chosen_parameters <- function(fit, which, arg) {
  names <- names(fit$coefficients)
  if (is.character(which)) {
    return(check_known(respell(which, names), names, arg, "a parameter of the model"))
  }
  if (!is_row_numbers(which, length(names))) abort("`", arg, "` must name or number parameters.")
  names[which]
}

#' Confidence intervals of the parameters
#'
#' Wald intervals. Parameters that are fixed, on a bound or not identified get `NA`.
#' @inheritParams delta_method
#' @param object A `"rum"` object.
#' @param parm Names or positions of parameters; by default all.
#' @param ... Not used.
#' @return A matrix with a row for each parameter and a column for each end.
#' @seealso [bootstrap()] for percentile intervals
#' @examples
#' fit <- rum(choice ~ gcost + wait, travel_mode, obs = "obs", alt = "alt")
#' confint(fit, c("gcost", "wait"), level = 0.9, vcov = "robust")
#' @export
confint.rum <- function(object, parm = NULL, level = 0.95, vcov = NULL, ...) {
  refuse_extra_arguments(list(...), c("parm", "level", "vcov"), "confint")
  estimate <- as_model(object, "object")$coefficients
  se <- standard_errors(covariance_from(object, vcov))
  theta <- as_model(object, "object")$posterior$theta
  if (!is.null(theta)) {
    if (!is.null(vcov)) abort("A posterior has intervals of its own, and takes no `vcov`.")
    ends <- t(apply(theta, 1L, stats::quantile, tail_levels(check_level(level))))
    return(interval_matrix(replace(ends, is.na(se), NA), object, parm, level))
  }
  ends <- normal_interval(estimate, se, check_level(level))
  interval_matrix(ends[, -1L, drop = FALSE], object, parm, level)
}

#' @export
confint.rum_model <- confint.rum

interval_matrix <- function(ends, fit, parm, level) {
  percent <- format(100 * tail_levels(level), trim = TRUE, scientific = FALSE, digits = 3L)
  dimnames(ends) <- list(names(fit$coefficients), paste(percent, "%"))
  if (is.null(parm)) ends else ends[chosen_parameters(fit, parm, "parm"), , drop = FALSE]
}
