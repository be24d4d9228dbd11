# A problem: a model's likelihood as a function of its free parameters.
#
# It is a plain list, so a caller that narrows its bounds or its `control` does so for itself alone.
# What changes as the work goes on is in the environment `now`, which only this file assigns to.

# With more parameters, the outer product of the scores is no longer cheap beside a pass.
most_free_outer_products <- 100L

# Closer thresholds count as equal.
least_threshold_gap <- 1e-6

#' @param model A model description with data.
#' @param draws A `"rum_draws"` object.
#' @param control A list with `threads` and `workers`, as a `"rum_control"` object is; and perhaps
#'   the `prior`, as in R/model-prior-density.R.
#' @param basis A result of `new_basis()`.
#' @param expansion `NULL`, or the log expansion factors of a sample that were found by iteration.
#' @return A list of the `model`, the `control`, the flags `free`, and `theta` with the values of
#'   the fixed parameters; the `lower` and `upper` bounds and the `constraints` of the free ones,
#'   and which of them are `logged`; the `size`, the typical `weight` of a person, and the
#'   `hessian`'s `cost` and whether it is `differenced`. `now` has the `draws`, `basis`,
#'   `expansion`, `centre` and `n_centred`, and the `likelihood` with its `map` of slots.
#' @noRd
new_problem <- function(model, draws, control, basis = new_basis(), expansion = NULL) {
  table <- model$parameters
  free <- is_free(model)
  theta <- stats::setNames(table$start, table$name)
  # In a class whose people never give some level, the thresholds beside it meet.
  constraints <- join_constraints(
    parse_constraints(model$constraints, table$name),
    if (n_classes(model) > 1L && is.null(model$rule$terms)) {
      order_constraints(model, least_threshold_gap)
    }
  )
  problem <- list(
    model = model, control = control, free = free, theta = theta, lower = table$lower[free],
    upper = table$upper[free], simulated = is_simulated(model),
    constraints = fix_constraints(constraints, theta[!free]),
    logged = (has_fact(table, "logged") & !is_constrained(model))[free],
    now = list2env(list(draws = draws, basis = basis, expansion = expansion), parent = emptyenv())
  )
  renew_likelihood(problem)
  about <- ask_problem(problem, "describe_likelihood")
  c(problem, list(
    size = about[c("people", "answers", "cells")],
    # Tolerances are set for weights near 1. Dividing by a power of two loses no digit.
    weight = 2^round(log2(about$weight / about$people)),
    hessian = list(
      cost = about$hessian_cost / about$parts,
      differenced = is.na(about$hessian_cost) || about$differenced > 0
    )
  ))
}

close_problem <- function(problem) close_likelihood(problem$now$likelihood)

ask_problem <- function(problem, action, ...) ask(problem$now$likelihood, action, ...)

n_draws_of <- function(problem) problem$now$draws$n

units_of <- function(problem) problem$now$basis$unit

is_centred <- function(problem) problem$now$n_centred > 0L

is_skewed <- function(problem) is_centred(problem) && has_skewed_posteriors(problem$model)

# A new likelihood has plain draws.
renew_likelihood <- function(problem) {
  now <- problem$now
  close_problem(problem)
  model <- with_expansion(in_basis(problem$model, now$basis), now$expansion)
  now$likelihood <- open_likelihood(model, now$draws, problem$control)
  now$centre <- now$known <- NULL
  now$n_centred <- 0L
  renew_map(problem)
}

renew_map <- function(problem) {
  names <- parameter_names(problem$model)
  slots <- model_slots(in_basis(problem$model, problem$now$basis))
  assign("map", slot_map(slots, names, names[problem$free]), problem$now)
}

#' Moves a problem to another basis. Other spreads leave it with plain draws.
#' @param basis A result of `new_basis()`.
#' @noRd
set_basis <- function(problem, basis) {
  now <- problem$now
  old <- now$basis
  now$basis <- basis
  if (!identical(old$spreads, basis$spreads)) return(renew_likelihood(problem))
  if (!identical(old$mirrored, basis$mirrored)) renew_map(problem)
}

set_units <- function(problem, unit) {
  set_basis(problem, replace(problem$now$basis, "unit", list(unit)))
}

set_draws <- function(problem, n) assign_draws(problem, replace(problem$now$draws, "n", n))

assign_draws <- function(problem, draws) {
  assign("draws", draws, problem$now)
  renew_likelihood(problem)
}

