# The rows of long data, grouped into choice situations.
#
# `sets` is a list of `row`, the rows in the order of the situations; `first`, the offset of each
# situation in `row` and then its length; and `origin`, each situation's number among those of the
# whole table. Flags and columns have a value for each row of the table.

#' @param row Integer: the rows to group, which have an `id` and an `obs`.
#' @param id,obs,alt Numeric sort keys; `id` and `alt` may be `NULL`.
#' @noRd
group_rows <- function(row, id, obs, alt) {
  first <- .Call(ffi_find_runs, row, id, obs, alt)
  if (is.null(first)) {
    keys <- lapply(Filter(Negate(is.null), list(id, obs, alt)), `[`, row)
    row <- row[do.call(order, c(keys, method = "radix", na.last = FALSE))]
    first <- .Call(ffi_find_runs, row, id, obs, NULL)
  }
  list(row = row, first = first, origin = seq_len(length(first) - 1L))
}

set_sizes <- function(sets) diff(sets$first)

# The first row of each situation.
set_heads <- function(sets) sets$row[sets$first[seq_along(sets$origin)] + 1L]

count_flags <- function(sets, flag) .Call(ffi_count_flags, sets, flag)

# For each situation, how many rows repeat the value before them.
count_ties <- function(sets, x) .Call(ffi_count_ties, sets, x)

# The sum of each situation's values that are not missing.
sum_over_sets <- function(sets, x) {
  situation <- rep.int(seq_along(sets$origin), set_sizes(sets))
  as.vector(rowsum(x[sets$row], situation, reorder = FALSE, na.rm = TRUE))
}

# The first situations mostly tell, and C checks every row that it is given.
varies_within <- function(sets, x) {
  first <- sets$first[seq_len(min(length(sets$first), 33L))]
  some <- list(row = sets$row[seq_len(first[length(first)])], first = first)
  .Call(ffi_varies_within, some, x) || .Call(ffi_varies_within, sets, x)
}

#' The sets with only the flagged rows; situations left empty go
#' @param flag Logical without `NA`, or `NULL` for all rows.
#' @noRd
keep_rows <- function(sets, flag) {
  if (all(flag)) return(sets)
  size <- count_flags(sets, flag)
  list(
    row = sets$row[flag[sets$row]], first = c(0L, cumsum(size[size > 0L])),
    origin = sets$origin[size > 0L]
  )
}

#' @param keep Logical, for each situation.
#' @noRd
keep_situations <- function(sets, keep) {
  if (all(keep)) return(sets)
  size <- set_sizes(sets)
  list(
    row = sets$row[rep.int(keep, size)], first = c(0L, cumsum(size[keep])),
    origin = sets$origin[keep]
  )
}

flag_rows <- function(rows, n) replace(logical(n), rows, TRUE)

#' Some situations as a phrase: "situations 3 and 8"
#' @param layout A result of `read_layout()`.
#' @param which Logical, for each situation of `sets`.
#' @noRd
name_situations <- function(layout, sets, which) {
  heads <- set_heads(sets)[which]
  shown <- utils::head(heads, 5L)
  labels <- as_labels(layout$obs[shown])
  if (!is.null(layout$id)) labels <- paste0(labels, " (person ", as_labels(layout$id[shown]), ")")
  unseen <- character(length(heads) - length(shown))
  name_rows(c(labels, unseen), if (layout$one_row) "row" else "situation")
}

#' Fails if there are such situations, and names them
#' @param ... The start of the message.
#' @param advice `NULL`, or a sentence to follow.
#' @noRd
refuse_situations <- function(layout, sets, which, ..., advice = NULL) {
  if (!any(which)) return(invisible())
  abort(..., " in ", paste(c(name_situations(layout, sets, which), advice), collapse = ". "),
        if (is.null(advice)) ".")
}
