# The answers to a survey's questions in long data: rankings, best and worst, counts, dual response.
#
# Each reader returns an answer: a list of `value`, a rank or a count for each long row; `known`,
# which is `NA` in the rows that make a question's answer missing; `lost`, the situations of
# `layout$all` whose answer lies outside the subset; and `outside`, the value for an opt-out that
# has no row, in each of these.

#' @param kind String: `"ranks"`, `"best_worst"`, `"pairs"`, `"marginal"`, `"counts"` or
#'   `"dual_response"`; or `NULL` for one choice, whose `value` is logical.
#' @param columns Named list: the response's values in each table row.
#' @param layout A result of `with_outside()`.
#' @noRd
read_answer <- function(kind, columns, layout) {
  reader <- switch(kind %||% "choice",
    choice = read_single_choice, ranks = read_ranks, counts = read_counts,
    best_worst = , pairs = read_best_worst,
    marginal = function(...) read_best_worst(..., marginal = TRUE),
    dual_response = read_dual_response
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
  chosen <- unpicked_blanks(read_chosen(columns[[1L]], names(columns), layout), layout)
  list(
    value = chosen, known = chosen, lost = left_out(layout, chosen),
    outside = if (added) opted_out(chosen, columns[[1L]], names(columns), layout)
  )
}

# Where one alternative is picked, a blank beside it can only mean that another was not.
unpicked_blanks <- function(flag, layout) {
  if (!anyNA(flag)) return(flag)
  rows <- keep_situations(layout$all, count_flags(layout$all, flag) > 0L)$row
  replace(flag, rows[is.na(flag[rows])], FALSE)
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
  # After a tie the ranks may go on from the next number, or count the places that it took.
  fresh <- c(TRUE, diff(sorted) != 0 | diff(situation) != 0L) %in% c(TRUE, NA)
  group <- cumsum(fresh)
  place <- sequence(set_sizes(sets))[fresh][group]
  size <- tabulate(group)[group]
  dense <- group - group[sets$first[situation] + 1L] + 1L
  refuse_situations(
    layout, sets, flagged(sorted != dense) & flagged(sorted < place | sorted > place + size - 1L),
    "`", name, "` has a gap",
    advice = "The ranks of the available alternatives must be 1, 2, 3 and so on, but for ties."
  )
  refuse_situations(
    layout, sets, flagged(size > most_tied), "`", name, "` ties more than ", most_tied, " ranks"
  )
  blank <- count_flags(layout$all, !is.na(rank)) == 0L
  list(
    value = rank, known = missing_in(layout, blank),
    lost = !blank & count_flags(layout$all, !is.na(rank) & (layout$keep %||% TRUE)) == 0L
  )
}

# `MOST_TIED` in C.
most_tied <- 100L

#' @param rank Numeric, sorted within each situation with `NA` last.
#' @param situation Integer, parallel to it.
#' @noRd
without_shared_last <- function(rank, situation, sets) {
  last <- (rank == rank[sets$first[-1L]][situation]) %in% TRUE
  shared <- tabulate(situation[last], length(sets$origin)) > 1L
  replace(rank, last & shared[situation], NA)
}

# The value is 1 for the best and 2 for the worst; and 1.5 for a row that is both.
read_best_worst <- function(columns, layout, added, marginal = FALSE) {
  if (added) abort("With `best_worst()`, the `outside` alternative needs rows of its own.")
  names <- rep_len(names(columns), 2L)
  flags <- if (length(columns) == 1L) {
    signed_flags(answer_numbers(columns[[1L]], names[1L], layout), names[1L], layout)
  } else {
    Map(read_chosen, columns, names, list(layout))
  }
  flags <- lapply(flags, unpicked_blanks, layout)
  # A part is not answered if it picks nothing and has a blank.
  skipped <- lapply(flags, function(flag) {
    blank <- count_flags(layout$all, is.na(flag) & is_offered(layout)) > 0L
    count_flags(layout$all, flag) == 0L & blank
  })
  known <- missing_in(layout, skipped[[1L]] & skipped[[2L]])
  asked <- asked_sets(layout)
  for (k in 1:2) {
    sets <- keep_situations(asked, !skipped[[k]][asked$origin])
    check_chosen(layout, sets, flags[[k]], names[k], c("best", "worst")[k])
  }
  best <- flags[[1L]] %in% TRUE
  worst <- flags[[2L]] %in% TRUE
  refuse_situations(
    layout, asked, !marginal & count_flags(asked, best & worst) > 0L,
    "The best alternative is also the worst"
  )
  list(
    value = (best + 2 * worst) / ifelse(best | worst, best + worst, NA), known = known,
    lost = left_out(layout, best | worst)
  )
}

signed_flags <- function(code, name, layout) {
  sets <- asked_sets(layout)
  refuse_situations(
    layout, sets, count_flags(sets, !code %in% c(-1, 0, 1, NA)) > 0L,
    "`", name, "` must be 1 for the best, -1 for the worst and 0 for the rest, but is not"
  )
  # Where a question has a best but no worst, or the reverse, that part is blank.
  flags <- list(code == 1, code == -1)
  picked <- lapply(flags, function(flag) count_flags(layout$all, flag) > 0L)
  Map(function(flag, own, other) {
    if (any(own)) replace(flag, keep_situations(layout$all, !own & other)$row, NA) else flag
  }, flags, picked, rev(picked))
}

read_counts <- function(columns, layout, added) {
  name <- names(columns)
  count <- answer_numbers(columns[[1L]], name, layout)
  sets <- asked_sets(layout)
  refuse_situations(layout, sets, count_flags(sets, count < 0) > 0L, "`", name, "` is negative")
  check_available(layout, count > 0, name, "chosen")
  total <- sum_over_sets(layout$all, count)
  partial <- sum(count_flags(sets, is.na(count)) > 0L & count_flags(sets, !is.na(count)) > 0L)
  if (partial > 0L) {
    warn(
      "`", name, "` is blank for some alternatives of ", count_of(partial, "question"),
      ", which are left out. If a blank means that nobody chose it, make it 0. If it was not on ",
      "offer, say so in `avail`.", class = "rumfit_dropped"
    )
  }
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
# opt-out first, and their choice second. Where `buy` is blank, the opt-out has the rank 0, and its
# stage is skipped. Who would not buy, and gave no choice, ranks the opt-out alone.
read_dual_response <- function(columns, layout, added) {
  if (!added) {
    abort("With `dual_response()`, the data hold the offers alone, and no row for the opt-out.")
  }
  names <- names(columns)
  chosen <- unpicked_blanks(read_chosen(columns[[1L]], names[1L], layout), layout)
  flags <- read_flags(columns[[2L]])
  check_flags(flags, columns[[2L]], layout, layout$sets, paste0("response `", names[2L]))
  buy <- flags$flag
  sets <- complete_sets(asked_sets(layout), chosen)
  any_of <- function(flag) count_flags(layout$all, flag) > 0L
  declined <- any_of(is.na(chosen)) & any_of(!buy) & !any_of(buy)
  known <- missing_in(layout, any_of(is.na(chosen) & is_offered(layout)) & !declined)
  check_chosen(layout, sets, chosen, names[1L])
  # Data that say it on the chosen row alone are as clear as those that repeat it.
  if (any(count_flags(sets, buy & !chosen) > 0L)) {
    refuse_situations(
      layout, sets, count_flags(sets, buy) > 0L & count_flags(sets, !buy) > 0L,
      "`", names[2L], "` must be the same for all alternatives, but is not"
    )
  }
  list(
    value = ifelse(chosen, 2 - buy %in% TRUE, NA), known = known, lost = left_out(layout, chosen),
    outside = ifelse(
      any_of(chosen & !buy) | declined, 1, ifelse(any_of(chosen & is.na(buy)), 0, NA)
    )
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
#' `choices$row`, and `whole` says whether the counts are of choices rather than shares. Only
#' where some answer needs them: `tied` flags the rows that share the rank of the one before, and
#' `part` is 1 for a question that has only its first part, 2 for only its second, and 3 where one
#' row is both; else 0.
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
    choices$answers <- c(choices$answers, answer_details(kind, value[sorted], choices))
    return(choices)
  }
  choices$answers <- list(kind = kind, count = value[sorted], whole = all(value == round(value)))
  reweigh(choices)
}

answer_details <- function(kind, value, choices) {
  first <- value[leading_rows(choices)]
  if (kind == "ranks") {
    tied <- c(FALSE, diff(value) == 0) %in% TRUE & sequence(situation_sizes(choices)) > 1L
    return(if (any(tied)) list(tied = tied))
  }
  part <- if (kind == "dual_response") {
    2L * (first %in% 0)
  } else {
    match(first, c(1, 2, 1.5), 0L) * (choices$answers$depth == 1L)
  }
  if (any(part > 0L)) list(part = part)
}

#' List: the optional fields of `choices`, for some of its rows and situations
#' @param rows,situations Integer positions.
#' @noRd
answers_at <- function(choices, rows, situations) {
  answers <- choices$answers
  answers$count <- answers$count[rows]
  answers$depth <- answers$depth[situations]
  answers$part <- answers$part[situations]
  answers$tied <- answers$tied[rows]
  Filter(length, list(
    answers = answers, outside = choices$outside, frequency = choices$frequency[situations],
    copies = choices$copies[situations], sampling = lapply(choices$sampling, `[`, situations)
  ))
}
