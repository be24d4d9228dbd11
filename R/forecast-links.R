# What a forecast means under one link, and the forecasts that a link does not define.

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
check_valuation.regret_rule <- function(rule, what) check_utility(rule, what)

#' Fails if no utility lies behind a model's answers
#' @noRd
check_utility <- function(rule, what) UseMethod("check_utility")

#' @export
check_utility.default <- function(rule, what) invisible()

#' @export
check_utility.regret_rule <- function(rule, what) {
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
