# The search among the many maxima of a latent class model.
#
# Starts come in rounds and are taken to a rough maximum only. A fresh start assigns people to the
# classes at random. From the second round on, half of the starts instead regroup the people of two
# or three classes of the best maximum so far, which finds much more when there are many classes.
# A start depends only on its number and on the rounds before it, so workers change nothing.

#' The best optimum, as from `best_run()`
#' @param problem A result of `new_problem()`, with its units.
#' @param start Named numeric: the free parameters of the first start.
#' @param n_starts Integer, or `NA` to stop when the maxima found so far say so.
#' @noRd
search_classes <- function(problem, start, n_starts) {
  pooled <- run_starts(problem, list(start), "pooled_start")[[1L]]
  if (inherits(pooled, "error")) stop(pooled)
  # Without a logit to start from, the user's values may be far from any class.
  if (!starts_from_logit(problem$model)) {
    adopt_units(problem, score_units(problem, pooled))
    start <- feasible_start(problem, separate_classes(problem, pooled, by_units = TRUE))
  }
  runs <- list()
  repeat {
    numbers <- length(runs) + seq_len(min(starts_per_round, n_starts - length(runs), na.rm = TRUE))
    values <- run_values(runs)
    best <- if (any(values > -Inf)) runs[[which.max(values)]]$par
    runs <- c(runs, run_starts(problem, numbers, "rough_class_run", start, pooled, best))
    done <- if (is.na(n_starts)) has_searched(problem, runs) else length(runs) == n_starts
    if (done) return(finish_search(problem, runs))
  }
}

run_values <- function(runs) vapply(runs, function(run) run$value %||% -Inf, 0)

# The free parameters of one class fitted to everybody, in every class.
pooled_start <- function(start, problem) {
  theta <- all_parameters(problem, start)
  own <- class_parameters(problem$model)
  theta[c(own)] <- ifelse(problem$free[own], theta[c(own)], NA)
  theta[c(own)] <- rowMeans(array(theta[c(own)], dim(own)), na.rm = TRUE)
  share <- matrix(1 / ncol(own), problem$size$people, ncol(own))
  one <- one_class_likelihood(problem)
  par <- fit_shares(problem, theta[problem$free], share, one, pooled_run$n_steps, pooled_run$tol)
  if (starts_from_logit(problem$model)) return(par)
  evaluate <- function(par, want) complete_data(problem, par, share, one)
  rough_run(problem, evaluate, par, "bfgs", rough_class_limits$n_steps, rough_class_limits$tol)$par
}

#' The rough maximum from one start
#' @param number Integer. Start 1 is `first` itself.
#' @param first,pooled,best Named numeric: the usual start, `pooled_start()`, and the best so far or
#'   `NULL`.
#' @noRd
rough_class_run <- function(number, problem, first, pooled, best) {
  n <- n_classes(problem$model)
  one <- one_class_likelihood(problem)
  uniform <- drop(
    rum_points(problem$size$people + n, 1L, "mc", problem$control$seed, stream = number)
  )
  of_people <- uniform[-seq_len(n)]
  regroups <- number > starts_per_round && number %% 2L == 0L && n > 2L && !is.null(best)
  start <- if (number == 1L) {
    first
  } else if (!regroups) {
    kind <- lapply(fresh_starts, function(x) x[number %% length(x) + 1L])
    fit_shares(
      without_dispersions(problem, pooled), pooled, random_shares(of_people, n, kind$size), one,
      kind$n_steps
    )
  } else {
    posterior <- evaluate_roughly(problem, best, "posterior")$posterior
    regroup <- if (number %% 4L == 0L) shuffled_classes else split_class
    new <- regroup(posterior, uniform[seq_len(n)], of_people)
    reset <- problem$model$parameters$class[problem$free] %in% new$classes
    fit_shares(problem, replace(best, reset, pooled[reset]), new$share, one, regrouping_steps)
  }
  replace(climb_by_em(problem, start, one), "last", NULL)
}

# The problem with its scales and sigmas held at `par`. Fitted to a few people, they would collapse.
without_dispersions <- function(problem, par) {
  problem$lower[problem$logged] <- problem$upper[problem$logged] <- par[problem$logged]
  problem
}

#' Shares that give each of `n` classes up to `size` people, and leave the others out
#'
#' Classes made of many people would all be alike, and lead to the same few maxima.
#' @param uniform Numeric: a random number for each person.
#' @noRd
random_shares <- function(uniform, n, size) {
  people <- utils::head(order(uniform), n * size)
  replace(matrix(0, length(uniform), n), cbind(people, rep_len(seq_len(n), length(people))), 1)
}

