#' Logsums and changes in consumer surplus
#'
#' `logsum()` is the expected maximum utility of each choice situation, up to a constant: for the
#' logit, `log(sum(exp(V)))`. It is a mean over random coefficients and classes, and with a `scale`
#' it is in the units of the first group.
#'
#' `consumer_surplus()` is the change of the logsum from `baseline` to `newdata`, divided by minus
#' the price coefficient within each draw and class. It is in the units of the variable that the
#' price coefficient multiplies, per choice situation, and is positive for a gain. It assumes that
#' utility is linear in the price. It does not exist when the price coefficient reaches zero for
#' some people, as a normal one does, or for non-normalised nests.
#'
#' Once mlogit is attached, its `logsum()` masks this one: write `rumfit::logsum()`.
#' @inheritParams shares
#' @param newdata A data frame like that of the fit; by default that data.
#' @param price String: the price coefficient. Not needed in willingness-to-pay space.
#' @param baseline A data frame with the same choice situations as `newdata`; by default the fit's.
#' @param aggregate Logical: `TRUE` gives the weighted mean over situations, with the weights of
#'   `baseline`.
#' @return A numeric vector with a value for each situation, in the order of the data and for long
#'   data named by `obs`; or one number if aggregated. With an interval, a data frame of `estimate`,
#'   `se`, `lower` and `upper`.
#' @examples
#' fit <- rum(choice ~ gcost + wait, travel_mode, obs = "obs", alt = "alt")
#' head(logsum(fit))
#'
#' no_bus <- subset(travel_mode, alt != "bus")
#' consumer_surplus(fit, no_bus, price = "gcost", interval = "delta")
#' head(consumer_surplus(fit, no_bus, price = "gcost", aggregate = FALSE))
#' @export
logsum <- function(fit, newdata = NULL, conditional = FALSE, outcome = NULL) {
  given <- outcome_to_forecast(fit, outcome)
  check_logsum(given$model)
  check_valuation(given$model$rule, "logsum")
  model <- scenario_model(given, newdata)
  situations <- situations_in_order(model, newdata %||% given$data)
  by_situation(new_predictor(given, model, conditional)()$logsum, situations)
}

#' @rdname logsum
#' @export
consumer_surplus <- function(fit, newdata, price = NULL, baseline = NULL, aggregate = TRUE,
                             weights = NULL, conditional = FALSE,
                             interval = c("none", "delta", "krinsky_robb"), level = 0.95, ...,
                             outcome = NULL) {
  given <- outcome_to_forecast(fit, outcome)
  plan <- interval_plan(fit, interval, level, ...)
  check_logsum(given$model)
  check_valuation(given$model$rule, "consumer surplus")
  if (missing(newdata)) abort("`consumer_surplus()` needs the data after the change, as `newdata`.")
  price <- price_position(given$model, price)
  check_welfare(given, price)
  sign <- price_sign(given, price)
  models <- list(before = scenario_model(given, baseline), after = scenario_model(given, newdata))
  choices <- models$before$data$choices
  same <- matching_situations(choices, models$after$data$choices)
  predictors <- lapply(models, function(model) new_predictor(given, model, conditional, price))
  weight <- if (check_flag(aggregate, "aggregate")) {
    scenario_weights(weights, baseline %||% given$data, choices)
  }
  situations <- if (!aggregate) situations_in_order(models$before, baseline %||% given$data)
  gain <- function(theta) {
    gains <- sign * (predictors$before(theta)$logsum - predictors$after(theta)$logsum[same])
    if (aggregate) sum(weight * gains) else by_situation(gains, situations)
  }
  if (is.null(plan)) gain(given$coefficients) else with_intervals(given, gain, plan)
}

check_logsum <- function(model) {
  facts <- facts_of(model)
  if (!facts$one_index && has_probabilities(model)) return(invisible())
  abort("The ", facts$title, " is no choice among alternatives, so it has no logsum or surplus.")
}

check_welfare <- function(given, price) {
  model <- given$model
  name <- coef_names(model)[price]
  if (isFALSE(model$data$graph$homogeneous)) {
    abort("Non-normalised nests do not maximise utility, so they have no consumer surplus.")
  }
  if (!has_reciprocal_mean(given, price)) {
    abort(
      "The coefficient of `", name, "` is zero or near it for some people, so consumer surplus ",
      "has no finite mean. Make the price \"neg_lognormal\", or estimate in willingness-to-pay ",
      "space.", class = "rumfit_no_mean"
    )
  }
  if (!is_linear(model)) {
    warn(
      "The utilities are not linear in their coefficients. This is consumer surplus only if `",
      name, "` is the whole marginal utility of the price, with no other parameter or draw in it."
    )
  }
}

# Integer: where each situation of the baseline is among those of the new data.
matching_situations <- function(before, after) {
  by_person <- !is.null(before$id) && !is.null(after$id)
  key <- function(choices) {
    person <- if (by_person) as_labels(choices$id)[person_of_situations(choices)]
    paste(person, as_labels(choices$obs))
  }
  same <- match(key(before), key(after))
  if (anyNA(same) || anyDuplicated(same)) {
    abort(
      "`newdata` must have every choice situation of the baseline, but lacks ",
      enumerate(situation_labels(before)[is.na(same) | duplicated(same)]), ". To use some ",
      "situations only, pass their data before the change as `baseline`."
    )
  }
  same
}
