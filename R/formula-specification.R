# What a formula and the arguments beside it ask of a table, and whether the table can answer.

#' The part of a `spec` that follows from the formula
#'
#' `calls` are the variables' expressions, which read the columns `inputs` and find the rest in
#' `env`. `variables` are all the columns that the model uses.
#' @param formula A `Formula`.
#' @param env Its environment.
#' @noRd
new_spec <- function(formula, table, roles, env) {
  parts <- formula_parts(formula, table, roles)
  response <- attr(formula, "lhs")[[1L]]
  inputs <- formula_columns(parts$variables, table)
  response_inputs <- formula_columns(list(response), table)
  plain <- stats::formula(formula)
  outside <- setdiff(all.names(plain), c(inputs, response_inputs, "~", "+", "|"))
  environment(plain) <- portable_environment(outside, env)
  list(
    formula = plain, response = response, calls = parts$variables, terms = parts$terms,
    offsets = parts$offsets, constants = parts$constants, env = env, kinds = NULL,
    alternatives = NULL, inputs = inputs, response_inputs = response_inputs,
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

read_response <- function(spec, table) {
  name <- deparse1(spec$response)
  value <- tryCatch(eval(spec$response, table$columns, spec$env), error = function(e) {
    abort("The response `", name, "` cannot be computed: ", conditionMessage(e), ".")
  })
  if (length(value) != table$n) abort("The response `", name, "` must have one value in each row.")
  table_column(list(columns = stats::setNames(list(value), name)), name)
}

one_row_alternatives <- function(response, spec, keep) {
  if (!is.factor(response) && !is.character(response)) abort_no_obs()
  alternatives <- label_values(blank_as_missing(response[keep %||% TRUE]))$levels
  if (length(alternatives) < 2L) {
    abort("The response `", deparse1(spec$response), "` must take at least two values.")
  }
  alternatives
}

reference_position <- function(reference, alternatives) {
  if (is.null(reference)) return(1L)
  if (!is.atomic(reference) || length(reference) != 1L || is.na(reference)) {
    abort("`reference` must be the label of one alternative.")
  }
  label <- check_known(as_labels(reference), alternatives, "reference", "an alternative")
  match(label, alternatives)
}

# Whether some coefficient belongs to one alternative.
is_specific <- function(spec) spec$constants || any(vapply(spec$terms, `[[`, 0L, "part") > 1L)

#' Fails if the data cannot tell anything about the model, or about one of its generic terms
#' @param read A result of `read_situations()`.
#' @param values A result of `coded_values()`.
#' @noRd
check_estimable <- function(spec, read, values) {
  sets <- read$sets
  if (length(sets$row) == length(sets$origin)) {
    abort("No situation of `", spec$obs, "` has more than one available alternative.")
  }
  if (!is.null(read$weight) && all(read$weight == 0)) {
    abort("The `weights` column `", spec$weights, "` is zero in every situation.")
  }
  check_terms(spec)
  varies <- vapply(values, function(x) {
    if (is.matrix(x)) any(apply(x, 2L, varies_within, sets = sets)) else varies_within(sets, x)
  }, NA)
  flat <- Filter(function(term) term$part == 1L && !any(varies[names(term$full)]), spec$terms)
  if (length(flat) == 0L) return(invisible())
  labels <- vapply(flat, `[[`, "", "label")
  abort(
    enumerate(labels), if (length(flat) == 1L) " is" else " are", " constant within every ",
    "situation, and only differences between alternatives affect a choice. A variable that ",
    "describes the chooser belongs in the formula's second part, as in `", deparse1(spec$response),
    " ~ ... | ", labels[1L], "`, or in an interaction.", class = "rumfit_collinear"
  )
}

check_terms <- function(spec) {
  if (!spec$constants && length(spec$calls) == 0L) abort("`formula` has nothing to estimate.")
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
