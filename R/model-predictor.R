# A model's probabilities, utilities and logsums at any parameters.

#' The predictions of each class, mixed
#'
#' The function takes all parameters; the matrix `shares` of people by classes; a `plan` of draws;
#' `past`, a value of `past_choices()` or `NULL`; whether each person has draws of their own; and
#' `NULL`, or a value of `new_money()`.
#' @param first_choice Logical: whether at each draw the highest utility takes all.
#' @noRd
new_mixture_predictor <- function(model, threads, first_choice = FALSE) {
  model <- with_forecast_errors(forecast_model(unstaged_model(model)))
  engine <- new_engine(model, threads, differenced = FALSE)
  map <- slot_map(model_slots(model), parameter_names(model), character())
  choices <- choices_of(model)
  person <- person_of_situations(choices)
  function(theta, shares, plan, past = NULL, own_draws = FALSE, money = NULL) {
    slots <- slot_values(map, theta)
    by_class <- lapply(seq_len(ncol(shares)), function(class) {
      own <- money[[class]]
      request <- list(
        class = class - 1L, own_draws = own_draws, past = past, first_choice = first_choice
      )
      if (!is.null(own)) request$money <- list(value = own$value, kind = own$kind - 1L)
      found <- .Call(ffi_predict, engine, slots, plan, request)
      # C divides only where there are draws.
      if (!is.null(own) && !has_random_terms(model)) {
        found$logsum <- found$logsum / own$value[own$kind]
      }
      found
    })
    mix_predictions(by_class, shares[person, , drop = FALSE], choices)
  }
}

mix_predictions <- function(by_class, shares, choices) {
  if (length(by_class) == 1L) return(by_class[[1L]])
  weighted <- lapply(seq_along(by_class), function(class) {
    by_row <- rep.int(shares[, class], situation_sizes(choices))
    Map(`*`, by_class[[class]], list(by_row, by_row, shares[, class]))
  })
  Reduce(function(a, b) Map(`+`, a, b), weighted)
}

#' A model's predictions for people of whom nothing is known, as from `new_mixture_predictor()`
#' @param model A model description with data.
#' @param theta Named numeric: all parameters.
#' @param draws A `"rum_draws"` object.
#' @param threads `NULL` or a count.
#' @noRd
predict_population <- function(model, theta, draws, threads = NULL) {
  shares <- prior_probabilities(model, theta)
  new_mixture_predictor(model, threads)(theta, shares, whole_draws(model, draws))
}

# The plan of a model's draws as one set, even where a fit splits them to correct for bias.
whole_draws <- function(model, draws) {
  model <- with_forecast_errors(model)
  if (is_simulated(model)) draw_plan(draws, point_dim(model), correct_bias = FALSE)
}

# A kernel whose likelihood is exact may still simulate its forecasts.
with_forecast_errors <- function(model) {
  if (!is.null(model$rule$n_forecast_errors)) model$rule$n_errors <- model$rule$n_forecast_errors
  model
}

# One block of draws ranks the utilities well enough.
rough_utility_draws <- 32L

#' Each row's utility without the rule, as a mean over a few draws
#' @param theta Named numeric: all parameters.
#' @noRd
rough_utilities <- function(model, theta) {
  model[c("kernel", "rule")] <- list("logit", NULL)
  model$data$observed <- NULL
  predict_population(model, theta, rum_draws(rough_utility_draws), 1L)$utility
}

#' The model with the values that its forecasts hold constant, as `held_values()` gives them
#' @noRd
with_held_values <- function(model, theta, base = model) {
  held <- held_values(model$rule, model, theta, base)
  if (length(held) > 0L) model$data$observed[names(held)] <- held
  model
}
