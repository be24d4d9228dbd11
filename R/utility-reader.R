# Wide data, with a row per choice, as choice situations and the data parts of their utilities.

#' What a model needs to read wide data
#' @param codes Named vector: the value of the choice column for each alternative, in their order.
#' @param choice,id,weights Strings: columns, or `NULL`. Without `choice`, no alternative is chosen.
#' @param avail Named list: for some alternatives, a name or call for `data_part()` that is 0 or 1.
#' @param class String: the class that has the `data_part()` method.
#' @param ... What that method needs; and for an outcome, `answers`, the columns that its likelihood
#'   reads; `ranked`, whether they are a ranking; and `rows` and `once` as for `counted_rows()`.
#' @noRd
wide_reader <- function(codes, choice, avail = list(), id = NULL, weights = NULL, class, ...) {
  roles <- list(id = id, weights = weights, one_row = TRUE)
  structure(
    list(codes = codes, choice = choice, avail = avail, roles = roles, ...),
    class = c(class, "wide_reader")
  )
}

# A reader's `subset_rows` flags the rows to read, where the table is that of a fit.
#' @export
read_rows.wide_reader <- function(reader, table, extra, need_choice) { # nolint: object_name.
  table <- as_table(table, "newdata")
  answers <- if (need_choice) c(reader$choice, reader$answers)
  check_new_columns(table, c(reader$inputs, extra, answers))
  reader <- with_present_roles(reader, table)
  utility_rows(read_wide(reader, table, reader$subset_rows, extra, identity, need_choice))
}

# New data need no people or weights.
with_present_roles <- function(reader, table) {
  for (role in c("id", "weights")) {
    if (!isTRUE(reader$roles[[role]] %in% names(table$columns))) reader$roles[role] <- list(NULL)
  }
  reader
}

#' Logical for each row, or `NULL` for all: the rows that a reader takes
#'
#' The call `reader$rows` says where its outcome applies. With `reader$once`, the likelihood takes
#' one row of each person.
#' @noRd
counted_rows <- function(reader, table, keep, need_choice) {
  if (!is.null(reader$rows)) {
    applies <- data_part(reader, reader$rows, table, if (!is.null(keep)) which(keep))$value
    if (!all(applies %in% c(0, 1, NA))) abort("`rows` must be TRUE or FALSE in each row.")
    keep <- applies %in% 1
  }
  if (!need_choice || !isTRUE(reader$once) || is.null(reader$roles$id)) return(keep)
  once_per_person(table, unique(c(reader$answers, reader$inputs)), reader$roles, keep)
}

#' A list of `choices` as from `read_long()`, the `values` of the plan's parts, and the `reader`
#' with the bases that it learnt
#' @param reader A result of `wide_reader()`, with a `plan`.
#' @param keep Logical for each row, or `NULL`.
#' @param need_choice Logical. If `FALSE`, the choices are used only when all of them are valid.
#' @noRd
read_wide <- function(reader, table, keep, extra, on_missing, need_choice = TRUE) {
  if (table$n == 0L) abort("`", table$arg, "` has no rows.")
  for (name in extra) check_columns(table, name, name)
  table$shared <- new.env(parent = emptyenv())
  keep <- counted_rows(reader, table, keep, need_choice)
  if (!is.null(reader$rows) && !any(keep)) abort("`rows` is TRUE in no row.")
  layout <- wide_layout(reader, table, keep)
  chooses <- !is.null(reader$choice)
  if (all(need_choice, !chooses)) extra <- union(extra, reader$answers)
  chosen <- if (need_choice && chooses) wide_chosen(reader, table, layout)
  needed <- c(
    stats::setNames(list(chosen), reader$choice), list(avail = layout$available),
    lapply(table$columns[extra], function(x) take_rows(is_present(x), layout$source))
  )
  read <- complete_parts(reader, table, layout, needed, on_missing)
  choices <- wide_answers(reader, table, layout, read, chosen)
  reader$plan$parts <- Map(function(x, part) x$call %||% part, read$parts, reader$plan$parts)
  reader$avail <- layout$avail_calls
  reader$learnt <- TRUE
  if (any(!isTRUE(reader$once), is.null(reader$roles$id))) {
    choices <- with_wide_frequency(choices, reader$frequency, table)
  }
  list(
    choices = if (reader$clusters) people_as_clusters(choices) else choices,
    values = lapply(read$parts, `[[`, "value"), reader = reader
  )
}

#' The `choices` of the complete situations
#' @param read A result of `complete_parts()`.
#' @param chosen A result of `wide_chosen()`, or `NULL` to use the choices only if all are valid.
#' @noRd
wide_answers <- function(reader, table, layout, read, chosen) {
  checked <- function(chosen) {
    check_chosen(layout, read$sets, chosen, reader$choice)
    chosen
  }
  needed <- !is.null(chosen)
  chosen <- if (needed) {
    checked(chosen)
  } else if (isTRUE(reader$choice %in% names(table$columns))) {
    tryCatch(checked(wide_chosen(reader, table, layout)), rumfit_error = function(e) NULL)
  }
  weight <- situation_weights(read$weight, layout, read$sets)
  choices <- new_choices(layout, read$sets, chosen, layout$alt, weight)
  if (!needed || !isTRUE(reader$ranked)) return(choices)
  ranked <- lapply(reader$answers, function(column) {
    wide_chosen(replace(reader, "choice", column), table, layout)
  })
  with_answers(choices, "ranks", wide_ranks(ranked, reader$answers, layout, read$sets))
}

#' @param name `NULL` or a string: the column of frequencies, which new data need not have.
#' @noRd
with_wide_frequency <- function(choices, name, table) {
  if (!isTRUE(name %in% names(table$columns))) return(choices)
  used <- flag_rows(choices$obs, table$n)
  with_frequency(choices, row_frequencies(table, name, used)[choices$obs])
}

# Double, for each row of a table. It is checked in those that are `used`, or in all.
row_frequencies <- function(table, name, used) {
  check_columns(table, name, "frequency")
  x <- as.double(numbers_from_text(table_column(table, name), name, NULL, always = TRUE))
  bad <- !(is.finite(x) & x >= 0 & x == round(x)) & (used %||% TRUE)
  if (any(bad)) {
    abort(
      "The `frequency` column `", name, "` is no whole number from 0 in ", name_rows(which(bad)),
      "."
    )
  }
  replace(x, is.na(x), 0)
}

# Each situation becomes a person, and `cluster` says whose it is.
people_as_clusters <- function(choices) {
  if (is.null(choices$id)) return(choices)
  choices$cluster <- person_of_situations(choices)
  choices$first_situation <- 0:n_situations(choices)
  choices["id"] <- list(NULL)
  choices
}

check_informative <- function(choices, reader) {
  if (!is.null(reader$choice) && length(choices$row) == n_situations(choices)) {
    abort("No row of `data` has more than one available alternative.")
  }
  if (!is.null(choices$weight) && all(choices$weight == 0)) {
    abort("The `weights` column `", reader$roles$weights, "` is zero in every row.")
  }
}

#' One outcome of a joint model as a model of its own, on the rows of the subset that was fitted
#' @param name String.
#' @param data The data frame that the joint model was read from.
#' @param need_choice Logical: whether to read the rows of the likelihood, rather than all in which
#'   the outcome applies.
#' @noRd
outcome_on_own_data <- function(model, name, data, need_choice) {
  own <- outcome_model(model, name)
  reader <- own$reader
  own$reader$subset_rows <- model$reader$subset
  replace(model_on(own, data, need_choice), "reader", list(reader))
}
