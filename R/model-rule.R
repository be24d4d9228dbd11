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
