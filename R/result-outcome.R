# One outcome of a joint fit, in the form that forecasts take.

#' A fit whose `model` is one outcome on the fit's data, and whose `joint` is the whole model
#' @param fit A `"rum"` object. If it is not joint, it is returned as it is.
#' @param outcome The user's argument: `NULL` for the first, a name or a position.
#' @param answered Logical: whether the rows are those of the likelihood, rather than all in which
#'   the outcome applies.
#' @noRd
outcome_fit <- function(fit, outcome = NULL, answered = FALSE) {
  model <- fit$model
  if (!is_joint(model)) {
    if (!is.null(outcome)) abort("`outcome` is for the fits of `rum_joint()`.")
    return(fit)
  }
  name <- outcome_name(model, outcome)
  fit$model <- outcome_on_own_data(model, name, fit$data, answered)
  fit[c("joint", "outcome")] <- list(model, name)
  fit
}

outcome_name <- function(model, outcome) {
  names <- names(model$outcomes)
  if (is.numeric(outcome)) return(names[check_count(outcome, "outcome", max = length(names))])
  check_known(check_string(outcome %||% names[1L], "outcome"), names, "outcome", "an outcome")
}

#' The fit that one of `outcome_fit()` came from
#' @noRd
whole_fit <- function(fit) {
  if (is.null(fit[["joint"]])) return(fit)
  fit$model <- fit[["joint"]]
  fit[c("joint", "outcome")] <- NULL
  fit
}

# Whether a model predicts the probabilities of alternatives, rather than means or amounts.
has_probabilities <- function(model) {
  !inherits(model$reader, "wide_reader") || !is.null(model$reader[["choice"]])
}

#' @param what String: what was asked for.
#' @noRd
check_probabilities <- function(model, what) {
  if (has_probabilities(model)) return(invisible())
  abort("A ", kernel_facts(model$kernel)$title, " has no probabilities, and so no ", what, ".")
}

# Named list: the outcomes of a joint model, with their readers and the data of their likelihoods.
counted_outcomes <- function(model) {
  Map(function(outcome, reader) replace(outcome, "reader", list(reader)), outcomes_of(model),
      model$reader$outcomes)
}
