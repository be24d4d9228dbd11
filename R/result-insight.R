# Methods for the package insight, through which modelsummary and marginaleffects see a model.

# nolint start: object_name_linter.

#' @exportS3Method insight::get_data
get_data.rum <- function(x, ...) used_data(as_model(x, "x"))

#' @exportS3Method insight::find_formula
find_formula.rum <- function(x, ...) {
  model <- as_model(x, "x")$model
  spec <- model$reader$spec
  answer <- spec$response_inputs %||% model$reader$choice
  calls <- lapply(names(spec$calls), str2lang)
  calls <- c(calls, lapply(setdiff(utility_columns(model), tree_names(calls)), as.name))
  if (is_joint(model)) calls <- lapply(model$reader$inputs, as.name)
  formula <- call("~", as.name(answer[1L]), Reduce(sum_of, calls) %||% 1)
  structure(list(conditional = eval(formula, globalenv())), class = c("insight_formula", "list"))
}

#' @exportS3Method insight::find_parameters
find_parameters.rum <- function(x, flatten = FALSE, ...) {
  if (flatten) names(x$coefficients) else list(conditional = names(x$coefficients))
}

#' @exportS3Method insight::get_parameters
get_parameters.rum <- function(x, ...) {
  data.frame(Parameter = names(x$coefficients), Estimate = unname(x$coefficients))
}

#' @exportS3Method insight::get_statistic
get_statistic.rum <- function(x, ...) {
  table <- stats::setNames(
    as.data.frame(tidy.rum(x))[c("term", "statistic")], c("Parameter", "Statistic")
  )
  structure(table, statistic = "z-statistic")
}

#' @exportS3Method insight::n_obs
n_obs.rum <- function(x, ...) nobs.rum(x)

#' @exportS3Method insight::get_df
get_df.rum <- function(x, type = "residual", ...) {
  if (identical(type, "model")) degrees_of_freedom(x) else Inf
}

# nolint end
