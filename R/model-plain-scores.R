# The people's scores on a few draws, which show what leaves every probability as it is.
# These are for `ask()`; `map` is from `slot_map()`, and `theta` holds all the parameters.

plain_pass <- function(likelihood, map, theta, want) {
  plan <- draw_plan(rum_draws(32L, "mc"), point_dim(likelihood$model))
  plan$replicate <- 1L
  .Call(ffi_evaluate, likelihood$engine, slot_values(map, theta), plan, want)[[want]]
}

plain_outer_product <- function(likelihood, map, theta) {
  list(pull_back_square(map, slot_jacobian(map, theta), plain_pass(likelihood, map, theta, "bhhh")))
}

#' For each free parameter, the people whose likelihood it moves
#' @param scale Numeric: the size of a unit step in each.
#' @noRd
count_informants <- function(likelihood, map, theta, scale) {
  counted <- (likelihood$engine$sets$weight %||% 1) > 0
  scores <- plain_pass(likelihood, map, theta, "scores") * counted
  list(rowSums(abs(pull_back(map, slot_jacobian(map, theta), t(scores))) * scale > 1e-4))
}

#' The `outer` product of the scores, and the part of it that is simulation `noise`
#' @param n_draws Integer: those of each of two fresh randomisations.
#' @noRd
paired_scores <- function(likelihood, map, theta, n_draws) {
  slots <- slot_values(map, theta)
  root <- sqrt(likelihood$engine$sets$weight %||% 1)
  scores <- lapply(1:2, function(replicate) {
    root * evaluate_slots(likelihood, slots, "scores", n_draws, replicate)$scores
  })
  sums <- list(
    outer = crossprod(scores[[1L]]) + crossprod(scores[[2L]]),
    noise = crossprod(scores[[1L]] - scores[[2L]])
  )
  lapply(sums, pull_back_square, map = map, jacobian = slot_jacobian(map, theta))
}
