# From a formula and a table to choice situations and the columns of their utilities.

#' Reads the data of a fit
#' @param formula,data,obs,alt,id,avail,weights,reference,outside,frequency As in `rum()`.
#' @param keep `NULL`, logical or row numbers: the value of `subset`.
#' @param na_action `NULL`, a function or its name.
#' @param extra Character: further columns that the model uses.
#' @param dense Character: coefficients or terms that must have dense columns.
#' @param held Character: the names in `fixed`, and the constraints.
#' @param given `NULL` for a fit. For a model with given parameters, their names: the data then need
#'   no choices, and need not identify anything.
#' @return A list of `choices`, `design` and `spec`.
#'
#'   In `choices`, `row` holds the long rows of the available alternatives by person and situation,
#'   the chosen one first, and `alt` their positions in `alternatives`. `first_row` and
#'   `first_situation` are the offsets, from 0, of situations in `row` and of people in the
#'   situations. `weight` and `obs` are per situation and `id` per person. `unavailable` are the
#'   other rows of these situations, among `n_rows`; `dropped` counts situations. With `one_row`
#'   data of n rows, alternative a of row r is the long row (a - 1) n + r. `with_answers()`,
#'   `with_frequency()` and `note_outside()` add optional fields.
#'
#'   In `design`, `names` and `term` describe the coefficients. `dense` holds the columns of the
#'   coefficients `dense_coef`; each of `indexed` gives a row's `coef` (0 for none) and `value`
#'   (`NULL` for 1). These and `offset` run over all long rows, but only those in `row` are valid.
#'
#'   `spec` holds what `read_long_new()` needs, and no data.
#' @noRd
read_long <- function(formula, data, obs = NULL, alt = NULL, id = NULL, avail = NULL,
                      weights = NULL, keep = NULL, na_action = NULL, reference = NULL,
                      extra = character(), dense = character(), outside = NULL,
                      frequency = NULL, held = character(), given = NULL) {
  formula <- as_three_parts(formula)
  env <- environment(formula) %||% globalenv()
  table <- with_outside_columns(as_table(data), all.vars(formula), env)
  roles <- read_roles(table, list(
    obs = obs, alt = alt, id = id, avail = avail, weights = weights, frequency = frequency
  ))
  spec <- c(roles, new_spec(formula, table, roles, env, is.null(given)), list(dense = dense))
  spec$outside <- as_outside(outside, spec$survey)
  keep <- subset_flags(keep, table$n)
  response <- if (has_response(spec, table)) read_responses(spec, table)
  if (spec$one_row) spec$alternatives <- one_row_alternatives(response[[1L]], spec, keep)
  on_missing <- missing_handler(na_action)
  read <- read_situations(spec, table, if (is.null(given)) response, keep, extra, on_missing)
  if (!is.null(given)) read["answer"] <- list(valid_answer(spec, table, read))

  alt <- read$layout$alt
  if (!spec$one_row && !is.null(read$rows)) {
    alt <- used_labels(alt$index, alt$levels, alt$index[read$sets$row])
  }
  spec$alternatives <- alt$levels
  spec$outside <- settle_outside(spec$outside, read)
  spec$reference <- reference_position(reference, alt$levels, spec$outside$label)
  if (!all(keep)) spec$subsetted <- TRUE
  spec$calls <- lapply(read$variables, `[[`, "call")
  spec$kinds <- Map(function(variable, name) {
    describe_variable(with_given_levels(variable$value, table$columns[[name]], name, given), name)
  }, read$variables, names(spec$calls))
  spec$variables <- unique(c(spec$variables, extra))
  values <- coded_values(spec, read)
  if (is.null(given)) check_estimable(spec, read)
  check_terms(spec)
  spec <- without_cancelling(spec, read, values, held, given)
  choices <- answered_choices(read, read$answer, alt)
  design <- build_design(spec, values, alt$index)
  spec$env <- environment(spec$formula)
  list(choices = choices, design = design, spec = spec)
}

#' Reads other data as a fit read its own
#' @param spec From `read_long()`.
#' @param newdata A data frame.
#' @param extra As in `read_long()`.
#' @param need_choice Logical. If `FALSE`, the choices are used only when all of them are valid.
#' @return A list of `choices` and `design`.
#' @noRd
read_long_new <- function(spec, newdata, extra = character(), need_choice = FALSE) {
  table <- as_table(newdata, "newdata")
  spec[column_roles] <- new_roles(spec, table)
  check_new_columns(table, c(unlist(spec[column_roles]), spec$inputs, extra))
  if (need_choice) check_new_columns(table, spec$response_inputs)
  response <- if (need_choice) read_responses(spec, table)
  read <- read_situations(spec, table, response, NULL, extra, identity)
  answer <- if (need_choice) read$answer else valid_answer(spec, table, read)
  alt <- new_alternatives(spec, read$layout$alt, read$sets)
  original <- match(original_of(alt$levels, spec), alt$levels)[alt$index]
  list(
    choices = answered_choices(read, answer, alt),
    design = build_design(spec, coded_values(spec, read), original)
  )
}

