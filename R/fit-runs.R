# Runs from several starts, here or on workers. Each leaves a state that can be restored.

#' List: `name(start, problem, ...)` for each start, or the error that it met
#' @param problem A result of `new_problem()`, after `prepare_start()`.
#' @param starts A list or vector.
#' @param name String: a function of this package. Its problem has all the people, and no workers.
#' @noRd
run_starts <- function(problem, starts, name, ...) {
  problem$first_state <- problem$first_state %||% problem$model[c("spreads", "mirrored")]
  control <- problem$control
  workers <- control$workers
  if (is.null(workers)) return(lapply(starts, try_start, name, problem, ...))
  control[c("workers", "threads", "verbose")] <- list(NULL, worker_threads(control), FALSE)
  model <- problem$model
  model$reader <- NULL
  known <- mget(c("theta", "scale", "first_state"), problem)
  draws <- problem$draws
  with_last_iterate(
    map_on_workers(workers, starts, "start_on_worker", name, model, draws, control, known, ...),
    function() problem$theta[problem$free]
  )
}

try_start <- function(start, name, problem, ...) {
  tryCatch(get(name, mode = "function")(start, problem, ...), error = identity)
}

start_on_worker <- function(start, name, model, draws, control, known, ...) {
  try_start(start, name, list2env(known, new_problem(model, draws, control)), ...)
}

climb_afresh <- function(start, problem) {
  restore_state(problem, problem$first_state)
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
