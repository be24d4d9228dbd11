# Results that belong to one link, and those that a link does not define.

#' The covariance of each probit's error differences
#' @param fit A `"rum"` object.
#' @param type,cluster As in `vcov.rum()`.
#' @return A list, named by outcome in a joint model. Each element has the matrices `estimate` and
#'   `se`, and the name of the `reference`.
#' @noRd
error_covariances <- function(fit, type, cluster) {
  lapply(Filter(function(rule) inherits(rule, "probit_rule"), rules_of(fit$model)), function(rule) {
    estimate <- difference_covariance(rule, fit$coefficients)
    plan <- list(method = "delta", covariance = vcov.rum(fit, type, cluster), level = 0.95)
    se <- with_intervals(fit, function(theta) c(difference_covariance(rule, theta)), plan)$se
    se <- array(replace(se, which(se == 0), NA), dim(estimate), dimnames(estimate))
    list(estimate = estimate, se = se, reference = probit_reference(rule))
  })
}

#' The model with what its forecasts hold constant while parameters or data move a little
#'
#' That is the order in which a probit takes rivals, the strongest at `theta` first; and a budget
#' that is only what a row spent.
#' @param model A model description with data.
#' @param theta Named numeric: the estimates.
#' @param base The model on the data before they were moved.
#' @noRd
with_held_values <- function(model, theta, base = model) {
  if (inherits(model$rule, "probit_rule") && is.null(model$data$observed$priority)) {
    model$data$observed$priority <- rough_utilities(base, theta)
  }
  if (inherits(model$rule, "mdcev_rule") && is.null(model$rule$market$budget)) {
    model$data$observed$budget <- base$data$observed$budget
  }
  model
}

# What turns a prediction into a share: for an amount, its price over the budget.
share_per_unit <- function(model) {
  observed <- model$data$observed
  if (is.null(observed$budget)) return(1)
  ifelse(observed$budget > 0, observed$price / observed$budget, 0)
}

#' Fails if a model does not define a measure of value
#' @param rule A model's `rule`, or `NULL`.
#' @param what String: the measure, as in "willingness to pay".
#' @noRd
check_valuation <- function(rule, what) UseMethod("check_valuation")

#' @export
check_valuation.default <- function(rule, what) invisible()

#' @export
check_valuation.regret_rule <- function(rule, what) {
  abort(
    "A random regret model has no ", what, ": what an attribute is worth depends on the other ",
    "alternatives, so no utility lies behind the choices. Compare scenarios with `shares()` or ",
    "`elasticities()`.", class = "rumfit_undefined"
  )
}

#' @export
check_valuation.mdcev_rule <- function(rule, what) {
  abort(
    "An MDCEV model has no ", what, " as a ratio of coefficients: prices act through the budget, ",
    "and the value of money changes with the amounts. Compare scenarios with `predict()`.",
    class = "rumfit_undefined"
  )
}
