# From an assignment of people to latent classes to a rough maximum, by EM steps.
#
# Given each person's `share` in each class, the complete-data log-likelihood Q is a weighted sum of
# one-class likelihoods. At the posterior shares it has the gradient of the log-likelihood, so a
# step on its curvature is an EM step with one Newton iteration (Lange, 1995). The trust region
# takes these steps, which keeps them safe and within bounds and constraints.

#' The rough maximum that EM steps lead to
#' @param problem A result of `new_problem()` without workers.
#' @param par Named numeric: the free parameters.
#' @param one A result of `one_class_likelihood()`.
#' @return A result of `maximize()`. It leaves at least half of `max_iter` to the final climb.
#' @noRd
climb_by_em <- function(problem, par, one) {
  evaluate <- function(par, want) {
    at <- evaluate_roughly(problem, par, c("gradient", if ("bhhh" %in% want) "posterior"))
    if ("bhhh" %in% want) at$bhhh <- complete_data(problem, par, at$posterior, one)$bhhh
    at[c("value", "variance", "gradient", "bhhh")]
  }
  most <- min(rough_class_limits$n_steps, problem$control$max_iter %/% 2L)
  n_steps <- min(em_steps, most %/% 2L)
  em <- rough_run(problem, evaluate, par, "bhhh", n_steps, exact_steps_tol)
  join_runs(
    em, rough_run(problem, evaluate, em$par, "bfgs", most - n_steps, rough_class_limits$tol)
  )
}

#' The M step: the free parameters after `n_steps` steps up Q
#' @param share A matrix of people by classes.
#' @noRd
fit_shares <- function(problem, par, share, one, n_steps, tol = exact_steps_tol) {
  evaluate <- function(par, want) complete_data(problem, par, share, one)
  rough_run(problem, evaluate, par, "bhhh", n_steps, tol)$par
}

evaluate_roughly <- function(problem, par, want) {
  evaluate_problem(problem, par, want, rough_draws(problem))
}

#' @param evaluate Function of the free parameters and `want`, as in `maximize()`.
#' @param hessian,max_iter,tol As in `rum_control()`.
#' @noRd
rough_run <- function(problem, evaluate, par, hessian, max_iter, tol) {
  objective <- problem_objective(problem, rough_draws(problem), adaptive = FALSE)
  objective$evaluate <- function(theta, want, n_draws) evaluate(theta, want)
  objective$hessian_cost <- NA_real_
  control <- problem$control
  control[c("method", "hessian", "init_hessian", "criterion", "max_iter", "tol")] <- list(
    "auto", hessian, "bhhh", "relative_gradient", max_iter, tol
  )
  run_objective(problem, objective, par, NULL, control)
}

#' Q by the free parameters: its `value`, its `gradient`, and its information as `bhhh`
#' @noRd
complete_data <- function(problem, par, share, one = one_class_likelihood(problem)) {
  engine <- problem$now$likelihood$engine
  map <- problem$now$map
  theta <- all_parameters(problem, par)
  slots <- slot_values(map, theta)
  weight <- share * (engine$sets$weight %||% 1)
  n <- ncol(share)
  size <- length(slots) / n - engine$mixing$n_traits
  places <- split(seq_along(slots), pmin((seq_along(slots) - 1L) %/% size, n))
  parts <- lapply(seq_len(n), function(class) {
    weighted_class(one, slots[places[[class]]], weight[, class])
  })
  trait <- matrix(engine$mixing$trait, nrow(share), byrow = TRUE)
  parts[[n + 1L]] <- weighted_membership(trait, slots[places[[n + 1L]]], weight)
  information <- diag(0, length(slots))
  for (i in seq_along(parts)) information[places[[i]], places[[i]]] <- parts[[i]]$information
  jacobian <- slot_jacobian(map, theta)
  list(
    value = sum(vapply(parts, `[[`, 0, "value")), variance = 0,
    gradient = drop(pull_back(map, jacobian, unlist(lapply(parts, `[[`, "gradient")))),
    bhhh = pull_back_square(map, jacobian, information)
  )
}

# The likelihood of one class, on the same packed data. Where its situations are independent they
# are its units, since their scores show the curvature far better than those of a few people.
one_class_likelihood <- function(problem) {
  likelihood <- problem$now$likelihood
  one <- list2env(mget(c("model", "draws", "engine"), likelihood))
  one$plan <- likelihood$plan
  one$full_passes <- 0L
  engine <- one$engine
  engine$mixing[c("n_classes", "n_traits", "trait")] <- list(1L, 0L, NULL)
  sizes <- diff(engine$sets$first_situation)
  apart <- !engine$mixing$simulated && is.null(engine$outcomes)
  one$person <- rep.int(seq_along(sizes), if (apart) sizes else 1L + 0L * sizes)
  if (apart) engine$sets$first_situation <- 0:sum(sizes)
  engine$sets[c("weight", "cluster")] <- NULL
  one$engine <- finish_engine(engine, engine$fused)
  one$matrix <- if (apart && is_fused_logit(engine)) "hessian" else "bhhh"
  one
}

#' @param one A result of `one_class_likelihood()`.
#' @param weight Numeric, for each person.
#' @noRd
weighted_class <- function(one, slots, weight) {
  one$engine$sets$weight <- weight[one$person]
  at <- evaluate_slots(one, slots, one$matrix, min(first_draws, one$draws$n))
  list(value = at$value, gradient = at$gradient, information = at$bhhh %||% -at$hessian)
}

#' The logit of class membership, fitted to shares
#' @param trait,weight Matrices: people by membership variables, and by classes.
#' @param slots Numeric: the coefficients, class by class.
#' @noRd
weighted_membership <- function(trait, slots, weight) {
  index <- trait %*% matrix(slots, ncol(trait))
  index <- index - row_maxima(index)
  log_prior <- index - log(rowSums(exp(index)))
  total <- rowSums(weight)
  class <- rep(seq_len(ncol(weight)), each = ncol(trait))
  traits <- trait[, rep(seq_len(ncol(trait)), ncol(weight)), drop = FALSE]
  expected <- traits * exp(log_prior)[, class, drop = FALSE]
  list(
    value = sum(weight * log_prior),
    gradient = c(crossprod(trait, weight - total * exp(log_prior))),
    information = crossprod(total * expected, traits) * outer(class, class, "==") -
      crossprod(total * expected, expected)
  )
}
