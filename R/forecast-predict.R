#' Predictions and residuals
#'
#' Choice probabilities, utilities or the most likely choice, on the fit's data or on new data.
#'
#' With random coefficients or classes, probabilities and utilities are means over the distribution
#' of the coefficients, on the fit's draws. With `conditional = TRUE`, a person of the fit, found by
#' `id`, gets the distribution that their choices there imply; other people get that of the
#' population. Utilities include the scale of their group.
#'
#' `newdata` needs no choices, and may have fewer alternatives or factor levels than the fit. Where
#' no coefficient belongs to one alternative, it may also have new alternatives.
#'
#' Intervals show the uncertainty of the parameters. Those of the delta method for probabilities are
#' symmetric in the log-odds, and so stay between 0 and 1.
#' @param object A `"rum"` object, or a result of [rum_model()].
#' @param newdata A data frame like that of the fit; by default that data. For a [market()], the
#'   result has a row for each person and a column for each product.
#' @param type String: what to predict. `"response"` and `"probs"` mean `"probability"`, and
#'   `"class"` means `"choice"`. For `residuals()`, `"pearson"` divides by `sqrt(P (1 - P))`.
#' @param conditional Logical: whether to use each person's choices in the fit.
#' @param interval String: `"none"`, or a method of [delta_method()].
#' @param level Number: the confidence level.
#' @param ... For intervals: `vcov`, `replications` and `seed`, as in [delta_method()].
#' @param outcome For a fit of [rum_joint()]: the name of an outcome; by default the first.
#' @return For long data, a vector with a value for each row, in the data's order; `"choice"` marks
#'   the most likely row of each situation with 1. For data with one row per choice, a matrix of
#'   rows by alternatives; `"choice"` gives a factor. An unavailable alternative has the probability
#'   0 and the utility `-Inf`. Situations that were dropped, or are outside `subset`, have `NA`.
#'
#'   The levels of an ordered answer count as alternatives, whose utility is the index. A normal
#'   outcome gives its mean, in one column. Rows where an outcome does not apply have `NA`.
#'
#'   With an interval, `estimate`, `se`, `lower` and `upper` each have that shape: they form a data
#'   frame for long data, and a list otherwise.
#'
#'   `fitted()` gives the probabilities, and `residuals()` the choices (0 or 1) less these. As in
#'   mlogit, `outcome = TRUE`, or `type = "outcome"` in `fitted()`, gives one value for each
#'   situation: that of the alternative that was chosen.
#' @seealso [shares()], [elasticities()], [simulate.rum()]
#' @examples
#' fit <- rum(choice ~ gcost + wait, travel_mode, obs = "obs", alt = "alt")
#' head(predict(fit))
#'
#' no_bus <- subset(travel_mode, obs == 1 & alt != "bus")
#' cbind(no_bus["alt"], predict(fit, no_bus, interval = "delta"))
#' @export
predict.rum <- function(object, newdata = NULL, type = c("probability", "utility", "choice"),
                        conditional = FALSE, interval = c("none", "delta", "krinsky_robb"),
                        level = 0.95, ..., outcome = NULL) {
  given <- outcome_to_forecast(object, outcome, "object")
  if (isTRUE(type %in% names(peer_types))) type <- peer_types[[type]]
  type <- check_choice(type, c("probability", "utility", "choice"), "type")
  plan <- interval_plan(object, interval, level, ...)
  if (is_market(newdata)) return(predict_market(given, newdata, type, conditional, plan))
  if (!is.null(newdata)) return(predict_rows(given, newdata, type, conditional, plan))
  own <- predict_rows(given, NULL, type, conditional, plan)
  # Rows with the frequency 0 took no part in the fit, but have predictions like any others.
  choices <- choices_of(given$model)
  if (is.null(choices$unseen)) return(own)
  unseen <- plain_rows(given$data, choices$unseen)
  more <- tryCatch(
    suppressWarnings(predict_rows(given, unseen, type, conditional && !is.null(choices$id), plan)),
    rumfit_error = function(e) NULL
  )
  if (is.null(more)) own else with_rows(own, choices$unseen, more)
}

# As for wide data: a row for each person, and a column for each product.
predict_market <- function(given, offers, type, conditional, plan) {
  table <- as_rows(given, offers)
  model <- scenario_model(given, table)
  choices <- choices_of(model)
  wide <- choices
  n <- max(table$.situation)
  wide$row <- as.integer(choices$obs)[situation_of_rows(choices)] + n * (choices$alt - 1L)
  wide[c("one_row", "n_rows", "n_added")] <- list(TRUE, n * length(choices$alternatives), NULL)
  predict_rows(given, table, type, conditional, plan, wide)
}

