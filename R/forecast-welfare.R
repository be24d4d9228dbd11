#' Logsums and changes in consumer surplus
#'
#' `logsum()` is the expected maximum utility of each choice situation, up to a constant: for the
#' logit, `log(sum(exp(V)))`. It is a mean over random coefficients and classes, and with a `scale`
#' it is in the units of the first group.
#'
#' `consumer_surplus()` is the change of the logsum from `baseline` to `newdata`, divided by minus
#' the marginal utility of the price: each person's own, within each draw and class, with every
#' interaction and trait. It is per choice situation, and positive for a gain. It does not exist
#' when that marginal utility reaches zero for some people, as a normal coefficient does, or for
#' non-normalised nests.
#'
#' Where the marginal utility varies with the price itself, as with `log(price)`, or between the
#' alternatives, its mean over the baseline's probabilities is used. That is right for small changes
#' only, and a warning says so.
#'
#' Once mlogit is attached, its `logsum()` masks this one: write `rumfit::logsum()`.
#' @inheritParams shares
#' @param newdata A data frame like that of the fit; by default that data.
#' @param price Character: the column of the price, or in wide data one for each alternative. Or the
#'   price's coefficient, and the result is then in the units of what that multiplies, such as
#'   `cost / 100`. Not needed in willingness-to-pay space.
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
  newdata <- as_rows(given, newdata)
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
  if (missing(newdata)) abort("`consumer_surplus()` needs the data after the change, as `newdata`.")
  if (inherits(given$model$rule, "mdcev_rule")) {
    if (!is.null(price)) abort("An MDCEV model has prices of its own, so it takes no `price`.")
    aggregate <- check_flag(aggregate, "aggregate")
    return(compensating_variation(given, newdata, baseline, aggregate, weights, conditional, plan))
  }
  check_logsum(given$model)
  check_valuation(given$model$rule, "consumer surplus")
  if (isFALSE(given$model$data$graph$homogeneous)) {
    abort("Non-normalised nests do not maximise utility, so they have no consumer surplus.")
  }
  conditional <- check_flag(conditional, "conditional") && is_mixture(given$model)
  aggregate <- check_flag(aggregate, "aggregate")
  if (is_market(newdata) != is_market(baseline)) {
    abort("A market can be compared with another market only: give both `newdata` and `baseline`.")
  }
  newdata <- as_rows(given, newdata)
  baseline <- as_rows(given, baseline)
  models <- list(
    before = scenario_model(given, baseline, aggregate), after = scenario_model(given, newdata)
  )
  choices <- choices_of(models$before)
  same <- matching_situations(choices, choices_of(models$after))
  money <- surplus_money(given, price, baseline, models$before)
  gains <- new_gains(given, models, same, money, conditional)
  if (!aggregate) {
    situations <- situations_in_order(models$before, baseline %||% given$data)
    gain <- function(theta) by_situation(gains(theta), situations)
  } else {
    weight <- scenario_weights(weights, baseline %||% given$data, models$before)
    gain <- function(theta) sum(weight * gains(theta))
  }
  if (is.null(plan)) return(expected(given, gain, conditional))
  plan$conditional <- conditional
  if (conditional && aggregate) {
    plan <- with_respondents(plan, given, choices, function() {
      population <- suppressWarnings(new_gains(given, models, same, money, FALSE))
      gap <- gains(given$coefficients) - population(given$coefficients)
      rowsum(weight * gap, person_of_situations(choices))
    })
  }
  with_intervals(given, gain, plan)
}

#' A function from parameters to the gain in each situation of the baseline
#' @param models List: the model `before` and `after`.
#' @param same A result of `matching_situations()`.
#' @param money A result of `surplus_money()`.
#' @noRd
new_gains <- function(given, models, same, money, conditional) {
  predictors <- lapply(models, new_predictor, given = given, conditional = conditional)
  divisors <- new_money(money$base, money, conditional)
  unmatched <- rep(1L, n_situations(choices_of(models$after)))
  function(theta) {
    before <- divisors(theta)
    after <- lapply(
      before, function(own) list(value = own$value, kind = replace(unmatched, same, own$kind))
    )
    predictors$after(theta, after)$logsum[same] - predictors$before(theta, before)$logsum
  }
}

check_logsum <- function(model) {
  facts <- facts_of(model)
  if (!facts$one_index && has_probabilities(model)) return(invisible())
  abort("The ", facts$title, " is no choice among alternatives, so it has no logsum or surplus.")
}
