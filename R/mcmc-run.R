# The schedule of a sampler: its warm-up, and draws until the chains have mixed.

#' The fit that holds a posterior, without its call and data
#' @param model A model description with data.
#' @param prior,settings A `"rum_prior"` and a `"rum_mcmc"`.
#' @noRd
sample_posterior <- function(model, draws, control, prior, settings) {
  problem <- new_problem(model, draws, replace(control, "workers", list(NULL)))
  check_posterior(problem)
  setup <- new_setup(problem, prior)
  groups <- open_groups(setup, settings, control)
  on.exit(groups$close())
  run <- list2env(
    list(setup = setup, groups = groups, settings = settings, n_warm = 0L, n_done = 0L, pace = 2)
  )
  if (control$verbose) {
    run$bar <- cli::cli_progress_bar(format = "{cli::pb_spin} {cli::pb_status} [{cli::pb_elapsed}]")
  }
  stopped <- tryCatch(is.null(run_schedule(run)), interrupt = function(condition) TRUE)
  if (stopped && run$n_done == 0L) abort("The sampler was interrupted before its first draws.")
  new_posterior_fit(model, run, replace(control, "workers", list(NULL)), prior, stopped)
}

run_schedule <- function(run) {
  settings <- run$settings
  n_warm <- settings$warmup %||%
    first_warmup[[if (is.null(run$setup$layout)) "plain" else "hierarchical"]]
  warm_up(run, n_warm, renewal_points)
  n_first <- max(
    fewest_draws_to_judge, ceiling(settings$ess / settings$chains),
    if (!is.null(run$setup$layout)) n_warm
  )
  n_first <- min(n_first, settings$draws, most_iterations)
  for (round in seq_len(most_warmups)) {
    draw_until(run, n_first)
    if (!is.null(settings$warmup) && !is.null(settings$draws)) break
    mixing <- worst_mixing(run)
    settled <- !isTRUE(mixing$rhat > unsettled_rhat)
    if (any(settled, !is.null(settings$warmup), round == most_warmups)) break
    run$n_warm <- run$n_warm + run$n_done
    run$n_done <- 0L
    run$groups$ask("forget_draws")
    n_warm <- 2L * n_warm
    warm_up(run, n_warm, further_renewal_points)
    n_first <- min(2L * n_first, settings$draws)
  }
  if (!is.null(settings$draws)) return(draw_until(run, settings$draws))
  draw_until_enough(run, mixing)
  run$n_done
}

#' @param mixing A result of `worst_mixing()`, for the draws so far.
#' @noRd
draw_until_enough <- function(run, mixing) {
  while (run$n_done < most_iterations && mixing$shortfall > 1) {
    growth <- min(max(mixing$shortfall, draws_growth[1L]), draws_growth[2L])
    draw_until(run, min(ceiling(run$n_done * growth), most_iterations))
    mixing <- worst_mixing(run)
  }
}

#' Calls `step(n, last)` on parts of `n` iterations that each take about `round_seconds`
#' @noRd
in_rounds <- function(run, n, step) {
  while (n > 0L) {
    part <- as.integer(min(n, run$pace))
    took <- system.time(step(part, part == n), gcFirst = FALSE)[["elapsed"]]
    run$pace <- max(1, min(4 * run$pace, floor(part * round_seconds / max(took, 1e-3))))
    n <- n - part
    if (!is.null(run$bar)) cli::cli_progress_update(id = run$bar, status = sampler_status(run))
  }
}

sampler_status <- function(run) {
  if (run$n_done == 0L) return(paste("Warming up:", count_of(run$n_warm, "iteration")))
  paste0("Sampling: ", count_of(run$n_done, "iteration"), run$status)
}

#' @param points Numeric: the parts of the warm-up after which mass matrices are renewed.
#' @noRd
warm_up <- function(run, n, points) {
  ends <- unique(c(0L, round(n * points), n))
  for (k in seq_along(ends)[-1L]) {
    learns <- ends[k] < n
    in_rounds(run, ends[k] - ends[k - 1L], function(part, last) {
      run$groups$ask("warm_group", part, learns, learns && last, ends[k] > n / 4)
      run$n_warm <- run$n_warm + part
    })
  }
}

draw_until <- function(run, n) {
  in_rounds(run, n - run$n_done, function(part, last) {
    run$groups$ask("advance_group", part)
    run$n_done <- run$n_done + part
  })
  run$n_done
}

#' The worst `rhat`, and the `shortfall`: about how many times the draws so far are needed
#'
#' The parameters that were worst before are tried first, and the rest only if those have mixed.
#' @noRd
worst_mixing <- function(run) {
  draws <- joined_draws(run$groups$ask("collect_group"), run$setup)$draws
  shortfalls <- function(table) {
    pmax((table["rhat", ] - 1) / (most_rhat - 1), run$settings$ess / table["ess_bulk", ])
  }
  table <- if (!is.null(run$slowest)) mixing_table(draws, run$slowest)
  if (is.null(table) || !any(shortfalls(table) > 1, na.rm = TRUE)) {
    last <- !is.null(table)
    table <- mixing_table(draws, tails = last)
    if (last) run$judged <- list(size = c(run$n_warm, run$n_done), table = table)
    run$slowest <- utils::head(order(-shortfalls(table)), n_watched)
  }
  stuck <- anyNA(table["rhat", ][colnames(table) %in% moving_parameters(run$setup)])
  rhat <- if (stuck) Inf else max(table["rhat", ], 0, na.rm = TRUE)
  run$status <- sprintf(
    ", R-hat %.3f, effective size %.0f", rhat, min(table["ess_bulk", ], Inf, na.rm = TRUE)
  )
  list(rhat = rhat, shortfall = if (stuck) Inf else max(shortfalls(table), 0, na.rm = TRUE))
}