#' The checked situations: the result of `read_complete()` with the `layout`, the `answer`, and
#' `weight` and `frequency` for each situation
#' @param response A result of `read_responses()`, or `NULL` to ignore it.
#' @noRd
read_situations <- function(spec, table, response, keep, extra, on_missing) {
  if (table$n == 0L) abort("`", table$arg, "` has no rows.")
  for (name in extra) check_columns(table, name, name)
  layout <- read_layout(table, spec[c(column_roles, "one_row")], keep, spec$alternatives)
  layout <- with_outside(layout, spec$outside)
  answer <- NULL
  if (!is.null(response)) {
    layout <- drop_unseen(layout, table)
    answer <- read_answer(spec$survey$kind, response, layout)
    layout <- drop_situations(layout, answer$lost)
  }
  check_offered(layout)
  needed <- c(
    stats::setNames(list(answer$known), deparse1(spec$response)),
    if (!is.null(spec$avail)) stats::setNames(list(layout$available), spec$avail),
    if (!is.null(spec$alt)) stats::setNames(list(layout$alt$index), spec$alt),
    lapply(table$columns[extra], function(x) take_rows(is_present(x), layout$cells))
  )
  read <- read_complete(spec, with_originals(table, spec), layout, needed, on_missing)
  check_distinct_alternatives(layout, read$sets)
  if (is.logical(answer$value)) check_chosen(layout, read$sets, answer$value, answer$name)
  read["weight"] <- list(situation_weights(read$weight, layout, read$sets))
  read["frequency"] <- list(
    situation_frequencies(read$frequency, layout, read$sets, !is.null(response))
  )
  c(read, list(layout = layout, answer = answer))
}

#' @param read A result of `read_situations()`.
#' @param answer A result of `read_answer()`, or `NULL`.
#' @param alt As in `new_choices()`.
#' @noRd
answered_choices <- function(read, answer, alt) {
  chosen <- if (is.null(answer$kind)) answer$value
  choices <- new_choices(read$layout, read$sets, chosen, alt, read$weight)
  choices <- note_outside(choices, read$layout)
  if (!is.null(answer$kind)) choices <- with_answers(choices, answer$kind, answer$value)
  with_frequency(choices, read$frequency)
}

# `NA` where a column is missing. Its infinite values are for its own user to judge.
is_present <- function(x) if (anyNA(x)) ifelse(stats::complete.cases(x), TRUE, NA)

check_offered <- function(layout) {
  if (length(layout$kept$origin) == 0L) abort("`subset` leaves no choice situation.")
  if (length(layout$sets$origin) == length(layout$kept$origin)) return(invisible())
  abort(
    "No alternative is available according to `", layout$roles$avail, "` in ",
    name_situations(layout, layout$kept, !layout$kept$origin %in% layout$sets$origin), "."
  )
}

coded_values <- function(spec, read) {
  Map(function(variable, name, kind) {
    take_rows(code_variable(variable$value, name, kind, read$rows, spec), read$layout$cells)
  }, read$variables, names(spec$kinds), spec$kinds)
}

has_response <- function(spec, table) all(spec$response_inputs %in% names(table$columns))

# The answers of new data, or `NULL`: a scenario may well remove what was chosen.
valid_answer <- function(spec, table, read) {
  if (!has_response(spec, table)) return(NULL)
  tryCatch(rumfit_error = function(e) NULL, {
    answer <- read_answer(spec$survey$kind, read_responses(spec, table), read$layout)
    valid <- if (is.null(answer$kind)) {
      all(count_flags(read$sets, answer$value) == 1L)
    } else {
      !anyNA(answer$known[read$sets$row]) && !all(answer$lost %||% FALSE)
    }
    if (valid) answer
  })
}

# The labels of new data among the fit's alternatives, followed by any new ones.
new_alternatives <- function(spec, alt, sets) {
  seen <- used_labels(alt$index, alt$levels, alt$index[sets$row])$levels
  known <- c(spec$alternatives, names(spec$like))
  if (is_specific(spec)) {
    check_fitted(seen, known, spec$alt, "an alternative with coefficients in the fit", spec)
  }
  levels <- union(known, seen)
  list(levels = levels, index = match(alt$levels, levels)[alt$index])
}
