# The primitives that forecasts and other results after the fit are built on.

#' A function from parameters to a model's predictions
#'
#' The function takes all parameters and returns a list of `probability` and `utility`, parallel to
#' `model$data$choices$row`, and `logsum`, by situation. Each is the mean over draws and classes.
#' Utilities include the scale of their group. Logsums are divided by it, and so are in the units of
#' the coefficients.
#' @param fit A `"rum"` object.
#' @param model The fit's model, or a result of `model_on()`.
#' @param conditional Logical: whether the people of the fit, found by their id, get the
#'   distribution of coefficients that their choices there imply.
#' @param divisor Integer: the position in `model$coefs` of a coefficient by which the logsum is
#'   divided at each draw, or 0.
#' @noRd
new_predictor <- function(fit, model = fit$model, conditional = FALSE, divisor = 0L) {
  model <- with_held_values(model, fit$coefficients)
  predict_mixture <- new_mixture_predictor(model, fit$control$threads, divisor)
  plan <- whole_draws(model, fit$draws)
  past <- if (check_flag(conditional, "conditional") && is_mixture(model)) {
    past_choices(fit, model$data$choices)
  }
  function(theta = fit$coefficients) {
    shares <- prior_probabilities(model, theta)
    known <- if (!is.null(past)) past(theta)
    if (!is.null(known)) {
      shares[known$person >= 0L, ] <- known$shares[known$person[known$person >= 0L] + 1L, ]
    }
    predict_mixture(theta, shares, plan, known)
  }
}

# A function from parameters to what C needs of the fit's own people.
past_choices <- function(fit, choices) {
  refuse_strangers(fit$model)
  whole <- whole_fit(fit)
  own <- whole$model$data$choices
  person <- match(as_labels(person_labels(choices)), as_labels(person_labels(own)), 0L) - 1L
  if (is.null(own$id) && !identical(fit$model$data$choices, choices)) {
    abort("Conditional predictions on new data need a fit whose coefficients belong to an `id`.")
  }
  if (is.null(own$id) != is.null(choices$id)) {
    abort("Conditional predictions need the `id` column in `newdata`.")
  }
  if (all(person < 0L)) warn("No `id` of `newdata` is in the fit, so nothing is conditioned on.")
  # The draws stay centred as in the fit, which keeps predictions smooth in the parameters.
  # A part of a model has the spreads as they were written, so its draws must not be turned.
  draws <- fit$draws
  if (!is.null(fit[["joint"]])) draws$factor <- "cholesky"
  problem <- problem_of(whole, draws)
  function(theta) {
    par <- theta[problem$free]
    slots <- problem_slots(problem, par)
    list(
      person = person, shares = posterior_shares(problem, par), engine = problem$likelihood$engine,
      slots = slots, plan = whole_plan(problem)
    )
  }
}

posterior_shares <- function(problem, par) {
  if (n_classes(problem$model) == 1L) return(matrix(1, n_people(problem$model$data$choices)))
  evaluate_problem(problem, par, "posterior")$posterior
}

whole_plan <- function(problem) {
  plan <- whole_draws(problem$model, problem$draws)
  plan$proposal <- problem$likelihood$proposal
  plan
}

#' Matrix, points by people: each person's log-likelihood in one class at the given points
#' @param problem A result of `problem_of()`.
#' @param uniform Matrix in the open unit cube, with a column for each of the model's `shapes`.
#' @param class Integer.
#' @noRd
integrand_at <- function(problem, uniform, class = 1L) {
  plan <- draw_plan(rum_draws(nrow(uniform), "mc"), ncol(uniform))
  plan$uniform <- as.double(uniform)
  slots <- problem_slots(problem, problem$par)
  .Call(ffi_integrand, problem$likelihood$engine, slots, plan, as.integer(class) - 1L)
}
