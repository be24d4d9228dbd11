# Starts that can be climbed from: within the user's bounds and constraints, and near the answers.

#' The nearest start that meets the bounds and constraints, and has its thresholds well apart
#' @param start Named numeric: the free parameters.
#' @noRd
feasible_start <- function(problem, start = problem$theta[problem$free]) {
  model <- problem$model
  fixed <- problem$theta[!problem$free]
  clipped <- all_parameters(problem, into_bounds(problem, start))
  rising <- vapply(
    threshold_names(model), function(names) !is.unsorted(clipped[names], strictly = TRUE), NA
  )
  if (all(rising) && (length(rising) == 0L || length(model$constraints) == 0L)) return(start)
  distance <- list(
    evaluate = function(theta, ...) {
      list(
        value = -sum((theta - start)^2) / 2, gradient = start - theta, variance = 0,
        hessian = -diag(length(start))
      )
    },
    n_obs = 1, n_units = 1, hessian_cost = 1, has_bhhh = FALSE, n_draws = 0L
  )
  for (gap in start_gaps) {
    nearest <- tryCatch(rumfit_infeasible = identity, {
      constraints <- join_constraints(
        constraint_rows(problem$constraints, !is_nonlinear(problem$constraints)),
        fix_constraints(order_constraints(model, gap), fixed)
      )
      maximize(
        distance, start, rum_control(verbose = FALSE), problem$lower, problem$upper, constraints
      )$par
    })
    if (is.numeric(nearest)) return(nearest)
  }
  stop(nearest)
}

#' The start with the means of numeric answers moved to those answers, where it is far from them
#'
#' Otherwise a mean's spreads and loadings would take up the distance, so the origin of an answer
#' would decide which maximum is found.
#' @noRd
near_answers <- function(problem, start) {
  model <- problem$model
  outcomes <- outcomes_of(model)
  used <- lapply(
    outcomes, function(own) holds(model, c(own$coefs, own$plain$model$coefs))[problem$free]
  )
  spread <- holds(model, c(model$spreads$value, model$person$coefs))[problem$free]
  for (k in seq_along(outcomes)) {
    rule <- outcomes[[k]]$rule
    sigma <- holds(model, rule$slots)[problem$free]
    moving <- used[[k]] & !spread & Reduce(`+`, used) == 1L & !is_constrained(model)[problem$free]
    # Random terms take a part of the residuals, so with them these say little about sigma.
    least <- if (is_mixture(model)) rule$spread else 0
    if (!inherits(rule, "normal_rule") || !any(moving)) next
    if (!isTRUE(start[sigma] > far_from_answers * least)) next
    start <- climb_part(problem, into_bounds(problem, start), moving)
    # The score of sigma gives the mean square of the residuals.
    at <- evaluate_problem(problem, start, "gradient", rough_draws(problem))
    square <- 1 + start[sigma] * at$gradient[sigma] / total_weight(choices_of(outcomes[[k]]))
    start[sigma] <- max(least, start[sigma] * sqrt(max(square, least_residual_part)))
  }
  start
}

#' The free parameters after a few Newton steps in some of them
#' @param moving Logical.
#' @noRd
climb_part <- function(problem, par, moving) {
  objective <- problem_objective(problem, rough_draws(problem), adaptive = FALSE)
  whole <- objective$evaluate
  objective$evaluate <- function(theta, want, n_draws) {
    at <- whole(replace(par, moving, theta), "gradient", n_draws)
    list(value = at$value, variance = 0, gradient = at$gradient[moving])
  }
  objective[c("hessian_cost", "has_bhhh")] <- list(NA_real_, FALSE)
  control <- rum_control(
    hessian = "exact", tol = exact_steps_tol^2, max_iter = location_steps, verbose = FALSE
  )
  unit <- score_units(problem, par)[moving]
  replace(
    par, moving,
    maximize(
      objective, par[moving], control, problem$lower[moving], problem$upper[moving], NULL, unit
    )$par
  )
}
