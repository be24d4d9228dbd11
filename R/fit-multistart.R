# The best of the optima from several starts.

default_class_starts <- 10L

#' The best optimum, with the problem left at its draws and signs
#' @param problem A result of `new_problem()`, after `prepare_start()`.
#' @noRd
search_optimum <- function(problem) {
  control <- problem$control
  start <- problem$theta[problem$free]
  n_starts <- start_count(problem$model, control)
  if (n_starts == 1L) {
    optimum <- climb(problem, start)
    return(order_classes(problem, optimum))
  }
  starts <- perturbed_starts(
    start, n_starts, problem$scale, problem$lower, problem$upper, control$seed
  )
  model <- problem$model
  best <- if (is.null(control$workers)) {
    multistart(starts, function(start) climb_afresh(start, problem, model))
  } else {
    with_last_iterate(multistart_on_workers(problem, starts), function() start)
  }
  restore_state(problem, best$state)
  order_classes(problem, best)
}

start_count <- function(model, control) {
  if (control$max_iter == 0L) return(1L)
  by_default <- isTRUE(model$classes$latent) &&
    (anyNA(model$parameters$start) || length(equal_starts(model)) > 0L)
  if (by_default && !control$starts_given) default_class_starts else control$starts
}

climb_afresh <- function(start, problem, model) {
  restore_state(problem, list(spreads = model$spreads, mirrored = model$mirrored))
  optimum <- climb(problem, start)
  optimum$state <- c(problem$model[c("spreads", "mirrored")], list(centre = problem$centre))
  optimum
}

restore_state <- function(problem, state) {
  model <- problem$model
  rotated <- !identical(model$spreads, state$spreads)
  model[c("spreads", "mirrored")] <- state[c("spreads", "mirrored")]
  if (rotated) load_model(problem, model) else map_model(problem, model)
  if (is_simulated(model)) centre_problem(problem, state$centre)
}

multistart_on_workers <- function(problem, starts) {
  control <- problem$control
  control[c("workers", "threads", "verbose")] <- list(NULL, worker_threads(control), FALSE)
  model <- problem$model
  model$reader <- NULL
  optima <- map_on_workers(
    problem$control$workers, starts, "climb_on_worker", model, problem$draws, control, problem$scale
  )
  best_run(optima)
}

climb_on_worker <- function(start, model, draws, control, scale) {
  problem <- new_problem(model, draws, control)
  problem$scale <- scale
  tryCatch(climb_afresh(start, problem, model), error = identity)
}
