#' Outcomes of a joint model
#'
#' Each describes one thing that people chose or answered, for [rum_joint()]. The formulas are
#' written as in [rum_utilities()].
#'
#' | outcome | model | its own parameters, if it is called `y` |
#' |---|---|---|
#' | `outcome_choice()` | a choice, as in [rum_utilities()] | those of nests, as `y.lambda.rail` |
#' | `outcome_ranks()` | a logit at each stage, among those left | maybe `y.scale.stage2`, ... |
#' | `outcome_ordered()` | `P(answer <= k) = F(threshold_k - index)` | thresholds `y.1\|2`, ... |
#' | `outcome_normal()` | `answer = mean + sigma * error` | `y.sigma` |
#'
#' These parameters need no `start`. An ordered answer is read as in [rum_ordered()]; its thresholds
#' take the place of a constant in the `index`. The likelihood of a normal answer is its density.
#' @inheritParams rum_utilities
#' @param choices Character: the columns that name the first alternative of a ranking, the second,
#'   and so on. Later ones may be missing.
#' @param stage_scales Logical: whether each stage after the first has a scale.
#' @param answer String: the column that holds the answer. A missing one drops that answer alone.
#' @param index,mean One-sided formulas.
#' @param link String: as in [rum_utilities()] for a choice; for an ordered answer, `"logit"` or
#'   `"probit"`.
#' @param once Logical: whether the answer counts once for each person, as that to a question of
#'   attitude does. It may be repeated on all the person's rows or be missing on some, but neither
#'   it nor the columns of its formulas may vary among them.
#' @param rows A one-sided formula that is `TRUE` in the rows where the outcome applies.
#' @return A list of class `"rum_outcome"`.
#' @examples
#' outcome_choice("mode", list(bus = ~ b * bus_time, car = ~ a + b * car_time), rows = ~ wave == 1)
#' outcome_ordered("worry", ~ zeta * attitude, once = TRUE)
#' @name outcomes
NULL

#' @rdname outcomes
#' @export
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
    rows, "logit", choice, avail, codes = as_codes(codes, names(utilities)), nesting = nesting,
    link = utility_link(link)
  )
}

#' @export
finish_outcome.choice_outcome <- function(outcome, model, rows, table) { # nolint: object_name.
  model <- add_link(model, outcome$link, table, rows$choices)
  add_nests(model, outcome$nesting, table, rows$choices)
}

#' @rdname outcomes
#' @export
outcome_ranks <- function(choices, utilities, codes = NULL, avail = NULL, ...,
                          stage_scales = FALSE, once = FALSE, rows = NULL) {
  if (missing(choices) || missing(utilities)) abort("A ranking needs `choices` and `utilities`.")
  refuse_arguments(match.call(expand.dots = FALSE)$..., "outcome_ranks", NULL)
  check_quoted("choices")
  check_utilities(utilities)
  if (!is.character(choices) || length(choices) == 0L || anyNA(choices) || anyDuplicated(choices)) {
    abort("`choices` must name a column for each rank, as in `c(\"first\", \"second\")`.")
  }
  new_outcome(
    "ranks_outcome", utilities, unname(choices), c("utilities", "choices"), once, rows, "logit",
    choices[[1L]], avail, codes = as_codes(codes, names(utilities)), ranked = TRUE,
    stage_scales = check_flag(stage_scales, "stage_scales")
  )
}

#' @export
finish_outcome.ranks_outcome <- function(outcome, model, rows, table) { # nolint: object_name.
  check_answers(replace(model, "data", list(rows)))
  if (outcome$stage_scales) add_stage_scales(model, rows$choices) else model
}

#' @rdname outcomes
#' @export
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
  stats::setNames(nm = levels)
}

#' @export
finish_outcome.ordered_outcome <- function(outcome, model, rows, table) { # nolint: object_name.
  add_free_thresholds(model, rows$choices, outcome$choice)
}

#' @rdname outcomes
#' @export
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
