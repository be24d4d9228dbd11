# Wide data as a model file reads them.

#' @param file A `"biogeme_model"`.
#' @param missing_value Number: the code for a missing value.
#' @noRd
biogeme_reader <- function(file, missing_value) {
  utilities <- file$utilities
  whole <- function(tree) if (!is.null(tree)) call("trunc", tree)
  derived <- Filter(Negate(is.null), list(
    .choice = whole(file$choice), .id = whole(file$panel$id), .weight = file$weight,
    .group = whole(file$group) %||% if (has_scale(file)) 1
  ))
  id <- if (!is.null(derived$.id)) ".id"
  if (has_file_aggregates(file)) {
    derived[c(".aggregate", ".share")] <- list(
      file$aggregate_last %||% 1, file$aggregate_weight %||% 1
    )
    id <- id %||% ".aggregate"
  }
  codes <- stats::setNames(as.double(utilities$id), utilities$name)
  available <- lapply(utilities$availability, availability_tree, missing_value)
  names(available) <- utilities$name
  if (file$family == "OL") {
    codes <- stats::setNames(as.double(file$ordinal$id), file$ordinal$id)
    available <- list()
  }
  answers <- c("choice", "weight", "exclude", "panel", "aggregate_last", "aggregate_weight")
  predictors <- replace(file, answers, list(NULL))
  wide_reader(
    codes, ".choice", available, id,
    if (!is.null(derived$.weight)) ".weight", "biogeme_reader",
    expressions = file$expressions, missing_value = missing_value, derived = derived,
    inputs = columns_behind(file, biogeme_variables(predictors)),
    variables = model_columns(file), bison_arithmetic = TRUE
  )
}

availability_tree <- function(name, missing_value) {
  call("&&", call("!=", as.name(name), 0), call("!=", as.name(name), missing_value))
}

# Character: the columns of the data that a model file uses.
model_columns <- function(file) columns_behind(file, biogeme_variables(file))

#' @param columns A data frame, or a list of columns of length `n`.
#' @noRd
reader_evaluator <- function(reader, columns, n = nrow(columns)) {
  functions <- if (isTRUE(reader$bison_arithmetic)) biogeme_functions else former_functions
  biogeme_evaluator(reader, columns, reader$missing_value, functions, n)
}

#' Character: the columns that some variables are made of
#' @param file Anything with a model file's `expressions`.
#' @param names Character.
#' @noRd
columns_behind <- function(file, names) {
  needs <- definition_needs(file$expressions)
  setdiff(c(names, unlist(needs[dependency_order(needs, names)$order])), names(needs))
}

#' @export
data_part.biogeme_reader <- function(reader, part, table, rows) { # nolint: object_name.
  shared <- table$shared %||% new.env()
  shared$evaluator <- shared$evaluator %||% reader_evaluator(reader, table$columns, table$n)
  if (is.call(part) && function_name(part) == "identity") part <- part[[2L]]
  used <- if (is.null(rows)) rep(TRUE, table$n) else flag_rows(rows, table$n)
  value <- biogeme_checked_values(shared$evaluator, part, used, "the model")
  if (is.null(reader$learnt)) warn_quirks(shared$evaluator, part, used)
  list(value = value)
}

# New data may lack the choice, the person and the weight. [Exclude] does not apply to them.
#' @export
derive_columns.biogeme_reader <- function(reader, table) { # nolint: object_name.
  if (!is.data.frame(table)) return(table)
  evaluator <- reader_evaluator(reader, table)
  for (name in names(reader$derived)) {
    tree <- reader$derived[[name]]
    if (all(columns_behind(reader, all.vars(tree)) %in% names(table))) {
      value <- biogeme_values(evaluator, tree)$value
      table[[name]] <- if (name == ".aggregate") observation_numbers(is_true(value)) else value
    }
  }
  table
}

# Rows are numbered before any is left out, so that losing a last row joins no two observations.
observation_numbers <- function(last) {
  last <- last %in% TRUE
  cumsum(last) - last + 1
}
