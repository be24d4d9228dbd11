#' Simulate choices
#'
#' Draws new choices from a fitted model. In each simulation a person gets one class and one draw of
#' the random coefficients, and keeps them through all their choices.
#' @param object A `"rum"` object.
#' @param nsim Whole number: the simulations.
#' @param seed As in [stats::simulate()]: `NULL` continues R's random numbers, and a number is given
#'   to [set.seed()] for this call alone.
#' @param newdata A data frame like that of the fit; by default that data.
#' @param ... Not used.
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
simulate.rum <- function(object, nsim = 1, seed = NULL, newdata = NULL, ...) { # nolint: object_name
  check_fit(object, "object")
  refuse_extra_arguments(list(...), c("nsim", "seed", "newdata"), "simulate")
  nsim <- check_count(nsim, "nsim")
  model <- scenario_model(object, newdata)
  choices <- model$data$choices
  check_result_size(as.double(nsim) * n_table_rows(choices), "The simulations")
  draw <- new_sampler(object, model)
  answer <- answer_simulator(object, choices)
  with_simulation_seed(seed, function() {
    structure(
      lapply(seq_len(nsim), function(i) answer(draw())), names = paste0("sim_", seq_len(nsim)),
      class = "data.frame", row.names = .set_row_names(n_table_rows(choices))
    )
  })
}

#' A function that draws each person's class and coefficients, and gives their predictions
#' @param model The fit's model, or a result of `model_on()`.
#' @noRd
new_sampler <- function(fit, model) {
  predict_mixture <- new_mixture_predictor(model, fit$control$threads)
  theta <- fit$coefficients
  prior <- prior_probabilities(model, theta)
  choices <- model$data$choices
  # The many people behind a count each have coefficients of their own.
  many <- counts_strangers(model) || is.null(choices$answers) && !is.null(copies_of_people(choices))
  if (!is_mixture(model) || many) {
    prediction <- predict_mixture(theta, prior, whole_draws(model, fit$draws))
    return(function() prediction)
  }
  function() {
    class <- max.col(prior / stats::rexp(length(prior)), "first")
    draws <- rum_draws(1L, "mc", sample.int(.Machine$integer.max, 1L))
    plan <- if (is_simulated(model)) draw_plan(draws, length(model$shapes))
    predict_mixture(theta, col(prior) == class, plan, own_draws = TRUE)
  }
}

# The contract of stats::simulate() for `seed` and the attribute of that name.
with_simulation_seed <- function(seed, simulate) {
  state <- get0(".Random.seed", globalenv(), inherits = FALSE)
  if (is.null(seed)) {
    if (is.null(state)) stats::runif(1L)
    start <- get(".Random.seed", globalenv())
  } else {
    set.seed(check_count(seed, "seed", min = -.Machine$integer.max))
    on.exit(restore_random_state(state))
    start <- structure(seed, kind = as.list(RNGkind()))
  }
  structure(simulate(), seed = start)
}

restore_random_state <- function(state) {
  if (is.null(state)) return(rm(".Random.seed", envir = globalenv()))
  assign(".Random.seed", state, envir = globalenv()) # nolint: object_name_linter.
}
