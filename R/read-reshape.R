#' Reshape wide choice data to long
#'
#' Turns a table with one row per choice situation into one with a row for each alternative of each
#' situation, as [rum()] reads it.
#'
#' The name of a varying column is a variable, then `sep`, then an alternative: `price.car`. A name
#' that ends in one of the values of `choice` is split there; any other at its last `sep`, or with
#' `sep = ""` before its final digits. For other names, give `varying` as a list:
#' `list(time = c(train = "TRAIN_TT", car = "CAR_TT"))`.
#'
#' A variable is `NA` for an alternative that has no column for it. Replace these values, usually
#' by 0, before fitting. A chosen label that has no columns at all, such as an opt-out, gets rows of
#' `NA`, which [rum()] does not read if it is the `outside` alternative.
#'
#' The other answers of [surveys] are reshaped as follows:
#'
#' | wide columns | arguments | response |
#' |---|---|---|
#' | `rank.a`, `rank.b`, ... | `choice = "rank"` | `ranks(rank)` |
#' | `first`, `second`, ... with labels | `ranking = c("first", "second")` | `ranks(rank)` |
#' | `best` and `worst` with labels | `choice = c("best", "worst")` | `best_worst(best, worst)` |
#' | `n.a`, `n.b`, ... | `choice = "n"` | `counts(n)` |
#' | `pick` with labels, and `buy` | `choice = "pick"` | `dual_response(pick, buy)` |
#'
#' @param data A data frame with one row per choice situation.
#' @param choice Character: the columns with the label of a chosen alternative, or a variable that
#'   has a column for each alternative. `NULL` for data without choices, such as a scenario.
#' @param varying The columns that differ between alternatives: their names, their positions, or a
#'   named list with, for each variable, its columns named by alternative. By default, the columns
#'   whose names end in `sep` and a value of `choice`, and those of the same variables for
#'   alternatives that nobody chose.
#' @param sep String: what stands between the variable and the alternative in a column's name.
#' @param outside The label of an opt-out that has no columns. It gets rows even if nobody chose it.
#' @param ranking Character: the columns with the label of the first choice, the second and so on.
#'   They become one column, `rank`. Orderings, and best and worst, need no `varying` columns.
#' @param unlisted String: whether an alternative that a row's `ranking` does not list came after
#'   those that it does, or was not offered and gets no row.
#' @return A plain data frame, sorted by situation and alternative, with the columns:
#'
#'   | column | holds |
#'   |---|---|
#'   | `.obs` | the row number in `data` |
#'   | `.alt` | the alternative, as a factor: in the order of the levels of `choice`, or sorted |
#'   | those named by `choice` | logical: whether the row's alternative was chosen |
#'   | the others that do not vary | their values, repeated |
#'   | one for each variable | its value for the row's alternative |
#'
#'   Columns keep their class, contrasts and other attributes, as far as a variable's columns agree
#'   on them. [rum()] finds `.obs` and `.alt` without being told.
#' @examples
#' wide <- data.frame(
#'   mode = c("car", "bus", "car", "bus", "car", "car"),
#'   time.car = c(20, 35, 30, 25, 15, 40),
#'   time.bus = c(30, 30, 25, 35, 40, 45)
#' )
#' long <- as_long(wide, "mode", varying = c("time.car", "time.bus"))
#' head(long, 4)
#' rum(mode ~ time, long)
#' @export
as_long <- function(data, choice, varying = NULL, sep = ".", outside = NULL, ranking = NULL,
                    unlisted = c("unranked", "not_offered")) {
  if (length(ranking) == 0L) ranking <- NULL
  if (missing(choice) && !is.null(ranking)) choice <- NULL
  if (any(missing(data), missing(choice))) abort("`as_long()` needs `data` and `choice`.")
  table <- as_table(data)
  answers <- labelled_answers(table, choice, ranking, check_string(sep, "sep"))
  unlisted <- check_choice(unlisted, c("unranked", "not_offered"), "unlisted")
  # Orderings and picks need no attributes: their labels are the alternatives.
  bare <- all(length(varying) == 0L, length(answers$labels) > 1L) &&
    all(is.na(final_label(names(table$columns), answers$named, sep)))
  if (bare) {
    cells <- list()
    alts <- union(answers$order, c(label_values(answers$named)$levels, outside))
  } else {
    cells <- varying_cells(varying, table, answers$named, sep)
    alts <- long_alternatives(answers, cells, table, sep, outside)
  }
  fixed <- table$columns[!names(table$columns) %in% c(cells$column, answers$ranking)]
  check_long_names(c(
    ".obs", ".alt", unique(names(fixed)), unique(cells$variable), if (!is.null(ranking)) "rank"
  ))

  obs <- rep(seq_len(table$n), each = length(alts))
  alt <- rep.int(seq_along(alts), table$n)
  long <- c(list(.obs = obs, .alt = factor(alts, alts)[alt]), lapply(fixed, long_column, obs))
  picks <- lapply(answers$labels, function(x) match(x$levels, alts)[x$index])
  for (name in answers$choice) long[[name]] <- picks[[name]][obs] == alt
  if (!is.null(ranking)) long$rank <- ranks_of_picks(picks[answers$ranking], length(alts))
  for (variable in unique(cells$variable)) {
    own <- cells[cells$variable == variable, ]
    stacked <- stack_columns(table, own$column, variable)
    long[[variable]] <- long_column(stacked, (match(alts, own$alt)[alt] - 1) * table$n + obs)
  }
  if (unlisted == "not_offered") {
    long <- ranked_rows(long, ranking)
  }
  structure(long, class = "data.frame", row.names = .set_row_names(length(long$.obs)))
}

