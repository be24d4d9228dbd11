# From a maximum to one that is accurate enough, with its covariances.

#' @param problem A result of `new_problem()`, left as the result needs it.
#' @param optimum A result of `maximize()`.
#' @return A list of the diagnosed `optimum` and its `curvature`; perhaps its `simulation` error;
#'   and perhaps `working`, as from `in_users_order()`.
#' @noRd
finish_fit <- function(problem, optimum) {
  last_iterate <- users_parameters(problem, optimum$par)
  found <- with_last_iterate(accurate_optimum(problem, optimum), function() last_iterate)
  # A maximum is probed on the very draws that found it; a failure is told in the user's terms.
  if (!found$optimum$converged) found <- in_users_order(problem, found)
  found$optimum <- diagnose(problem, found$optimum, found$curvature)
  found <- in_users_order(problem, found)
  found$curvature <- without_variances(found$curvature, found$optimum$flat)
  found
}

accurate_optimum <- function(problem, optimum) {
  repeat {
    found <- examine_optimum(problem, settle_factor(problem, optimum))
    if (!chooses_draws(problem$draws)) return(found)
    needed <- if (!is.null(found$simulation)) {
      draws_needed(found$simulation, found$curvature$covariance, problem)
    } else if (found$optimum$status == "unsettled") {
      4 * problem$draws$n
    }
    n_draws <- next_draws(problem, needed)
    if (is.null(n_draws)) return(found)
    problem$draws$n <- n_draws
    load_model(problem, problem$model)
    optimum <- settle_draws(problem, found$optimum$par, found$optimum)
  }
}

examine_optimum <- function(problem, optimum) {
  par <- optimum$par
  curvature <- curvature_at(problem, optimum)
  found <- without_own_bounds(problem, optimum, curvature)
  curvature <- found$curvature
  if (!is_simulated(problem$model) || !is_at_maximum(problem, optimum, curvature)) return(found)
  found$curvature <- steady_curvature(problem, par, curvature)
  # Otherwise summary() measures it, which for a large sample would cost far more then than now.
  if (chooses_draws(problem$draws) || samples_people(problem) && problem$draws$type != "halton") {
    found$simulation <- measure_simulation(problem, par, NULL, found$curvature$covariance)
  }
  found
}

# A spread that stopped at a bound of our own keeps its standard error, if it has one.
without_own_bounds <- function(problem, optimum, curvature) {
  held <- list(optimum = optimum, curvature = curvature)
  if (!any(optimum$own_bounds)) return(held)
  optimum$active$lower[optimum$own_bounds] <- FALSE
  curvature["directions"] <- list(free_directions(optimum, problem$constraints))
  curvature$covariance <- invert_information(-curvature$hessian, curvature$directions)
  if (anyNA(curvature$covariance)) held else list(optimum = optimum, curvature = curvature)
}

# A start that is only evaluated counts if it is a maximum on some other draws.
is_at_maximum <- function(problem, optimum, curvature) {
  if (optimum$converged || problem$control$max_iter > 0L) return(optimum$converged)
  inverse <- invert_information(curvature$bhhh, curvature$directions)
  promise <- sum(optimum$gradient * inverse %*% optimum$gradient) / problem$weight
  isTRUE(promise < 0.5 * length(optimum$par))
}
