# Which Hessian the optimiser gets, which one gives the covariance, and how exact that one is.
# docs/architecture.md has the table of the models for which one pass gives it.

leaves_hessian_open <- function(problem) all(problem$control[c("method", "hessian")] == "auto")

# The cost of an iteration with the Hessian, or `NA` for the optimiser to do without. A differenced
# Hessian costs about as much as all the steps that it could save. On centred draws the analytic one
# estimates the true Hessian, and is not the derivative of the simulated gradient.
hessian_cost_in_steps <- function(problem) {
  useless <- is_centred(problem) || problem$hessian$differenced
  if (useless && leaves_hessian_open(problem)) NA_real_ else problem$hessian$cost
}

#' On centred draws, the matrix from which BFGS goes on; or `NULL`
#'
#' That is the Hessian on a part of the draws, taken once for each number of them. Later runs on the
#' same number go on with what the run `before` them has learnt.
#' @param problem A result of `new_problem()`.
#' @noRd
first_curvature <- function(problem, start, before, n_draws) {
  if (!is_centred(problem) || !leaves_hessian_open(problem) || n_draws <= first_draws) return(NULL)
  learnt <- if (identical(start, before$par)) before$curvature
  again <- !is.null(learnt) && utils::tail(before$iterations$draws, 1L) == n_draws
  if (again || is.na(problem$hessian$cost)) return(learnt)
  part <- first_hessian_part[[if (problem$hessian$differenced) "differenced" else "analytic"]]
  limits <- as.list(first_hessian_draws)
  few <- min(
    n_draws / part, limits$most, max(limits$least, limits$people_times / problem$size$people)
  )
  few <- as.integer(2^floor(log2(max(few, first_draws))))
  made_positive(-evaluate_problem(problem, start, "hessian", few)$hessian, units_of(problem))
}

#' The matrices behind the covariances
#' @param optimum A result of `maximize()`.
#' @return A list of `hessian`, `bhhh`, `meat` and `covariance` over the free parameters, their free
#'   `directions` and `hessian_kind`; and, if it was measured, each standard error's relative
#'   simulation error, `se_error`.
#' @noRd
curvature_at <- function(problem, optimum) {
  par <- optimum$par
  last <- optimum$last
  spare <- optimum$converged && may_spare_draws(problem)
  in_pass <- !is.na(problem$hessian$cost) && !spare
  want <- Filter(function(name) is.null(last[[name]]), c("bhhh", if (in_pass) "hessian"))
  if (length(want) > 0L) last[want] <- evaluate_problem(problem, par, want)[want]
  sets <- engine_sets(problem$model)
  plain <- is.null(sets$weight) && is.null(sets$cluster)
  meat <- if (plain) last$bhhh else evaluate_problem(problem, par, "meat")$meat
  directions <- free_directions(optimum, problem$constraints)
  inverted <- if (spare && is.null(last$hessian)) {
    hessian_on_fewest(problem, par, directions)
  } else {
    inverted_hessian(problem, par, directions, last$hessian)
  }
  outer <- lapply(list(bhhh = last$bhhh, meat = meat), by_parameters, par)
  c(outer, list(directions = directions), inverted)
}

#' A list of the `hessian`, its `hessian_kind` and the `covariance`
#' @param hessian `NULL`, or that of a pass.
#' @param ... `n_draws` and `replicate`, as for `evaluate_problem()`.
#' @noRd
inverted_hessian <- function(problem, par, directions, hessian = NULL, ...) {
  central <- is.na(problem$hessian$cost)
  if (central) hessian <- differenced_hessian(problem, par, ...)
  hessian <- by_parameters(hessian %||% evaluate_problem(problem, par, "hessian", ...)$hessian, par)
  hessian <- along_curves(
    hessian, problem$constraints, par, evaluate_problem(problem, par, "gradient")$gradient,
    problem$lower, problem$upper, units_of(problem)
  )
  covariance <- invert_information(-hessian, directions)
  kind <- if (problem$hessian$differenced || central) "differences" else "analytic"
  list(hessian = hessian, covariance = covariance, hessian_kind = kind)
}

differenced_hessian <- function(problem, par, ...) {
  gradient <- function(at) evaluate_problem(problem, at, "gradient", ...)$gradient
  unit <- units_of(problem)
  if (!has_kinks(problem$model)) {
    return(difference_hessian(gradient, par, unit, problem$lower, problem$upper))
  }
  # Part of the curvature is in the draws' kinks, so a step must cross many of them. It must also be
  # short, which the units from the start do not ensure.
  outer <- evaluate_problem(problem, par, "bhhh", ...)$bhhh
  unit <- pmin(unit, sqrt(total_weight(choices_of(problem$model)) / diag(outer)))
  moved <- function(step) gradient(par + step)
  difference_hessian(moved, 0 * par, unit, problem$lower - par, problem$upper - par, kink_width)
}

# Whether the Hessian is costly, and fewer draws may give it well enough. Plain draws of random
# terms are cheap and their errors large, so with those it is always taken on all of them.
may_spare_draws <- function(problem) {
  plain <- !is_centred(problem) && has_random_terms(problem$model)
  n <- n_draws_of(problem)
  problem$simulated && !plain && n >= fewest_draws_to_spare &&
    (problem$hessian$differenced || problem$size$people * n >= fewest_cells_to_spare)
}

