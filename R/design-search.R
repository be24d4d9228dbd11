# The search for a design: several starts, each cooled by simulated annealing in C.

design_search <- list(
  # The draws of the search, of the last passes at no heat, and of the choice among the starts. The
  # second keeps a design from fitting the accidents of the first.
  draws = c(64, 256, 1024),
  heat = c(0.25, 0.01), # first and last, in typical losses from a move; see `design_run` in C
  passes_per_task = 48, # over all starts: more gains less than a tenth of a per cent
  most_work = 8e10, # multiplications and the like over all starts, which take some seconds
  starts = c(2L, 8L), # the fewest and the most
  passes_of_a_start = 64L, # fewer than this are not worth a further start
  passes_in_a_round = 16L, # between which the information is built anew, and R has control
  last_passes = 3L,
  quiet_seconds = 2,
  # Swaps for each entry of a design, and at most, in the searches for balance.
  swaps = c(pairs = 2e5, blocks = 100, most = 4e7),
  balance_price = 0.005 # the part of the D-error that equal counts of MaxDiff items may cost
)

design_host <- function(threads) list(path = simd_path(), threads = thread_count(threads))

#' A list of `log_det` and `variance` for each draw; see `design_path` in C
#' @param x Matrix of coefficients by rows.
#' @param first_row Integer: the tasks' offsets.
#' @param draws Matrix of draws by coefficients.
#' @noRd
measure_design <- function(x, first_row, draws, threads = NULL) {
  request <- list(x = x, first_row = as.integer(first_row), n_coefs = nrow(x), draw = draws)
  .Call(ffi_measure_design, c(request, design_host(threads)))
}

mean_d_error <- function(found) {
  if (anyNA(found$log_det)) Inf else mean(exp(-found$log_det / ncol(found$variance)))
}

searched_error <- function(plan, level, draws, threads = NULL) {
  first_row <- plan$n_alternatives * 0:plan$n_tasks
  mean_d_error(measure_design(searched_rows(plan, level), first_row, draws, threads))
}

random_levels <- function(plan, seed, number) {
  found <- .Call(ffi_random_design, plan, list(seed = seed, round = number))
  if (found$n < plan$n_tasks) abort_no_task(found, plan$n_tasks)
  found$level
}

# A list of the number of `starts`, and the `heat` of each of their passes.
search_schedule <- function(plan, n_draws, effort) {
  moves <- plan$n_offers * sum(plan$n_levels - 1 + (plan$n_offers - 1) / 2)
  rows <- plan$n_alternatives
  work <- plan$n_tasks * (moves * (n_draws * (40 + 8 * rows^2) + 400 * length(plan$terms)) +
    3 * n_draws * rows * plan$n_coefs^2)
  wanted <- design_search$passes_per_task * max(plan$n_tasks, design_search$passes_in_a_round)
  passes <- effort * min(wanted, design_search$most_work / work)
  pairs <- passes %/% (2L * max(design_search$passes_of_a_start, 8 * plan$n_tasks))
  starts <- min(max(2L * pairs, design_search$starts[1L]), design_search$starts[2L])
  heat <- log(design_search$heat)
  list(starts = starts, heat = exp(seq(heat[1L], heat[2L], length.out = max(4, passes / starts))))
}

#' Integer, as in C: the best design that the search finds
#' @param plan As `design_plan` in C.
#' @param points Function from a number and a stream to draws, in the units of the plan's terms.
#' @param how List of the user's `seed`, `effort`, `threads` and `progress`.
#' @noRd
search_design <- function(plan, points, how) {
  draws <- Map(points, design_search$draws, seq_along(design_search$draws))
  schedule <- search_schedule(plan, nrow(draws[[1L]]), how$effort)
  heat <- schedule$heat
  rounds <- split(heat, (seq_along(heat) - 1L) %/% design_search$passes_in_a_round)
  rounds <- c(unname(rounds), list(numeric(design_search$last_passes)))
  state <- new.env()
  state$now <- list(
    level = unlist(lapply(seq_len(schedule$starts), random_levels, plan = plan, seed = how$seed)),
    roughness = numeric(schedule$starts)
  )
  began <- Sys.time()
  run <- function(round) {
    request <- list(
      seed = how$seed, round = round, heat = rounds[[round]],
      draw = draws[[1L + (round == length(rounds))]]
    )
    state$now <- .Call(ffi_anneal_designs, plan, c(request, state$now, design_host(how$threads)))
    waited <- difftime(Sys.time(), began, units = "secs") > design_search$quiet_seconds
    if (how$progress %||% (waited && interactive())) {
      end <- round == length(rounds)
      message(
        "\rSearching for a design: ", round(100 * round / length(rounds)), "%", appendLF = end
      )
    }
  }
  tryCatch(for (round in seq_along(rounds)) run(round), interrupt = function(e) {
    warn(
      "The search was interrupted, and the design is the best so far.", class = "rumfit_interrupted"
    )
    run(length(rounds))
  })
  found <- matrix_columns(matrix(state$now$level, ncol = schedule$starts))
  errors <- vapply(
    found, searched_error, 0, plan = plan, draws = draws[[3L]], threads = how$threads
  )
  best <- found[[which.min(errors)]]
  even <- if (is_maxdiff(plan, draws[[1L]])) balanced_items(plan, how$seed)
  good <- !is.null(even) &&
    searched_error(plan, even, draws[[3L]]) <= min(errors) * (1 + design_search$balance_price)
  if (good) even else best
}

is_maxdiff <- function(plan, draws) {
  all(
    length(plan$n_levels) == 1L, plan$n_coefs == plan$n_levels - 1L, draws == 0,
    length(plan$step) == 0L, !plan$labelled, plan$n_offers == plan$n_alternatives
  )
}

# Sets of items in which all items and all pairs occur about equally often; `NULL` if one repeats.
balanced_items <- function(plan, seed) {
  n <- plan$n_tasks * plan$n_offers
  request <- list(
    item = (seq_len(n) - 1L) %% plan$n_levels, size = plan$n_offers, n_items = plan$n_levels,
    n_moves = swaps_for("pairs", n), seed = seed
  )
  # Only where a balanced design may exist is it worth a long search.
  exists <- n %% plan$n_levels == 0 &&
    (n * (plan$n_offers - 1)) %% (plan$n_levels^2 - plan$n_levels) == 0
  if (!exists) request$n_moves <- request$n_moves %/% 20L
  item <- .Call(ffi_balance, request)$item
  if (!anyDuplicated(t(apply(matrix(item, plan$n_offers), 2L, sort)))) item
}

swaps_for <- function(kind, n) {
  as.integer(min(design_search$swaps[[kind]] * n, design_search$swaps[["most"]]))
}

# Integer: each task's block, from 1.
balanced_blocks <- function(plan, level, n_blocks, seed) {
  block <- rep_len(seq_len(n_blocks), plan$n_tasks)
  if (n_blocks == 1L) return(block)
  # In a labelled design, the levels of each offer are balanced apart.
  sizes <- rep(plan$n_levels, if (plan$labelled) plan$n_offers else 1L)
  request <- list(
    item = level + (cumsum(sizes) - sizes), size = length(level) %/% plan$n_tasks,
    n_items = sum(sizes), block = block - 1L, seed = seed,
    n_moves = swaps_for("blocks", 20 * plan$n_tasks)
  )
  .Call(ffi_balance, request)$block + 1L
}
