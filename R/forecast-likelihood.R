# The likelihood of people's own answers at given parameters, on which conditional results rest.

#' The problem of a fit or a model, whose `par` is its free parameters
#' @param x A `"rum"` object or a `"rum_model"`.
#' @param draws A `"rum_draws"` object: its own, or others, whose proposals are fitted afresh.
#' @noRd
problem_of <- function(x, draws = x$draws) {
  given <- as_model(x)
  model <- given$model
  check_answered(model)
  basis <- given$basis
  if (draws$factor != given$draws$factor) {
    turned <- draws$factor == "pca"
    basis <- if (turned) rotated_basis(basis, model, given$coefficients) else new_basis(basis$unit)
  }
  problem <- new_problem(model, draws, list(threads = given$threads), basis, given$expansion)
  problem$theta <- given$coefficients
  problem$par <- given$coefficients[problem$free]
  if (!identical(draws, given$draws) || identical(given$centre, "afresh")) {
    if (may_centre(model, draws)) centre_at(problem, problem$par)
  } else if (!is.null(given$centre)) {
    set_centre(problem, given$centre)
  }
  problem
}

check_answered <- function(model) {
  if (!isTRUE(model$unanswered)) return(invisible())
  abort("This needs people's choices, and the data of the model have none that are all valid.")
}

#' The log-likelihood on draws that are centred afresh
#' @param model A description with data: that of `x`, or one with the same parameters.
#' @param theta Named numeric: all parameters.
#' @noRd
loglik_at <- function(x, theta = x$coefficients, model = NULL) {
  given <- as_model(x)
  if (!is.null(model)) given[c("model", "expansion")] <- list(model, NULL)
  table <- given$model$parameters
  given$coefficients[] <- ifelse(table$fixed, theta, pmin(pmax(theta, table$lower), table$upper))
  problem <- problem_of(replace(given, "centre", "afresh"))
  evaluate_problem(problem, problem$par)$value
}

#' Matrix of people by classes: the chance of each class, given a person's answers
#' @param problem A result of `problem_of()`.
#' @param par Numeric: the free parameters.
#' @noRd
posterior_shares <- function(problem, par) {
  if (n_classes(problem$model) == 1L) return(matrix(1, n_people(choices_of(problem$model))))
  evaluate_problem(problem, par, "posterior")$posterior
}

whole_plan <- function(problem) {
  plan <- whole_draws(problem$model, problem$now$draws)
  plan$proposal <- problem$now$likelihood$proposal
  plan
}

#' Matrix, points by people: each person's log-likelihood in one class at the given points
#' @param uniform Matrix in the open unit cube, with a column for each of the model's `shapes`.
#' @param class Integer.
#' @noRd
integrand_at <- function(problem, uniform, class = 1L) {
  plan <- draw_plan(rum_draws(nrow(uniform), "mc"), ncol(uniform))
  plan$uniform <- as.double(uniform)
  slots <- problem_slots(problem, problem$par)
  .Call(ffi_integrand, problem$now$likelihood$engine, slots, plan, as.integer(class) - 1L)
}

#' A model on other data, for its likelihood
#' @param newdata A data frame.
#' @noRd
answered_model <- function(model, newdata) {
  other <- model_on(model, newdata, need_choice = TRUE)
  if (is_mixture(model) && is_panel(choices_of(model)) && !is_panel(choices_of(other))) {
    abort("The likelihood of this model is by person, so `newdata` needs the `id` column.")
  }
  if (isTRUE(other$sample$iterated)) {
    abort("These logsums are corrected by iteration in the fit, which `newdata` cannot repeat.")
  }
  check_answers(other)
  check_person_weights(other)
  other
}
