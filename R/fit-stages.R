# From one start to a maximum, in stages if the likelihood is simulated.

first_draws <- 32L
most_centred_runs <- 5L

#' One run of the optimiser, added to the record of the runs before it
#' @param before `NULL` or an optimum.
#' @param rough Logical: whether the result is only a start for a later run.
#' @param n_draws,adaptive As for `problem_objective()`.
#' @noRd
run_stage <- function(problem, start, before = NULL, rough = FALSE, n_draws = problem$draws$n,
                      adaptive = TRUE) {
  control <- problem$control
  control$max_iter <- control$max_iter - (max(1L, NROW(before$iterations)) - 1L)
  if (rough) {
    tol <- max(control$tol, if (n_draws > first_draws) 3e-4 else 3e-3)
    control[c("criterion", "tol")] <- list("relative_gradient", tol)
    control$max_iter <- min(control$max_iter, 30L)
  }
  objective <- problem_objective(problem, n_draws, adaptive)
  if (all(control[c("method", "hessian")] == "auto")) {
    centred <- problem$n_centred > 0L
    # A Hessian by differences costs about as much as all the steps that it could save.
    if (centred || problem$differenced) objective$hessian_cost <- NA_real_
    if (centred) objective$curvature <- first_curvature(problem, start, before, n_draws)
  }
  # Without iterations left, the last iterate is still evaluated on the full number of draws.
  optimum <- maximize(
    objective, start, control, problem$lower, problem$upper, problem$constraints, problem$scale,
    function(par) users_parameters(problem, par)
  )
  if (optimum$status %in% c("evaluated", "iterations") && problem$control$max_iter > 0L) {
    optimum[c("status", "diagnostic")] <- c(
      "iterations", describe_status("iterations", problem$control)
    )
  }
  optimum <- accept_kink(problem, optimum)
  optimum$gain <- (optimum$value - optimum$iterations$loglik[1L]) / problem$weight
  if (is.null(before)) optimum else join_runs(before, optimum)
}

# On centred draws the analytic Hessian estimates the true one, and is not the derivative of the
# simulated gradient. So it is taken once for each number of draws, on fewer, and BFGS learns the
# rest. Otherwise BFGS goes on from the run before.
first_curvature <- function(problem, start, before, n_draws) {
  if (n_draws <= first_draws || problem$control$max_iter == 0L) return(NULL)
  learnt <- if (identical(start, before$par)) before$curvature
  again <- !is.null(learnt) && utils::tail(before$iterations$draws, 1L) == n_draws
  if (again || is.na(problem$hessian_cost)) return(learnt)
  # The errors of many people average out; and a Hessian by differences costs several times more.
  part <- if (problem$differenced) 16 else 4
  few <- min(n_draws / part, 1024, max(64, 2^20 / problem$size$people))
  few <- as.integer(2^floor(log2(max(few, first_draws))))
  made_positive(-evaluate_problem(problem, start, "hessian", few)$hessian, problem$scale)
}

# Each draw of a censored coefficient puts a small kink in the log-likelihood, and the maximum is
# often on one. It counts if the step that the gradient asks for is under 0.05 standard errors.
accept_kink <- function(problem, optimum) {
  if (optimum$status != "stalled" || !"censored" %in% problem$model$link) return(optimum)
  at <- evaluate_problem(problem, optimum$par, "bhhh", utils::tail(optimum$iterations$draws, 1L))
  covariance <- invert_information(at$bhhh, free_directions(optimum, problem$constraints))
  enough <- 0.05^2 * problem$weight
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
  rough <- rough_fit(problem, start)
  if (!is.null(rough)) {
    start <- with_positive_spreads(problem, rough$par)
    if (problem$control$starts == 1L && !isFALSE(problem$draws$importance)) {
      start <- pivot_problem(problem, start) %||% start
    }
  }
  if (problem$draws$factor == "pca") turn_to_components(problem, start)
  settle_draws(problem, start, rough)
}

turn_to_components <- function(problem, par) {
  load_model(problem, rotate_spreads(unturned(problem$model), all_parameters(problem, par)))
}

