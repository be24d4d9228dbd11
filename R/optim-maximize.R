# Maximising under any constraints. Equalities that are not linear enter an augmented Lagrangian
# (Hestenes, 1969; Powell, 1969), which every optimiser can climb.

# The penalty on a gap of one unit, for each observation. It starts low, so that the likelihood
# chooses among the branches of a curve, and rises whenever the gaps shrink by less than it would.
curve_penalty <- list(first = 0.1, factor = 10, most = 1e11)
curve_tol <- 1e-7 # Units: a gap that Newton's method closes to rounding...
closing_steps <- 2L # ...in so many steps, and with no effect on the log-likelihood.
most_curve_rounds <- 60L # Each round leaves a tenth of a gap, or raises the penalty.

#' Maximise an objective
#'
#' @param objective A list.
#'   * `evaluate(theta, want, n_draws)`, with `want` a subset of "gradient", "hessian" and "bhhh",
#'     returns those, the `value` (which may be `NaN` or `-Inf`) and its simulation `variance`.
#'   * `n_obs`, `n_units`: the terms of the sum, and the independent units that have scores.
#'   * `hessian_cost`: of a pass with the analytic Hessian in gradient passes, or `NA` for none.
#'   * `has_bhhh`: logical.
#'   * `curvature`: `NULL`, or a positive definite model of minus the Hessian to start from.
#'   * `weight`: `NULL`, or the typical weight of a term. The optimiser sees values divided by it.
#'   * `n_draws`: the full number, or 0. `draw_step`: which smaller numbers may be used: "any",
#'     "doubling" (powers of two from 32) or "none".
#' @param start Named numbers, which need not be feasible.
#' @param control A `"rum_control"` object.
#' @param lower,upper `NULL`, or numbers as long as `start`.
#' @param constraints A result of `parse_constraints()`.
#' @param scale `NULL`, or the typical size of a change in each parameter.
#' @param as_reported Function: from the parameters to those that a condition should carry.
#' @return A list; `last` is what `evaluate` returned at `par` on all the draws, and
#'   `curvature` the last model, if any. An error or an interrupt is passed on with the field
#'   `last_iterate`.
#' @noRd
maximize <- function(objective, start, control, lower = NULL, upper = NULL, constraints = NULL,
                     scale = NULL, as_reported = identity) {
  if (!any(is_nonlinear(constraints))) {
    return(maximize_in_polytope(
      objective, start, control, lower, upper, constraints, scale, as_reported
    ))
  }
  n <- length(start)
  frame <- list(
    lower = lower %||% rep(-Inf, n), upper = upper %||% rep(Inf, n), scale = usable_scale(scale, n),
    constraints = constraints, curves = curve_evaluator(constraints)
  )
  straight <- constraint_rows(constraints, !is_nonlinear(constraints))
  run <- function(objective, from, max_iter) {
    limited <- replace(control, "max_iter", max_iter)
    maximize_in_polytope(objective, from, limited, lower, upper, straight, scale, as_reported)
  }
  if (control$max_iter == 0L) {
    return(on_curves(run(objective, start, 0L), frame, "evaluated", control))
  }
  start[] <- pmin(pmax(start, frame$lower), frame$upper)
  climbed <- climb_lagrangian(objective, start, run, frame, control$max_iter)
  par <- if (climbed$near) onto_curves(climbed$par, frame) else climbed$par
  at <- run(objective, par, 0L)
  climbed$iterations$loglik[nrow(climbed$iterations)] <- at$value
  fields <- c("par", "value", "gradient", "last", "active")
  climbed[c(fields, "curvature", "near")] <- c(at[fields], list(NULL, NULL))
  on_curves(climbed, frame, climbed$status, control)
}

