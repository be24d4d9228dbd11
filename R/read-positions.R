# Counts and positions in `choices`: rows within situations within people.

n_situations <- function(choices) length(choices$first_row) - 1L

n_people <- function(choices) length(choices$first_situation) - 1L

# Integer: the rows of each situation. On many, this is a few times quicker than diff().
situation_sizes <- function(choices) {
  n <- n_situations(choices)
  choices$first_row[seq.int(2L, length.out = n)] - choices$first_row[seq_len(n)]
}

total_weight <- function(choices) sum(choices$weight %||% n_situations(choices))

# Double, for each situation.
weights_or_ones <- function(choices) choices$weight %||% rep(1, n_situations(choices))

# Without an `id`, each situation is a person.
person_labels <- function(choices) choices$id %||% choices$obs

# The situation of each row, and the person of each situation.
situation_of_rows <- function(choices) {
  rep.int(seq_len(n_situations(choices)), situation_sizes(choices))
}

person_of_rows <- function(choices) person_of_situations(choices)[situation_of_rows(choices)]

person_of_situations <- function(choices) {
  rep.int(seq_len(n_people(choices)), diff(choices$first_situation))
}

# The position of each situation's first row, and of each person's first situation.
leading_rows <- function(choices) choices$first_row[seq_len(n_situations(choices))] + 1L

leading_situations <- function(choices) choices$first_situation[seq_len(n_people(choices))] + 1L

# The situations of positions in `choices$row`.
situations_at <- function(at, choices) findInterval(at - 1L, choices$first_row)

count_by_situation <- function(flag, choices) {
  diff(c(0L, cumsum(flag)[choices$first_row[-1L]]))
}

n_table_rows <- function(choices) {
  if (choices$one_row) return(choices$n_rows %/% length(choices$alternatives))
  choices$n_rows - (choices$n_added %||% 0L)
}

#' Integer: the rows of the user's table that long rows come from
#' @param row Integer: long rows.
#' @noRd
source_rows <- function(choices, row = choices$row) {
  if (!is.null(choices$n_added)) return(choices$cells[row])
  if (isTRUE(choices$one_row)) (row - 1L) %% n_table_rows(choices) + 1L else row
}

# Integer, parallel to `choices$row`: the rows of the table that hold their variables. An opt-out
# has those of an offer beside it.
cell_rows <- function(choices) choices$cells[choices$row] %||% source_rows(choices)

# Where all draws are made anew in each situation, the likelihood takes situations for people. This
# undoes that, and numbers the people.
real_people <- function(choices) {
  if (is.null(choices$cluster)) return(choices)
  sizes <- rle(choices$cluster)$lengths
  choices[c("first_situation", "id")] <- list(c(0L, cumsum(sizes)), seq_along(sizes))
  choices
}

# Integer: the row of the data that stands for each person, which is that of their first choice.
person_rows <- function(choices) {
  row <- choices$row[choices$first_row[leading_situations(choices)] + 1L]
  choices$cells[row] %||% source_rows(choices, row)
}

abort_in_rows <- function(at, choices, what) {
  abort_in_situations(unique(situations_at(at, choices)), choices, what)
}

abort_in_situations <- function(situations, choices, what) {
  if (length(situations) == 0L) return(invisible())
  labels <- as_labels(choices$obs[situations])
  if (!is.null(choices$id)) {
    people <- as_labels(choices$id[person_of_situations(choices)[situations]])
    labels <- paste0(labels, " (person ", people, ")")
  }
  abort(what, " for the chooser in ", name_rows(labels, "situation"), ".")
}
