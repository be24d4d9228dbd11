# The primitive that forecasts are built on.

#' A function from parameters to a model's predictions
#'
#' The function takes all parameters, or none for the model's own or its posterior, and returns a
#' list of `probability` and `utility`, parallel to `choices_of(model)$row`, and `logsum`, by
#' situation. Each is the mean over draws and classes. Utilities include the scale of their group.
#' Logsums are divided by it, and so are in the units of the coefficients; and at each draw by
#' `money`, if that is a value of `new_money()`.
#' @param given A `"rum_model"`.
#' @param model The fit's model, or a result of `model_on()`.
#' @param conditional Logical: whether the people of the fit, found by their id, get the
#'   distribution of coefficients that their choices there imply.
#' @param first_choice As in `new_mixture_predictor()`.
#' @param past `NULL`, or what takes the place of `past_choices()`.
#' @noRd
new_predictor <- function(given, model = given$model, conditional = FALSE, first_choice = FALSE,
                          past = NULL) {
  check_forecast(model$rule, model, given$coefficients)
  model <- with_held_values(model, given$coefficients)
  if (check_flag(conditional, "conditional") && is_mixture(model)) {
    past <- past_choices(given, choices_of(model))
  }
  plan <- whole_draws(model, given$draws)
  at <- new_point_predictor(given, model, plan, past, first_choice)
  few <- if (has_random_terms(model) && !is.null(given$posterior)) {
    whole_draws(model, rum_draws(rough_forecast_draws, seed = given$draws$seed))
  }
  roughly <- function(theta) {
    at(theta, NULL, if (is.null(few)) plan else replace(few, "replicate", attr(theta, "draw")))
  }
  function(theta = NULL, money = NULL) {
    if (!is.null(theta)) return(at(theta, money))
    mean <- expected(given, at, !is.null(past), at_draw = roughly, smooth = !first_choice)
    if (!is.null(given$posterior) && has_probabilities(model)) {
      mean$probability <- pmax(mean$probability, 0)
    }
    mean
  }
}

# As `new_predictor()`, at one vector of parameters and perhaps on another plan of draws.
new_point_predictor <- function(given, model, plan, past, first_choice) {
  predict_mixture <- new_mixture_predictor(
    in_basis(model, given$basis), given$threads, first_choice
  )
  state <- list2env(list(calls = 0L))
  delayedAssign("kinds", new_kinds_predictor(given, model, first_choice), assign.env = state)
  function(theta, money = NULL, own_plan = plan) {
    # Finding the repeats costs about as much as one pass.
    assign("calls", state$calls + 1L, state)
    often <- all(state$calls > 1L, is.null(past), is.null(money), has_random_terms(model))
    if (often && !is.null(state$kinds)) return(state$kinds(theta, own_plan))
    known <- if (!is.null(past)) past(theta)
    predict_mixture(theta, known_shares(model, theta, known), own_plan, known, money = money)
  }
}

# A function from parameters and a plan of draws to the population's predictions, which takes each
# kind of situation once; or `NULL` if few of them repeat.
new_kinds_predictor <- function(given, model, first_choice) {
  kinds <- distinct_situations(model)
  if (is.null(kinds)) return(NULL)
  predict <- new_mixture_predictor(in_basis(kinds$model, given$basis), given$threads, first_choice)
  function(theta, plan) {
    found <- predict(theta, prior_probabilities(kinds$model, theta), plan)
    Map(`[`, found, kinds[c("row", "row", "situation")])
  }
}

#' Matrix of people by classes: the chance of each, given the answers of those who are `known`
#' @param known `NULL`, or a value of `past_choices()`.
#' @noRd
known_shares <- function(model, theta, known) {
  shares <- prior_probabilities(model, theta)
  found <- known$person >= 0L
  if (any(found)) shares[found, ] <- known$shares[known$person[found] + 1L, ]
  shares
}

# A function from parameters to what C needs of the fit's own people.
past_choices <- function(given, choices) {
  if (!is.null(given$calibration)) return(uncalibrated_past(given, choices))
  refuse_strangers(given$model)
  whole <- whole_of(given)
  own <- choices_of(whole$model)
  person <- match(as_labels(person_labels(choices)), as_labels(person_labels(own)), 0L) - 1L
  if (is.null(own$id) && !identical(choices_of(given$model), choices)) {
    abort("Conditional predictions on new data need a fit whose coefficients belong to an `id`.")
  }
  if (is.null(own$id) != is.null(choices$id)) {
    abort("Conditional predictions need the `id` column in `newdata`.")
  }
  if (all(person < 0L)) warn("No `id` of `newdata` is in the fit, so nothing is conditioned on.")
  # The draws stay centred as in the fit, which keeps predictions smooth in the parameters.
  # A part of a model has the spreads as they were written, so its draws must not be turned.
  draws <- given$draws
  if (!is.null(given[["whole"]])) draws$factor <- "cholesky"
  sampled <- has_own_draws(whole)
  problem <- if (sampled) {
    problem_of(replace(whole, "centre", list(NULL)))
  } else {
    problem_of(whole, draws)
  }
  function(theta) {
    par <- theta[problem$free]
    slots <- problem_slots(problem, par)
    c(
      if (sampled) own_draws_at(whole, theta) else list(shares = posterior_shares(problem, par)),
      list(
        person = person, slots = slots, engine = problem$now$likelihood$engine,
        plan = whole_plan(problem)
      )
    )
  }
}

# People's answers were given under the constants that the model had before it was calibrated.
uncalibrated_past <- function(given, choices) {
  source <- given$calibration$source
  past <- past_choices(source, choices)
  kept <- setdiff(names(source$coefficients), given$calibration$constants)
  function(theta) {
    draw <- attr(theta, "draw")
    if (is.null(draw) || !has_own_draws(source)) {
      return(past(replace(source$coefficients, kept, theta[kept])))
    }
    past(structure(source$posterior$people$theta[, draw], draw = draw))
  }
}
