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
rising_slots.ordered_rule <- function(rule) { # nolint: object_name.
  utils::head(rule$slots, length(rule$slots) / (1L + length(rule$terms$size)))
}

#' The model with a shift of each threshold by each term of a formula
#' @param formula `NULL` or a one-sided formula.
#' @param table A data frame.
#' @param choices Its choices.
#' @noRd
add_threshold_shifts <- function(model, formula, table, choices) {
  if (is.null(formula)) return(model)
  terms <- read_shifters(formula, "thresholds", table, choices, "situation")
  own <- parameter_names(model)[model$parameters$role == "threshold"]
  size <- rep(terms$size, each = length(own))
  names <- paste0(own, ".", names(size))
  model$rule[c("slots", "terms", "columns")] <- list(
    c(model$rule$slots, shifter_slots(names, size)), terms, terms$variables
  )
  add_parameters(model, names, "shift", 0)
}

#' @export
observed_values.ordered_rule <- function(rule, rows, table, likelihood) { # nolint: object_name.
  if (is.null(rule$terms)) return(NULL)
  x <- shifter_matrix(rule$terms, table, rows$choices)
  lapply(seq_len(ncol(x)), function(k) x[situation_of_rows(rows$choices), k])
}

#' @export
check_forecast.ordered_rule <- function(rule, model, theta) { # nolint: object_name.
  if (is.null(rule$terms)) return(invisible())
  choices <- choices_of(model)
  x <- cbind(1, do.call(cbind, model$data$observed)[leading_rows(choices), , drop = FALSE])
  for (rename in model$classes$rename %||% list(NULL)) {
    slots <- matrix(evaluate_calls(substitute_all(rule$slots, rename), theta), ncol = ncol(x))
    gaps <- slots[-1L, , drop = FALSE] - slots[-nrow(slots), , drop = FALSE]
    crossed <- colSums(tcrossprod(gaps, x) < 0) > 0
    if (any(crossed)) {
      abort(
        "The thresholds cross in ", name_rows(choices$obs[crossed]), ", so the model gives no ",
        "probabilities for such values of ", enumerate(rule$columns), "."
      )
    }
  }
}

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
