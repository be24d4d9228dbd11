# An answer that is normal about its utility.

# Of the answers' spread: smaller errors are lost in the rounding of the mean.
smallest_sigma <- 1e-9

#' The model with the standard deviation `sigma`, which starts at that of the answers
#' @param model A model description with the kernel `"normal"`.
#' @param column String: the answers.
#' @param table A data frame.
#' @param choices Its choices.
#' @noRd
add_sigma <- function(model, column, table, choices) {
  spread <- stats::sd(numeric_answers(table, column, choices))
  if (!isTRUE(spread > 0)) abort("`", column, "` must take at least two values.")
  model <- add_rule(model, list(quote(sigma)), "normal_rule", column = column, spread = spread)
  add_parameters(model, "sigma", "sigma", spread, lower = smallest_sigma * spread)
}

# Double, parallel to `choices$row`.
numeric_answers <- function(table, column, choices) {
  values <- column_at(table, column, choices)
  if (is.factor(values) && !is_misread(levels(values))) {
    abort("`", column, "` is a factor. Give it as numbers, or use `outcome_ordered()`.")
  }
  rows <- source_rows(choices)
  values <- as.double(numbers_from_text(values, column, rows, always = TRUE))
  bad <- !is.finite(values)
  if (any(bad)) abort("`", column, "` is not a finite number in ", name_rows(sort(rows[bad])), ".")
  values
}

#' @export
observed_values.normal_rule <- function(rule, rows, table, likelihood) { # nolint: object_name.
  if (!likelihood) return(list(numeric(length(rows$choices$row))))
  list(numeric_answers(table, rule$column, rows$choices))
}
