# The one way into the optimisers of src/optim, which take bounds and linear constraints.

# As `maximize()`, where all constraints are linear.
maximize_in_polytope <- function(objective, start, control, lower = NULL, upper = NULL,
                                 constraints = NULL, scale = NULL, as_reported = identity) {
  check_method_suits(control, objective)
  storage.mode(start) <- "double"
  scale <- usable_scale(scale, length(start))
  region <- feasible_region(start, lower, upper, constraints, scale)
  history <- new_history(start, scale, control)
  on.exit(history$close())
  n_evaluations <- 0L
  weight <- objective$weight %||% 1
  problem <- c(region, list(
    evaluate = function(theta, want, n_draws) {
      n_evaluations <<- n_evaluations + 1L
      reweighted(objective$evaluate(theta, want, n_draws), 1 / weight)
    },
    report = function(theta, figures, curvature) {
      history$add(theta, figures * c(weight, 1, 1, 1), if (!is.null(curvature)) curvature * weight)
    },
    scale = scale, curvature = rescaled(objective$curvature, scale, 1 / weight),
    n_obs = max(objective$n_obs, 1), n_units = max(objective$n_units, 1),
    hessian_cost = objective$hessian_cost, has_bhhh = objective$has_bhhh,
    n_draws = objective$n_draws, draw_step = objective$draw_step %||% "none"
  ))
  result <- with_last_iterate(
    .Call(ffi_maximize, problem, control_for_c(control), start),
    function() as_reported(history$last_iterate())
  )
  result$last <- reweighted(result$last, weight)
  status <- result$status
  refuse_failed_start(status, result, constraints)
  if (status == "iterations" && control$max_iter == 0L) status <- "evaluated"
  if (control$max_iter == 0L && !is_feasible(region, start, scale)) status <- "evaluated"
  gradient <- as.double(result$last$gradient %||% rep(NA, length(start)))
  list(
    par = result$par, value = result$last$value, gradient = stats::setNames(gradient, names(start)),
    converged = status %in% c("converged", "within_noise", "rounding"), status = status,
    diagnostic = describe_status(status, control), method = control$method,
    hessian_model = final_hessian_model(control, result$hessian),
    iterations = history$table(), n_evaluations = n_evaluations,
    active = active_set(region, result$par, constraints, scale), last = result$last,
    hessians = history$hessians(), curvature = rescaled(result$curvature, 1 / scale, weight)
  )
}

rescaled <- function(curvature, scale, factor) {
  if (!is.null(curvature)) factor * curvature * tcrossprod(scale)
}

# An evaluation with every weight multiplied by `factor`.
reweighted <- function(result, factor) {
  if (factor == 1) return(result)
  powers <- c(value = 1, gradient = 1, hessian = 1, bhhh = 1, variance = 2)
  for (name in names(powers)) {
    if (!is.null(result[[name]])) result[[name]] <- result[[name]] * factor^powers[[name]]
  }
  result
}

check_method_suits <- function(control, objective) {
  matrix <- if (control$method %in% trust_methods) control$hessian else control$method
  if (matrix %in% c("bhhh", "bhhh2", "hybrid") && !objective$has_bhhh) {
    abort(
      "\"", matrix, "\" needs the scores of the observations, but this log-likelihood comes only ",
      "as a total. Return one value (and one row of the gradient) for each observation."
    )
  }
}

control_for_c <- function(control) {
  fixed <- is.numeric(control$step)
  list(
    method = control$method, hessian = control$hessian, first = control$init_hessian,
    search = if (fixed) "fixed" else control$step, criterion = control$criterion,
    fixed_step = if (fixed) control$step else 1, interval = control$interval, tol = control$tol,
    max_iter = control$max_iter, keep_hessians = control$keep_hessians
  )
}

#' Evaluate `code`, adding the field `last_iterate` to an error or interrupt that leaves it
#' @param last_iterate Function that returns the parameters.
#' @noRd
with_last_iterate <- function(code, last_iterate) {
  marked <- function(condition) {
    condition$last_iterate <- last_iterate()
    condition
  }
  withCallingHandlers(
    code,
    error = function(condition) stop(marked(condition)),
    interrupt = function(condition) signalCondition(marked(condition))
  )
}

refuse_failed_start <- function(status, result, constraints) {
  if (status == "infeasible") {
    abort(
      "No parameter values meet the bounds and the constraints ", enumerate(constraints$text),
      " together.",
      class = "rumfit_infeasible"
    )
  }
  if (status == "bad_start") {
    what <- if (isTRUE(is.finite(result$last$value))) "'s derivatives are" else " is"
    abort(
      "The log-likelihood", what, " not finite at the starting values. Try another `start`.",
      class = "rumfit_bad_start", data = list(last_iterate = result$par)
    )
  }
}

describe_status <- function(status, control) {
  switch(status,
    converged = paste0(
      "The ", chartr("_", " ", control$criterion), " is below ", format(control$tol), "."
    ),
    within_noise = "The relative gradient is small against the simulation error.",
    rounding = "The gradient is as small as rounding allows.",
    evaluated = "Evaluated at the starting values.",
    iterations = paste0("The limit of ", count_of(control$max_iter, "iteration"), " was reached."),
    stalled = "No step raises the log-likelihood, but the gradient is not zero.",
    diverged = "The steps diverged; the best point is kept."
  )
}

final_hessian_model <- function(control, model) {
  if (control$method %in% trust_methods) return(model)
  switch(control$method, newton = "exact", steepest = "identity", control$method)
}

#' Warn if a run that was asked to iterate did not converge
#' @param optimum A result of `maximize()`.
#' @noRd
warn_unconverged <- function(optimum) {
  if (optimum$converged || optimum$status == "evaluated") return(invisible())
  advice <- switch(optimum$status,
    iterations = "Raise `max_iter`, or start again from these estimates.",
    unsettled = "A few draws carry some people's whole likelihood: simplify the random terms.",
    stalled = "The log-likelihood may be unbounded or not smooth here, or its gradient wrong.",
    diverged = "Use a smaller `step`, or `step = \"wolfe\"`."
  )
  warn(
    "The optimiser did not converge. ", optimum$diagnostic, " ", advice,
    class = "rumfit_unconverged", data = list(last_iterate = optimum$par)
  )
}
