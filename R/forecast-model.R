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

#' As `as_model()`, with a warning if its parameters are not to be relied on
#' @noRd
model_to_forecast <- function(x, arg = "fit") {
  given <- as_model(x, arg)
  if (!is.null(given$caveat)) warn(given$caveat, class = "rumfit_unreliable")
  given
}

#' One outcome of the user's fit or model, as a model of its own on the same data
#'
#' Where that is a part of a joint model, `whole` holds the joint one and `outcome` the part's name.
#' @param outcome The user's argument: `NULL` for the first, a name or a position.
#' @param answered Logical: whether the rows are those of the likelihood, rather than all in which
#'   the outcome applies.
#' @noRd
outcome_to_forecast <- function(x, outcome = NULL, arg = "fit", answered = FALSE) {
  given <- model_to_forecast(x, arg)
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
#' @param counted Logical: whether the result is a mean over the situations, in which those that
#'   were dropped do not show.
#' @noRd
scenario_model <- function(given, newdata, counted = FALSE) {
  if (is.null(newdata)) return(given$model)
  model <- model_on(given$model, newdata)
  choices <- choices_of(model)
  lost <- choices$dropped[["missing"]]
  if (counted && isTRUE(lost > 0)) {
    warn(
      "Missing values leave out ", big_number(lost), " of the scenario's ",
      count_of(lost + n_situations(choices), "situation"), ", from ", name_rows(choices$incomplete),
      ". The result describes the others only.", class = "rumfit_dropped"
    )
  }
  warn_unnested(model, choices_of(given$model))
  model
}

warn_unnested <- function(model, fitted) {
  if (length(model$nests$leaf) == 0L || !is.null(model$nests$column)) return(invisible())
  like <- names(model$reader$spec$like)
  new <- setdiff(choices_of(model)$alternatives, c(fitted$alternatives, model$nests$leaf, like))
  if (length(new) == 0L) return(invisible())
  warn(
    "The model's nests do not hold ", enumerate(new),
    ", so it stands alone beside them. To put it ",
    "in the nest of another, write `rum_model(fit, like = c(", new[1L], " = \"...\"))`.",
    class = "rumfit_unnested"
  )
}

#' @param what String: what was asked for.
#' @noRd
check_probabilities <- function(model, what) {
  if (has_probabilities(model)) return(invisible())
  abort("A ", facts_of(model)$title, " has no probabilities, and so no ", what, ".")
}
