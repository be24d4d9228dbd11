# The opt-out: an alternative without attributes, which needs no rows in the data.

#' The layout with an opt-out
#'
#' `outside` is its label. `cells` is the table row that each long row's variables are read from,
#' which for the opt-out is an offer in the same situation. Added rows follow those of the table,
#' one for each situation of `all`, and `without_outside` is the layout before.
#' @param layout A result of `read_layout()`.
#' @param outside `NULL`, or a list of the `label` and the flag `always`: whether every situation
#'   offers it, so that it is added to data that do not have it.
#' @noRd
with_outside <- function(layout, outside) {
  if (is.null(outside)) return(layout)
  position <- match(outside$label, layout$alt$levels)
  if (is.na(position)) return(if (outside$always) add_outside(layout, outside$label) else layout)
  own <- layout$alt$index %in% position
  offers <- keep_rows(layout$sets, !own)
  situation <- rep.int(layout$sets$origin, set_sizes(layout$sets))
  row <- layout$sets$row
  offer <- set_heads(offers)[match(situation, offers$origin)]
  moved <- own[row] & !is.na(offer)
  layout$cells <- replace(seq_len(layout$n), row[moved], offer[moved])
  layout$outside <- outside$label
  layout
}

add_outside <- function(layout, label) {
  n <- layout$n
  offer <- replace(set_heads(layout$all), layout$sets$origin, set_heads(layout$sets))
  source <- c(seq_len(n), offer)
  more <- layout
  for (name in c("obs", "id", "id_key")) more[name] <- list(layout[[name]][source])
  for (name in c("keep", "available")) {
    if (!is.null(layout[[name]])) more[[name]] <- c(layout[[name]], rep(TRUE, length(offer)))
  }
  for (name in c("all", "kept", "sets")) more[[name]] <- with_last_rows(layout[[name]], n)
  levels <- c(layout$alt$levels, label)
  more$alt <- list(levels = levels, index = c(layout$alt$index, rep(length(levels), length(offer))))
  more[c("n", "source", "cells", "outside", "without_outside")] <- list(
    length(source), source, source, label, layout
  )
  more
}

# The sets with the row `n + origin` at the end of each situation.
with_last_rows <- function(sets, n) {
  first <- sets$first + 0:length(sets$origin)
  row <- integer(first[length(first)])
  row[first[-1L]] <- n + sets$origin
  row[-first[-1L]] <- sets$row
  list(row = row, first = first, origin = sets$origin)
}

#' Logical, for each situation of `layout$all`: whether an opt-out without rows was chosen
#'
#' Where the response holds labels, one that is no alternative's stands for it.
#' @param chosen A result of `read_chosen()` for `response`.
#' @noRd
opted_out <- function(chosen, response, name, layout) {
  if (!names_alternatives(response, read_flags(response), layout)) {
    return(count_flags(layout$all, chosen) == 0L)
  }
  labels <- label_values(blank_as_missing(response))
  stray <- setdiff(labels$levels[labels$index[layout$sets$row]], c(layout$alt$levels, NA))
  if (length(stray) > 1L) {
    abort(
      "The response `", name, "` holds ", enumerate(stray), ", which are no alternatives. Only ",
      "one label can stand for the `outside` alternative."
    )
  }
  count_flags(layout$all, labels$index %in% match(stray, labels$levels)) > 0L
}

#' The choices with what results need to know of the opt-out: its position `outside` among the
#' alternatives, the layout's `cells`, and the number `n_added` of long rows that no table has
#' @param layout A result of `with_outside()`.
#' @noRd
note_outside <- function(choices, layout) {
  if (!isTRUE(layout$outside %in% choices$alternatives)) return(choices)
  choices$outside <- match(layout$outside, choices$alternatives)
  choices$cells <- layout$cells
  if (!is.null(layout$without_outside)) choices$n_added <- length(layout$all$origin)
  choices
}

# Logical, parallel to `choices$row`.
is_outside <- function(choices) choices$alt %in% choices$outside
