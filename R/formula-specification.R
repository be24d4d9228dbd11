# What a formula and the arguments beside it ask of a table, and whether the table can answer.

#' The part of a `spec` that follows from the formula
#'
#' `calls` are the variables' expressions, which read the columns `inputs` and find the rest in
#' `env`. `variables` are all the columns that the model uses.
#' @param formula A `Formula`.
#' @param env Its environment.
#' @param need_choice Logical: whether the table must have the columns of the response.
#' @noRd
new_spec <- function(formula, table, roles, env, need_choice = TRUE) {
  parts <- formula_parts(formula, table, roles)
  response <- attr(formula, "lhs")[[1L]]
  inputs <- formula_columns(parts$variables, table)
  survey <- survey_response(response, env)
  answers <- survey$columns %||% list(response)
  absent <- !need_choice && !any(tree_names(answers) %in% names(table$columns))
  response_inputs <- if (absent) tree_names(answers) else formula_columns(answers, table)
  plain <- stats::formula(formula)
  outside <- setdiff(all.names(plain), c(inputs, response_inputs, "~", "+", "|"))
  if (!is.null(survey)) outside <- setdiff(outside, function_name(response))
  environment(plain) <- portable_environment(outside, env)
  list(
    formula = plain, response = response, survey = survey, calls = parts$variables,
    terms = parts$terms, offsets = parts$offsets, constants = parts$constants, env = env,
    kinds = NULL, alternatives = NULL, inputs = inputs, response_inputs = response_inputs,
    variables = unique(c(response_inputs, inputs, unlist(roles[column_roles], use.names = FALSE)))
  )
}

# Character: the columns that a list of expressions reads. Only a call may name something else.
formula_columns <- function(expressions, table) {
  bare <- vapply(Filter(is.name, expressions), as.character, "", USE.NAMES = FALSE)
  columns <- union(bare, intersect(unlist(lapply(expressions, all.vars)), names(table$columns)))
  check_columns(table, columns, "formula")
  columns
}

one_row_alternatives <- function(response, spec, keep) {
  if (!is.null(spec$survey) || !is.null(spec$outside)) abort_no_obs()
  if (!is.factor(response) && !is.character(response)) abort_no_obs()
  alternatives <- label_values(blank_as_missing(response[keep %||% TRUE]))$levels
  if (length(alternatives) < 2L) {
    abort("The response `", deparse1(spec$response), "` must take at least two values.")
  }
  alternatives
}

#' @param outside String or `NULL`: the opt-out's label.
#' @noRd
reference_position <- function(reference, alternatives, outside) {
  if (is.null(reference)) return(match(FALSE, alternatives %in% outside))
  label <- one_label(reference, "reference")
  check_known(label, alternatives, "reference", "an alternative")
  if (label %in% outside) {
    abort("The `outside` alternative always has a constant, so it cannot be the `reference`.")
  }
  match(label, alternatives)
}

# Whether some coefficient belongs to one alternative.
is_specific <- function(spec) spec$constants || any(vapply(spec$terms, `[[`, 0L, "part") > 1L)

#' Fails if the data cannot tell anything about the model
#' @param read A result of `read_situations()`.
#' @noRd
check_estimable <- function(spec, read) {
  sets <- read$sets
  if (length(sets$row) == length(sets$origin)) {
    abort("No situation of `", spec$obs, "` has more than one available alternative.")
  }
  if (!is.null(read$weight) && all(read$weight == 0)) {
    abort("The `weights` column `", spec$weights, "` is zero in every situation.")
  }
}

check_terms <- function(spec) {
  if (!spec$constants && length(c(spec$calls, spec$outside)) == 0L) {
    abort("`formula` has nothing to estimate.")
  }
  if (is.null(spec$alt) && !spec$one_row && is_specific(spec)) {
    abort(
      "Constants and the formula's second and third parts need the column of alternatives: name ",
      "it in `alt`, or leave them out with `| 0`."
    )
  }
  for (name in spec$offsets) {
    if (length(spec$kinds[[name]]$suffixes) != 1L) abort("`", name, "` must be one numeric column.")
  }
}
