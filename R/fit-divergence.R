# Estimates that have no finite maximum. An optimiser may stop on the way to infinity, where the
# curvature still points there, or so far out that the curvature is lost in rounding. Each case has
# its test, and each test ends by trying the log-likelihood further out.

#' Character: the free parameters that diverge
#' @param problem A result of `new_problem()`.
#' @param found A list; see `stages_for()`.
#' @noRd
diverging_parameters <- function(problem, found) {
  rising <- still_rising(problem, found)
  flags <- rising | on_plateau(problem, found, rising)
  names(found$optimum$par)[if (any(flags)) flags else in_rising_valley(problem, found)]
}

# Towards a maximum at infinity, the Newton step stays large while the gradient vanishes. Near a
# finite maximum, several such steps overshoot.
still_rising <- function(problem, found) {
  optimum <- found$optimum
  step <- newton_step(problem, found)
  size <- abs(step) / natural_units(problem, optimum$par)
  far <- moved_by(problem, optimum$par, overshoot * step)
  value <- optimum$value
  least <- if (is_centred(problem)) least_centred_step else least_rising_step
  weight <- problem$weight
  level <- sum(step * optimum$gradient) <= most_rising_gain * sqrt(weight * max(weight, abs(value)))
  rising <- isTRUE(
    max(size, 0) >= least & level & is_allowed(problem, far)
  ) &&
    isTRUE(evaluate_problem(problem, far)$value >= value - rounding_loss * abs(value))
  rising & size > least_involvement * max(size, 0)
}

# The step of Newton's method on the logarithms of the `logged` parameters, times those parameters.
newton_step <- function(problem, found) {
  optimum <- found$optimum
  covariance <- found$curvature$covariance
  if (any(problem$logged)) {
    bend <- diag(ifelse(problem$logged, optimum$gradient / optimum$par, 0), length(optimum$par))
    covariance <- invert_information(-found$curvature$hessian - bend, found$curvature$directions)
  }
  drop(replace(covariance, is.na(covariance), 0) %*% optimum$gradient)
}

natural_units <- function(problem, par) ifelse(problem$logged, par, units_of(problem))

moved_by <- function(problem, par, step) {
  replace(par + step, problem$logged, (par * exp(step / par))[problem$logged])
}

# A probe may pass the package's own floor under a positive parameter, but no bound of the user's.
is_allowed <- function(problem, par) {
  floored <- problem$logged & names(par) %in% problem$model$own_bounds$lower
  isTRUE(all(par >= ifelse(floored, 0, problem$lower) & par <= problem$upper))
}

# Named logical: positive parameters that are on their floor, or have fallen far towards it.
is_vanishing <- function(problem, found) {
  optimum <- found$optimum
  positive <- problem$model$parameters$role[problem$free] %in% rownames(role_facts)
  positive & (optimum$active$lower | optimum$par < found$start / overshoot)
}

#' Character: the parameters on their floors, and those that would follow them further down
#' @param floored Logical.
#' @noRd
running_with <- function(problem, found, floored) {
  par <- found$optimum$par
  covariance <- found$curvature$covariance
  pull <- found$curvature$hessian[, floored, drop = FALSE] %*% par[floored]
  moves <- drop(replace(covariance, is.na(covariance), 0) %*% pull)
  size <- ifelse(problem$logged, par, units_of(problem))
  names(par)[floored | (abs(moves) > least_following * size) %in% TRUE]
}

# Logical: parameters whose variance is missing, or far above that of one which the data bear on.
is_loose <- function(problem, covariance) {
  variance <- diag(covariance) * total_weight(choices_of(problem$model)) / units_of(problem)^2
  is.na(variance) | variance > loose_variance
}

