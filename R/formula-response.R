# The left of a formula: one choice, or one of the responses of a survey.

# They are matched as calls and never run, so they mask nothing.
survey_forms <- list(
  ranks = function(rank, stage_scales = FALSE) NULL,
  best_worst = function(best, worst = NULL, sequential = TRUE, marginal = FALSE) NULL,
  counts = function(n) NULL,
  dual_response = function(choice, buy) NULL
)

#' What a survey response asks for, or `NULL` for one choice
#' @param response The left of the formula.
#' @param env The formula's environment.
#' @return A list of the `kind` for `read_answer()`, the expressions of its `columns`, and the flag
#'   `stage_scales`.
#' @noRd
survey_response <- function(response, env) {
  kind <- if (is.call(response)) function_name(response)
  if (!isTRUE(kind %in% names(survey_forms))) return(NULL)
  formals <- formals(survey_forms[[kind]])
  refuse <- function(...) {
    abort(
      "The response `", deparse1(response), "` must have the form `", kind, "(",
      paste(names(formals), collapse = ", "), ")`."
    )
  }
  given <- as.list(tryCatch(match.call(survey_forms[[kind]], response), error = refuse))[-1L]
  if (!all(names(Filter(is.name, formals)) %in% names(given))) refuse()
  options <- Filter(is.logical, formals)
  for (name in intersect(names(options), names(given))) {
    options[[name]] <- check_flag(tryCatch(eval(given[[name]], env), error = identity), name)
  }
  if (isTRUE(options$marginal)) {
    if (!options$sequential) abort("A best-worst model is `marginal` or paired, but not both.")
    kind <- "marginal"
  }
  list(
    kind = if (isFALSE(options$sequential)) "pairs" else kind,
    columns = unname(Filter(Negate(is.null), given[!names(given) %in% names(options)])),
    stage_scales = isTRUE(options$stage_scales)
  )
}

#' Named list: the values of the response's columns in each row
#' @param spec As from `read_long()`.
#' @param table A result of `as_table()`.
#' @noRd
read_responses <- function(spec, table) {
  columns <- spec$survey$columns %||% list(spec$response)
  names(columns) <- vapply(columns, deparse1, "")
  lapply(columns, read_response, spec = spec, table = table)
}

read_response <- function(spec, table, expression = spec$response) {
  name <- deparse1(expression)
  value <- tryCatch(eval(expression, table$columns, spec$env), error = function(e) {
    abort("The response `", name, "` cannot be computed: ", conditionMessage(e), ".")
  })
  if (length(value) != table$n) abort("The response `", name, "` must have one value in each row.")
  table_column(list(columns = stats::setNames(list(value), name)), name)
}

#' A spec's `outside`, as `with_outside()` takes it
#' @param label The user's argument.
#' @param survey A result of `survey_response()`.
#' @noRd
as_outside <- function(label, survey) {
  if (identical(survey$kind, "dual_response")) label <- label %||% "none"
  if (!is.null(label)) list(label = one_label(label, "outside"), always = TRUE)
}

#' A spec's `outside` once the data of the fit are known
#' @param read A result of `read_situations()`.
#' @noRd
settle_outside <- function(outside, read) {
  if (is.null(outside)) return(NULL)
  layout <- read$layout
  own <- layout$alt$index %in% match(outside$label, layout$alt$levels)
  offered <- count_flags(read$sets, own) > 0L
  if (!any(offered)) abort("No situation offers the `outside` alternative `", outside$label, "`.")
  unchosen <- !is.null(read$answer) &&
    !any(count_flags(read$sets, own & read$answer$value > 0) > 0L)
  implied <- !is.null(layout$without_outside) && !identical(read$answer$kind, "dual_response")
  if (unchosen && implied) {
    check_known(
      outside$label, layout$without_outside$alt$levels, "outside",
      "the label of any row, though every situation has a choice among its rows"
    )
  }
  outside$always <- all(offered)
  outside
}
