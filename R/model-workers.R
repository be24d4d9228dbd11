# A likelihood whose people are split among the workers of a cluster.

# On a worker: its parts of likelihoods, by key.
worker_parts <- new.env(parent = emptyenv())

#' A likelihood, on `control$workers` if there are any. `close_likelihood()` frees their memory.
#' @param model A model description with data.
#' @param draws A `"rum_draws"` object.
#' @param control A `"rum_control"` object.
#' @noRd
open_likelihood <- function(model, draws, control) {
  model <- with_inner_draws(model, draws)
  if (is.null(control$workers)) return(new_likelihood(model, draws, control$threads))
  if (is_simulated(model)) draw_plan(draws, point_dim(model))
  if (counts_strangers(model)) model <- staged_model(model)
  parts <- split_people(choices_of(model), length(control$workers))
  likelihood <- new.env(parent = emptyenv())
  likelihood$workers <- control$workers[seq_along(parts)]
  likelihood$key <- basename(tempfile())
  likelihood$draws <- draws
  check_workers(likelihood$workers)
  for (i in seq_along(parts)) {
    part <- model
    part$reader <- NULL
    part$data <- data_of_people(model$data, parts[[i]])
    call_workers(
      likelihood$workers[i], "open_part", likelihood$key, part, draws, worker_threads(control),
      parts[[i]][1L] - 1L
    )
  }
  likelihood
}

# Consecutive people, in parts of about equally many rows. A cluster stays together.
split_people <- function(choices, n) {
  before <- choices$first_row[leading_situations(choices)]
  if (!is.null(choices$cluster)) before <- before[match(choices$cluster, choices$cluster)]
  unname(split(seq_along(before), as.integer(before / length(choices$row) * n)))
}

open_part <- function(key, ...) {
  worker_parts[[key]] <- new_likelihood(...)
  NULL
}

ask_part <- function(key, action, ...) ask(worker_parts[[key]], action, ...)

close_part <- function(key) rm(list = intersect(key, ls(worker_parts)), envir = worker_parts)

close_likelihood <- function(likelihood) {
  if (!is.null(likelihood$workers) && !isTRUE(likelihood$broken)) {
    try(silent = TRUE, {
      skip_old_answers(likelihood$workers)
      call_workers(likelihood$workers, "close_part", likelihood$key)
    })
  }
}

ask_workers <- function(likelihood, action, ...) {
  parts <- withCallingHandlers(
    call_workers(likelihood$workers, "ask_part", likelihood$key, action, ...),
    rumfit_worker_error = function(e) likelihood$broken <- TRUE
  )
  Reduce(function(a, b) Map(function(x, y) if (!is.null(x)) x + y, a, b), parts)
}

#' Calls a function whose first argument is a likelihood, here or on each of its workers
#' @param action String: the function's name.
#' @noRd
ask <- function(likelihood, action, ...) {
  if (is.null(likelihood$workers)) {
    get(action, mode = "function")(likelihood, ...)
  } else {
    ask_workers(likelihood, action, ...)
  }
}
