# The part of a posterior that R computes for the sampler: see `driver` in src/mcmc/plan.h.

#' A list of the functions `drive` and `pull_back`, and the positions of the `driven` values
#'
#' With people, that part is the prior and the slots. Without, it is also the likelihood.
#' @param setup A result of `new_setup()` that has coordinates.
#' @noRd
new_driver <- function(setup, threads) {
  space <- setup$space
  locate <- from_coordinates(space)
  prior_at <- own_prior_density(setup$prior$table[space$own, ])
  rest <- if (is.null(setup$layout)) likelihood_terms(setup, threads) else slot_terms(setup)
  last <- NULL
  drive <- function(u) {
    at <- locate(u)
    at$theta[, !at$inside] <- space$origin
    prior <- prior_at(at$theta)
    own <- rest$at(at$theta)
    last <<- list(at = at, gradient = prior$gradient, own = own)
    density <- prior$value + at$jacobian + own$log_density
    list(value = own$value, log_density = replace(density, !at$inside | is.na(density), -Inf))
  }
  pull_back <- function(slope) {
    gradient <- last$at$pull_back(last$gradient + last$own$pull_back(slope))
    gradient[, !last$at$inside] <- 0
    replace(gradient, !is.finite(gradient), 0)
  }
  list(drive = drive, pull_back = pull_back, driven = rest$driven)
}

likelihood_terms <- function(setup, threads) {
  problem <- new_problem(setup$model, setup$draws, list(threads = threads))
  list(at = function(theta) {
    passes <- lapply(matrix_columns(theta), evaluate_problem, problem = problem, want = "gradient")
    gradient <- unlist(lapply(passes, `[[`, "gradient"))
    list(log_density = vapply(passes, `[[`, 0, "value"), pull_back = function(slope) gradient)
  })
}

slot_terms <- function(setup) {
  slots <- setup$layout$slots
  names <- names(setup$theta)
  own <- setup$space$own
  driven <- which(vapply(slots, function(slot) any(all.vars(slot) %in% enc2native(names[own])), NA))
  map <- slot_map(substitute_all(slots[driven], setup$theta[-own]), names[own])
  list(driven = driven - 1L, at = function(theta) {
    rownames(theta) <- names[own]
    at <- slots_by_column(map, theta)
    list(
      value = at$value, log_density = 0,
      pull_back = function(slope) pull_back(map, at$jacobian, slope)
    )
  })
}

#' Matrix of coordinates by chains: scattered starts, all within the bounds
#' @param stream Integer: the group's number.
#' @noRd
scattered_starts <- function(setup, driver, n_chains, seed, stream) {
  n <- length(setup$centre)
  if (n == 0L) return(numeric())
  normal <- matrix(stats::qnorm(rum_points(n * n_chains, 1L, "mc", seed, stream = stream)), n)
  shift <- start_scatter * setup$root[seq_len(n), seq_len(n), drop = FALSE] %*% normal
  for (try in seq_len(start_tries)) {
    outside <- !is.finite(driver$drive(setup$centre + shift)$log_density)
    if (!any(outside)) return(setup$centre + shift)
    shift[, outside] <- -shift[, outside] / if (try %% 2L == 0L) 2 else 1
  }
  abort(
    "No start for the chains was found inside the bounds and constraints. Hold what they pin down ",
    "with `fixed`."
  )
}

#' Matrix of all parameters, by name, with a column for each of the sampler's own draws
#' @param raw Matrix: a column is a `draw` of `sampler_request` in C.
#' @noRd
users_draws <- function(setup, raw) {
  theta <- matrix(
    setup$theta, length(setup$theta), ncol(raw), dimnames = list(names(setup$theta), NULL)
  )
  n <- length(setup$centre)
  if (n > 0L) {
    theta[setup$space$own, ] <- from_coordinates(setup$space)(raw[seq_len(n), , drop = FALSE])$theta
  }
  for (k in seq_along(setup$prior$blocks)) {
    means <- setup$layout$blocks[[k]]
    entries <- t(setup$prior$blocks[[k]]$at)
    own <- c(means$parameter, entries[entries > 0L])
    theta[own, ] <- raw[n + seq_along(own), ] / c(means$by, rep(1, sum(entries > 0L)))
    n <- n + length(own)
  }
  theta
}
