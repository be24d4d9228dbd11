# From one start to a maximum. A simulated likelihood is climbed on a few draws first.

#' The optimum reached from one start
#' @param problem A result of `new_problem()`.
#' @param start Named numeric: the free parameters.
#' @noRd
climb <- function(problem, start) {
  first <- if (problem$simulated) climb_on_draws else run_optimiser
  again <- if (problem$simulated) settle_draws else run_optimiser
  if (!has_sigma(problem)) return(first(problem, start))
  # A sigma far below its start leaves the units stale, and the optimiser crawling.
  short <- problem
  short$control$max_iter <- min(problem$control$max_iter, steps_between_units)
  optimum <- first(short, start)
  for (round in seq_len(most_unit_rounds)) {
    cut_short <- optimum$status == "iterations" && short$control$max_iter < problem$control$max_iter
    if (!renew_units(problem, optimum$par) && !cut_short) break
    steps <- if (round < most_unit_rounds) nrow(optimum$iterations) + steps_between_units else Inf
    short$control$max_iter <- as.integer(min(problem$control$max_iter, steps))
    optimum <- again(short, optimum$par, optimum)
  }
  optimum
}

climb_on_draws <- function(problem, start) {
  rough <- rough_fit(problem, start)
  if (!is.null(rough)) {
    start <- with_positive_spreads(problem, rough$par)
    if (problem$control$starts == 1L && !isFALSE(problem$now$draws$importance)) {
      start <- pivot_factor(problem, start) %||% start
    }
  }
  rotate_draws(problem, start)
  settle_draws(problem, start, rough)
}

# A fit on few draws. They are centred even when the final ones will not be, because a likelihood on
# few plain draws has false maxima that the final fit would stay near.
rough_fit <- function(problem, start) {
  draws <- problem$now$draws
  methods <- c("auto", if (may_centre(problem$model, draws)) "btrda")
  wanted <- problem$control$method %in% methods || draws$factor == "pca"
  if (!wanted || draws$n < second_draws) return(NULL)
  few <- as.integer(min(2^floor(log2(draws$n / draws_factor)), second_draws))
  if (!can_centre(problem$model)) return(run_optimiser(problem, start, NULL, TRUE, few))
  if (has_many_answers(problem)) centre_at(problem, start, first_draws)
  optimum <- run_optimiser(problem, start, NULL, TRUE, first_draws)
  run_centred(problem, with_positive_spreads(problem, optimum$par), optimum, few)
}

#' Fits the proposals at `start` and optimises; and again if that led far from `start`
#' @param before `NULL` or the optimum of the run before.
#' @param n_draws Integer.
#' @noRd
run_centred <- function(problem, start, before, n_draws = n_draws_of(problem)) {
  rough <- n_draws < n_draws_of(problem)
  far <- unsettling_gain(problem, rough)
  for (run in seq_len(most_centred_runs)) {
    centre_at(problem, start, n_draws)
    before <- run_optimiser(problem, start, before, rough, n_draws)
    start <- before$par
    if (!isTRUE(before$gain > far) || !any(rough, before$converged)) return(before)
  }
  if (rough || before$gain <= unsettled_gain * far) return(before)
  with_verdict(
    before, "unsettled", "The estimates kept moving each time the proposals were fitted again."
  )
}

# The gain of a run after which the proposals are fitted again.
unsettling_gain <- function(problem, rough) {
  far <- max(settled_gain$least, sum(problem$free) * settled_gain$per_parameter) *
    max(1, problem$size$people / settled_gain$people) * if (rough) settled_gain$if_rough else 1
  if (!rough && has_skewed_posteriors(problem$model)) far <- far * settled_gain$if_skewed
  far
}

#' The optimum on all the draws, with positive spreads
#' @noRd
settle_draws <- function(problem, start, before) {
  run <- function(start, before) {
    if (may_centre(problem$model, problem$now$draws)) return(run_centred(problem, start, before))
    set_centre(problem, NULL)
    run_optimiser(problem, start, before)
  }
  optimum <- run(start, before)
  released <- if (optimum$converged) released_spreads(problem, optimum)
  if (!is.null(released)) optimum <- run(released, optimum)
  settle_signs(problem, optimum)
}
