# Maximising a user's own log-likelihood: its start, bounds, scale and information.

check_own_start <- function(start) {
  if (!is.numeric(start) || length(start) == 0L) abort("`start` must be a numeric vector.")
  if (is.null(names(start))) names(start) <- paste0("p", seq_along(start))
  if (anyNA(names(start))) abort("`start` must have a name for each value, or none.")
  check_named_numbers(start, names(start), "start")
}

#' A bound for each parameter
#' @param bound The user's `lower` or `upper`.
#' @param default Number: the bound of a parameter that it leaves out.
#' @noRd
expand_bound <- function(bound, start, default, arg) {
  if (length(bound) > 0L && is.null(names(bound))) {
    if (!length(bound) %in% c(1L, length(start))) {
      abort("`", arg, "` must have names, one value, or one value for each parameter.")
    }
    bound <- stats::setNames(rep_len(bound, length(start)), names(start))
  }
  bound <- check_named_numbers(bound, names(start), arg, infinite = TRUE)
  replace(rep(default, length(start)), match(names(bound), names(start)), bound)
}

#' The optimiser begins by moving to the nearest feasible point, and a constant keeps it there
#' @noRd
nearest_feasible <- function(start, lower, upper, constraints) {
  constant <- list(
    evaluate = function(theta, want, n_draws) list(value = 0, gradient = 0 * theta),
    n_obs = 1, n_units = 1, hessian_cost = NA, has_bhhh = FALSE, n_draws = 0L
  )
  straight <- constraint_rows(constraints, !is_nonlinear(constraints))
  maximize(constant, start, rum_control("steepest", verbose = FALSE), lower, upper, straight)$par
}

#' Maximise, and go on afresh while the typical sizes at the end are far from those assumed
#'
#' Sizes measured at a poor start can spoil both numerical derivatives and the convergence test.
#' @param user A result of `checked_functions()`.
#' @return A result of `maximize()`, with the `scale` measured at its end.
#' @noRd
maximize_own <- function(user, start, control, lower, upper, constraints, scale) {
  run <- function(from, scale, max_iter) {
    objective <- user_objective(user, scale, lower, upper)
    limited <- replace(control, "max_iter", max_iter)
    optimum <- maximize(objective, from, limited, lower, upper, constraints, scale)
    optimum$diagnostic <- describe_status(optimum$status, control)
    optimum$scale <- with_last_iterate(
      typical_sizes(user$values, optimum$par, lower, upper), function() optimum$par
    )
    optimum
  }
  optimum <- run(start, scale, control$max_iter)
  for (round in 1:3) {
    left <- control$max_iter - (nrow(optimum$iterations) - 1L)
    settled <- all(abs(log(optimum$scale / scale)) < log(10), na.rm = TRUE)
    if (settled || left <= 0L || optimum$status == "diverged") break
    scale <- optimum$scale
    again <- tryCatch(run(optimum$par, scale, left), rumfit_bad_start = function(error) NULL)
    if (!is.null(again)) optimum <- join_runs(optimum, again)
  }
  optimum
}

#' The Hessian at the optimum, and the outer product of the scores if there are any
#' @noRd
own_information <- function(user, optimum, lower, upper) {
  par <- optimum$par
  scale <- optimum$scale
  if (!is.finite(optimum$value)) return(list(hessian = outer(par, par) * NA))
  # Differences of differences need wider steps to rise above rounding.
  width <- if (is.null(user$scores)) 1e-4 else 6e-6
  scores_at <- score_function(user, scale, lower, upper, width)
  gradient_at <- function(theta) colSums(scores_at(theta))
  hessian <- difference_hessian(gradient_at, par, scale, lower, upper, width)
  bhhh <- if (user$has_scores) structure(crossprod(scores_at(par)), dimnames = dimnames(hessian))
  list(hessian = hessian, bhhh = bhhh)
}
