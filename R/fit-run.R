# One run of the optimiser on a problem.

rough_draws <- function(problem) min(first_draws, n_draws_of(problem))

#' The objective that `maximize()` takes
#' @param problem A result of `new_problem()`.
#' @param n_draws Integer: the most draws that it may use.
#' @param adaptive Logical: whether it may use fewer.
#' @noRd
problem_objective <- function(problem, n_draws = n_draws_of(problem), adaptive = TRUE) {
  most <- if (problem$simulated) n_draws else 0L
  step <- if (problem$now$draws$type == "mc") "any" else "doubling"
  list(
    evaluate = function(theta, want, n_draws) {
      want <- with_outer_products(problem, want)
      evaluate_problem(problem, theta, want, if (n_draws > 0L) n_draws else most)
    },
    n_obs = problem$size$answers, n_units = problem$size$people, weight = problem$weight,
    hessian_cost = hessian_cost_in_steps(problem), has_bhhh = TRUE, n_draws = most,
    draw_step = if (adaptive && most > 0L) step else "none"
  )
}

#' The result of `maximize()` within the problem's bounds, added to the record of the runs `before`
#' @return An optimum, whose `gain` is what this run added to the log-likelihood.
#' @noRd
run_objective <- function(problem, objective, start, before = NULL, control = problem$control) {
  optimum <- maximize_logged(
    problem$logged, objective, start, control, problem$lower, problem$upper, problem$constraints,
    units_of(problem), function(par) users_parameters(problem, par)
  )
  optimum$gain <- (optimum$value - optimum$iterations$loglik[1L]) / problem$weight
  if (is.null(before)) optimum else join_runs(before, optimum)
}

users_parameters <- function(problem, par, ...) {
  out_of_basis(par, problem$model, problem$now$basis, ...)
}

#' One run towards the maximum, with the iterations that the runs before it have left
#' @param start Named numeric: the free parameters.
#' @param before `NULL` or an optimum.
#' @param rough Logical: whether the result is only a start for a later run.
#' @noRd
run_optimiser <- function(problem, start, before = NULL, rough = FALSE,
                          n_draws = n_draws_of(problem), adaptive = is.null(before)) {
  control <- problem$control
  control$max_iter <- control$max_iter - (max(1L, NROW(before$iterations)) - 1L)
  if (rough) {
    tol <- max(control$tol, rough_tol[[if (n_draws > first_draws) "second" else "first"]])
    control[c("criterion", "tol")] <- list("relative_gradient", tol)
    control$max_iter <- min(control$max_iter, most_rough_steps)
  }
  if (is_skewed(problem) && control$tol == formals(rum_control)$tol) {
    control$tol <- max(control$tol, min(skewed_tol * c(1, 1 / problem$size$answers)))
  }
  objective <- problem_objective(problem, n_draws, adaptive)
  objective$curvature <- first_curvature(problem, start, before, n_draws)
  accept_stall(
    problem, out_of_iterations(run_objective(problem, objective, start, before, control), problem)
  )
}

# A run that had few iterations left, or none, speaks of the user's limit and not of its own.
out_of_iterations <- function(optimum, problem) {
  if (!optimum$status %in% c("evaluated", "iterations")) return(optimum)
  with_verdict(optimum, "iterations", describe_status("iterations", problem$control))
}

with_verdict <- function(optimum, status, diagnostic, converged = FALSE) {
  replace(optimum, c("converged", "status", "diagnostic"), list(converged, status, diagnostic))
}

# Each draw that is censored, or in `pmax()` or `abs()`, puts a small kink in the log-likelihood,
# and the maximum is often on one. The optimiser then stalls, which is no failure if the step that
# it wants is short. Rounding does the same to answers that are far from 0 and nearly exact.
accept_stall <- function(problem, optimum) {
  if (optimum$status != "stalled") return(optimum)
  kinked <- is_kinked(problem$model)
  n_draws <- utils::tail(optimum$iterations$draws, 1L)
  at <- evaluate_problem(problem, optimum$par, "bhhh", n_draws)
  directions <- free_directions(optimum, problem$constraints)
  metric <- invert_information(at$bhhh, directions)
  metric[is.na(metric)] <- 0
  # A maximum on a kink has no slope in some mean of the gradients about it (Wolfe, 1975).
  slope <- at$gradient
  for (side in seq_len(most_kink_sides)) {
    step <- drop(metric %*% slope)
    length <- sqrt(sum(slope * step) / problem$weight)
    if (!is.finite(length)) break
    if (!kinked) {
      if (length >= rounding_step) break
      return(with_verdict(optimum, "rounding", describe_status("rounding"), TRUE))
    }
    if (length < kink_step) {
      return(with_verdict(
        optimum, "within_noise", "The maximum is on a kink of the log-likelihood.", TRUE
      ))
    }
    beyond <- into_bounds(problem, optimum$par + step * kink_step / length)
    change <- evaluate_problem(problem, beyond, "gradient", n_draws)$gradient - slope
    slope <- slope + change * min(max(-sum(change * step) / sum(change * metric %*% change), 0), 1)
  }
  optimum
}

# The squared length of the step that the gradient asks for, in standard errors.
promised_gain <- function(problem, gradient, outer, directions) {
  sum(gradient * invert_information(outer, directions) %*% gradient) / problem$weight
}
