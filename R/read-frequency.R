# How often each situation occurred, and what it weighs.
#
# `choices$weight` is all that a situation counts for: its sampling weight, times its `frequency`,
# times the total of its counts. Where there is more than the first, `choices$sampling` holds that.

#' The layout without the situations that never occurred, whose rows of the table are `unseen`
#' @param layout A result of `read_layout()`, whose `roles` may name a `frequency`.
#' @param table A result of `as_table()`.
#' @noRd
drop_unseen <- function(layout, table) {
  name <- layout$roles$frequency
  if (is.null(name)) return(layout)
  never <- numbers_from_text(table_column(table, name), name, NULL, always = TRUE) == 0
  never <- take_rows(never, layout$cells)
  unseen <- count_flags(layout$sets, never) == set_sizes(layout$sets)
  if (length(unseen) > 0L && all(unseen)) {
    abort("The `frequency` column `", name, "` is zero in every situation.")
  }
  lost <- flag_rows(layout$sets$origin[unseen], length(layout$all$origin))
  row <- keep_situations(layout$kept, lost[layout$kept$origin])$row
  if (any(lost)) layout$unseen <- sort(unique(layout$source[row] %||% row))
  drop_situations(layout, lost)
}

#' Double for each situation, or `NULL`
#' @param frequency Double for each long row, or `NULL`.
#' @param sets The situations that are complete.
#' @param whole Logical: whether they must be whole numbers, as for a likelihood.
#' @noRd
situation_frequencies <- function(frequency, layout, sets, whole = TRUE) {
  frequency <- situation_weights(frequency, layout, sets, "frequency")
  if (is.null(frequency) || !whole) return(frequency)
  refuse_situations(
    layout, sets, abs(frequency - round(frequency)) > 1e-8,
    "The `frequency` column `", layout$roles$frequency, "` is not a whole number",
    advice = "Sampling weights belong in `weights`."
  )
  round(frequency)
}

#' The choices, each of which stands for as many equal ones as `frequency` says
#' @param choices A result of `new_choices()`.
#' @param frequency A result of `situation_frequencies()`.
#' @noRd
with_frequency <- function(choices, frequency) {
  if (is.null(frequency)) return(choices)
  choices$frequency <- frequency
  reweigh(choices)
}

reweigh <- function(choices) {
  choices$sampling <- list(weight = sampling_weights(choices))
  choices$weight <- (choices$sampling$weight %||% 1) * times_seen(choices)
  choices
}

# Double, for each situation: its frequency times the total of its counts.
times_seen <- function(choices) {
  (choices$frequency %||% rep(1, n_situations(choices))) * (count_totals(choices) %||% 1)
}

# Double for each situation, or `NULL`: the user's `weights`.
sampling_weights <- function(choices) (choices$sampling %||% choices)$weight

# Double for each situation, or `NULL` unless the answers are counts.
count_totals <- function(choices) {
  count <- choices$answers$count
  if (!is.null(count)) as.vector(rowsum(count, situation_of_rows(choices), reorder = FALSE))
}

# The questions that were asked, or for whole counts the choices that were made. Those with the
# weight 0 do not count.
n_observations <- function(choices) {
  if (!is.null(choices$aggregate)) return(sum(choices$aggregate$closes))
  totals <- if (isTRUE(choices$answers$whole)) count_totals(choices)
  counted <- if (any(sampling_weights(choices) == 0)) sampling_weights(choices) > 0
  if (is.null(c(totals, choices$frequency, counted))) return(n_situations(choices))
  n <- sum((choices$frequency %||% 1) * (totals %||% 1) * (counted %||% 1))
  if (n <= .Machine$integer.max) as.integer(n) else n
}

is_panel <- function(choices) !is.null(choices$id) || !is.null(choices$cluster)

# Double for each situation, or `NULL`: how many people it stands for. In a panel the repeats of a
# situation are one person's.
copies_of_people <- function(choices) if (!is_panel(choices)) choices$frequency

n_respondents <- function(choices) {
  sum(copies_of_people(choices) %||% n_people(real_people(choices)))
}

#' Integer: the people of `real_people()` that respondents are, or are copies of
#' @param respondents Numbers up to `n_respondents()`.
#' @noRd
people_behind <- function(choices, respondents = seq_len(n_respondents(choices))) {
  copies <- copies_of_people(choices)
  if (is.null(copies)) respondents else findInterval(respondents - 1, cumsum(copies)) + 1L
}

# Results that have a row for each respondent are not made for more copies than this.
max_copies <- 1e7

check_copies <- function(choices, what) {
  if (sum(copies_of_people(choices)) <= max_copies) return(invisible())
  abort(
    what, " takes at most ", big_number(max_copies), " repeated situations, and the `frequency` ",
    "adds up to ", big_number(n_respondents(choices)), "."
  )
}

#' A fit's field `na.action`
#'
#' sandwich takes `cluster[-na.action]` of a cluster as long as the data. The negated rows select
#' one for each row of `estfun()`, and take less room than a list of all the others.
#' @noRd
sandwich_rows <- function(choices) {
  if (sum(copies_of_people(choices)) > max_copies) return(NULL)
  structure(-sort(respondent_rows(choices)), class = "omit")
}

# Integer: the row of the data that stands for each respondent.
respondent_rows <- function(choices) person_rows(real_people(choices))[people_behind(choices)]
