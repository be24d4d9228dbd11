# From a formula and a table to choice situations and the columns of their utilities.

#' Reads the data of a fit
#' @param formula,data,obs,alt,id,avail,weights,reference As in `rum()`.
#' @param keep `NULL`, logical or row numbers: the value of `subset`.
#' @param na_action `NULL`, a function or its name.
#' @param extra Character: further columns that the model uses.
#' @param dense Character: coefficients or terms that must have dense columns.
#' @return A list of `choices`, `design` and `spec`.
#'
#'   In `choices`, `row` holds the long rows of the available alternatives by person and situation,
#'   the chosen one first, and `alt` their positions in `alternatives`. `first_row` and
#'   `first_situation` are the offsets, from 0, of situations in `row` and of people in the
#'   situations. `weight` and `obs` are per situation and `id` per person. `unavailable` are the
#'   other rows of these situations, among `n_rows`; `dropped` counts situations. With `one_row`
#'   data of n rows, alternative a of row r is the long row (a - 1) n + r.
#'
#'   In `design`, `names` and `term` describe the coefficients. `dense` holds the columns of the
#'   coefficients `dense_coef`; each of `indexed` gives a row's `coef` (0 for none) and `value`
#'   (`NULL` for 1). These and `offset` run over all long rows, but only those in `row` are valid.
#'
#'   `spec` holds what `read_long_new()` needs, and no data.
#' @noRd
read_long <- function(formula, data, obs = NULL, alt = NULL, id = NULL, avail = NULL,
                      weights = NULL, keep = NULL, na_action = NULL, reference = NULL,
                      extra = character(), dense = character()) {
  formula <- as_three_parts(formula)
  env <- environment(formula) %||% globalenv()
  table <- with_outside_columns(as_table(data), all.vars(formula), env)
  roles <- read_roles(table, list(obs = obs, alt = alt, id = id, avail = avail, weights = weights))
  spec <- c(roles, new_spec(formula, table, roles, env), list(dense = dense))
  keep <- subset_flags(keep, table$n)
  response <- read_response(spec, table)
  if (spec$one_row) spec$alternatives <- one_row_alternatives(response, spec, keep)
  on_missing <- missing_handler(na_action)
  read <- read_situations(spec, table, response, keep, extra, on_missing)

  alt <- read$layout$alt
  if (!spec$one_row && !is.null(read$rows)) {
    alt <- used_labels(alt$index, alt$levels, alt$index[read$rows])
  }
  spec$alternatives <- alt$levels
  spec$reference <- reference_position(reference, alt$levels)
  spec$calls <- lapply(read$variables, `[[`, "call")
  spec$kinds <- Map(describe_variable, lapply(read$variables, `[[`, "value"), names(spec$calls))
  spec$variables <- unique(c(spec$variables, extra))
  values <- coded_values(spec, read)
  check_estimable(spec, read, values)
  choices <- new_choices(read$layout, read$sets, read$chosen, alt, read$weight)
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
  response <- if (need_choice) read_response(spec, table)
  read <- read_situations(spec, table, response, NULL, extra, identity)
  chosen <- if (need_choice) read$chosen else valid_choices(spec, table, read)
  alt <- new_alternatives(spec, read$layout$alt, read$sets)
  list(
    choices = new_choices(read$layout, read$sets, chosen, alt, read$weight),
    design = build_design(spec, coded_values(spec, read), alt$index)
  )
}

#' The checked situations: the result of `read_complete()` with the `layout`, `chosen` for each long
#' row, and `weight` for each situation
#' @param response The response for each table row, or `NULL` to ignore it.
#' @noRd
read_situations <- function(spec, table, response, keep, extra, on_missing) {
  if (table$n == 0L) abort("`", table$arg, "` has no rows.")
  for (name in extra) check_columns(table, name, name)
  layout <- read_layout(table, spec[c(column_roles, "one_row")], keep, spec$alternatives)
  name <- deparse1(spec$response)
  chosen <- NULL
  if (!is.null(response)) {
    chosen <- read_chosen(response, name, layout)
    layout <- drop_unchosen(layout, chosen)
  }
  check_offered(layout)
  needed <- c(
    stats::setNames(list(chosen), name),
    if (!is.null(spec$avail)) stats::setNames(list(layout$available), spec$avail),
    if (!is.null(spec$alt)) stats::setNames(list(layout$alt$index), spec$alt),
    lapply(table$columns[extra], function(x) take_rows(is_present(x), layout$source))
  )
  read <- read_complete(spec, table, layout, needed, on_missing)
  check_distinct_alternatives(layout, read$sets)
  if (!is.null(chosen)) check_chosen(layout, read$sets, chosen, name)
  read["weight"] <- list(situation_weights(read$weight, layout, read$sets))
  c(read, list(layout = layout, chosen = chosen))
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
    take_rows(code_variable(variable$value, name, kind, read$rows), read$layout$source)
  }, read$variables, names(spec$kinds), spec$kinds)
}

# The chosen rows of new data, or `NULL`: a scenario may well remove what was chosen.
valid_choices <- function(spec, table, read) {
  if (!all(spec$response_inputs %in% names(table$columns))) return(NULL)
  tryCatch(rumfit_error = function(e) NULL, {
    chosen <- read_chosen(read_response(spec, table), "", read$layout)
    if (all(count_flags(read$sets, chosen) == 1L)) chosen
  })
}

# The labels of new data among the fit's alternatives, followed by any new ones.
new_alternatives <- function(spec, alt, sets) {
  seen <- used_labels(alt$index, alt$levels, alt$index[sets$row])$levels
  if (is_specific(spec)) {
    check_known(seen, spec$alternatives, spec$alt, "an alternative with coefficients in the fit")
  }
  levels <- union(spec$alternatives, seen)
  list(levels = levels, index = match(alt$levels, levels)[alt$index])
}