# As `inverted_hessian()`, with its `se_error`: on a quarter of the draws if that error is small.
hessian_on_fewest <- function(problem, par, directions) {
  on_part <- function(part, replicate) {
    n_draws <- n_draws_of(problem) %/% part
    inverted_hessian(problem, par, directions, n_draws = n_draws, replicate = replicate)
  }
  inverted <- on_part(4L, 1L)
  inverted$se_error <- change_in_errors(inverted, on_part(16L, 3L))
  if (is_steady(inverted$se_error, spared_hessian_error)) return(inverted)
  whole <- on_part(1L, 0L)
  c(whole, list(se_error = change_in_errors(whole, inverted)))
}

#' Numeric: each standard error's relative simulation error, `Inf` where there is no standard error
#'
#' The Hessian is taken again on a quarter as many fresh draws, which have at least twice the error.
#' A sixteenth are tried first: they overstate it, so if they find it small, it is.
#' @param inverted A result of `inverted_hessian()`.
#' @noRd
hessian_error <- function(problem, par, inverted, directions) {
  n <- n_draws_of(problem)
  for (few in c(if (n >= fewest_draws_to_spare) n %/% 16L, max(1L, n %/% 4L))) {
    again <- inverted_hessian(problem, par, directions, n_draws = few, replicate = 1L)
    error <- change_in_errors(inverted, again)
    if (is_steady(error)) break
  }
  error
}

# A standard error moves half as much as its variance, and `again` has twice the error or more.
change_in_errors <- function(inverted, again) {
  variance <- diag(inverted$covariance)
  first_order <- sandwich_variances(inverted$covariance, again$hessian - inverted$hessian)
  change <- pmax(
    abs(first_order / variance), abs(log(diag(again$covariance) / variance)), na.rm = TRUE
  )
  replace(replace(change / 4, is.na(change), Inf), variance %in% 0, 0)
}

is_steady <- function(error, allowed = steady_hessian_error) {
  all(error <= allowed[["most"]]) && sum(error^2) <= length(error) * allowed[["mean"]]^2
}

#' The curvature with its `se_error`, and with a better Hessian where that is too large
#'
#' The Hessian is a property of the true likelihood, so any draws may estimate it. Further tries
#' centre everyone, on ever more draws, unless the user asked for plain ones.
#' @param curvature A result of `curvature_at()`.
#' @noRd
steady_curvature <- function(problem, par, curvature) {
  directions <- curvature$directions
  curvature$se_error <- curvature$se_error %||% hessian_error(problem, par, curvature, directions)
  size <- function(x) sum(pmin(x$se_error, worst_hessian_error)^2)
  for (n in further_hessian_draws(problem)) {
    if (is_steady(curvature$se_error)) break
    other <- curvature_on(problem, par, n, directions)
    if (size(other) < size(curvature)) curvature[names(other)] <- other
  }
  curvature
}

# The first try is made whatever it costs.
further_hessian_draws <- function(problem) {
  if (!may_centre(problem$model, problem$now$draws)) return(integer())
  passes <- if (is.na(problem$hessian$cost)) 2 * sum(problem$free) else problem$hessian$cost
  if (has_skewed_posteriors(problem$model)) passes <- passes * skewed_draw_cost
  everyone <- problem$now$n_centred >= nearly_everyone * problem$size$people
  n <- steadying_draws[steadying_draws > everyone * n_draws_of(problem)]
  n[seq_along(n) == 1L | n * passes * problem$size$cells <= most_steadying_cells]
}

curvature_on <- function(problem, par, n_draws, directions) {
  now <- problem$now
  draws <- rum_draws(n_draws, seed = now$draws$seed, importance = TRUE)
  other <- new_problem(problem$model, draws, problem$control, now$basis, now$expansion)
  on.exit(close_problem(other))
  centre_at(other, par)
  inverted <- inverted_hessian(other, par, directions, replicate = 2L)
  c(
    inverted,
    list(se_error = hessian_error(other, par, inverted, directions), hessian_draws = n_draws)
  )
}

#' What to tell the user of standard errors that simulation moves too much, or `NULL`
#' @param fit A fit.
#' @noRd
describe_noisy_errors <- function(fit) {
  error <- fit$se_error
  noisy <- sort(error[is.finite(error) & error > steady_hessian_error[["most"]]], decreasing = TRUE)
  if (length(noisy) == 0L) return(NULL)
  # The error falls with the root of the draws, and half of what is allowed leaves room for chance.
  wanted <- (2 * noisy[1L] / steady_hessian_error[["most"]])^2 * (fit$hessian_draws %||%
    fit$draws$n)
  wanted <- 2^ceiling(log2(wanted))
  several <- length(noisy) > 1L
  paste0(
    "Do not rely on the standard error", if (several) "s", " of ", enumerate(names(noisy)),
    ": simulation moves ", if (several) "them" else "it", " by up to ", round(100 * noisy[1L]),
    "%. ",
    if (isFALSE(fit$draws$importance) &&
      can_centre(fit$model)) "Importance sampling may mend that. ",
    if (wanted <= most_advised_draws) {
      paste0("Use more draws: ", big_number(wanted), " should be enough.")
    } else {
      paste(
        "The data say too little about", if (several) "them" else "it", "for draws to mend that."
      )
    }
  )
}
