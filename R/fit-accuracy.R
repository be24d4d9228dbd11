# From a maximum to one whose simulation error is small, with its covariances.

#' The stage that adds the `curvature` and, where it is measured, the `simulation` error
#' @param problem A result of `new_problem()`.
#' @param found A list; see `stages_for()`.
#' @noRd
refine_optimum <- function(problem, found) {
  examine <- function(optimum) {
    optimum <- settle_factor(problem, optimum)
    examined <- without_own_bounds(problem, optimum, curvature_at(problem, optimum))
    with_errors_measured(problem, examined, problem$simulated && optimum$converged)
  }
  c(found["start"], with_enough_draws(problem, found$optimum, examine, settle_draws))
}

#' The result of `examine()` on as many draws as it takes, if the user leaves their number open
#' @param examine Function from an optimum to a result of `with_errors_measured()`.
#' @param settle Function of the problem, a start and the optimum before, as `settle_draws()` is.
#' @noRd
with_enough_draws <- function(problem, optimum, examine, settle) {
  repeat {
    found <- examine(optimum)
    needed <- if (chooses_draws(problem$now$draws) && !is.null(found$simulation)) {
      draws_needed(found$simulation, found$curvature$covariance, problem$model, n_draws_of(problem))
    }
    n_draws <- if (!is.null(needed)) raised_draws(problem, needed, found$simulation)
    if (is.null(n_draws)) return(found)
    set_draws(problem, n_draws)
    optimum <- settle(problem, found$optimum$par, found$optimum)
  }
}

#' Integer: more draws than the problem has, or `NULL` to keep those
#' @param needed Number: the draws that the simulation error asks for.
#' @param error A result of `measure_simulation()`.
#' @noRd
raised_draws <- function(problem, needed, error) {
  n <- n_draws_of(problem)
  steady <- is_skewed(problem) && isTRUE(loglik_excess(error, problem$model) <= 1)
  cells <- if (steady) most_skewed_cells else most_default_cells
  most <- min(most_default_draws, 2^floor(log2(cells / problem$size$cells)))
  wanted <- min(if (is_centred(problem)) needed else draws_factor * n, most)
  if (wanted > n * (1 + steady)) as.integer(wanted)
}

#' @param found A list of the `optimum` and its `curvature`.
#' @param wanted Logical: whether this is the maximum of a simulated likelihood.
#' @noRd
with_errors_measured <- function(problem, found, wanted) {
  if (!wanted) return(found)
  par <- found$optimum$par
  draws <- problem$now$draws
  found$curvature <- steady_curvature(problem, par, found$curvature)
  # In the other cases summary() measures the error. A large sample costs far less now than then.
  if (chooses_draws(draws) || samples_people(problem) && draws$type != "halton") {
    found$simulation <- measure_simulation(problem, par, NULL, found$curvature$covariance)
  }
  found
}

# A spread that stopped at a bound of `settle_signs()` keeps its standard error, if it has one.
without_own_bounds <- function(problem, optimum, curvature) {
  held <- list(optimum = optimum, curvature = curvature)
  if (!any(optimum$own_bounds)) return(held)
  optimum$active$lower[optimum$own_bounds] <- FALSE
  curvature["directions"] <- list(free_directions(optimum, problem$constraints))
  curvature$covariance <- invert_information(-curvature$hessian, curvature$directions)
  if (anyNA(curvature$covariance)) held else list(optimum = optimum, curvature = curvature)
}