#' Logical: the parameters that have run on to a plateau, alone or together
#'
#' Where probabilities have reached 0 or 1, the scores vanish. Those directions are tried.
#' @param known Logical: parameters that need no test of their own.
#' @noRd
on_plateau <- function(problem, found, known) {
  optimum <- found$optimum
  curvature <- found$curvature
  model <- problem$model
  scale <- natural_units(problem, optimum$par)
  # In these units, the scores of a parameter that the data bear on have a variance near 1.
  unit <- scale / sqrt(total_weight(choices_of(model)))
  loose <- is_loose(problem, curvature$covariance) & !is_constrained(model)[problem$free] &
    is.finite(diag(curvature$bhhh))
  silent <- loose & diag(curvature$bhhh) * unit^2 < silent_score[["alone"]]
  alone <- which(silent & !known & model$parameters$role[problem$free] != "spread")
  path <- path_taken(problem, found)
  flags <- logical(length(scale))
  for (i in alone) flags[i] <- leads_to_plateau(problem, optimum, path * (seq_along(path) == i))
  rest <- loose & !flags & !known & !optimum$active$lower & !optimum$active$upper
  if (sum(rest) < 2L) return(flags)
  parts <- eigen(curvature$bhhh[rest, rest] * tcrossprod(unit[rest]), symmetric = TRUE)
  null <- parts$vectors[, parts$values < silent_score[["together"]], drop = FALSE]
  size <- replace(0 * scale, rest, null %*% crossprod(null, (path / scale)[rest]))
  involved <- abs(size) > least_involvement * max(abs(size))
  flags | involved & leads_to_plateau(problem, optimum, size * scale)
}

#' Whether the log-likelihood has risen along a path, and does not fall when that is carried on
#'
#' About a finite maximum it falls both ways, and where the data say nothing, neither way.
#' @param path Numeric: a part of the way to the estimates.
#' @noRd
leads_to_plateau <- function(problem, optimum, path) {
  far <- moved_by(problem, optimum$par, 2 * path)
  if (all(path == 0) || !is_allowed(problem, far)) return(FALSE)
  fall <- function(par) {
    (optimum$value - evaluate_problem(problem, par)$value) / problem$weight
  }
  ahead <- fall(far)
  isTRUE(ahead < plateau_fall[[if (is_centred(problem)) "centred" else "plain"]]) &&
    !isTRUE(
      fall(
        into_bounds(problem, moved_by(problem, optimum$par, -path))
      ) < max(plateau_rise * c(1, ahead))
    )
}

# The way to the estimates, as a step for `moved_by()`. Zero is no effect only in linear utilities.
path_taken <- function(problem, found) {
  par <- found$optimum$par
  path <- par - if (starts_from_logit(problem$model)) 0 else found$start
  replace(path, problem$logged, (par * log(abs(par / found$start)))[problem$logged])
}

#' Logical: the parameters that run off along a curved valley, which no straight step follows
#'
#' The one that has gone furthest is held at other points of its path, and the rest fitted again.
#' @noRd
in_rising_valley <- function(problem, found) {
  par <- found$optimum$par
  unit <- natural_units(problem, par)
  covariance <- found$curvature$covariance
  open <- !is_constrained(problem$model)[problem$free]
  error <- sqrt(abs(diag(covariance)) * problem$weight)
  loose <- open & (is.na(error) | error > valley_error * pmax(abs(par), unit))
  none <- logical(length(par))
  path <- path_taken(problem, found)
  if (sum(loose) < 2L || max(abs(path / unit)[loose]) < valley_error / 2) return(none)
  lead <- seq_along(par) == which.max(abs(path / unit) * loose)
  profile <- function(part) {
    from <- into_bounds(problem, moved_by(problem, par, part * path * lead))
    at <- climb_part(problem, from, loose & !lead)
    list(par = at, value = evaluate_problem(problem, at, n_draws = rough_draws(problem))$value)
  }
  if (!is_allowed(problem, moved_by(problem, par, path * lead))) return(none)
  here <- profile(0)
  ahead <- profile(1)
  fall <- function(at) (here$value - at$value) / problem$weight
  level <- isTRUE(fall(ahead) < plateau_fall[[if (is_centred(problem)) "centred" else "plain"]])
  if (!level || !isTRUE(fall(profile(-0.9)) > plateau_rise[["least"]])) return(none)
  loose & abs(ahead$par - here$par) > least_following * pmin(pmax(abs(par), unit), abs(ahead$par))
}