#' The last run on the Lagrangian, and whether it ended `near` the curves
#' @param run Function of an objective, a start and the iterations allowed.
#' @param frame A list of the bounds, the `scale`, the `constraints` and their `curves`.
#' @noRd
climb_lagrangian <- function(objective, par, run, frame, max_iter) {
  check_curves_defined(par, frame)
  weight <- max(objective$n_obs, 1) * (objective$weight %||% 1)
  penalty <- curve_penalty$first
  multiplier <- 0
  before <- Inf
  optimum <- NULL
  # A start on the curves is an earlier optimum, whose multipliers are known.
  if (max(curve_gaps(par, frame)) < curve_tol) {
    gradient <- objective$evaluate(par, "gradient", 0L)$gradient
    multiplier <- curve_multipliers(
      frame$constraints, par, gradient, frame$lower, frame$upper, frame$scale
    )
  }
  for (round in seq_len(most_curve_rounds)) {
    stiffness <- weight * penalty / curve_sizes(par, frame)^2
    left <- max_iter - max(NROW(optimum$iterations) - 1L, 0L)
    latest <- run(lagrangian(objective, frame$curves, multiplier, stiffness), par, left)
    optimum <- if (is.null(optimum)) latest else join_runs(optimum, latest)
    par <- optimum$par
    gap <- max(curve_gaps(par, frame))
    optimum$near <- gap < curve_tol
    if (optimum$near || latest$status == "iterations") return(optimum)
    multiplier <- multiplier + stiffness * frame$curves(par)$gap
    if (gap > before / curve_penalty$factor) penalty <- penalty * curve_penalty$factor
    if (penalty > curve_penalty$most) break
    before <- gap
    objective[c("curvature", "draw_step")] <- list(NULL, "none")
  }
  refuse_curves(curve_gaps(par, frame) >= curve_tol, frame)
}

# The change in each curve over a unit step. One that has no slope here is taken as it is.
curve_sizes <- function(par, frame) {
  size <- sqrt(colSums((t(frame$curves(par)$slopes) * frame$scale)^2))
  replace(size, !is.finite(size) | size < curve_tol^2, 1)
}

curve_gaps <- function(par, frame) abs(frame$curves(par)$gap) / curve_sizes(par, frame)

curve_text <- function(frame, which) {
  enumerate(unquoted(frame$constraints$text[is_nonlinear(frame$constraints)][which]))
}

check_curves_defined <- function(par, frame) {
  at <- frame$curves(par)
  undefined <- !is.finite(at$gap + rowSums(at$slopes))
  if (!any(undefined)) return(invisible())
  abort(
    "The constraint ", curve_text(frame, undefined), " has no value, or no slope, at the starting ",
    "values. Try another `start`.", class = "rumfit_bad_start"
  )
}

refuse_curves <- function(unmet, frame) {
  abort(
    "No parameter values were found that meet the constraint ", curve_text(frame, unmet),
    " within the bounds and the other constraints. If there are some, start near them.",
    class = "rumfit_infeasible"
  )
}

#' The objective less `multiplier` times the gaps, and half of `stiffness` times their squares
#' @noRd
lagrangian <- function(objective, curves, multiplier, stiffness) {
  evaluate <- objective$evaluate
  force(multiplier)
  objective$evaluate <- function(theta, want, n_draws) {
    gap <- curves(theta)$gap
    pull <- multiplier + stiffness * gap
    own <- curves(theta, if ("hessian" %in% want) pull)
    at <- evaluate(theta, want, n_draws)
    at$value <- at$value - sum(gap * (multiplier + stiffness * gap / 2))
    if (is.null(at$gradient)) return(at)
    at$gradient <- at$gradient - drop(pull %*% own$slopes)
    wall <- crossprod(own$slopes * sqrt(stiffness))
    if (!is.null(at$bhhh)) at$bhhh <- at$bhhh + wall
    at$hessian <- if (!is.null(own$bend) && !is.null(at$hessian)) at$hessian - wall - own$bend
    at
  }
  objective
}

# Newton's steps onto the curves, by the parameters that are not on a bound.
onto_curves <- function(par, frame) {
  open <- par > frame$lower & par < frame$upper
  for (step in seq_len(closing_steps)) {
    rows <- linearised(frame$constraints, par)
    rows <- constraint_rows(rows, rows$equality)
    normals <- t(rows$matrix) * frame$scale * open
    inverse <- invert_information(crossprod(normals))
    shift <- replace(inverse, is.na(inverse), 0) %*% (rows$bound - rows$matrix %*% par)
    par[] <- pmin(pmax(par + frame$scale * drop(normals %*% shift), frame$lower), frame$upper)
  }
  par
}

# The optimum with the curves among its active constraints.
on_curves <- function(optimum, frame, status, control) {
  curved <- is_nonlinear(frame$constraints)
  optimum$active$constraints <- stats::setNames(
    replace(curved, !curved, optimum$active$constraints), frame$constraints$text
  )
  replace(
    optimum, c("status", "diagnostic", "converged"),
    list(status, describe_status(status, control), optimum$converged && status != "evaluated")
  )
}
