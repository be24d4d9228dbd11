#' Reshape wide choice data to long
#'
#' Turns a table with one row per choice situation into one with a row for each alternative of each
#' situation, as [rum()] reads it.
#'
#' The name of a varying column is a variable, then `sep`, then an alternative: `price.car`. A name
#' that ends in one of the values of `choice` is split there; any other at its last `sep`, or with
#' `sep = ""` before its final digits. For other names, give `varying` as a list:
#' `list(time = c(train = "TRAIN_TT", car = "CAR_TT"))`.
#'
#' A variable is `NA` for an alternative that has no column for it. Replace these values, usually
#' by 0, before fitting.
#'
#' @param data A data frame with one row per choice situation.
#' @param choice String: the column with the label of the chosen alternative. `NULL` for data
#'   without choices, such as a scenario.
#' @param varying The columns that differ between alternatives: their names, their positions, or a
#'   named list with, for each variable, its columns named by alternative. By default, the columns
#'   whose names end in `sep` and a value of `choice`.
#' @param sep String: what stands between the variable and the alternative in a column's name.
#' @return A plain data frame, sorted by situation and alternative, with the columns:
#'
#'   | column | holds |
#'   |---|---|
#'   | `.obs` | the row number in `data` |
#'   | `.alt` | the alternative, as a factor: in the order of the levels of `choice`, or sorted |
#'   | that named by `choice` | logical: whether the row's alternative was chosen |
#'   | the others that do not vary | their values, repeated |
#'   | one for each variable | its value for the row's alternative |
#'
#'   [rum()] finds `.obs` and `.alt` without being told.
#' @examples
#' wide <- data.frame(
#'   mode = c("car", "bus", "car", "bus", "car", "car"),
#'   time.car = c(20, 35, 30, 25, 15, 40),
#'   time.bus = c(30, 30, 25, 35, 40, 45)
#' )
#' long <- as_long(wide, "mode", varying = c("time.car", "time.bus"))
#' head(long, 4)
#' rum(mode ~ time, long)
#' @export
as_long <- function(data, choice, varying = NULL, sep = ".") {
  if (missing(data) || missing(choice)) abort("`as_long()` needs `data` and `choice`.")
  table <- as_table(data)
  if (!is.null(choice)) check_columns(table, check_string(choice, "choice"), "choice")
  response <- blank_as_missing(table_column(table, choice))
  chosen <- if (!is.null(choice)) label_values(response)
  cells <- varying_cells(varying, table, union(levels(response), chosen$levels), sep)
  alts <- union(intersect(levels(response), cells$alt), label_values(cells$alt)$levels)
  check_known(chosen$levels, alts, choice, "an alternative of the `varying` columns")
  fixed <- table$columns[!names(table$columns) %in% cells$column]
  check_long_names(c(".obs", ".alt", unique(names(fixed)), unique(cells$variable)))

  obs <- rep(seq_len(table$n), each = length(alts))
  alt <- rep.int(seq_along(alts), table$n)
  long <- c(list(.obs = obs, .alt = factor(alts, alts)[alt]), lapply(fixed, take_rows, obs))
  if (!is.null(choice)) long[[choice]] <- match(chosen$levels, alts)[chosen$index[obs]] == alt
  for (variable in unique(cells$variable)) {
    own <- cells[cells$variable == variable, ]
    stacked <- stack_columns(lapply(own$column, table_column, table = table))
    long[[variable]] <- stacked[(match(alts, own$alt)[alt] - 1) * table$n + obs]
  }
  structure(long, class = "data.frame", row.names = .set_row_names(length(obs)))
}

#' A data frame with each varying `column`, and its `variable` and `alt`
#' @param varying,sep As in `as_long()`.
#' @param table A result of `as_table()`.
#' @param labels Character: the alternatives that the choices name.
#' @noRd
varying_cells <- function(varying, table, labels, sep) {
  check_string(sep, "sep")
  cells <- if (is.list(varying)) {
    listed_cells(varying)
  } else {
    split_names(varying_names(varying, names(table$columns), labels, sep), labels, sep)
  }
  check_columns(table, cells$column, "varying")
  twice <- anyDuplicated(cells[c("variable", "alt")])
  if (twice > 0L) {
    abort("`varying` gives `", cells$variable[twice], "` twice for `", cells$alt[twice], "`.")
  }
  cells
}

varying_names <- function(varying, names, labels, sep) {
  if (is.null(varying)) varying <- names[!is.na(final_label(names, labels, sep))]
  if (is_row_numbers(varying, length(names))) varying <- names[varying]
  if (!is.character(varying) || length(varying) == 0L || anyNA(varying)) {
    abort(
      "`varying` must give the names or positions of the columns that differ between ",
      "alternatives, such as `price", sep, c(labels, "car")[1L], "`."
    )
  }
  check_known(varying, names, "varying", "a column of `data`")
}

# For each name, the longest label that ends it after a variable and `sep`, or `NA`.
final_label <- function(names, labels, sep) {
  labels <- as.character(labels)[order(-nchar(as.character(labels)))]
  endings <- paste0(sep, labels, recycle0 = TRUE)
  vapply(names, function(name) labels[endsWith(name, endings) & name != endings][1L], "")
}

split_names <- function(names, labels, sep) {
  alt <- unname(final_label(names, labels, sep))
  pattern <- if (nzchar(sep)) paste0("^.+\\Q", sep, "\\E(.+)$") else "^.*[^0-9]([0-9]+)$"
  unsplit <- is.na(alt) & !grepl(pattern, names, perl = TRUE)
  if (any(unsplit)) {
    abort(
      "The name ", enumerate(names[unsplit], 1L), " in `varying` is not a variable, then \"", sep,
      "\", then an alternative. Set `sep`, or give `varying` as a list."
    )
  }
  alt[is.na(alt)] <- sub(pattern, "\\1", names[is.na(alt)], perl = TRUE)
  variable <- substr(names, 1L, nchar(names) - nchar(sep) - nchar(alt))
  data.frame(column = names, variable, alt)
}

listed_cells <- function(varying) {
  is_named <- function(x) length(x) > 0L && !is.null(names(x)) && all(nzchar(names(x)))
  if (!is_named(varying) || !all(vapply(varying, function(x) is.character(x) && is_named(x), NA))) {
    abort(
      "As a list, `varying` names each variable's columns by alternative, as in ",
      "`list(time = c(train = \"TRAIN_TT\", car = \"CAR_TT\"))`."
    )
  }
  data.frame(
    column = unlist(varying, use.names = FALSE), variable = rep(names(varying), lengths(varying)),
    alt = unlist(lapply(varying, names), use.names = FALSE)
  )
}

check_long_names <- function(names) {
  if (!anyDuplicated(names)) return(invisible())
  abort(
    "The long data would have two columns `", names[anyDuplicated(names)],
    "`. Rename the one in `data`."
  )
}

# Beside other types a factor gives its labels, never its codes.
stack_columns <- function(columns) {
  factors <- vapply(columns, is.factor, NA)
  if (!all(factors)) columns[factors] <- lapply(columns[factors], as.character)
  unname(do.call(c, columns))
}