# A prediction, or a list of them, with other values in some rows.
with_rows <- function(x, rows, values) {
  if (is.list(x)) x[] <- Map(with_rows, x, list(rows), values)
  if (is.matrix(x)) x[rows, ] <- values else if (!is.list(x)) x[rows] <- values
  x
}

#' @param shape `NULL`, or choices that lay out the result in place of the scenario's own.
#' @noRd
predict_rows <- function(given, newdata, type, conditional, plan, shape = NULL) {
  # A prediction is for one row, whatever that weighs.
  unweighed <- given
  if (!is.null(given$model$reader$spec$frequency)) {
    unweighed$model$reader$spec["frequency"] <- list(NULL)
  }
  model <- scenario_model(if (is.null(newdata)) given else unweighed, newdata)
  choices <- shape %||% choices_of(model)
  predictor <- new_predictor(given, first_choice_model(model), conditional)
  if (type == "choice") {
    check_probabilities(model, "likeliest choice")
    if (!is.null(plan)) abort("A predicted choice has no interval, but its probability has.")
    return(as_response(best_rows(predictor()$probability, choices), choices))
  }
  unavailable <- c(probability = 0, utility = -Inf)[[type]]
  if (is.null(plan)) return(in_data_order(predictor()[[type]], choices, unavailable))
  bounded <- type != "utility" && has_probabilities(model)
  plan$conditional <- conditional
  values <- function(theta = NULL) predictor(theta)[[type]]
  table <- with_intervals(given, values, plan, bounded, values())
  columns <- Map(in_data_order, table, list(choices), c(unavailable, 0, unavailable, unavailable))
  if (choices$one_row) columns else list2DF(columns)
}

# What other packages call the types of a prediction.
peer_types <- c(
  response = "probability", prob = "probability", probs = "probability",
  probabilities = "probability", class = "choice", link = "utility", linpred = "utility"
)

#' @rdname predict.rum
#' @export
fitted.rum <- function(object, conditional = FALSE, ..., outcome = NULL, type = NULL) {
  warn_unused(names_of_dots(...), "fitted")
  if (isTRUE(outcome) || identical(type, "outcome")) {
    return(chosen_probabilities(object, conditional, if (!is.logical(outcome)) outcome))
  }
  if (isFALSE(outcome)) outcome <- NULL
  predict.rum(object, NULL, type %||% "probability", conditional, outcome = outcome)
}

# Numeric, for each situation in the data's order: the probability of what was chosen first.
chosen_probabilities <- function(object, conditional, outcome) {
  given <- outcome_to_forecast(object, outcome, "object", answered = TRUE)
  check_answered(given$model)
  choices <- choices_of(given$model)
  check_probabilities(given$model, "probability of its outcome")
  if (!is.null(choices$answers$count)) abort("Counts have no single outcome in a situation.")
  p <- new_predictor(given, first_choice_model(given$model), conditional)()$probability
  chance <- rowsum(p * (first_choices(choices) > 0), situation_of_rows(choices))
  by_situation(as.vector(chance), situations_in_order(given$model, given$data))
}

#' @rdname predict.rum
#' @export
residuals.rum <- function(object, type = c("response", "pearson"), conditional = FALSE, ...,
                          outcome = NULL) {
  warn_unused(names_of_dots(...), "residuals")
  if (isTRUE(outcome) && missing(type)) return(1 - chosen_probabilities(object, conditional, NULL))
  if (isFALSE(outcome)) outcome <- NULL
  given <- outcome_to_forecast(object, outcome, "object", answered = TRUE)
  check_answered(given$model)
  choices <- choices_of(given$model)
  type <- check_choice(type, c("response", "pearson"), "type")
  p <- new_predictor(given, first_choice_model(given$model), conditional)()$probability
  if (type == "pearson") check_probabilities(given$model, "Pearson residuals")
  amounts <- if (!has_probabilities(given$model)) given$model$data$observed[[1L]]
  residual <- (amounts %||% first_choices(choices)) - p
  variance <- abs(p * (1 - p)) / (count_totals(choices)[situation_of_rows(choices)] %||% 1)
  if (type == "pearson") residual <- ifelse(residual == 0, 0, residual / sqrt(variance))
  in_data_order(residual, choices)
}

#' @export
predict.rum_model <- predict.rum

#' @export
fitted.rum_model <- fitted.rum

#' @export
residuals.rum_model <- residuals.rum
