# The random part of simulating: people's classes and draws, and R's seed.

#' A function that draws each person's class and coefficients, and gives their predictions
#' @param model The fit's model, or a result of `model_on()`.
#' @noRd
new_sampler <- function(given, model) {
  predict_mixture <- new_mixture_predictor(in_basis(model, given$basis), given$threads)
  sampled <- given$posterior$theta
  parameters <- function() {
    if (is.null(sampled)) given$coefficients else sampled[, sample.int(ncol(sampled), 1L)]
  }
  choices <- choices_of(model)
  # The many people behind a count each have coefficients of their own.
  many <- counts_strangers(model) || is.null(choices$answers) && !is.null(copies_of_people(choices))
  if (!is_mixture(model) || many) {
    at <- function(theta) {
      predict_mixture(theta, prior_probabilities(model, theta), whole_draws(model, given$draws))
    }
    prediction <- if (is.null(sampled)) at(given$coefficients)
    return(function() prediction %||% at(parameters()))
  }
  function() {
    theta <- parameters()
    prior <- prior_probabilities(model, theta)
    class <- max.col(prior / stats::rexp(length(prior)), "first")
    draws <- rum_draws(1L, "mc", sample.int(.Machine$integer.max, 1L), inner = 64L)
    plan <- whole_draws(model, if (has_random_terms(model)) draws else given$draws)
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
    set.seed(check_seed(seed))
    on.exit(restore_random_state(state))
    start <- structure(seed, kind = as.list(RNGkind()))
  }
  structure(simulate(), seed = start)
}

restore_random_state <- function(state) {
  if (is.null(state)) return(rm(".Random.seed", envir = globalenv()))
  assign(".Random.seed", state, envir = globalenv()) # nolint: object_name_linter.
}
