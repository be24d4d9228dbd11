# A group of chains, here or on a worker. It is an environment, and keeps its own draws.

#' @param number Integer: the group's, from 1.
#' @param setup A result of `new_setup()`.
#' @param sizes Integer: the chains of each group.
#' @param settings A `"rum_mcmc"`.
#' @noRd
new_group <- function(number, setup, sizes, settings, threads) {
  n_chains <- sizes[number]
  driver <- if (!is.null(setup$space)) new_driver(setup, threads)
  layout <- setup$layout
  plan <- c(layout, driver, list(
    engine = if (!is.null(layout)) people_engine(setup$model, threads), n_chains = n_chains,
    n_coordinates = length(setup$centre), seed = settings$seed, group = number,
    threads = thread_count(threads), path = simd_path()
  ))
  plan$start <- list(
    value = evaluate_calls(layout$slots, setup$theta), root = setup$root,
    factor_step = setup$factor_step,
    coordinate = scattered_starts(setup, driver, n_chains, settings$seed, number)
  )
  kind <- if (is.null(layout)) "plain" else "hierarchical"
  group <- list2env(parent = emptyenv(), list(
    setup = setup, plan = plan, reach = first_reach[[kind]], tuned = 0L, window = list(),
    kind = kind, most = kept_sizes(setup, settings),
    first_stride = if (isTRUE(settings$draws < fewest_draws_to_judge)) 1L else first_people_stride
  ))
  forget_draws(group)
  group
}

# For each chain: the most `draws` of the parameters to keep, and of the `people`.
kept_sizes <- function(setup, settings) {
  draws <- min(most_kept[["draws"]], most_kept[["values"]] / length(setup$theta))
  draws <- max(draws, most_kept[["least_draws"]], 4 * settings$ess)
  values <- (length(unique(setup$model$spreads$coef)) + 1) * n_people(choices_of(setup$model))
  people <- min(most_people_kept[["draws"]], most_people_kept[["values"]] / values)
  lapply(list(draws = draws, people = people), function(n) max(n %/% settings$chains, 1))
}

forget_draws <- function(group) {
  list2env(envir = group, list(
    kept = list(), n_done = 0L, thin = 1L, n_divergent = 0, people = list(),
    stride = group$first_stride
  ))
  NULL
}

run_group <- function(group, n, ...) {
  request <- list(n = n, reach = group$reach, most_steps = most_steps[[group$kind]], ...)
  found <- .Call(ffi_sample_chains, group$plan, group$state, request)
  group$state <- found$state
  group$tuning <- found$tuning
  found
}

#' Runs iterations of the warm-up
#' @param learns,renews Logical, as in `sampler_request` in C.
#' @param settled Logical: whether the draws are near enough to the posterior to tune the reach.
#' @noRd
warm_group <- function(group, n, learns, renews, settled) {
  found <- run_group(group, n, tuned = group$tuned, learns = learns, renews = renews)
  group$tuned <- if (renews) 0L else group$tuned + n
  if (group$kind == "hierarchical") return(NULL)
  group$window <- c(group$window, list(found$draws))
  if (!renews) return(NULL)
  x <- do.call(cbind, group$window)
  group$window <- list()
  if (settled) group$reach <- group$reach * reach_factor(x - rowMeans(x), group$plan$n_chains)
  NULL
}

# About a normal posterior, a trajectory turns by the angle whose cosine is the lag correlation.
reach_factor <- function(centred, n_chains) {
  later <- seq_len(ncol(centred))[-seq_len(n_chains)]
  jump <- rowMeans((centred[, later, drop = FALSE] - centred[, later - n_chains, drop = FALSE])^2)
  slowest <- max(-1, 1 - jump / rowMeans(centred^2) / 2, na.rm = TRUE)
  min(max(acos(wanted_lag_correlation) / acos(slowest), reach_change[1L]), reach_change[2L])
}

