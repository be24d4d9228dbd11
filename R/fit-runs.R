# Runs from several starts, here or on workers. Each leaves a `state` that can be restored.

#' List: `name(start, problem, ...)` for each start, or the error that it met
#' @param problem A result of `new_problem()`, with its units.
#' @param starts A list or vector.
#' @param name String: a function of this package. Its problem has all the people, and no workers.
#' @noRd
run_starts <- function(problem, starts, name, ...) {
  control <- problem$control
  workers <- control$workers
  if (is.null(workers)) return(lapply(starts, try_start, name, problem, ...))
  control[c("workers", "threads", "verbose")] <- list(NULL, worker_threads(control), FALSE)
  model <- problem$model
  model$reader <- NULL
  pieces <- list(model, problem$now$draws, control, problem$now$basis)
  map_on_workers(workers, starts, "start_on_worker", name, pieces, ...)
}

try_start <- function(start, name, problem, ...) {
  tryCatch(get(name, mode = "function")(start, problem, ...), error = identity)
}

start_on_worker <- function(start, name, pieces, ...) {
  try_start(start, name, do.call(new_problem, pieces), ...)
}

climb_afresh <- function(start, problem) {
  restore_state(problem, list(basis = new_basis(units_of(problem))))
  c(climb(problem, start), list(state = mget(c("basis", "centre"), problem$now)))
}

restore_state <- function(problem, state) {
  set_basis(problem, state$basis)
  if (problem$simulated) set_centre(problem, state$centre)
}
