# Ordered answers. Their levels are the alternatives of a choice, and all have one utility, the
# index: P(answer <= level k) = F(threshold k - index).

ordered_kernels <- c(logit = "ordered_logit", probit = "ordered_probit")
ordered_quantiles <- list(ordered_logit = stats::qlogis, ordered_probit = stats::qnorm)

#' The model with the thresholds between its levels
#' @param model A model description with one of `ordered_kernels`.
#' @param slots List: one fewer than the levels, in rising order.
#' @noRd
add_thresholds <- function(model, slots) add_rule(model, slots, "ordered_rule")

#' The model with a parameter for each threshold, which starts where it gives the levels' shares
#' @param choices The levels that were given.
#' @param answer String: how messages name the answer.
#' @param prefix String: what the parameters' names begin with.
#' @noRd
add_free_thresholds <- function(model, choices, answer, prefix = "") {
  levels <- choices$alternatives
  count <- chosen_counts(choices)
  check_levels_given(levels, count, answer)
  inner <- seq_along(levels)[-1L]
  names <- paste0(prefix, levels[inner - 1L], "|", levels[inner])
  start <- ordered_quantiles[[model$kernel]](cumsum(count)[inner - 1L] / sum(count))
  add_thresholds(add_parameters(model, names, "threshold", start), lapply(names, symbol_of))
}

# Numeric: the weight of the situations that chose each alternative.
chosen_counts <- function(choices) {
  level <- choices$alt[leading_rows(choices)]
  all <- seq_along(choices$alternatives)
  if (is.null(choices$weight)) return(tabulate(level, length(all)))
  as.vector(rowsum(c(choices$weight, numeric(length(all))), c(level, all)))
}

check_levels_given <- function(levels, count, answer) {
  if (sum(count > 0) < 2L) abort("`", answer, "` must take at least two values.")
  if (all(count > 0)) return(invisible())
  abort(
    "Nobody gave the level ", enumerate(levels[count == 0], last = "or"), " of `", answer,
    "`, so the thresholds beside it cannot be estimated. Remove it with `droplevels()`, or merge ",
    "it with a neighbour."
  )
}

#' @export
rising_slots.ordered_rule <- function(rule) rule$slots # nolint: object_name.

# List of character: the thresholds of each ordered outcome in each class, where all are parameters.
threshold_names <- function(model) {
  by_rule <- lapply(Filter(length, lapply(rules_of(model), rising_slots)), function(slots) {
    lapply(model$classes$rename %||% list(NULL), substitute_all, expressions = slots)
  })
  named <- Filter(function(slots) all(vapply(slots, is.name, NA)), unlist(by_rule, FALSE))
  lapply(unique(unname(named)), vapply, as.character, "")
}

#' Named numeric: parameters, with the thresholds among them sorted
#' @noRd
with_sorted_thresholds <- function(par, model) {
  for (names in threshold_names(model)) {
    own <- intersect(names, names(par))
    par[own] <- sort(par[own])
  }
  par
}

#' The model with the thresholds that the user left alone moved to follow those that they set
#' @param model A model description with the user's values.
#' @param before Data frame: the parameters without them.
#' @noRd
with_rising_thresholds <- function(model, before) {
  for (names in threshold_names(model)) {
    own <- match(names, enc2native(before$name))
    default <- before$start[own]
    start <- model$parameters$start[own]
    set <- start != default | model$parameters$fixed[own]
    if (is.unsorted(start[set], strictly = TRUE)) {
      abort("The thresholds ", enumerate(before$name[own][set]), " must be given in rising order.")
    }
    if (!any(set)) next
    ends <- function(x) c(x[1L] - 1e3, x, x[length(x)] + 1e3)
    start[!set] <- stats::approx(ends(default[set]), ends(start[set]), default[!set])$y
    model$parameters$start[own] <- start
  }
  model
}

#' Rows with one utility to a situation, as the rows of a choice among levels
#' @param rows A list as from `read_rows()`, for a table with a row per situation.
#' @param level Integer for each row of the table: the position of its answer; or `NULL`.
#' @param levels Character.
#' @noRd
spread_over_levels <- function(rows, level, levels) {
  choices <- rows$choices
  n <- choices$n_rows
  size <- length(levels)
  check_long_size(n, size)
  # Column k holds level k, and then the others.
  orders <- vapply(seq_len(size), function(k) c(k, seq_len(size)[-k]), integer(size))
  given <- level[choices$row]
  known <- length(given) > 0L && !anyNA(given)
  if (!known) given <- rep(1L, length(choices$row))
  repeated <- function(x) rep.int(x, rep.int(size, length(x)))
  alt <- orders[, given]
  row <- ((orders - 1L) * n)[, given] + repeated(choices$row)
  dim(alt) <- dim(row) <- NULL
  rows <- with_row_values(rows, repeated(seq_along(given)))
  choices[c("row", "alt", "alternatives", "first_row", "n_rows", "has_choice", "ordered")] <- list(
    row, alt, levels, choices$first_row * size, n * size, known, TRUE
  )
  rows$choices <- choices
  rows
}
