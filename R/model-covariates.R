# One-sided formulas in what describes a person or a situation: class membership, traits, scales and
# thresholds. A `spec` holds what reads them from any table as they were read from the fit's.

#' The `spec` of a formula, or `NULL` if it has no variable
#' @param arg String: the argument that gave it.
#' @param table A data frame.
#' @param choices Its choices.
#' @param of String: whether a value belongs to a `"person"` or a `"situation"`.
#' @noRd
read_covariates <- function(formula, arg, table, choices, of = "person") {
  variables <- all.vars(formula)
  if (length(variables) == 0L) return(NULL)
  env <- environment(formula) %||% globalenv()
  environment(formula) <- portable_environment(called_functions(formula), env)
  spec <- list(variables = variables, terms = formula, arg = arg, of = of)
  spec$terms <- attr(covariate_frame(spec, table, choices), "terms")
  spec <- with_kept_bases(spec, table, choices)
  frame <- covariate_frame(spec, table, choices)
  spec$levels <- stats::.getXlevels(spec$terms, frame)
  x <- coded_covariates(spec, frame)
  collinear <- colnames(x)[dependent_columns(crossprod(x))]
  if (length(collinear) > 0L) {
    abort("The `", arg, "` columns ", enumerate(collinear), " are collinear.")
  }
  c(spec, list(contrasts = attr(x, "contrasts")))
}

#' As `read_covariates()`, for terms that move something which has a constant of its own
#'
#' The spec's `size` names them. C gets each column over its size, and the parameter times it, so
#' that its steps suit any units.
#' @noRd
read_shifters <- function(formula, arg, table, choices, of = "person") {
  formula[[2L]] <- sum_of(formula[[2L]], 1)
  spec <- read_covariates(formula, arg, table, choices, of)
  x <- covariate_matrix(spec, table, choices)[, -1L, drop = FALSE]
  c(spec, list(size = 2^round(log2(colMeans(x^2)) / 2)))
}

check_shifter_formula <- function(x, arg) {
  if (!inherits(x, "formula") || length(x) != 2L || length(all.vars(x)) == 0L) {
    abort("`", arg, "` must be a one-sided formula in columns of the data, as in `~ age`.")
  }
  if ("offset" %in% called_functions(x)) abort("`", arg, "` takes no `offset()`.")
  x
}

shifter_matrix <- function(spec, table, choices) {
  x <- covariate_matrix(spec, table, choices)[, -1L, drop = FALSE]
  x / rep(spec$size, each = nrow(x))
}

# List: the slots of parameters that multiply columns of this `size`.
shifter_slots <- function(names, size) {
  unname(Map(function(name, size) product_of(symbol_of(name), size), names, size))
}

covariate_matrix <- function(spec, table, choices) {
  x <- coded_covariates(spec, covariate_frame(spec, table, choices))
  array(x, dim(x), list(NULL, colnames(x)))
}

# Specs of format 2 and before are all of membership.
covariate_arg <- function(spec) spec$arg %||% "membership"

in_covariates <- function(spec, expr) {
  tryCatch(expr, error = function(e) {
    abort("In `", covariate_arg(spec), "`: ", conditionMessage(e), ".")
  })
}

coded_covariates <- function(spec, frame) {
  x <- in_covariates(spec, stats::model.matrix(spec$terms, frame, spec$contrasts))
  bad <- colSums(!is.finite(x)) > 0
  if (any(bad)) {
    abort("The `", covariate_arg(spec), "` term ", enumerate(colnames(x)[bad]), " is not finite.")
  }
  x
}

with_kept_bases <- function(spec, table, choices) {
  columns <- covariate_columns(spec, table, choices)
  calls <- attr(spec$terms, "predvars")
  for (k in seq_along(calls)[-1L]) {
    if (is.call(calls[[k]])) calls[[k]] <- with_bases(calls[[k]], columns, environment(spec$terms))
  }
  attr(spec$terms, "predvars") <- calls
  spec
}

covariate_frame <- function(spec, table, choices) {
  columns <- covariate_columns(spec, table, choices)
  in_covariates(spec, stats::model.frame(
    spec$terms, list2DF(columns), na.action = stats::na.pass,
    drop.unused.levels = is.null(spec$levels), xlev = spec$levels
  ))
}

# Named list: each variable's value for each person or situation.
covariate_columns <- function(spec, table, choices) {
  by_person <- !identical(spec$of, "situation")
  owner <- situation_of_rows(choices)
  if (by_person) owner <- person_of_situations(choices)[owner]
  first <- leading_rows(choices)[if (by_person) leading_situations(choices) else TRUE]
  labels <- if (by_person) person_labels(choices) else choices$obs
  refuse <- function(bad, name, ...) {
    if (!any(bad)) return(invisible())
    abort(
      "The `", covariate_arg(spec), "` variable `", name, "` ", ...,
      enumerate(as_labels(labels[unique(owner[bad])])), "."
    )
  }
  bare <- unquoted(rownames(attr(in_covariates(spec, stats::terms(spec$terms)), "factors")))
  lapply(stats::setNames(nm = spec$variables), function(name) {
    values <- blank_as_missing(column_at(table, name, choices))
    refuse(is.na(values), name, "is missing for ")
    refuse(
      values != values[first][owner], name, "must be constant for each ", spec$of %||% "person",
      ", but varies for "
    )
    if (!name %in% bare) return(values[first])
    if (name %in% names(spec$levels)) return(as_labels(values[first]))
    values <- numbers_from_text(values[first], name, cell_rows(choices)[first])
    # Released fits have their membership levels in R's own order.
    sorted <- is.character(values) && covariate_arg(spec) != "membership"
    if (sorted) typed_values(values, name) else values
  })
}
