#' Predicted shares
#'
#' The weighted mean of each alternative's probability over the choice situations, in one scenario
#' or several. A fit's `subset` does not apply to `newdata`: [model.frame()] gives the rows that the
#' fit used, to build a scenario from. Situations with missing values are left out, with a warning.
#'
#' With `conditional = TRUE`, an interval also counts that the respondents are a sample.
#' @inheritParams predict.rum
#' @param fit A `"rum"` object, or a result of [rum_model()].
#' @param newdata A data frame like that of the fit, by default that data; a [market()]; or a named
#'   list of such scenarios, in which `NULL` stands for the fit's data.
#' @param weights String: a column of weights, constant within a situation. By default the fit's
#'   column of weights, where the data have it; `FALSE` gives equal weights.
#' @param by Character: columns that describe the choosers, for shares within each of their groups.
#' @param baseline String: the scenario that is subtracted from each. Intervals are then those of
#'   the differences.
#' @param rule String. With `"first_choice"`, each draw of a person's tastes gives all to the
#'   highest utility, or equal parts to ties. Such shares have no `"delta"` interval.
#' @return A vector named by the alternatives, or for a list a matrix of scenarios by alternatives.
#'   With `by`, a matrix of groups by alternatives. With an interval, or with both a list and `by`,
#'   a data frame of `scenario` (for a list), the columns of `by`, `alternative` and `estimate`, and
#'   any `se`, `lower` and `upper`.
#' @examples
#' fit <- rum(choice ~ gcost + wait, travel_mode, obs = "obs", alt = "alt")
#' toll <- transform(travel_mode, gcost = gcost + 20 * (alt == "car"))
#' shares(fit, list(today = NULL, toll = toll, no_bus = subset(travel_mode, alt != "bus")))
#' shares(fit, list(today = NULL, toll = toll), baseline = "today", interval = "delta")
#' shares(fit, toll, weights = "size", interval = "delta")
#' @export
shares <- function(fit, newdata = NULL, weights = NULL, conditional = FALSE,
                   interval = c("none", "delta", "krinsky_robb"), level = 0.95, ...,
                   outcome = NULL, by = NULL, baseline = NULL,
                   rule = c("preference", "first_choice")) {
  given <- outcome_to_forecast(fit, outcome)
  plan <- interval_plan(fit, interval, level, ...)
  how <- list(
    weights = weights, conditional = check_flag(conditional, "conditional"), by = by,
    first_choice = is_first_choice(rule, given, plan), by_person = conditional && !is.null(plan)
  )
  listed <- all(is.list(newdata), !is.data.frame(newdata), !is_market(newdata))
  if (listed && (length(newdata) == 0L || !has_distinct_names(newdata))) {
    abort("Give each scenario in `newdata` a name of its own.")
  }
  scenes <- lapply(if (listed) newdata else list(newdata), new_scene, given, how)
  if (!is.null(baseline)) {
    if (!listed) abort("`baseline` names one of a list of scenarios in `newdata`.")
    name <- check_known(check_string(baseline, "baseline"), names(scenes), "baseline", "a scenario")
    scenes <- lapply(scenes, scene_difference, scenes[[name]])
  }
  tables <- lapply(scenes, scene_table, given, how, plan, is.null(baseline))
  shaped_shares(tables, listed, by, plan)
}

#' The result of `shares()`, from a table for each scenario
#' @param listed Logical: whether the user gave a list of them.
#' @noRd
shaped_shares <- function(tables, listed, by, plan) {
  if (!is.null(plan) || listed && !is.null(by)) {
    return(if (listed) stack_tables(tables, "scenario") else tables[[1L]])
  }
  if (listed) return(share_matrix(stack_tables(tables, "scenario"), "scenario"))
  if (!is.null(by)) return(share_matrix(tables[[1L]], setdiff(names(tables[[1L]]), share_columns)))
  stats::setNames(tables[[1L]]$estimate, tables[[1L]]$alternative)
}

is_first_choice <- function(rule, given, plan) {
  if (check_choice(rule, c("preference", "first_choice"), "rule") == "preference") return(FALSE)
  if (facts_of(given$model)$one_index || !has_probabilities(given$model)) {
    abort("The ", facts_of(given$model)$title, " has no first choice among alternatives.")
  }
  check_valuation(given$model$rule, "first choice by utility")
  if (identical(plan$method, "delta")) {
    abort("First choices jump with the parameters. Use `interval = \"krinsky_robb\"`.")
  }
  TRUE
}

scene_table <- function(scene, given, how, plan, probability) {
  if (is.null(plan)) return(cbind(scene$key, estimate = scene$share()))
  if (how$conditional) {
    plan <- with_respondents(plan, given, choices_of(whole_of(given)$model), scene$deviations)
  }
  probability <- probability && has_probabilities(given$model)
  cbind(scene$key, with_intervals(given, scene$share, plan, probability, scene$share()))
}

# Matrix of the values in some `columns` by the alternatives, which is 0 where one is not on offer.
share_matrix <- function(table, columns) {
  row <- do.call(paste, c(lapply(unname(table[columns]), as_labels), sep = ":"))
  names <- list(unique(row), unique(table$alternative))
  cells <- cbind(match(row, names[[1L]]), match(table$alternative, names[[2L]]))
  replace(array(0, lengths(names), names), cells, table$estimate)
}
