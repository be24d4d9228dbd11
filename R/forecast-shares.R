#' Predicted shares
#'
#' The weighted mean of each alternative's probability over the choice situations, in one scenario
#' or several. A fit's `subset` does not apply to `newdata`: [model.frame()] gives the rows that the
#' fit used, to build a scenario from. Situations with missing values are left out, with a warning.
#'
#' With `conditional = TRUE`, an interval also counts that the respondents are a sample.
#' @inheritParams predict.rum
#' @param fit A `"rum"` object, or a result of [rum_model()].
#' @param newdata A data frame like that of the fit, by default that data; or a named list of
#'   scenarios, in which `NULL` stands for the fit's data.
#' @param weights String: a column of weights, constant within a situation. By default the fit's
#'   column of weights, where the data have it; `FALSE` gives equal weights.
#' @return A vector named by the alternatives, or for a list a matrix of scenarios by alternatives.
#'   With an interval, a data frame of `scenario` (for a list), `alternative`, `estimate`, `se`,
#'   `lower` and `upper`.
#' @examples
#' fit <- rum(choice ~ gcost + wait, travel_mode, obs = "obs", alt = "alt")
#' toll <- transform(travel_mode, gcost = gcost + 20 * (alt == "car"))
#' shares(fit, list(today = NULL, toll = toll, no_bus = subset(travel_mode, alt != "bus")))
#' shares(fit, toll, weights = "size", interval = "delta")
#' @export
shares <- function(fit, newdata = NULL, weights = NULL, conditional = FALSE,
                   interval = c("none", "delta", "krinsky_robb"), level = 0.95, ...,
                   outcome = NULL) {
  given <- outcome_to_forecast(fit, outcome)
  plan <- interval_plan(fit, interval, level, ...)
  if (!is.list(newdata) || is.data.frame(newdata)) {
    return(scenario_shares(newdata, given, weights, conditional, plan))
  }
  scenarios <- names(newdata)
  if (length(scenarios) == 0L || !all(nzchar(scenarios)) || anyDuplicated(scenarios)) {
    abort("Give each scenario in `newdata` a name of its own.")
  }
  results <- lapply(newdata, scenario_shares, given, weights, conditional, plan)
  if (!is.null(plan)) return(stack_tables(results, "scenario"))
  alternatives <- unique(unlist(lapply(results, names)))
  none <- stats::setNames(numeric(length(alternatives)), alternatives)
  do.call(rbind, lapply(results, function(share) replace(none, names(share), share)))
}

scenario_shares <- function(newdata, given, weights, conditional, plan) {
  model <- scenario_model(given, newdata, counted = TRUE)
  choices <- choices_of(model)
  weight <- scenario_weights(weights, newdata %||% given$data, model)
  predictor <- new_predictor(given, model, conditional)
  unit <- share_per_unit(model)
  share <- function(theta = NULL) {
    sum_by_alternative(unit * predictor(theta)$probability, weight, choices)
  }
  if (is.null(plan)) return(share())
  if (conditional) {
    plan <- with_respondents(plan, given, choices, function() {
      gap <- predictor()$probability - new_predictor(given, model)()$probability
      sum_by_person(
        unit * gap * weight[situation_of_rows(choices)], person_of_rows(choices), choices$alt,
        c(n_people(choices), length(choices$alternatives))
      )
    })
  }
  data.frame(
    alternative = choices$alternatives,
    with_intervals(given, share, plan, has_probabilities(model), share()), row.names = NULL
  )
}
