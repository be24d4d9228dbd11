# A model's likelihood as a function of its free parameters, ready for the optimisers.

#' An environment with the model, its likelihood and the map between them
#' @param model A model description with data.
#' @param draws A `"rum_draws"` object.
#' @param control A `"rum_control"` object.
#' @noRd
new_problem <- function(model, draws, control) {
  problem <- new.env(parent = emptyenv())
  table <- model$parameters
  problem$draws <- draws
  problem$control <- control
  problem$free <- !table$fixed
  problem$theta <- stats::setNames(table$start, table$name)
  problem$model_lower <- table$lower[problem$free]
  problem$model_upper <- table$upper[problem$free]
  release_bounds(problem)
  if (length(model$constraints) > 0L) {
    problem$constraints <- fix_constraints(
      parse_constraints(model$constraints, table$name), problem$theta[table$fixed]
    )
  }
  load_model(problem, model)
  problem
}

# A stage of the fit may narrow the bounds for a while.
release_bounds <- function(problem) {
  problem$lower <- problem$model_lower
  problem$upper <- problem$model_upper
}

# Gives the problem a new likelihood, with plain draws.
load_model <- function(problem, model) {
  close_likelihood(problem$likelihood)
  problem$likelihood <- open_likelihood(model, problem$draws, problem$control)
  about <- ask(problem$likelihood, "describe_likelihood")
  problem$hessian_cost <- about$hessian_cost / about$parts
  problem$differenced <- is.na(about$hessian_cost) || about$differenced > 0
  problem$size <- about[c("people", "answers", "cells")]
  # Tolerances are set for weights near 1. Dividing by a power of two loses no digit.
  problem$weight <- 2^round(log2(about$weight / about$people))
  problem$centre <- NULL
  problem$n_centred <- 0L
  map_model(problem, model)
}

# For a model that differs from the problem's in its slots alone.
map_model <- function(problem, model) {
  problem$model <- model
  problem$simulated <- is_simulated(model)
  names <- model$parameters$name
  problem$map <- slot_map(model_slots(model), names, names[problem$free])
  problem$known <- NULL
}

#' All parameters, given the free ones
#' @param par Numeric.
#' @noRd
all_parameters <- function(problem, par) replace(problem$theta, problem$free, par)

problem_slots <- function(problem, par) slot_values(problem$map, all_parameters(problem, par))

#' Fits the proposals of importance sampling
#' @param centre The slots at which to fit them; or an earlier `problem$centre`; or `NULL` for plain
#'   draws.
#' @param n_draws Integer: the draws that new proposals will serve.
#' @noRd
centre_problem <- function(problem, centre, n_draws = problem$draws$n) {
  if (is.numeric(centre)) {
    dim <- length(problem$model$shapes)
    threshold <- importance_threshold(problem$draws$importance, has_many_answers(problem), dim)
    centre <- new_centre(centre, n_draws, threshold, dim)
  }
  was_plain <- problem$n_centred == 0L
  problem$n_centred <- ask(problem$likelihood, "centre_draws", centre)$centred
  problem$centre <- if (problem$n_centred > 0L) centre
  if (!was_plain || problem$n_centred > 0L) problem$known <- NULL
}

# Whether people mostly have more than one answer for their draws to explain.
has_many_answers <- function(problem) problem$size$answers >= 1.5 * problem$size$people

#' The log-likelihood and its derivatives by the free parameters
#' @param want Character, as for `evaluate_slots()`.
#' @param n_draws Integer, or 0 for the full number.
#' @noRd
evaluate_problem <- function(problem, par, want = character(), n_draws = 0L, replicate = 0L) {
  theta <- all_parameters(problem, par)
  map <- problem$map
  slots <- slot_values(map, theta)
  if (n_draws == 0L) n_draws <- problem$draws$n
  result <- remembered(problem, list(slots, as.integer(n_draws), as.integer(replicate)), want)
  if (is.null(result$gradient)) return(result)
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
remembered <- function(problem, point, want) {
  known <- problem$known
  if (identical(known$point, point) && !any(vapply(known$result[want], is.null, NA))) {
    return(known$result)
  }
  result <- ask(problem$likelihood, "evaluate_slots", point[[1L]], want, point[[2L]], point[[3L]])
  problem$known <- list(point = point, result = result)
  result
}

#' The objective that `maximize()` takes
#' @param n_draws Integer: the most draws that it may use.
#' @param adaptive Logical: whether it may use fewer.
#' @noRd
problem_objective <- function(problem, n_draws = problem$draws$n, adaptive = TRUE) {
  most <- if (problem$simulated) n_draws else 0L
  step <- if (problem$draws$type == "mc") "any" else "doubling"
  list(
    evaluate = function(theta, want, n_draws) {
      want <- with_outer_products(problem, want)
      evaluate_problem(problem, theta, want, if (n_draws > 0L) n_draws else most)
    },
    n_obs = problem$size$answers, n_units = problem$size$people, weight = problem$weight,
    hessian_cost = problem$hessian_cost, has_bhhh = TRUE, n_draws = most,
    draw_step = if (adaptive && most > 0L) step else "none"
  )
}

# Beside draws or a Hessian they cost next to nothing, and save a pass for the covariance.
with_outer_products <- function(problem, want) {
  costly <- "hessian" %in% want || length(want) > 0L && problem$simulated
  if (costly && sum(problem$free) <= 100L) union(want, "bhhh") else want
}

into_bounds <- function(problem, par) {
  par[] <- pmin.int(pmax.int(par, problem$lower), problem$upper)
  par
}
