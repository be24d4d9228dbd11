# Wide data as a model file reads them.

#' @param file A `"biogeme_model"`.
#' @param missing_value Number: the code for a missing value.
#' @noRd
biogeme_reader <- function(file, missing_value) {
  utilities <- file$utilities
  derived <- Filter(Negate(is.null), list(
    .choice = file$choice, .id = file$panel$id, .weight = file$weight,
    .group = file$group %||% if (has_scale(file)) 1
  ))
  available <- lapply(utilities$availability, function(name) call("!=", as.name(name), 0))
  predictors <- file
  predictors[c("choice", "weight", "exclude", "panel")] <- list(NULL)
  wide_reader(
    stats::setNames(as.double(utilities$id), utilities$name), ".choice",
    stats::setNames(available, utilities$name), if (!is.null(derived$.id)) ".id",
    if (!is.null(derived$.weight)) ".weight", "biogeme_reader",
    expressions = file$expressions, missing_value = missing_value, derived = derived,
    inputs = columns_behind(file, biogeme_variables(predictors)),
    variables = columns_behind(file, biogeme_variables(file))
  )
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
  evaluator <- biogeme_evaluator(reader, list2DF(table$columns, table$n), reader$missing_value)
  used <- if (is.null(rows)) rep(TRUE, table$n) else seq_len(table$n) %in% rows
  list(value = biogeme_checked_values(evaluator, part, used, "the model"))
}

# New data may lack the choice, the person and the weight. [Exclude] does not apply to them.
#' @export
derive_columns.biogeme_reader <- function(reader, table) { # nolint: object_name.
  if (!is.data.frame(table)) return(table)
  evaluator <- biogeme_evaluator(reader, table, reader$missing_value)
  for (name in names(reader$derived)) {
    tree <- reader$derived[[name]]
    if (all(columns_behind(reader, all.vars(tree)) %in% names(table))) {
      table[[name]] <- biogeme_values(evaluator, tree)$value
    }
  }
  table
}

#' Logical for each row: whether [Exclude] keeps it. What the model needs there must be present.
#' @param file A `"biogeme_model"`.
#' @param data A data frame.
#' @noRd
biogeme_kept_rows <- function(file, reader, data) {
  misplaced <- intersect(setdiff(reader$variables, names(data)), file$beta$name)
  if (length(misplaced) > 0L) {
    abort(
      "The parameter `", misplaced[1L], "` stands where only data may, such as in [Expressions]. ",
      "Write that part of the utility in [GeneralizedUtilities]."
    )
  }
  what <- "a column of the data or defined in [Expressions]"
  check_known(reader$variables, c(names(data), file$expressions$name), "model", what)
  evaluator <- biogeme_evaluator(file, data, reader$missing_value)
  keep <- biogeme_values(evaluator, file$exclude %||% 0)$value == 0
  if (anyNA(keep)) {
    abort("[Exclude] has no value in row ", enumerate(which(is.na(keep)), quote = ""), ".")
  }
  if (!any(keep)) abort("[Exclude] leaves no row of the data.")
  sections <- c(.choice = "[Choice]", .id = "[PanelData]", .weight = "[Weight]", .group = "[Group]")
  for (name in names(reader$derived)) {
    values <- biogeme_checked_values(evaluator, reader$derived[[name]], keep, sections[[name]])
    if (name == ".choice") check_biogeme_choices(values, keep, file, evaluator)
  }
  keep
}

check_biogeme_choices <- function(values, keep, file, evaluator) {
  unknown <- which(keep & !values %in% file$utilities$id)
  if (length(unknown) > 0L) {
    abort(
      "[Choice] is ", enumerate(as_labels(unique(values[unknown])), quote = ""), " in ",
      name_rows(unknown), " of the data, but no alternative has that id. Use [Exclude] to leave ",
      "such rows out."
    )
  }
  utilities <- file$utilities
  for (k in seq_len(nrow(utilities))) {
    available <- biogeme_values(evaluator, utilities$availability[k])$value
    rows <- which(keep & values == utilities$id[k] & available == 0)
    if (length(rows) > 0L) {
      abort(
        "`", utilities$name[k], "` is chosen but unavailable (`", utilities$availability[k],
        "` is 0) in ", name_rows(rows), " of the data. Use [Exclude] to leave such rows out."
      )
    }
  }
}