ranked_rows <- function(long, ranking) {
  if (is.null(ranking)) abort("`unlisted = \"not_offered\"` needs the columns of a `ranking`.")
  lapply(long, long_column, which(!is.na(long$rank)))
}

#' The columns `choice` and `ranking` that hold labels; their `labels`, as from `label_values()`;
#' the `order` of their levels; and all the alternatives that are `named`
#' @param table A result of `as_table()`.
#' @param choice,ranking,sep As in `as_long()`.
#' @noRd
labelled_answers <- function(table, choice, ranking, sep) {
  names <- names(table$columns)
  choice <- respell(check_strings(choice, "choice"), names)
  ranking <- respell(check_strings(ranking, "ranking"), names)
  endings <- lapply(choice, function(name) if (!name %in% names) endings_after(name, names, sep))
  choice <- choice[lengths(endings) < 2L]
  check_columns(table, choice, "choice")
  check_columns(table, ranking, "ranking")
  columns <- sapply(c(choice, ranking), simplify = FALSE, function(name) {
    blank_as_missing(table_column(table, name))
  })
  labels <- lapply(columns, label_values)
  order <- unique(unlist(lapply(columns, levels)))
  named <- unique(c(order, unlist(c(lapply(labels, `[[`, "levels"), endings))))
  list(choice = choice, ranking = ranking, labels = labels, order = order, named = named)
}

# Character. One chosen label may have no columns: an opt-out. More are likely to be a misreading.
long_alternatives <- function(answers, cells, table, sep, outside) {
  if (!is.null(outside)) outside <- one_label(outside, "outside")
  chosen <- lapply(answers$labels, `[[`, "levels")
  bare <- setdiff(unlist(chosen), cells$alt)
  if (is.null(outside) && length(bare) == 1L) {
    if (all(is.na(final_label(names(table$columns), bare, sep)))) outside <- bare
  }
  alts <- union(label_values(cells$alt)$levels, outside)
  for (name in names(chosen)) {
    check_known(chosen[[name]], alts, name, "an alternative of the `varying` columns")
  }
  union(intersect(answers$order, alts), alts)
}

#' Integer for each long row: its rank, or `NA`
#' @param picks List, from the first choice on: each wide row's alternative.
#' @noRd
ranks_of_picks <- function(picks, n_alts) {
  rank <- rep(NA_integer_, length(picks[[1L]]) * n_alts)
  for (place in seq_along(picks)) {
    row <- which(!is.na(picks[[place]]))
    at <- (row - 1) * n_alts + picks[[place]][row]
    twice <- row[!is.na(rank[at])]
    if (length(twice) > 0L) abort("`ranking` names an alternative twice in ", name_rows(twice), ".")
    rank[at] <- place
  }
  rank
}

check_long_names <- function(names) {
  if (!anyDuplicated(names)) return(invisible())
  abort(
    "The long data would have two columns `", names[anyDuplicated(names)],
    "`. Rename the one in `data`."
  )
}

# Subsetting loses attributes such as a variable's label.
long_column <- function(x, rows) {
  taken <- take_rows(x, rows)
  lost <- setdiff(own_attributes(x), names(attributes(taken)))
  attributes(taken) <- c(attributes(taken), attributes(x)[lost])
  taken
}

# Character: the attributes that do not depend on a column's length.
own_attributes <- function(x) {
  if (inherits(x, c("ts", "POSIXlt"))) return(character())
  setdiff(names(attributes(x)), c("names", "dim", "dimnames"))
}

#' A variable's columns as one, with the attributes that they all have
#' @param names Character: the columns.
#' @noRd
stack_columns <- function(table, names, variable) {
  columns <- lapply(names, table_column, table = table)
  factors <- vapply(columns, is.factor, NA)
  if (all(factors)) return(with_shared_contrasts(unname(do.call(c, columns)), columns, variable))
  # Beside other types a factor gives its labels, never its codes.
  columns[factors] <- lapply(columns[factors], as.character)
  stacked <- unname(do.call(c, columns))
  given <- table$columns[names]
  if (any(factors) || any(vapply(given, inherits, NA, "integer64"))) return(stacked)
  distinct <- function(name) unique(lapply(given, attr, name, exact = TRUE))
  if (sum(lengths(distinct("units")) > 0L) > 1L) {
    abort("The columns of `", variable, "` are not all in the same units.")
  }
  for (name in own_attributes(given[[1L]])) {
    if (length(distinct(name)) == 1L) attr(stacked, name) <- distinct(name)[[1L]]
  }
  stacked
}

with_shared_contrasts <- function(stacked, columns, variable) {
  coded <- Filter(function(x) !is.null(attr(x, "contrasts")), columns)
  if (length(coded) == 0L) return(stacked)
  codings <- unique(lapply(coded, function(x) list(levels(x), attr(x, "contrasts"))))
  if (length(codings) > 1L || !setequal(levels(coded[[1L]]), levels(stacked))) {
    warn(
      "The columns of `", variable, "` differ in their contrasts or levels, so the contrasts are ",
      "lost. Set them after reshaping."
    )
    return(stacked)
  }
  structure(factor(stacked, levels(coded[[1L]])), contrasts = attr(coded[[1L]], "contrasts"))
}
