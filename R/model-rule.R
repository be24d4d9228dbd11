# What a kernel needs beside utilities: slots of its own, and observed values.

#' The model with a `rule`
#' @param model A model description.
#' @param slots List: the kernel's own slots, in the order that it reads them.
#' @param class `NULL`, or the class that has the rule's methods.
#' @param ... What those methods need.
#' @noRd
add_rule <- function(model, slots, class = NULL, ...) {
  model$rule <- structure(list(slots = unname(slots), ...), class = class)
  model
}

# List: the rule of each outcome, or `NULL` for one that has none.
rules_of <- function(model) lapply(model$outcomes %||% list(model), `[[`, "rule")

#' `NULL`, or a list of doubles parallel to `rows$choices$row`, which the kernel reads
#' @param rule A model's `rule`, or `NULL`.
#' @inheritParams attach_data
#' @noRd
observed_values <- function(rule, rows, table, likelihood) UseMethod("observed_values")

#' @export
observed_values.default <- function(rule, rows, table, likelihood) rows$observed

#' Fails if data have an alternative of whose error the rule knows nothing
#' @param rule A `rule` with `alternatives`.
#' @noRd
check_rule_alternatives <- function(rule, choices) {
  check_known(
    choices$alternatives, rule$alternatives, "newdata", "an alternative whose error the fit knows"
  )
}

#' Fails if the values of a rule's parameters are impossible
#' @param table Data frame: a model's `parameters`.
#' @noRd
check_rule <- function(rule, table) UseMethod("check_rule")

#' @export
check_rule.default <- function(rule, table) invisible()

#' `NULL`, or a list of `observed` values that stay as they are while parameters or data move a
#' little
#' @param model A model description with data.
#' @param theta Named numeric: the parameters before they moved.
#' @param base The model on the data before they moved.
#' @noRd
held_values <- function(rule, model, theta, base) UseMethod("held_values")

#' @export
held_values.default <- function(rule, model, theta, base) NULL

#' Fails if a rule gives no forecast for a model's data
#' @param model A model description with data.
#' @param theta Named numeric: all parameters.
#' @noRd
check_forecast <- function(rule, model, theta) UseMethod("check_forecast")

#' @export
check_forecast.default <- function(rule, model, theta) invisible()

#' `NULL`, or the covariance of the errors' differences from the attribute `reference`
#' @noRd
error_covariance <- function(rule, theta) UseMethod("error_covariance")

#' @export
error_covariance.default <- function(rule, theta) NULL

#' `NULL`, or a list of the rule's slots that must be in rising order
#' @noRd
rising_slots <- function(rule) UseMethod("rising_slots")

#' @export
rising_slots.default <- function(rule) NULL

#' The rule with an alternative `new`, whose error is like that of `old`
#' @param new,old Strings.
#' @noRd
rule_with_like <- function(rule, new, old) UseMethod("rule_with_like")

#' @export
rule_with_like.default <- function(rule, new, old) rule
