#' Simulate choices
#'
#' Draws new choices from a fitted model. In each simulation a person gets one class and one draw of
#' the random coefficients, and keeps them through all their choices. After `mcmc`, each simulation
#' also has its own draw of the parameters.
#' @param object A `"rum"` object, or a result of [rum_model()].
#' @param nsim Whole number: the simulations.
#' @param seed As in [stats::simulate()]: `NULL` continues R's random numbers, and a number is given
#'   to [set.seed()] for this call alone.
#' @param newdata A data frame like that of the fit; by default that data.
#' @param ... Not used.
#' @param outcome For a fit of [rum_joint()]: the name of an outcome; by default the first. With the
#'   same `seed`, all outcomes get the same people, and errors of their own.
#' @return A data frame with the columns `sim_1`, `sim_2`, ... and a row for each row of the data.
#'   For long data the values are 1 for the chosen row and 0 for the others. For data with one row
#'   per choice they are factors of the alternatives' names. The attribute `"seed"` repeats the
#'   call. The responses of [surveys] come in their own form, and with a `frequency` the values
#'   count how often each alternative is chosen.
#' @examples
#' fit <- rum(choice ~ gcost + wait, travel_mode, obs = "obs", alt = "alt")
#' again <- transform(travel_mode, choice = simulate(fit, seed = 1)$sim_1)
#' rbind(coef(fit), coef(update(fit, data = again)))
#' @export
simulate.rum <- function(object, nsim = 1, seed = NULL, newdata = NULL, ..., # nolint: object_name
                         outcome = NULL) {
  given <- outcome_to_forecast(object, outcome, "object")
  refuse_extra_arguments(list(...), c("nsim", "seed", "newdata", "outcome"), "simulate")
  nsim <- check_count(nsim, "nsim")
  newdata <- as_rows(given, newdata)
  model <- scenario_model(given, newdata)
  choices <- choices_of(model)
  check_result_size(as.double(nsim) * n_table_rows(choices), "The simulations")
  answers <- if (is.null(given[["whole"]])) {
    draw <- new_sampler(given, model)
    answer <- answer_simulator(given, choices)
    function() answer(draw())
  } else {
    outcome_simulator(given, model, newdata %||% given$data)
  }
  with_simulation_seed(seed, function() {
    structure(
      lapply(seq_len(nsim), function(i) answers()), names = paste0("sim_", seq_len(nsim)),
      class = "data.frame", row.names = .set_row_names(n_table_rows(choices))
    )
  })
}

#' @export
simulate.rum_model <- simulate.rum
