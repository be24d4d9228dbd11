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
  problem$lower <- table$lower[problem$free]
  problem$upper <- table$upper[problem$free]
  if (length(model$constraints) > 0L) {
    problem$constraints <- fix_constraints(
      parse_constraints(model$constraints, table$name), problem$theta[table$fixed]
    )
  }
  load_model(problem, model)
  problem
}

# Gives the problem a new likelihood, with plain draws.
load_model <- function(problem, model) {
  close_likelihood(problem$likelihood)
  problem$likelihood <- open_likelihood(model, problem$draws, problem$control)
  about <- ask(problem$likelihood, "describe_likelihood")
  problem$hessian_cost <- about$hessian_cost / about$parts
  problem$centre <- NULL
  problem$n_centred <- 0L
  map_model(problem, model)
}

# For a model that differs from the problem's in its slots alone.
map_model <- function(problem, model) {
  problem$model <- model
  names <- model$parameters$name
  problem$map <- slot_map(model_slots(model), names, names[problem$free])
  problem$known <- NULL
}

#' All parameters, given the free ones
#' @param par Numeric.
#' @noRd
all_parameters <- function(problem, par) replace(problem$theta, problem$free, par)

problem_slots <- function(problem, par) slot_values(problem$map, all_parameters(problem, par))

#' @param slots Numeric: where draws are centred, or `NULL` for plain draws.
#' @noRd
centre_problem <- function(problem, slots) {
  was_plain <- problem$n_centred == 0L
  problem$n_centred <- ask(problem$likelihood, "centre_draws", slots)$centred
  problem$centre <- if (problem$n_centred > 0L) slots
  if (!was_plain || problem$n_centred > 0L) problem$known <- NULL
}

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
  model <- problem$model
  choices <- model$data$choices
  most <- if (is_simulated(model)) n_draws else 0L
  step <- if (problem$draws$type == "mc") "any" else "doubling"
  # With draws, the outer products cost next to nothing, and save a pass for the covariance.
  extra <- if (is_simulated(model) && sum(problem$free) <= 100L) "bhhh"
  list(
    evaluate = function(theta, want, n_draws) {
      if (length(want) > 0L) want <- union(want, extra)
      evaluate_problem(problem, theta, want, if (n_draws > 0L) n_draws else most)
    },
    n_obs = n_situations(choices), weight = typical_weight(model),
    n_units = if (is_mixture(model)) n_people(choices) else n_situations(choices),
    hessian_cost = problem$hessian_cost, has_bhhh = TRUE, n_draws = most,
    draw_step = if (adaptive && most > 0L) step else "none"
  )
}

# Tolerances are set for weights near 1. Dividing by a power of two loses no digit.
typical_weight <- function(model) 2^round(log2(mean(model$data$choices$weight %||% 1)))

into_bounds <- function(problem, par) pmin(pmax(par, problem$lower), problem$upper)
