# From one start to a maximum, in stages if the likelihood is simulated.

max_centring_rounds <- 30L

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
