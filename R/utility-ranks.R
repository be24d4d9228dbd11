# Rankings in wide data: columns that name the first alternative, the second, and so on.

#' Numeric for each long row: its rank, or `NA`
#' @param ranked List: for each rank, whether each long row has it, or `NA` if none is named.
#' @param columns Character: the columns that say so.
#' @param layout A result of `wide_layout()`.
#' @param sets The situations that are complete.
#' @noRd
wide_ranks <- function(ranked, columns, layout, sets) {
  rank <- rep(NA_real_, layout$n)
  for (k in seq_along(ranked)) {
    named <- ranked[[k]] %in% TRUE
    what <- paste0("`", columns[k], "` names an alternative")
    refuse_situations(
      layout, sets, count_flags(sets, named & !is.na(rank)) > 0L, what, " that is already ranked"
    )
    given <- count_flags(sets, !is.na(ranked[[k]])) > 0L
    refuse_situations(
      layout, sets, given & count_flags(sets, named) == 0L, what, " that is not available"
    )
    refuse_situations(
      layout, sets, given & count_flags(sets, !is.na(rank)) < k - 1L, what, ", but `",
      columns[k - 1L], "` does not,"
    )
    rank[named] <- k
  }
  rank
}