#' The people of some classes, dealt out among these at random
#' @param share A matrix of people by classes.
#' @param of_classes,of_people Numeric: a random number for each.
#' @return A list of the new `share`, and the `classes`.
#' @noRd
shuffled_classes <- function(share, of_classes, of_people, classes = order(of_classes)[1:3]) {
  total <- rowSums(share[, classes, drop = FALSE])
  share[, classes] <- total * random_shares(of_people, length(classes), length(of_people))
  list(share = share, classes = classes)
}

# A class, more likely a small one, gives its people to the others, and takes half of a large one.
split_class <- function(share, of_classes, of_people) {
  size <- colSums(share) + 1
  lost <- which.min(-log(of_classes) * sqrt(size))
  large <- which.min(replace(-log1p(-of_classes) / size, lost, Inf))
  share[, lost] <- 0
  share <- (share + least_share) / rowSums(share + least_share)
  shuffled_classes(share, of_classes, of_people, c(lost, large))
}

#' Integer: the rank of the maximum that each value belongs to, or `NA` for a run that failed
#' @param values A result of `run_values()`.
#' @param kind String: the likelihoods, as `maxima_gap` names them.
#' @noRd
rank_maxima <- function(values, problem, kind = "exact") {
  sorted <- sort(values[values > -Inf], decreasing = TRUE)
  apart <- -diff(sorted) >
    maxima_gap[[kind]] * problem$weight + maxima_gap[["relative"]] * abs(sorted[-1L])
  cumsum(c(TRUE, apart))[match(values, sorted)]
}

likelihood_kind <- function(problem) if (problem$simulated) "simulated" else "exact"

# The search is over when the best maximum has been reached twice, and has stood for a number of
# starts that grows with the maxima seen.
has_searched <- function(problem, runs) {
  rank <- rank_maxima(run_values(runs), problem)
  hits <- which(rank == 1L)
  rule <- as.list(class_patience)
  more <- 1 + class_growth[["per_class"]] *
    max(n_classes(problem$model) - class_growth[["from"]], 0)
  patience <- min(rule$least + rule$per_maximum * max(rank, 0L, na.rm = TRUE), rule$most * more)
  length(runs) >= more * most_class_starts[[likelihood_kind(problem)]] || all(is.na(rank)) ||
    length(hits) > 1L && length(runs) - hits[1L] >= patience
}

#' The best of the leading maxima once they are climbed in full, with the `optima` of all the runs
#' @param runs List of results of `rough_class_run()`, and of errors.
#' @noRd
finish_search <- function(problem, runs) {
  values <- run_values(runs)
  if (all(values == -Inf)) stop(runs[[1L]])
  rank <- rank_maxima(values, problem)
  sorted <- order(-values)
  leaders <- runs[sorted[match(seq_len(max(rank, na.rm = TRUE)), rank[sorted])]]
  # A few draws rank the maxima poorly, and their values mean nothing beside those on all of them.
  simulated <- problem$simulated
  gap <- (max(values) - run_values(leaders)) / problem$weight
  close <- simulated | gap < class_finalists[["within"]]
  finalists <- utils::head(which(close), class_finalists[["most"]])
  leaders[finalists] <- run_starts(problem, leaders[finalists], "finish_class_run")
  if (simulated) leaders[-finalists] <- list(list(converged = NA))
  best <- best_run(leaders[finalists])
  ends <- replace(runs, !is.na(rank), leaders[rank[!is.na(rank)]])
  best$optima <- tally_maxima(ends, best$value, problem, likelihood_kind(problem))
  best
}

#' The `optima` of `best_run()`, where `converged` is `NA` for the runs that were not finished
#' @param best Number: the log-likelihood that was kept, which comes first.
#' @param ... Passed to `rank_maxima()`.
#' @noRd
tally_maxima <- function(runs, best, ...) {
  values <- run_values(runs)
  converged <- vapply(runs, function(run) run$converged %||% FALSE, NA)
  rank <- rank_maxima(values, ...)
  sorted <- order(values != best, rank, -values)
  kind <- paste(rank, is.na(converged))[sorted]
  first <- sorted[!duplicated(kind)]
  list2DF(list(
    loglik = replace(values, values == -Inf, NA)[first],
    count = tabulate(match(kind, unique(kind))), converged = converged[first]
  ))
}

finish_class_run <- function(run, problem) {
  rest <- problem
  rest$control$max_iter <- problem$control$max_iter - (nrow(run$iterations) - 1L)
  join_runs(run, out_of_iterations(climb_afresh(run$par, rest), problem))
}
