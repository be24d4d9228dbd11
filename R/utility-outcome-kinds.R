# The kinds of outcome.

outcome_choice <- function(choice, utilities, codes = NULL, avail = NULL, nests = NULL,
                           link = "logit", ..., once = FALSE, rows = NULL) {
  if (missing(choice) || missing(utilities)) abort("A choice needs `choice` and `utilities`.")
  refuse_arguments(match.call(expand.dots = FALSE)$..., "outcome_choice", NULL)
  check_quoted("choice")
  check_utilities(utilities)
  nesting <- as_nesting(nests)
  if (!is.null(nest_column(nesting))) {
    abort("With wide data, `nests` must be a named list of alternatives, not a column.")
  }
  new_outcome(
    "choice_outcome", utilities, check_string(choice, "choice"), c("utilities", "choice"), once,
    rows, check_choice(link, c("logit", "probit"), "link"), choice, avail,
    codes = as_codes(codes, names(utilities)), nesting = nesting
  )
}

#' @export
finish_outcome.choice_outcome <- function(outcome, model, rows, table) { # nolint: object_name.
  add_nests(model, outcome$nesting, table, rows$choices)
}

outcome_ordered <- function(answer, index, link = "logit", ..., once = FALSE, rows = NULL) {
  if (missing(answer) || missing(index)) abort("An ordered outcome needs `answer` and `index`.")
  refuse_arguments(match.call(expand.dots = FALSE)$..., "outcome_ordered", NULL)
  check_quoted("answer")
  new_outcome(
    "ordered_outcome", as_lone_formula(index, "index"), check_string(answer, "answer"),
    c("index", "answer"), once, rows,
    ordered_kernels[[check_choice(link, names(ordered_kernels), "link")]], answer
  )
}

#' @export
outcome_codes.ordered_outcome <- function(outcome, table, keep) { # nolint: object_name.
  values <- table_column(table, outcome$choice)
  levels <- read_levels(values, outcome$choice, if (!is.null(keep)) which(keep))$levels
  if (length(levels) < 2L) abort("`", outcome$choice, "` must take at least two values.")
  stats::setNames(nm = levels)
}

#' @export
finish_outcome.ordered_outcome <- function(outcome, model, rows, table) { # nolint: object_name.
  add_free_thresholds(model, rows$choices, outcome$choice)
}

outcome_normal <- function(answer, mean, ..., once = FALSE, rows = NULL) {
  if (missing(answer) || missing(mean)) abort("A normal outcome needs `answer` and `mean`.")
  refuse_arguments(match.call(expand.dots = FALSE)$..., "outcome_normal", NULL)
  check_quoted("answer")
  new_outcome(
    "normal_outcome", as_lone_formula(mean, "mean"), check_string(answer, "answer"),
    c("mean", "answer"), once, rows, "normal", codes = stats::setNames(nm = answer)
  )
}

#' @export
finish_outcome.normal_outcome <- function(outcome, model, rows, table) { # nolint: object_name.
  add_sigma(model, outcome$answers, table, rows$choices)
}

#' @export
print.rum_outcome <- function(x, ...) {
  writeLines(c(
    paste0(
      "An outcome of class \"", class(x)[1L], "\" in ", enumerate(x$answers),
      if (x$once) ", once per person", if (!is.null(x$rows)) ", where ",
      if (!is.null(x$rows)) sub("^~", "", deparse1(x$rows[[1L]]))
    ),
    paste0("  ", names(x$utilities), ": ", vapply(x$utilities, deparse1, ""))
  ))
  invisible(x)
}
