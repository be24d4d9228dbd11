# Finding the maximum: starts, and the stages of a simulated fit.

default_class_starts <- 10L
max_centring_rounds <- 30L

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

#' One run of the optimiser, added to the record of the runs before it
#' @param before `NULL` or an optimum.
#' @param rough Logical: whether the result is only a start for a later run.
#' @param ... Passed to `problem_objective()`.
#' @noRd
run_stage <- function(problem, start, before = NULL, rough = FALSE, ...) {
  control <- problem$control
  control$max_iter <- control$max_iter - (max(1L, NROW(before$iterations)) - 1L)
  if (rough) {
    control[c("criterion", "tol")] <- list("relative_gradient", max(control$tol, 3e-4))
    control$max_iter <- min(control$max_iter, 50L)
  }
  # Without iterations left, the last iterate is still evaluated on the full number of draws.
  optimum <- maximize(
    problem_objective(problem, ...), start, control, problem$lower, problem$upper,
    problem$constraints, problem$scale
  )
  if (optimum$status %in% c("evaluated", "iterations") && problem$control$max_iter > 0L) {
    optimum[c("status", "diagnostic")] <- c(
      "iterations", describe_status("iterations", problem$control)
    )
  }
  optimum <- accept_kink(problem, optimum)
  optimum$gain <- (optimum$value - optimum$iterations$loglik[1L]) / typical_weight(problem$model)
  if (is.null(before)) optimum else join_runs(before, optimum)
}

# Each draw of a censored coefficient puts a small kink in the log-likelihood, and the maximum is
# often on one. It counts if the step that the gradient asks for is under 0.05 standard errors.
accept_kink <- function(problem, optimum) {
  if (optimum$status != "stalled" || !"censored" %in% problem$model$link) return(optimum)
  at <- evaluate_problem(problem, optimum$par, "bhhh", utils::tail(optimum$iterations$draws, 1L))
  covariance <- invert_information(at$bhhh, free_directions(optimum, problem$constraints))
  enough <- 0.05^2 * typical_weight(problem$model)
  if (isTRUE(sum(at$gradient * covariance %*% at$gradient) < enough)) {
    optimum[c("converged", "status", "diagnostic")] <- list(
      TRUE, "within_noise", "The maximum is on a kink that one censored draw makes."
    )
  }
  optimum
}

join_runs <- function(before, after) {
  old <- before$iterations
  new <- lapply(after$iterations, `[`, -1L)
  new$iteration <- new$iteration + old$iteration[nrow(old)]
  new$seconds <- new$seconds + old$seconds[nrow(old)]
  # The last row must show the final value, even when the last run took no step.
  if (length(new$loglik) == 0L) {
    for (name in c("loglik", "gradient", "draws")) {
      old[[name]][nrow(old)] <- after$iterations[[name]]
    }
  }
  after$iterations <- structure(list2DF(Map(c, old, new)), class = class(old))
  if (!is.null(after$hessians)) after$hessians <- c(before$hessians, after$hessians[-1L])
  after$n_evaluations <- before$n_evaluations + after$n_evaluations
  after
}

#' The optimum reached from one start
#' @param start Named numeric: the free parameters.
#' @noRd
climb <- function(problem, start) {
  if (!is_simulated(problem$model)) return(run_stage(problem, start))
  centring <- may_centre(problem$model, problem$draws)
  rough <- rough_fit(problem, start, centring)
  if (!is.null(rough)) start <- with_positive_spreads(problem, rough$par)
  if (problem$draws$factor == "pca") {
    load_model(problem, rotate_spreads(problem$model, all_parameters(problem, start)))
  }
  optimum <- settle(problem, start, rough, centring, problem$draws$n, 0.05)
  mirror_spreads(problem, optimum)
}

# A fit on few draws: first plain, then centred. They are centred even when the final ones will not
# be, because a likelihood on few plain draws has false maxima that the final fit would stay near.
rough_fit <- function(problem, start, centring) {
  control <- problem$control
  n <- problem$draws$n
  wanted <- control$method %in% c("auto", if (centring) "btrda") | problem$draws$factor == "pca"
  if (!wanted || n < 128L || control$max_iter == 0L) return(NULL)
  few <- as.integer(2^min(floor(log2(n)) - 2, 7))
  possible <- may_centre(problem$model, list(importance = NA))
  optimum <- run_stage(problem, start, NULL, TRUE, if (possible) 32L else few)
  if (!possible) return(optimum)
  optimum <- settle(problem, with_positive_spreads(problem, optimum$par), optimum, TRUE, few, 1)
  if (!centring) centre_problem(problem, NULL)
  optimum
}

#' Centres the draws and optimises, until doing so no longer pays
#'
#' A negative spread is reversed once: the model is the same, but the draws are not symmetric. One
#' that is caught at zero is released once.
#' @param before `NULL` or the optimum of the stage before.
#' @param centring Logical: whether draws may be centred.
#' @param n_draws Integer.
#' @param enough Number: the gain in log-likelihood below which the estimates have stopped moving.
#' @noRd
settle <- function(problem, start, before, centring, n_draws, enough) {
  rough <- n_draws < problem$draws$n
  reversed <- problem$control$max_iter == 0L
  for (round in seq_len(max_centring_rounds)) {
    if (centring) centre_problem(problem, problem_slots(problem, start))
    adaptive <- is.null(before)
    before <- run_stage(problem, start, before, rough, n_draws, adaptive)
    start <- before$par
    if (!reversed) {
      start <- with_positive_spreads(problem, released_spreads(problem, before, n_draws))
    }
    turned <- !identical(start, before$par)
    reversed <- reversed || turned
    moved <- centring & (adaptive | isTRUE(before$gain > enough))
    if (!before$converged || !any(turned, moved)) return(before)
  }
  if (!rough) {
    before[c("converged", "status", "diagnostic")] <- list(
      FALSE, "unsettled", "The estimates kept moving each time the draws were centred again."
    )
  }
  before
}
