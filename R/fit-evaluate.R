# The stages of a model that is evaluated at its start, because the user allows no iteration.

#' @param problem A result of `new_problem()`.
#' @param found A list; see `stages_for()`.
#' @noRd
evaluate_start <- function(problem, found) {
  if (problem$simulated) rotate_draws(problem, found$start)
  c(found, list(optimum = evaluate_on_draws(problem, found$start, NULL)))
}

# As `settle_draws()`, without a step.
evaluate_on_draws <- function(problem, start, before) {
  if (may_centre(problem$model, problem$now$draws)) centre_at(problem, start)
  mirror_spreads(problem, evaluate_once(problem, start, before))
}

evaluate_once <- function(problem, start, before) {
  run_objective(problem, problem_objective(problem, adaptive = is.null(before)), start, before)
}

evaluate_expansion <- function(problem, found) settle_expansion(problem, found, evaluate_once)

# Users often evaluate a model at the estimates of an earlier fit, and expect its results again. So
# a start that is near a maximum gets the errors and the number of draws that a maximum would get.
assess_start <- function(problem, found) {
  examine <- function(optimum) {
    curvature <- curvature_at(problem, optimum)
    gain <- function() {
      promised_gain(problem, optimum$gradient, curvature$bhhh, curvature$directions)
    }
    near <- problem$simulated &&
      (optimum$converged || isTRUE(gain() < most_promised_gain * length(optimum$par)))
    with_errors_measured(problem, list(optimum = optimum, curvature = curvature), near)
  }
  c(found["start"], with_enough_draws(problem, found$optimum, examine, evaluate_on_draws))
}