# A fit on few draws. They are centred even when the final ones will not be, because a likelihood on
# few plain draws has false maxima that the final fit would stay near.
rough_fit <- function(problem, start) {
  control <- problem$control
  n <- problem$draws$n
  centring <- may_centre(problem$model, problem$draws)
  wanted <- control$method %in% c("auto", if (centring) "btrda") | problem$draws$factor == "pca"
  if (!wanted || n < 4L * first_draws || control$max_iter == 0L) return(NULL)
  few <- as.integer(2^min(floor(log2(n)) - 2, 7))
  if (!can_centre(problem$model)) return(run_stage(problem, start, NULL, TRUE, few))
  if (has_many_answers(problem)) centre_problem(problem, problem_slots(problem, start), first_draws)
  optimum <- run_stage(problem, start, NULL, TRUE, first_draws)
  run_centred(problem, with_positive_spreads(problem, optimum$par), optimum, few)
}

#' Fits the proposals at `start` and optimises; and again if that led far from `start`
#'
#' Proposals move with the parameters, so a further run seldom gains. If every run gains much, the
#' optimiser is climbing the weights of a few draws.
#' @param before `NULL` or the optimum of the stage before.
#' @param n_draws Integer.
#' @noRd
run_centred <- function(problem, start, before, n_draws) {
  rough <- n_draws < problem$draws$n
  far <- (if (rough) 40 else 1) * max(0.05, sum(problem$free) / 200)
  # The same move of the parameters gains in proportion to the people.
  far <- far * max(1, problem$size$people / 1000)
  for (run in seq_len(most_centred_runs)) {
    centre_problem(problem, problem_slots(problem, start), n_draws)
    before <- run_stage(problem, start, before, rough, n_draws, adaptive = is.null(before))
    start <- before$par
    if (!isTRUE(before$gain > far) || !(rough || before$converged)) return(before)
  }
  if (rough) before else unsettled_above(before, 20 * far)
}

unsettled_above <- function(optimum, gain) {
  if (optimum$gain > gain) {
    optimum[c("converged", "status", "diagnostic")] <- list(
      FALSE, "unsettled", "The estimates kept moving each time the proposals were fitted again."
    )
  }
  optimum
}

#' The optimum on all the draws, with positive spreads
#' @param before `NULL` or the optimum of the stage before.
#' @noRd
settle_draws <- function(problem, start, before) {
  run <- function(start, before) {
    if (may_centre(problem$model, problem$draws)) {
      return(run_centred(problem, start, before, problem$draws$n))
    }
    centre_problem(problem, NULL)
    run_stage(problem, start, before, adaptive = is.null(before))
  }
  optimum <- run(start, before)
  if (optimum$converged && problem$control$max_iter > 0L) {
    released <- released_spreads(problem, optimum, problem$draws$n)
    if (!identical(released, optimum$par)) optimum <- run(released, optimum)
  }
  canonical_optimum(problem, optimum)
}

#' The optimum with positive spreads
#'
#' A negative spread is the same model on reversed draws. Centred draws are simply reversed with it.
#' Plain ones are to be those that a new call with these estimates would use, so the fit goes on
#' from the positive side; and if it comes back, from there with zero as a bound.
#' @noRd
canonical_optimum <- function(problem, optimum) {
  if (problem$n_centred > 0L || problem$control$max_iter == 0L) {
    return(mirror_spreads(problem, optimum))
  }
  on.exit(problem$lower <- lower)
  lower <- problem$lower
  table <- problem$model$parameters[problem$free, ]
  diagonal <- table$name %in% setdiff(table$sign_of, irreversible_spreads(problem$model))
  for (run in seq_len(most_centred_runs + 4L)) {
    start <- with_positive_spreads(problem, optimum$par)
    spreads <- problem$model$spreads
    if (problem$draws$factor == "pca") turn_to_components(problem, start)
    if (identical(start, optimum$par) && identical(spreads, problem$model$spreads)) break
    if (run == 2L) problem$lower[diagonal] <- pmax(lower[diagonal], 0)
    optimum <- run_stage(problem, start, optimum, adaptive = FALSE)
  }
  optimum$own_bounds <- diagonal & lower < 0 & optimum$active$lower
  optimum
}
