# A description's data, and the layers that users add to the utilities of any front end.

#' The rows of a table as a front end reads them
#' @param reader A model's `reader`.
#' @param table A plain data frame.
#' @param extra Character: further columns that the model uses.
#' @param need_choice Logical: whether the table must say what was chosen.
#' @return A list of `choices` as from `read_long()`; `dense`, a list of double columns that
#'   `choices$row` indexes; and, parallel to `choices$row`, `indexed` (a list of `coef`, counted
#'   from 0 with -1 for none, and `value`), `offset`, for a tape `program`, counted from 0, and
#'   the list `observed` of doubles that the kernel reads. Dense columns are recycled, so wide data
#'   whose alternatives share one utility need each value only once.
#' @noRd
read_rows <- function(reader, table, extra, need_choice) UseMethod("read_rows")

#' A table with the columns that a front end computes before it reads rows
#' @noRd
derive_columns <- function(reader, table) UseMethod("derive_columns")

#' @export
derive_columns.default <- function(reader, table) table

#' Character: the columns that a model uses beside those of its utilities
#' @param model A model description.
#' @noRd
extra_columns <- function(model) {
  unique(c(
    unquoted(model$nests$column), model$scale$column, model$scale$terms$variables,
    model$classes$membership$variables,
    model$rule$columns, unlist(lapply(model$outcomes, extra_columns), use.names = FALSE)
  ))
}

#' The model with its data
#' @param model A model description.
#' @param rows A list as from `read_rows()`.
#' @param table The data frame that the rows were read from.
#' @param likelihood Logical: whether more than predictions are wanted.
#' @noRd
attach_data <- function(model, rows, table, likelihood = TRUE) {
  choices <- rows$choices
  if (!is.null(model$classes)) rows$trait <- traits_of_people(model$classes, table, choices)
  if (is_joint(model)) return(attach_outcomes(model, rows, table))
  if (!is.null(model$aggregates) && likelihood) {
    rows$choices <- with_aggregates(choices, model$aggregates, table)
  }
  if (!is.null(model$constants)) rows <- with_constant_columns(model, rows)
  rows$observed <- observed_values(model$rule, rows, table, likelihood)
  if (!is.null(model$scale)) rows <- with_scales(rows, model$scale, table)
  if (!is.null(model$shifts)) rows$shifter <- shifters_of_people(model, table, choices)
  if (is_linear(model) && is_sample(table, choices)) {
    return(attach_sample(model, rows, table, likelihood))
  }
  if (!is.null(model$nests)) rows$graph <- graph_of_rows(model$nests, table, choices)
  model["sample"] <- list(NULL)
  model$data <- rows
  model
}

# An outcome that new data do not answer keeps the form of its data, with nobody in them.
attach_outcomes <- function(model, rows, table) {
  rows$outcomes <- Map(function(outcome, own, name) {
    if (is.null(own)) return(data_of_people(model$data$outcomes[[name]], integer()))
    attach_data(outcome, own, table)$data
  }, model$outcomes, rows$outcomes, names(model$outcomes))
  with_outcome_data(model, rows)
}

#' A fit's model on other data
#' @param model A model description.
#' @param newdata A data frame.
#' @param need_choice Logical.
#' @noRd
model_on <- function(model, newdata, need_choice = FALSE) {
  if (inherits(newdata, "rum_market")) abort("A market holds no choices, which this needs.")
  newdata <- derive_columns(model$reader, newdata)
  sells <- is.list(newdata) && market_roles$alt %in% names(newdata)
  if (sells) model <- for_products(model, newdata)
  rows <- read_rows(model$reader, newdata, extra_columns(model), need_choice)
  if (sells) rows$choices <- products_only(rows$choices, newdata)
  check_not_merged(rows$choices, choices_of(model), !is.null(model$reader$spec$alt))
  model$unanswered <- if (!need_choice && !rows$choices$has_choice) TRUE
  attach_data(model, rows, newdata, need_choice)
}

#' What users may add to the utilities of any front end, and the `columns` that it needs
#' @param nests,scale,classes,link As in `rum()`.
#' @noRd
model_layers <- function(nests = NULL, scale = NULL, classes = NULL, link = NULL) {
  layers <- list(
    nesting = as_nesting(nests), scale = as_scale(scale), latent = as_latent(classes), link = link
  )
  layers$columns <- as.character(unique(c(
    unquoted(nest_column(layers$nesting)), scale_columns(layers$scale),
    all.vars(layers$latent$membership)
  )))
  layers
}

#' The model with its layers and its data
#' @param layers A result of `model_layers()`.
#' @param rows A list as from `read_rows()`.
#' @param table The data frame that the rows were read from.
#' @noRd
add_layers <- function(model, layers, rows, table) {
  model <- add_link(model, layers$link, table, rows$choices)
  model <- add_nests(model, layers$nesting, table, rows$choices)
  model <- add_scale(model, layers$scale, table, rows$choices)
  model <- add_classes(model, layers$latent, table, rows$choices)
  model <- attach_data(model, rows, table)
  check_answers(model)
  check_sample(model)
  model
}
