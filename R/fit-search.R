# The best of the optima from one start or several.

#' The stage that adds the `optimum`, and leaves the problem at its basis and draws
#' @param problem A result of `new_problem()`.
#' @param found A list; see `stages_for()`.
#' @noRd
search_optimum <- function(problem, found) {
  start <- found$start
  n_starts <- start_count(problem$model, problem$control)
  if (identical(n_starts, 1L)) return(c(found, list(optimum = climb(problem, start))))
  search <- if (classes_start_alike(problem$model)) search_classes else search_about
  best <- with_last_iterate(search(problem, start, n_starts), function() start)
  restore_state(problem, best$state)
  c(found, list(optimum = best))
}

search_about <- function(problem, start, n_starts) {
  starts <- perturbed_starts(
    start, n_starts, units_of(problem), problem$lower, problem$upper, problem$control$seed
  )
  starts <- lapply(
    starts, function(x) feasible_start(problem, with_sorted_thresholds(x, problem$model))
  )
  best_run(run_starts(problem, starts, "climb_afresh"))
}

# Integer, or `NA` if the search decides.
start_count <- function(model, control) {
  if (control$starts_given || !has_latent_classes(model)) return(control$starts)
  if (classes_start_alike(model)) return(NA_integer_)
  if (anyNA(model$parameters$start)) scattered_class_starts else control$starts
}
