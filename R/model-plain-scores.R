# The people's scores on a few plain draws, which show exactly what leaves every probability as it
# is. These are for `ask()`; `map` is from `slot_map()`, and `theta` holds all the parameters.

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
