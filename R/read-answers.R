# The answers to a survey's questions in long data: rankings, best and worst, counts, dual response.
#
# Each reader returns an answer: a list of `value`, a rank or a count for each long row; `known`,
# which is `NA` in the rows that make a question's answer missing; `lost`, the situations of
# `layout$all` whose answer lies outside the subset; and `outside`, the value for an opt-out that
# has no row, in each of these.

#' @param kind String: `"ranks"`, `"best_worst"`, `"pairs"`, `"counts"` or `"dual_response"`; or
#'   `NULL` for one choice, whose `value` is logical.
#' @param columns Named list: the response's values in each table row.
#' @param layout A result of `with_outside()`.
#' @noRd
read_answer <- function(kind, columns, layout) {
  reader <- switch(kind %||% "choice",
    choice = read_single_choice, ranks = read_ranks, counts = read_counts,
    best_worst = , pairs = read_best_worst, dual_response = read_dual_response
  )
  added <- !is.null(layout$without_outside)
  own <- layout$without_outside %||% layout
  if (added) own <- drop_situations(own, !own$all$origin %in% layout$kept$origin)
  answer <- reader(columns, own, added)
  if (added) {
    answer$value <- c(answer$value, answer$outside)
    answer$known <- c(answer$known, rep(TRUE, length(answer$outside)))
  }
  c(answer, list(kind = kind, name = names(columns)[1L]))
}

#' @param added Logical: whether an opt-out that has no row is added to each situation.
#' @noRd
read_single_choice <- function(columns, layout, added) {
  chosen <- read_chosen(columns[[1L]], names(columns), layout)
  list(
    value = chosen, known = chosen, lost = left_out(layout, chosen),
    outside = if (added) opted_out(chosen, columns[[1L]], names(columns), layout)
  )
}

read_ranks <- function(columns, layout, added) {
  if (added) abort("With `ranks()`, the `outside` alternative needs rows, which hold its rank.")
  name <- names(columns)
  rank <- answer_numbers(columns[[1L]], name, layout)
  sets <- asked_sets(layout)
  refuse_situations(
    layout, sets, count_flags(sets, rank < 1) > 0L, "`", name, "` has a rank below 1",
    advice = "The best is 1, and what is not ranked is `NA`."
  )
  situation <- rep.int(seq_along(sets$origin), set_sizes(sets))
  row <- sets$row[order(situation, rank[sets$row], method = "radix")]
  sorted <- without_shared_last(rank[row], situation, sets)
  rank <- replace(rep(NA_real_, layout$n), row, sorted)
  flagged <- function(flag) tabulate(situation[which(flag)], length(sets$origin)) > 0L
  refuse_situations(
    layout, sets, flagged(c(FALSE, diff(sorted) == 0 & diff(situation) == 0L)),
    "`", name, "` has a tie", advice = "Only the last rank may be shared."
  )
  refuse_situations(
    layout, sets, flagged(sorted != sequence(set_sizes(sets))), "`", name, "` has a gap",
    advice = "The ranks of the available alternatives must be 1, 2, 3 and so on."
  )
  blank <- count_flags(layout$all, !is.na(rank)) == 0L
  list(
    value = rank, known = missing_in(layout, blank),
    lost = !blank & count_flags(layout$all, !is.na(rank) & (layout$keep %||% TRUE)) == 0L
  )
}

#' @param rank Numeric, sorted within each situation with `NA` last.
#' @param situation Integer, parallel to it.
#' @noRd
without_shared_last <- function(rank, situation, sets) {
  last <- (rank == rank[sets$first[-1L]][situation]) %in% TRUE
  shared <- tabulate(situation[last], length(sets$origin)) > 1L
  replace(rank, last & shared[situation], NA)
}

read_best_worst <- function(columns, layout, added) {
  if (added) abort("With `best_worst()`, the `outside` alternative needs rows of its own.")
  names <- rep_len(names(columns), 2L)
  flags <- if (length(columns) == 1L) {
    signed_flags(answer_numbers(columns[[1L]], names[1L], layout), names[1L], layout)
  } else {
    Map(read_chosen, columns, names, list(layout))
  }
  best <- flags[[1L]]
  worst <- flags[[2L]]
  known <- best == worst
  sets <- complete_sets(asked_sets(layout), known)
  check_chosen(layout, sets, best, names[1L], "best")
  check_chosen(layout, sets, worst, names[2L], "worst")
  refuse_situations(
    layout, sets, count_flags(sets, best & worst) > 0L, "The best alternative is also the worst"
  )
  list(
    value = ifelse(best, 1, ifelse(worst, 2, NA)), known = known,
    lost = left_out(layout, best | worst)
  )
}

signed_flags <- function(code, name, layout) {
  sets <- asked_sets(layout)
  refuse_situations(
    layout, sets, count_flags(sets, !code %in% c(-1, 0, 1, NA)) > 0L,
    "`", name, "` must be 1 for the best, -1 for the worst and 0 for the rest, but is not"
  )
  list(code == 1, code == -1)
}