# Runs `n` iterations, and keeps every `thin`-th draw, and people's at every `stride`-th.
advance_group <- function(group, n) {
  end <- group$n_done + n
  while (group$n_done < end) {
    has_people <- group$kind == "hierarchical"
    n <- min(end - group$n_done, if (has_people) group$stride - group$n_done %% group$stride)
    snapshot <- has_people && (group$n_done + n) %% group$stride == 0L
    last <- group$n_done + n == end
    found <- run_group(
      group, as.integer(n), tuned = -1L, people = snapshot, moments = has_people && last
    )
    suspendInterrupts(keep_draws(group, found, n))
  }
  NULL
}

keep_draws <- function(group, found, n) {
  n_chains <- group$plan$n_chains
  wanted <- (group$n_done + seq_len(n)) %% group$thin == 0L
  group$kept[[length(group$kept) + 1L]] <- found$draws[, rep(wanted, each = n_chains), drop = FALSE]
  group$n_done <- group$n_done + n
  group$n_divergent <- group$n_divergent + sum(found$divergent)
  group$moments <- found$moments %||% group$moments
  while (group$n_done %/% group$thin > group$most$draws) {
    all <- do.call(cbind, group$kept)
    group$kept <- list(all[, (seq_len(ncol(all)) - 1L) %/% n_chains %% 2L == 1L, drop = FALSE])
    group$thin <- 2L * group$thin
  }
  if (is.null(found$people)) return(NULL)
  rows <- c(unique(group$setup$model$spreads$coef), nrow(found$people))
  group$people[[length(group$people) + 1L]] <- list(
    own = found$people[rows, , drop = FALSE],
    raw = found$draws[, (n - 1L) * n_chains + seq_len(n_chains), drop = FALSE]
  )
  if (length(group$people) > group$most$people) {
    group$people <- group$people[c(FALSE, TRUE)]
    group$stride <- 2L * group$stride
  }
}

#' A list of the `draws` so far, by parameter, chain and iteration, and of the group's counts
#' @param people Logical: whether to add people's `own` draws, the `theta` beside them, and
#'   `moments`.
#' @noRd
collect_group <- function(group, people = FALSE) {
  group$kept <- list(do.call(cbind, group$kept))
  draws <- users_draws(group$setup, group$kept[[1L]])
  dim(draws) <- c(nrow(draws), group$plan$n_chains, ncol(draws) / group$plan$n_chains)
  found <- c(list(draws = draws), mget(c("n_done", "thin", "n_divergent", "tuning"), group))
  if (!people || length(group$people) == 0L || is.null(group$moments)) return(found)
  part <- function(name) do.call(cbind, lapply(group$people, `[[`, name))
  c(
    found,
    list(own = part("own"), theta = users_draws(group$setup, part("raw")), moments = group$moments)
  )
}

#' A list of functions: `ask(name, ...)` calls a function on every group, and `close()` frees them
#' @param control A `"rum_control"` object.
#' @noRd
open_groups <- function(setup, settings, control) {
  in_lanes <- isFALSE(setup$layout$scalars_move)
  size <- chain_groups[[if (in_lanes) "in_lanes" else "in_turn"]]
  n_groups <- ceiling(settings$chains / size)
  sizes <- tabulate(rep_len(seq_len(n_groups), settings$chains))
  key <- basename(tempfile())
  workers <- utils::head(control$workers, n_groups)
  if (length(workers) == 0L) {
    open_own_groups(key, seq_along(sizes), setup, sizes, settings, control$threads)
    return(list(ask = function(...) ask_own_groups(key, ...), close = function() close_part(key)))
  }
  workers <- control$workers[seq_along(workers)]
  check_workers(workers)
  shares <- parallel::splitIndices(n_groups, length(workers))
  for (i in seq_along(workers)) {
    call_workers(
      workers[i], "open_own_groups", key, shares[[i]], setup, sizes, settings,
      worker_threads(control)
    )
  }
  list(
    ask = function(...) {
      on_workers(skip_old_answers(workers))
      unlist(call_workers(workers, "ask_own_groups", key, ...), recursive = FALSE)
    },
    close = function() close_likelihood(list(workers = workers, key = key))
  )
}

open_own_groups <- function(key, numbers, ...) {
  worker_parts[[key]] <- lapply(numbers, new_group, ...)
  NULL
}

ask_own_groups <- function(key, action, ...) {
  lapply(worker_parts[[key]], get(action, mode = "function"), ...)
}
