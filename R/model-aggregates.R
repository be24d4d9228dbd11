# Choices that are only known to lie in a set; see src/mixing/aggregate.h.
#
# `model$aggregates` names the columns `group` and `share`. `choices$aggregate` then has, for each
# situation, its `share` and whether it `closes` its observation.

has_aggregates <- function(model) !is.null(choices_of(model)$aggregate)

#' The choices with their `aggregate`
#' @param columns A model's `aggregates`.
#' @param table The data frame that the choices were read from.
#' @noRd
with_aggregates <- function(choices, columns, table) {
  check_columns(as_table(table), unlist(columns), "newdata")
  rows <- source_rows(choices, choices$row[leading_rows(choices)])
  group <- table[[columns$group]][rows]
  share <- as.double(table[[columns$share]][rows])
  refuse <- function(bad, ...) {
    if (!any(bad)) return(invisible())
    bad <- sort(rows[bad])
    abort(..., " in ", name_rows(bad), " of the data.", data = list(rows = bad))
  }
  refuse(!is.finite(share) | share < 0, "[AggregateWeight] is negative or missing")
  first <- match(group, group)
  person <- person_of_situations(choices)
  refuse(!is.null(choices$id) & person != person[first], "One observation has two people")
  refuse(choices$weight != choices$weight[first], "[Weight] varies within an observation")
  total <- rowsum(share, first, reorder = FALSE)[match(first, unique(first))]
  refuse(total == 0, "[AggregateWeight] is 0 for a whole observation")
  choices$aggregate <- list(closes = !duplicated(group, fromLast = TRUE), share = share)
  choices
}

# Integer, for each situation: the number of its observation.
aggregate_numbers <- function(choices) {
  closes <- choices$aggregate$closes
  cumsum(closes) - closes + 1L
}

# As `engine_sets()` without mixing: each observation counts as a person.
aggregate_sets <- function(choices) {
  last <- which(choices$aggregate$closes)
  list(
    first_situation = c(0L, last), first_row = choices$first_row, weight = choices$weight[last],
    cluster = if (n_people(choices) < length(last)) person_of_situations(choices)[last]
  )
}