read_counts <- function(columns, layout, added) {
  name <- names(columns)
  count <- answer_numbers(columns[[1L]], name, layout)
  sets <- asked_sets(layout)
  refuse_situations(layout, sets, count_flags(sets, count < 0) > 0L, "`", name, "` is negative")
  check_available(layout, count > 0, name, "chosen")
  total <- sum_over_sets(layout$all, count)
  if (!added && all(count == 0) %in% TRUE) abort("`", name, "` is zero in every row.")
  if (added) {
    refuse_situations(
      layout, sets, total[sets$origin] > 1 + 1e-8, "`", name, "` sums to more than 1",
      advice = "An `outside` alternative without rows takes the rest of shares, but not of counts."
    )
  }
  unseen <- sum_over_sets(layout$all, count * (layout$keep %||% TRUE)) == 0 & !added
  list(
    value = count, known = count, outside = pmax(1 - total, 0),
    lost = unseen & count_flags(layout$all, is.na(count) & is_offered(layout)) == 0L
  )
}

# Who would buy ranks their choice first among the offers and the opt-out. Who would not ranks the
# opt-out first, and their choice second.
read_dual_response <- function(columns, layout, added) {
  if (!added) {
    abort("With `dual_response()`, the data hold the offers alone, and no row for the opt-out.")
  }
  names <- names(columns)
  chosen <- read_chosen(columns[[1L]], names[1L], layout)
  flags <- read_flags(columns[[2L]])
  check_flags(flags, columns[[2L]], layout, layout$sets, paste0("response `", names[2L]))
  buy <- flags$flag
  known <- ifelse(chosen, buy, TRUE)
  sets <- complete_sets(asked_sets(layout), known)
  check_chosen(layout, sets, chosen, names[1L])
  # Data that say it on the chosen row alone are as clear as those that repeat it.
  if (any(count_flags(sets, buy & !chosen) > 0L)) {
    refuse_situations(
      layout, sets, count_flags(sets, buy) > 0L & count_flags(sets, !buy) > 0L,
      "`", names[2L], "` must be the same for all alternatives, but is not"
    )
  }
  list(
    value = ifelse(chosen, 2 - buy, NA), known = known, lost = left_out(layout, chosen),
    outside = ifelse(count_flags(layout$all, chosen & !buy) > 0L, 1, NA)
  )
}

# Doubles, of which the available ones are finite or missing.
answer_numbers <- function(x, name, layout) {
  x <- as.double(numbers_from_text(x, name, NULL, always = TRUE))
  check_no_infinite(stats::setNames(list(x), name), layout, layout$sets)
  x
}

is_offered <- function(layout) !(layout$available %||% TRUE) %in% FALSE

# The questions of the subset as they were asked, with the alternatives that it leaves out.
asked_sets <- function(layout) {
  asked <- keep_situations(layout$all, flag_rows(layout$kept$origin, length(layout$all$origin)))
  keep_rows(asked, is_offered(layout))
}

complete_sets <- function(sets, known) keep_situations(sets, !situations_with(known, is.na, sets))

#' An answer's `known`
#' @param blank Logical, for each situation of `layout$all`: whether its answer is missing.
#' @noRd
missing_in <- function(layout, blank) {
  replace(rep(TRUE, layout$n), keep_situations(layout$all, blank)$row, NA)
}

#' The choices with answers that are more than one choice
#'
#' Each situation's rows are sorted: by rank, the best then the worst, or by falling count. In
#' `choices$answers`, `depth` is the number of ranked rows of each situation, `count` is parallel to
#' `choices$row`, and `whole` says whether the counts are of choices rather than shares.
#' @param choices A result of `new_choices()`.
#' @param kind String, as for `read_answer()`.
#' @param value Numeric for each long row: its count, or its rank or `NA`.
#' @noRd
with_answers <- function(choices, kind, value) {
  value <- value[choices$row]
  counted <- kind == "counts"
  sorted <- order(situation_of_rows(choices), if (counted) -value else value, method = "radix")
  choices[c("row", "alt", "has_choice")] <- list(choices$row[sorted], choices$alt[sorted], TRUE)
  if (!counted) {
    choices$answers <- list(kind = kind, depth = count_by_situation(!is.na(value), choices))
    return(choices)
  }
  choices$answers <- list(kind = kind, count = value[sorted], whole = all(value == round(value)))
  reweigh(choices)
}

#' List: the optional fields of `choices`, for some of its rows and situations
#' @param rows,situations Integer positions.
#' @noRd
answers_at <- function(choices, rows, situations) {
  answers <- choices$answers
  answers$count <- answers$count[rows]
  answers$depth <- answers$depth[situations]
  Filter(length, list(
    answers = answers, outside = choices$outside, frequency = choices$frequency[situations],
    copies = choices$copies[situations], sampling = lapply(choices$sampling, `[`, situations)
  ))
}
