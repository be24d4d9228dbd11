# Users' tables as plain lists of columns, which share their memory.

#' @param data A data frame of any class.
#' @param arg String: the argument that gave it.
#' @return A list of `columns`, the number `n` of rows, `arg`, and `index`: the names of the columns
#'   `obs`, `alt` and `id` where the table itself says which they are.
#' @noRd
as_table <- function(data, arg = "data") {
  if (!is.data.frame(data)) abort("`", arg, "` must be a data frame.")
  columns <- .subset(data, seq_along(names(data)))
  index <- list(obs = ".obs", alt = ".alt")[c(".obs", ".alt") %in% names(columns)]
  packed <- if (inherits(data, "dfidx")) Position(function(x) inherits(x, "idx"), columns) else NA
  if (!is.na(packed)) {
    inner <- unclass(columns[[packed]])
    levels <- split(names(inner), attr(inner, "ids"))
    index <- list(obs = levels[[1L]][1L], alt = levels[[2L]][1L])
    if (length(levels[[1L]]) > 1L) index$id <- levels[[1L]][2L]
    columns <- columns[-packed]
    columns[names(inner)] <- inner
  }
  coded <- vapply(columns, has_own_missing, NA)
  columns[coded] <- lapply(columns[coded], with_plain_missing)
  list(columns = columns, n = .row_names_info(data, 2L), arg = arg, index = index)
}

# Whether a column's class may call other values missing than R does, as SPSS's codes are.
has_own_missing <- function(x) {
  is.object(x) && is.atomic(x) && is.null(dim(x)) &&
    !inherits(x, c("factor", "Date", "POSIXct", "integer64"))
}

# The codes are read from the attributes too, since `is.na()` needs haven to be loaded.
with_plain_missing <- function(x) {
  values <- unclass(x)
  missing <- is.na(x)
  if (!is.null(attr(x, "na_values"))) missing <- missing | values %in% attr(x, "na_values")
  range <- attr(x, "na_range")
  if (!is.null(range)) missing <- missing | values >= range[1L] & values <= range[2L]
  coded <- which(missing & !is.na(values))
  if (length(coded) == 0L) x else structure(replace(values, coded, NA), class = oldClass(x))
}

#' Fails unless each name is that of exactly one column
#' @param table A result of `as_table()`.
#' @param names Character.
#' @param arg String: the argument that gave the names.
#' @noRd
check_columns <- function(table, names, arg) {
  known <- names(table$columns)
  check_known(names, known, arg, paste0("a column of `", table$arg, "`"))
  twice <- intersect(names, known[duplicated(known)])
  if (length(twice) > 0L) abort("`", table$arg, "` has more than one column `", twice[1L], "`.")
}

#' A column with one plain value in each row, or `NULL` without a name
#' @param name String or `NULL`.
#' @noRd
table_column <- function(table, name) {
  if (is.null(name)) return(NULL)
  values <- plain_values(table$columns[[name]], name)
  if (NCOL(values) != 1L) abort("The column `", name, "` must hold one value in each row.")
  if (is.null(dim(values))) values else as.vector(values)
}

# Labelled and similar columns lose their class. The bits of a 64-bit integer are not a double's,
# and one that no double holds stays exact as text.
plain_values <- function(x, name) {
  if (inherits(x, "POSIXlt")) x <- as.POSIXct(x)
  if (!typeof(x) %in% c("logical", "integer", "double", "character")) {
    abort("`", name, "` must hold numbers, text, logical values or a factor.")
  }
  if (!is.object(x) || inherits(x, c("factor", "Date", "POSIXct"))) return(x)
  if (!inherits(x, "integer64")) return(unclass(x))
  if (!requireNamespace("bit64", quietly = TRUE)) {
    abort("`", name, "` holds 64-bit integers, which need the package bit64.")
  }
  number <- suppressWarnings(as.double(x))
  if (all(abs(number) < 2^53, na.rm = TRUE)) number else as.character(x)
}

#' Some rows of a vector, matrix or data frame
#' @param rows Integer, or `NULL` for all.
#' @noRd
take_rows <- function(x, rows) {
  if (is.null(rows)) x else if (length(dim(x)) == 2L) x[rows, , drop = FALSE] else x[rows]
}

#' A column's values, parallel to `choices$row`
#' @param data The data frame that the choices were read from.
#' @param name String.
#' @param choices As from `read_long()`.
#' @noRd
column_at <- function(data, name, choices) named_column(data, name)[cell_rows(choices)]

# As `label_values()` of `column_at()`. Small counts are tabulated, which is quicker than hashing.
labels_at <- function(data, name, choices) {
  values <- named_column(data, name)
  rows <- cell_rows(choices)
  counts <- if (is.numeric(values) && !is.object(values)) .Call(ffi_counts_at, values, rows)
  if (is.null(counts)) label_values(values[rows]) else used_labels(counts, seq_len(max(counts)))
}

named_column <- function(data, name) {
  table <- as_table(data)
  name <- respell(name, names(table$columns))
  check_columns(table, name, name)
  table_column(table, name)
}

#' The table with the formula's variables that lie outside it but have a value for each row
#' @param names Character: the names that the formula uses.
#' @param env The formula's environment.
#' @noRd
with_outside_columns <- function(table, names, env) {
  for (name in setdiff(names, names(table$columns))) {
    value <- look_up(name, env)
    if (has_own_missing(value)) value <- with_plain_missing(value)
    if (!is.function(value) && NROW(value) == table$n) table$columns[[name]] <- value
  }
  table
}

rows_to_keep <- function(expression, data, env) {
  columns <- as_table(data)$columns
  tryCatch(eval(expression, columns, env), error = function(e) {
    abort("In `subset`: ", conditionMessage(e), ".")
  })
}
