# The model description, which every front end builds and estimate() fits.
#
# Wherever the likelihood needs a number, the description holds a "slot": a number, the name of a
# parameter, or a call on parameters that D() can differentiate.

# In the order of `link_kind` and `draw_shape` in C.
coefficient_links <- c("identity", "exp", "negative_exp", "censored")
draw_shapes <- c("normal", "uniform", "triangular")

max_parameters <- 10000L

#' A model description
#'
#' `add_nests()`, `add_scale()` and `add_classes()` extend it, `set_parameters()` applies the
#' user's values, and `attach_data()` completes it.
#' @param parameters Data frame from `new_parameters()`.
#' @param coefs Named list of slots, one per coefficient. For linear utilities, the coefficients
#'   that vary over draws come first, then those of other dense columns, then the indexed ones.
#' @param reader An object with a `read_rows()` method.
#' @param link Character, from `coefficient_links`: one per varying coefficient. On a tape, every
#'   coefficient counts as varying.
#' @param shapes Named character, from `draw_shapes`: one per standard draw of a person.
#' @param spreads List of integer `coef` and `dim` and the list of slots `value`, sorted by `coef`:
#'   coefficient k is the link of its slot plus each of its spreads times that spread's draw.
#' @param multiplier Integer: the coefficient that multiplies the others and whose own column has
#'   the opposite sign (willingness-to-pay space), or 0. All coefficients must then vary.
#' @param tape `NULL` for linear utilities, or a list of `first`, `code` and `constant` as in
#'   `utility_tape` in C, and the flag `situation_draws`.
#' @param kernel String: `"logit"`, which nests turn into a GEV model, or `"probit"`.
#' @noRd
new_model <- function(parameters, coefs, reader, link = character(), shapes = character(),
                      spreads = list(coef = integer(), dim = integer(), value = list()),
                      multiplier = 0L, tape = NULL, kernel = "logit") {
  list(
    parameters = parameters, coefs = coefs, reader = reader, link = link, shapes = shapes,
    spreads = spreads, multiplier = multiplier, tape = tape, kernel = kernel, nests = NULL,
    scale = NULL, classes = NULL, sample = NULL, constraints = character(), mirrored = character(),
    data = NULL
  )
}

#' The rows of a table as a front end reads them
#' @param reader A model's `reader`.
#' @param table A plain data frame.
#' @param extra Character: further columns that the model uses.
#' @param need_choice Logical: whether the table must say what was chosen.
#' @return A list of `choices` as from `read_long()`; `dense`, a list of double columns that
#'   `choices$row` indexes; and, parallel to `choices$row`, `indexed` (a list of `coef`, counted
#'   from 0 with -1 for none, and `value`), `offset`, and for a tape `program`, counted from 0.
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
  unique(c(model$nests$column, model$scale$column, model$classes$membership$variables))
}

#' The model with its data
#' @param model A model description.
#' @param rows A list as from `read_rows()`.
#' @param table The data frame that the rows were read from.
#' @param likelihood Logical: whether more than predictions are wanted.
#' @noRd
attach_data <- function(model, rows, table, likelihood = TRUE) {
  choices <- rows$choices
  if (!is.null(model$scale)) rows$scale <- scale_of_situations(model$scale, table, choices)
  if (!is.null(model$classes)) rows$trait <- traits_of_people(model$classes, table, choices)
  if (is.null(model$tape) && is_sample(table, choices)) {
    return(attach_sample(model, rows, table, likelihood))
  }
  if (!is.null(model$nests)) rows$graph <- graph_of_rows(model$nests, table, choices)
  model["sample"] <- list(NULL)
  model$data <- rows
  model
}

#' A fit's model on other data
#' @param model A model description.
#' @param newdata A data frame.
#' @param need_choice Logical.
#' @noRd
model_on <- function(model, newdata, need_choice = FALSE) {
  newdata <- derive_columns(model$reader, newdata)
  rows <- read_rows(model$reader, newdata, extra_columns(model), need_choice)
  attach_data(model, rows, newdata, need_choice)
}

is_simulated <- function(model) length(model$shapes) > 0L || isTRUE(model$tape$situation_draws)

n_classes <- function(model) max(1L, length(model$classes$rename))

# Whether a person's situations depend on each other.
is_mixture <- function(model) is_simulated(model) || n_classes(model) > 1L

n_situations <- function(choices) length(choices$first_row) - 1L

total_weight <- function(choices) sum(choices$weight %||% n_situations(choices))

n_people <- function(choices) length(choices$first_situation) - 1L

# The situation of each row, and the person of each situation.
situation_of_rows <- function(choices) {
  rep.int(seq_len(n_situations(choices)), diff(choices$first_row))
}

person_of_situations <- function(choices) {
  rep.int(seq_len(n_people(choices)), diff(choices$first_situation))
}

# The position of each situation's first row, and of each person's first situation.
leading_rows <- function(choices) choices$first_row[-length(choices$first_row)] + 1L

leading_situations <- function(choices) {
  choices$first_situation[-length(choices$first_situation)] + 1L
}

#' The data of some of a model's people
#' @param data A model's `data`.
#' @param people Integer positions, which may repeat.
#' @noRd
data_of_people <- function(data, people) {
  choices <- data$choices
  spans <- function(first, i) sequence(diff(first)[i], first[i] + 1L)
  situations <- spans(choices$first_situation, people)
  rows <- spans(choices$first_row, situations)
  data$dense <- lapply(data$dense, `[`, choices$row[rows])
  data$indexed <- lapply(data$indexed, lapply, `[`, rows)
  for (name in c("offset", "program", sample_vectors)) {
    data[[name]] <- data[[name]][rows]
  }
  if (!is.null(data$graph)) data$graph$group <- data$graph$group[rows]
  data$scale <- data$scale[situations]
  data$trait <- data$trait[people, , drop = FALSE]
  data$choices <- list(
    row = seq_along(rows), alt = choices$alt[rows], alternatives = choices$alternatives,
    first_row = c(0L, cumsum(diff(choices$first_row)[situations])),
    first_situation = c(0L, cumsum(diff(choices$first_situation)[people])),
    weight = choices$weight[situations], obs = choices$obs[situations], id = choices$id[people],
    cluster = choices$cluster[people]
  )
  data
}

#' What users may add to the utilities of any front end, and the `columns` that it needs
#' @param nests,scale,classes As in `rum()`.
#' @noRd
model_layers <- function(nests = NULL, scale = NULL, classes = NULL) {
  layers <- list(
    nesting = as_nesting(nests), scale = if (!is.null(scale)) check_string(scale, "scale"),
    latent = as_latent(classes)
  )
  layers$columns <- as.character(unique(c(
    nest_column(layers$nesting), layers$scale, all.vars(layers$latent$membership)
  )))
  layers
}

#' The model with its layers and its data
#' @param layers A result of `model_layers()`.
#' @param rows A list as from `read_rows()`.
#' @param table The data frame that the rows were read from.
#' @noRd
add_layers <- function(model, layers, rows, table) {
  model <- add_nests(model, layers$nesting, table, rows$choices)
  model <- add_scale(model, layers$scale, table, rows$choices)
  model <- add_classes(model, layers$latent, table, rows$choices)
  model <- attach_data(model, rows, table)
  check_sample(model)
  model
}