set_expansion <- function(problem, expansion) {
  centre <- problem$now$centre
  assign("expansion", expansion, problem$now)
  renew_likelihood(problem)
  if (!is.null(centre)) set_centre(problem, centre)
}

#' Fits the proposals of importance sampling
#' @param centre A result of `new_centre()`, or `NULL` for plain draws.
#' @noRd
set_centre <- function(problem, centre) {
  now <- problem$now
  was_centred <- is_centred(problem)
  now$n_centred <- ask_problem(problem, "centre_draws", centre)$centred
  now$centre <- if (is_centred(problem)) centre
  if (was_centred || is_centred(problem)) now$known <- NULL
}

#' Fits the proposals at the free parameters `par`
#' @param n_draws Integer: the draws that they will serve.
#' @noRd
centre_at <- function(problem, par, n_draws = n_draws_of(problem)) {
  dim <- length(problem$model$shapes)
  threshold <- importance_threshold(problem$now$draws$importance, has_many_answers(problem), dim)
  set_centre(problem, new_centre(problem_slots(problem, par), n_draws, threshold, dim))
}

# Whether people mostly have more than one answer for their draws to explain.
has_many_answers <- function(problem) problem$size$answers >= 1.5 * problem$size$people

#' All parameters, given the free ones
#' @param par Numeric.
#' @noRd
all_parameters <- function(problem, par) replace(problem$theta, problem$free, par)

problem_slots <- function(problem, par) slot_values(problem$now$map, all_parameters(problem, par))

into_bounds <- function(problem, par) {
  par[] <- pmin.int(pmax.int(par, problem$lower), problem$upper)
  par
}

#' The log-likelihood and its derivatives by the free parameters; with a prior, the log posterior
#' @param want Character, as for `evaluate_slots()`.
#' @param n_draws Integer, or 0 for the full number.
#' @noRd
evaluate_problem <- function(problem, par, want = character(), n_draws = 0L, replicate = 0L) {
  theta <- all_parameters(problem, par)
  map <- problem$now$map
  if (n_draws == 0L) n_draws <- n_draws_of(problem)
  result <- remembered_pass(problem, slot_values(map, theta), want, n_draws, replicate)
  if (!is.null(result$gradient)) result <- by_free_parameters(result, map, theta)
  prior <- problem$control$prior
  if (is.null(prior)) return(result)
  with_log_prior(result, prior, theta, problem$free, usable_scale(units_of(problem), length(par)))
}

by_free_parameters <- function(result, map, theta) {
  jacobian <- slot_jacobian(map, theta)
  for (name in c("bhhh", "meat", "hessian")) {
    if (!is.null(result[[name]])) result[[name]] <- pull_back_square(map, jacobian, result[[name]])
  }
  if (!is.null(result$hessian)) {
    result$hessian <- add_slot_curvature(result$hessian, map, theta, result$gradient)
  }
  if (!is.null(result$scores)) result$scores <- t(pull_back(map, jacobian, t(result$scores)))
  result$gradient <- drop(pull_back(map, jacobian, result$gradient))
  result
}

# The last pass is kept, because each stage of a fit begins where the one before it ended.
remembered_pass <- function(problem, slots, want, n_draws, replicate) {
  known <- problem$now$known
  same <- identical(known$point, list(slots, as.integer(n_draws), as.integer(replicate)))
  if (same && !any(vapply(known$result[want], is.null, NA))) return(known$result)
  result <- ask_problem(
    problem, "evaluate_slots", slots, want, as.integer(n_draws), as.integer(replicate)
  )
  remember_pass(problem, slots, result, n_draws, replicate)
}

remember_pass <- function(problem, slots, result, n_draws = n_draws_of(problem), replicate = 0L) {
  point <- list(slots, as.integer(n_draws), as.integer(replicate))
  assign("known", list(point = point, result = result), problem$now)
  result
}

# Beside draws or a Hessian, outer products cost next to nothing. They save a pass at the end.
with_outer_products <- function(problem, want) {
  costly <- "hessian" %in% want || length(want) > 0L && problem$simulated
  if (costly && sum(problem$free) <= most_free_outer_products) union(want, "bhhh") else want
}

# Whether the prior bears on a spread, which then keeps its sign and its place in a factor.
has_spread_prior <- function(problem) {
  prior <- problem$control$prior
  !is.null(prior) &&
    any(has_prior(prior, problem$model) & problem$model$parameters$role == "spread")
}
