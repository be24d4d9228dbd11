# A scale for each group of situations.

#' The model with a scale for each value of a column; the first is 1
#' @param model A model description.
#' @param column `NULL` or a string.
#' @param table A data frame.
#' @param choices Its choices.
#' @noRd
add_scale <- function(model, column, table, choices) {
  if (is.null(column)) return(model)
  levels <- label_values(column_at(table, column, choices))$levels
  if (length(levels) < 2L) {
    abort("The `scale` column `", column, "` has one value only, so there is no scale to estimate.")
  }
  names <- paste0("scale.", levels[-1L])
  model$scale <- list(column = column, levels = levels, value = c(1, lapply(names, symbol_of)))
  add_parameters(model, names, "scale", 1, lower = smallest_scale)
}

#' Integer: each situation's position in `scale$levels`
#' @param scale A model's `scale`: a list of `column`, `levels`, and a slot in `value` for each.
#' @noRd
scale_of_situations <- function(scale, table, choices) {
  group <- label_values(column_at(table, scale$column, choices))
  check_known(group$levels, scale$levels, scale$column, "a scale group of the fitted model")
  own <- group$index[leading_rows(choices)]
  situation <- situation_of_rows(choices)
  mixed <- unique(situation[group$index != own[situation]])
  if (length(mixed) > 0L) {
    abort(
      "The `scale` column `", scale$column, "` must be the same for all alternatives of a ",
      "situation, but varies in ", enumerate(choices$obs[mixed]), "."
    )
  }
  match(group$levels, scale$levels)[own]
}
