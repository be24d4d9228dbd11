# What a forecast takes: a model with given parameters. A fit is turned into one first, so that no
# forecast knows how its parameters were found. The code calls such an object `given`.

#' A model with given parameters
#' @param model A model description with data.
#' @param coefficients Named numeric: all parameters.
#' @param data The data frame that the model was read from.
#' @param draws A `"rum_draws"` object.
#' @param threads `NULL` or a count.
#' @param basis A result of `new_basis()`: how the draws lie on the coefficients.
#' @param centre Where the proposals for the people's own answers are fitted: a result of
#'   `new_centre()`, `"afresh"` for at the parameters, or `NULL` for plain draws.
#' @param expansion As in `new_problem()`.
#' @noRd
new_rum_model <- function(model, coefficients, data, draws, threads = NULL, basis = new_basis(),
                          centre = "afresh", expansion = NULL) {
  structure(class = "rum_model", list(
    format = stored_format, model = model, coefficients = coefficients, data = data, draws = draws,
    threads = threads, basis = basis, centre = centre, expansion = expansion
  ))
}

#' The user's fit or model, as a `"rum_model"` in today's layout
#' @param arg String: the argument's name.
#' @noRd
as_model <- function(x, arg = "fit") UseMethod("as_model")

#' @export
as_model.default <- function(x, arg = "fit") {
  abort("`", arg, "` must be a model fitted by rumfit, or one from `rum_model()`.")
}

#' @export
as_model.rum_model <- function(x, arg = "fit") in_current_format(x)

#' One outcome of the user's fit or model, as a model of its own on the same data
#'
#' Where that is a part of a joint model, `whole` holds the joint one and `outcome` the part's name.
#' @param outcome The user's argument: `NULL` for the first, a name or a position.
#' @param answered Logical: whether the rows are those of the likelihood, rather than all in which
#'   the outcome applies.
#' @noRd
outcome_to_forecast <- function(x, outcome = NULL, arg = "fit", answered = FALSE) {
  given <- as_model(x, arg)
  names <- names(given$model$outcomes)
  if (is.null(names)) {
    if (!is.null(outcome)) abort("`outcome` is for the fits of `rum_joint()`.")
    return(given)
  }
  if (is.numeric(outcome)) outcome <- names[check_count(outcome, "outcome", max = length(names))]
  name <- check_known(
    check_string(outcome %||% names[1L], "outcome"), names, "outcome", "an outcome"
  )
  part <- part_of(given, outcome_on_own_data(given$model, name, given$data, answered))
  replace(part, "outcome", name)
}

#' Another description of the same people and parameters, whose `whole` is `given`
#'
#' Its spreads are its own, so the basis of the whole does not apply to it.
#' @param given A `"rum_model"`.
#' @noRd
part_of <- function(given, model) {
  replace(given, c("model", "basis", "whole"), list(model, new_basis(), whole_of(given)))
}

whole_of <- function(given) given[["whole"]] %||% given

#' The model on `newdata`, or on its own data if that is `NULL`
#' @noRd
scenario_model <- function(given, newdata) {
  if (is.null(newdata)) given$model else model_on(given$model, newdata)
}

#' @param what String: what was asked for.
#' @noRd
check_probabilities <- function(model, what) {
  if (has_probabilities(model)) return(invisible())
  abort("A ", facts_of(model)$title, " has no probabilities, and so no ", what, ".")
}
