# The best of the optima from several starts.

# Where the user's `start` tells the classes apart but leaves some values open.
default_class_starts <- 10L

#' The best optimum, with the problem left at its draws and signs
#' @param problem A result of `new_problem()`, after `prepare_start()`.
#' @noRd
search_optimum <- function(problem) {
  control <- problem$control
  start <- problem$theta[problem$free]
  n_starts <- start_count(problem$model, control)
  if (identical(n_starts, 1L)) {
    optimum <- climb(problem, start)
    return(order_classes(problem, optimum))
  }
  best <- if (classes_start_alike(problem$model)) {
    search_classes(problem, n_starts)
  } else {
    starts <- perturbed_starts(
      start, n_starts, problem$scale, problem$lower, problem$upper, control$seed
    )
    starts <- lapply(starts, with_sorted_thresholds, problem$model)
    best_run(run_starts(problem, starts, "climb_afresh"))
  }
  restore_state(problem, best$state)
  order_classes(problem, best)
}

# Integer, or `NA` if the search decides.
start_count <- function(model, control) {
  if (control$max_iter == 0L) return(1L)
  if (control$starts_given || !isTRUE(model$classes$latent)) return(control$starts)
  if (classes_start_alike(model)) return(NA_integer_)
  if (anyNA(model$parameters$start)) default_class_starts else control$starts
}
