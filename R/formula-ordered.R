# From a formula as in MASS::polr(), and a table with a row per answer, to a model description.

#' The `model` and its `rows`, ready for `add_layers()`
#' @param formula,data,correlated As in `rum_ordered()`.
#' @param roles Named list: the columns `id`, `weights` and `frequency`.
#' @param random Named character, from `as_distributions()`.
#' @param kernel String: one of `ordered_kernels`.
#' @param keep,na_action,extra As in `read_long()`.
#' @noRd
ordered_model <- function(formula, data, roles, random, correlated, kernel, keep, na_action,
                          extra) {
  formula <- as_one_part(formula)
  env <- environment(formula) %||% globalenv()
  table <- with_outside_columns(as_table(data), all.vars(formula), env)
  spec <- ordered_spec(formula, table, roles, env, names(random))
  answer <- read_response(spec, table)
  name <- deparse1(spec$response)
  read <- read_answered(spec, table, answer, subset_flags(keep, table$n), extra, na_action)
  spec$calls <- lapply(read$variables, `[[`, "call")
  spec$kinds <- Map(describe_variable, lapply(read$variables, `[[`, "value"), names(spec$calls))
  spec$variables <- unique(c(spec$variables, extra))
  spec$env <- environment(spec$formula)
  levels <- read_levels(answer, name, read$rows)
  spec$levels <- levels$levels

  long <- c(index_design(spec, read), list(spec = spec))
  model <- formula_model(long, random, correlated, NULL)
  class(model$reader) <- c("ordered_reader", class(model$reader))
  model$kernel <- kernel
  rows <- formula_rows(model$reader, long)
  model <- with_index_starts(without_constant(model), rows)
  rows <- spread_over_levels(rows, levels$index, spec$levels)
  list(model = add_free_thresholds(model, rows$choices, name), rows = rows)
}

# The thresholds are the constant, so factors are coded as if there were one.
as_one_part <- function(formula) {
  if (!inherits(formula, "formula") || length(formula) != 3L) {
    abort("`formula` must be a formula with a response, such as `rating ~ age + income`.")
  }
  formula <- as_three_parts(formula)
  if (length(formula)[2L] > 1L) abort("The formula of an ordered model has one part, without `|`.")
  attr(formula, "rhs")[[1L]] <- call("+", attr(formula, "rhs")[[1L]], 1)
  formula
}

# The table is read as choices with one alternative, the index, whose terms are all generic.
ordered_spec <- function(formula, table, roles, env, dense) {
  table$index <- list()
  roles <- replace(read_roles(table, roles), "one_row", FALSE)
  spec <- c(roles, new_spec(formula, table, roles, env), list(dense = as.character(dense)))
  if (!is.null(spec$survey$kind)) abort("The response of an ordered model is one column.")
  spec[c("one_row", "constants", "alternatives")] <- list(TRUE, FALSE, "index")
  spec
}

#' The result of `read_situations()` for the rows that have an answer
#' @param answer A value for each row of the table, or `NULL` if none is needed.
#' @noRd
read_answered <- function(spec, table, answer, keep, extra, na_action) {
  response <- if (!is.null(answer)) {
    given <- match(is.na(blank_as_missing(answer)), FALSE)
    index <- structure(given, levels = spec$alternatives, class = "factor")
    stats::setNames(list(index), deparse1(spec$response))
  }
  read_situations(spec, table, response, keep, extra, missing_handler(na_action))
}

# A list of `choices` and `design`. A random constant needs a column of ones.
index_design <- function(spec, read) {
  alt <- read$layout$alt
  design <- build_design(spec, coded_values(spec, read), alt$index)
  if ("(Intercept)" %in% spec$dense) {
    design <- with_own_column(design, "(Intercept)", rep(1, read$layout$n))
  }
  list(choices = answered_choices(read, NULL, alt), design = design)
}

# A random constant has the mean 0, since the thresholds take its place.
without_constant <- function(model) {
  constant <- parameter_names(model) == "(Intercept)"
  if (!any(constant)) return(model)
  model$coefs[["(Intercept)"]] <- 0
  model$parameters <- list2DF(lapply(model$parameters, `[`, !constant))
  model
}

#' The model with coefficients that start at next to nothing, and spreads that move the index by 1/2
#' @param rows A result of `formula_rows()`.
#' @noRd
with_index_starts <- function(model, rows) {
  table <- model$parameters
  size <- vapply(rows$dense[seq_along(model$link)], function(x) {
    1 / sqrt(mean(x[rows$choices$row]^2))
  }, 0)[table$coef]
  size[!is.finite(size)] <- 1
  link <- model$link[table$coef]
  logged <- link %in% c("exp", "negative_exp")
  mean <- ifelse(logged, log(0.1 * size), ifelse(link %in% "censored", 0.1 * size, 0))
  spread <- (table$name == table$sign_of) * ifelse(logged, 0.5, 0.5 * size)
  model$parameters$start <- ifelse(table$role == "spread", spread, mean)
  model
}

#' @export
read_rows.ordered_reader <- function(reader, table, extra, need_choice) { # nolint: object_name.
  spec <- reader$spec
  table <- as_table(table, "newdata")
  table$index <- list()
  spec[column_roles] <- new_roles(spec, table)
  check_new_columns(table, c(spec$inputs, extra, if (need_choice) spec$response_inputs))
  answer <- if (has_response(spec, table)) read_response(spec, table)
  read <- read_answered(spec, table, if (need_choice) answer, NULL, extra, NULL)
  level <- if (!is.null(answer)) {
    match_levels(answer, spec$levels, deparse1(spec$response), need_choice)
  }
  spread_over_levels(formula_rows(reader, index_design(spec, read)), level, spec$levels)
}
