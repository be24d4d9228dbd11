# Which rows of a table form which choice situation, and which of them take part.

#' @param table A result of `as_table()`.
#' @param roles A list of the column names `obs`, `alt`, `id`, `avail`, `weights` and
#'   `frequency`, and the flag `one_row`.
#' @param keep Logical for each row of the table, or `NULL`.
#' @param alternatives Character: for one-row data, the alternatives.
#' @return A list. `obs`, `id`, `id_key`, `keep` and `available` have a value for each of
#'   the `n` long rows, or are `NULL`; `alt` holds their labels. `all` are the sets of the whole
#'   table, `kept` those that `keep` leaves, and `sets` their available rows. `cells` is as in
#'   `with_outside()`.
#' @noRd
read_layout <- function(table, roles, keep, alternatives) {
  layout <- if (roles$one_row) {
    one_row_layout(table, alternatives)
  } else {
    alt <- table_column(table, roles$alt)
    list(
      n = table$n, obs = table_column(table, roles$obs), source = NULL,
      alt = if (!is.null(alt)) label_values(blank_as_missing(alt))
    )
  }
  spread <- function(x) take_rows(x, layout$source)
  layout <- c(layout, list(
    one_row = roles$one_row, roles = roles, keep = spread(keep),
    id = spread(table_column(table, roles$id)), cells = if (layout$n > table$n) layout$source
  ))
  layout["id_key"] <- list(sort_key(blank_as_missing(layout$id)))
  obs_key <- sort_key(blank_as_missing(layout$obs))
  rows <- identified_rows(layout, list(obs = obs_key, id = layout$id_key))
  layout$all <- group_rows(rows, layout$id_key, obs_key, layout$alt$index)
  if (is.null(layout$alt)) layout$alt <- positions_as_labels(layout$all, layout$n)
  layout$kept <- keep_rows(layout$all, layout$keep)
  layout["available"] <- list(read_availability(table_column(table, roles$avail), layout))
  # A row whose availability is missing stays, so that its situation is dropped as incomplete.
  layout$sets <- keep_rows(layout$kept, layout$available | is.na(layout$available))
  layout
}

# `source` is the table row of each long row.
one_row_layout <- function(table, alternatives) {
  n <- check_long_size(table$n, length(alternatives))
  source <- rep.int(seq_len(table$n), length(alternatives))
  alt <- list(levels = alternatives, index = rep(seq_along(alternatives), each = table$n))
  list(n = n, obs = source, source = source, alt = alt)
}

# Integer: the long rows of a table with a row per choice.
check_long_size <- function(n_choices, n_alternatives) {
  if (as.double(n_choices) * n_alternatives > .Machine$integer.max) {
    abort(
      count_of(n_choices, "choice"), " among ", count_of(n_alternatives, "alternative"),
      " make more than the limit of ", big_number(.Machine$integer.max), " rows."
    )
  }
  n_choices * n_alternatives
}

# An empty cell of a text column names nothing.
blank_as_missing <- function(x) {
  if (is.factor(x) && !all(nzchar(levels(x), keepNA = TRUE) %in% TRUE)) {
    return(factor(x, setdiff(levels(x), c("", NA))))
  }
  if (is.character(x) && !all(nzchar(x))) replace(x, !nzchar(x), NA) else x
}

# A row without its identifiers belongs to an unknown situation, which cannot be dropped whole.
identified_rows <- function(layout, keys) {
  rows <- seq_len(layout$n)
  for (role in names(keys)[vapply(keys, anyNA, NA)]) {
    lost <- which(is.na(keys[[role]]) & (layout$keep %||% TRUE))
    if (length(lost) > 0L) {
      abort(
        "The `", role, "` column `", layout$roles[[role]], "` is missing in ",
        name_rows(unique(layout$source[lost] %||% lost)), "."
      )
    }
    rows <- rows[!is.na(keys[[role]][rows])]
  }
  rows
}

positions_as_labels <- function(sets, n) {
  size <- set_sizes(sets)
  index <- replace(integer(n), sets$row, sequence(size))
  list(levels = as.character(seq_len(max(size, 0L))), index = index)
}

read_availability <- function(values, layout) {
  if (is.null(values)) return(NULL)
  flags <- read_flags(values)
  check_flags(flags, values, layout, layout$kept, paste0("`avail` column `", layout$roles$avail))
  flags$flag
}

#' Fails if one of the sets' rows holds neither a yes nor a no
#' @param flags The result of `read_flags()` for `values`.
#' @param what String: the column, up to its closing backtick.
#' @param or String: what else the column may hold.
#' @param advice String: a sentence to follow.
#' @noRd
check_flags <- function(flags, values, layout, sets, what, or = NULL, advice = NULL) {
  other <- if (length(flags$other) > 0L) flags$other[flags$other %in% sets$row]
  if (length(other) == 0L) return(invisible())
  abort(
    "The ", what, "` must be logical, 0/1 or yes/no", or, ", but holds ",
    enumerate(as_labels(unique(values[other])), 3L), " in ",
    name_situations(layout, sets, count_flags(sets, flag_rows(other, layout$n)) > 0L), ".", advice
  )
}

#' Logical for each row, or `NULL`: the user's `subset`
#' @param keep `NULL`, logical, or row numbers.
#' @param n Integer: the number of rows.
#' @noRd
subset_flags <- function(keep, n) {
  if (is.null(keep)) return(NULL)
  if (is.logical(keep) && length(keep) %in% c(1L, n)) return(rep_len(keep %in% TRUE, n))
  if (!is_row_numbers(keep, n)) {
    abort("`subset` must be logical, with a value for each row of `data`, or distinct row numbers.")
  }
  flag_rows(keep, n)
}

is_row_numbers <- function(x, n) {
  if (!is.numeric(x) || anyNA(x) || anyDuplicated(x)) return(FALSE)
  all(abs(x) <= n & x == round(x)) && (all(x > 0) || all(x < 0))
}
