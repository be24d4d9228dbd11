# A scale for each group of situations or by a formula, and for each stage of a ranking.

# The user's `scale`, checked: `NULL`, a string or a one-sided formula.
as_scale <- function(scale) {
  if (inherits(scale, "formula")) return(check_shifter_formula(scale, "scale"))
  if (!is.null(scale)) unquoted(check_string(scale, "scale"))
}

scale_columns <- function(scale) if (is.character(scale)) scale else all.vars(scale)

#' The model with a scale for each value of a column, of which the first is 1; or with exp(w'g)
#' @param model A model description.
#' @param column A result of `as_scale()`.
#' @param table A data frame.
#' @param choices Its choices.
#' @noRd
add_scale <- function(model, column, table, choices) {
  if (is.null(column)) return(model)
  if (!is.character(column)) {
    terms <- read_shifters(column, "scale", table, choices, "situation")
    names <- paste0("scale.", names(terms$size))
    model$scale <- list(terms = terms, slots = shifter_slots(names, terms$size), value = list(1))
    return(add_parameters(model, names, "log_scale", 0))
  }
  levels <- labels_at(table, column, choices)$levels
  if (length(levels) < 2L) {
    abort("The `scale` column `", column, "` has one value only, so there is no scale to estimate.")
  }
  names <- paste0("scale.", levels[-1L])
  model$scale <- list(column = column, levels = levels, value = c(1, lapply(names, symbol_of)))
  add_parameters(model, names, "scale", 1, lower = smallest_scale)
}

#' The rows with each situation's `scale`, its position in `scale$value`; and any `scale_term`
#' @param scale A model's `scale`: a list of `column`, `levels`, and a slot in `value` for each; or
#'   of a formula's `terms` and their `slots`, and one `value`.
#' @param rows A list as from `read_rows()`.
#' @noRd
with_scales <- function(rows, scale, table) {
  choices <- rows$choices
  if (is.null(scale$terms)) {
    return(c(rows, list(scale = scale_of_situations(scale, table, choices))))
  }
  rows$scale <- rep(1L, n_situations(choices))
  c(rows, list(scale_term = shifter_matrix(scale$terms, table, choices)))
}

#' Integer: each situation's position in `scale$levels`
#' @noRd
scale_of_situations <- function(scale, table, choices) {
  group <- labels_at(table, scale$column, choices)
  check_known(group$levels, scale$levels, scale$column, "a scale group of the fitted model")
  own <- group$index[leading_rows(choices)]
  varies <- group$index != rep.int(own, situation_sizes(choices))
  if (any(varies)) {
    mixed <- unique(situations_at(which(varies), choices))
    abort(
      "The `scale` column `", scale$column, "` must be the same for all alternatives of a ",
      "situation, but varies in ", enumerate(choices$obs[mixed]), "."
    )
  }
  match(group$levels, scale$levels)[own]
}

#' The model with a scale for each stage of its rankings; the first is 1
#' @param choices A result of `with_answers()`.
#' @noRd
add_stage_scales <- function(model, choices) {
  n_stages <- max(pmin(choices$answers$depth %||% Inf, situation_sizes(choices) - 1L))
  if (n_stages < 2L) abort("`stage_scales` needs rankings of more than one stage.")
  names <- paste0("scale.stage", 2:n_stages)
  model$stage_scales <- c(1, lapply(names, symbol_of))
  add_parameters(model, names, "scale", 1, lower = smallest_scale)
}

# List: the slots of the groups' scales, and then of their products with each later stage's.
scale_slots <- function(model) {
  groups <- model$scale$value
  if (is.null(groups) || is.null(model$stage_scales)) return(groups %||% model$stage_scales)
  later <- lapply(model$stage_scales[-1L], function(stage) lapply(groups, product_of, stage))
  c(groups, unlist(later, recursive = FALSE))
}

#' Integer: each stage's position in `scale_slots()`
#' @param group Integer or `NULL`, and `stage` integer: its group, and its place in the ranking.
#' @noRd
scale_of_stages <- function(model, group, stage) {
  check_stage_count(max(stage), model)
  (stage - 1L) * max(1L, length(model$scale$value)) + (group %||% 1L)
}

check_stage_count <- function(n, model) {
  known <- length(model$stage_scales)
  if (n > known) abort("The rankings have ", n, " stages, but the model's scales only ", known, ".")
}
