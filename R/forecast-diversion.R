#' Where the choosers of an alternative go
#'
#' Of those who leave an alternative, the part that goes to each of the others. They leave because
#' it is withdrawn, or because its `variable` moves a little.
#' @inheritParams shares
#' @param newdata A data frame like that of the fit, by default that data; or a [market()].
#' @param variable `NULL` for a withdrawal, or the name of a numeric attribute. For wide data, the
#'   columns that hold it, one for each alternative that is to be left.
#' @return A matrix with a row for each alternative that is left, and a column for each that gains.
#'   Rows sum to 1, without the alternative itself, which has `NA`. With an interval, a data frame
#'   of `from`, `to`, `estimate`, `se`, `lower` and `upper`.
#' @examples
#' fit <- rum(choice ~ gcost + wait | income, travel_mode, obs = "obs", alt = "alt")
#' diversion(fit)
#' diversion(fit, variable = "gcost")
#' @export
diversion <- function(fit, newdata = NULL, variable = NULL, weights = NULL, conditional = FALSE,
                      interval = c("none", "delta", "krinsky_robb"), level = 0.95, ...,
                      outcome = NULL) {
  given <- outcome_to_forecast(fit, outcome)
  plan <- interval_plan(fit, interval, level, ...)
  if (facts_of(given$model)$one_index || !has_probabilities(given$model)) {
    abort("The ", facts_of(given$model)$title, " has no alternatives to leave, so no diversion.")
  }
  base <- c(changeable_data(given, newdata), list(conditional = conditional, type = "marginal"))
  if (!is.null(base$model$sample)) abort("Diversion needs full choice sets, as `newdata`.")
  base$weight <- scenario_weights(weights, base$table, base$model)
  base$predictor <- new_predictor(given, base$model, conditional)
  moves <- if (is.null(variable)) withdrawals(base) else small_moves(base, variable)
  to <- base$choices$alternatives
  own <- cbind(match(names(moves), to), seq_along(moves))
  changes <- function(theta = NULL) {
    delayedAssign("before", base$predictor(theta)$probability)
    vapply(moves, function(move) move(theta, before), numeric(length(to)))
  }
  ratios <- function(theta = NULL) {
    change <- changes(theta)
    c(replace(change / rep(-change[own], each = length(to)), own, NA))
  }
  if (is.null(plan)) {
    return(
      matrix(ratios(), length(moves), byrow = TRUE, dimnames = list(from = names(moves), to = to))
    )
  }
  plan$conditional <- conditional
  key <- data.frame(from = rep(names(moves), each = length(to)), to = to)
  other <- key$from != key$to
  ends <- with_intervals(given, function(theta) ratios(theta)[other], plan, FALSE, ratios()[other])
  data.frame(key[other, ], ends, row.names = NULL)
}

# An alternative with this much less utility is chosen by no one.
withdrawn_utility <- -1e7

#' Named list: for each alternative, a function from parameters, and the probabilities at them, to
#' the change of all shares when it is withdrawn
#' @param base The list that `diversion()` builds.
#' @noRd
withdrawals <- function(base) {
  choices <- base$choices
  if (inherits(base$model$rule, "regret_rule")) {
    abort("Under regret a withdrawal changes every utility. Compare scenarios with `shares()`.")
  }
  offered <- sort(unique(choices$alt))
  lapply(stats::setNames(offered, choices$alternatives[offered]), function(alt) {
    model <- without_alternative(base, alt)
    # A predictor holds a copy of the rows, so only a few are kept.
    build <- function() new_predictor(base$given, model, base$conditional)
    held <- if (length(offered) <= most_numeric_levels) build()
    function(theta, before) {
      sum_by_alternative((held %||% build())(theta)$probability, base$weight, choices_of(model)) -
        sum_by_alternative(before, base$weight, choices)
    }
  })
}

without_alternative <- function(base, alt) {
  model <- base$model
  if (is_linear(model)) {
    model$data$offset <- (model$data$offset %||% 0) + withdrawn_utility * (base$choices$alt == alt)
    return(model)
  }
  # Utilities that are not linear have no offset. Where it is the only one, it stays.
  others <- count_by_situation(
    base$choices$alt != alt, base$choices
  )[situation_of_rows(base$choices)]
  base$table$.stays <- in_data_order(others == 0L, base$choices, FALSE)[, alt] %in% TRUE
  model$reader$avail[[base$choices$alternatives[alt]]] <- quote(.stays)
  model_on(model, base$table)
}

# As `withdrawals()`, with the slopes of the shares.
small_moves <- function(base, variable) {
  variable <- respell(check_strings(variable, "variable"), names(base$table))
  if (!base$choices$one_row && (length(variable) != 1L || !is_attribute(base$given, variable))) {
    abort("`variable` must be one attribute, which differs between the alternatives.")
  }
  at <- base$predictor(base$given$coefficients)
  base$probability <- at$probability
  changes <- do.call(c, lapply(variable, changes_of, base, NULL))
  names(changes) <- vapply(changes, function(change) {
    moved <- changed_predictor(change, base, 1)(base$given$coefficients)$utility != at$utility
    own <- if (base$choices$one_row) moved else cell_rows(base$choices) %in% change$rows
    alt <- setdiff(base$choices$alt[own], base$choices$outside)
    if (length(alt) != 1L) abort("`", change$variable, "` must enter one alternative's utility.")
    base$choices$alternatives[alt]
  }, "")
  lapply(changes, function(change) {
    slopes <- probability_slopes(change, base)
    function(theta, before) sum_by_alternative(slopes(theta), base$weight, base$choices)
  })
}
