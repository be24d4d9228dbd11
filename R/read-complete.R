# The situations that have all their values.

#' Reads the variables, dropping each situation with a missing value in an available alternative
#' @param spec As from `read_long()`; before the fit it has no `kinds`.
#' @param table A result of `as_table()`.
#' @param layout A result of `read_layout()`.
#' @param needed Named list of further vectors, over long rows, that must not be missing.
#' @param on_missing Function of a phrase that says what is missing where.
#' @return A list of the remaining `sets`; `rows`, the table rows they use or `NULL` for all; the
#'   results of `read_variable()` as `variables`; and each long row's `weight` and `frequency`.
#' @noRd
read_complete <- function(spec, table, layout, needed, on_missing) {
  sets <- layout$sets
  repeat {
    rows <- table_rows(layout, sets, table$n)
    variables <- read_variables(spec, table, rows, layout, sets)
    weight <- read_weights(table, layout$roles$weights, rows)
    frequency <- read_weights(table, layout$roles$frequency, rows)
    values <- c(lapply(variables, `[[`, "value"), weight, frequency)
    values <- lapply(values, take_rows, layout$cells)
    flawed <- Filter(Negate(is_flawless), c(values, needed))
    gaps <- Filter(any, lapply(flawed, situations_with, is.na, sets))
    if (length(gaps) == 0L) break
    incomplete <- Reduce(`|`, gaps)
    phrase <- paste0(
      "missing values in ", enumerate(unique(names(gaps))), ", in ",
      name_situations(layout, sets, incomplete)
    )
    on_missing(phrase)
    if (all(incomplete)) abort_incomplete(phrase, layout)
    sets <- keep_situations(sets, !incomplete)
  }
  check_no_infinite(flawed, layout, sets)
  list(
    sets = sets, rows = rows, variables = variables,
    weight = take_rows(weight[[1L]], layout$cells),
    frequency = take_rows(frequency[[1L]], layout$cells)
  )
}

abort_incomplete <- function(phrase, layout) {
  abort(
    "No situation is complete: there are ", phrase, ".",
    if (!layout$one_row && is.null(layout$outside)) {
      " If these are the blank cells of an opt-out, name it in `outside`."
    }
  )
}

# An infinite input can make a call fail or give NaN, and must not pass for a missing value.
read_variables <- function(spec, table, rows, layout, sets) {
  Map(function(call, name) {
    check_inputs <- function(...) {
      inputs <- Filter(is.numeric, table$columns[intersect(all.vars(call), spec$inputs)])
      check_no_infinite(lapply(inputs, take_rows, layout$cells), layout, sets)
    }
    variable <- withCallingHandlers(
      read_variable(call, name, table, rows, spec$env, spec$kinds[[name]]),
      rumfit_error = check_inputs
    )
    if (is.call(call) && is.double(variable$value) && any(is.nan(variable$value))) check_inputs()
    variable
  }, spec$calls, names(spec$calls))
}

table_rows <- function(layout, sets, n) {
  unread <- !is.null(layout$outside) && is.null(layout$without_outside)
  if (length(sets$row) == layout$n && !unread) return(NULL)
  which(flag_rows(layout$cells[sets$row] %||% sets$row, n))
}

# `NULL`, or a list of the weights under their column's name.
read_weights <- function(table, name, rows) {
  if (is.null(name)) return(NULL)
  table$columns[[name]] <- table_column(table, name)
  weight <- read_variable(as.name(name), name, table, rows, NULL, list(suffixes = ""))$value
  stats::setNames(list(as.double(weight)), name)
}

is_flawless <- function(x) if (is.double(x)) .Call(ffi_all_finite, x) else !anyNA(unclass(x))

#' Logical, for each situation: whether `test` holds for one of its values
#' @param x A vector or matrix over long rows.
#' @noRd
situations_with <- function(x, test, sets) {
  flag <- test(x)
  count_flags(sets, if (is.matrix(flag)) rowSums(flag) > 0 else flag) > 0L
}

check_no_infinite <- function(values, layout, sets) {
  found <- Filter(any, lapply(values, situations_with, is.infinite, sets))
  if (length(found) == 0L) return(invisible())
  abort("`", names(found)[1L], "` is infinite in ", name_situations(layout, sets, found[[1L]]), ".")
}

#' The `on_missing` of `read_complete()`
#'
#' Situations are dropped whole, so all that matters is whether `na_action` drops incomplete rows.
#' @param na_action `NULL`, a function or its name.
#' @noRd
missing_handler <- function(na_action) {
  if (is.character(na_action) && length(na_action) == 1L) {
    na_action <- get0(na_action, asNamespace("stats"), mode = "function", ifnotfound = NA)
  }
  if (is.null(na_action)) return(identity)
  if (!is.function(na_action)) abort("`na.action` must be a function, such as `na.fail`.")
  function(phrase) {
    left <- tryCatch(na_action(data.frame(x = c(0, NA))), error = function(e) NULL)
    if (NROW(left) != 1L) abort("There are ", phrase, ", and `na.action` does not drop them.")
  }
}
