# Whether a pass gives an engine's Hessian, and at what price.

# A logit's Hessian costs about one more pass.
plain_hessian_cost <- 2

#' The cost of an iteration with the Hessian in passes for the gradient, or `NA` when there is none
#' @param likelihood A result of `new_likelihood()`.
#' @noRd
hessian_cost <- function(likelihood) {
  engine <- likelihood$engine
  mixing <- engine$mixing
  if (!.Call(ffi_has_hessian, engine)) return(NA_real_)
  if (!mixing$simulated) return(exact_hessian_cost(engine))
  if (likelihood$draws$correct_bias) return(NA_real_)
  if (!is.null(engine$outcomes)) return(joint_rounds(engine, likelihood$model))
  n_coefs <- engine$utility$n_coefs
  pairs <- choose(n_coefs + engine$kernel$n_slots + 1, 2)
  by_row <- n_coefs + is_fused_logit(engine) * choose(engine$utility$n_dense + 1, 2)
  # A thread holds a block of draws for each pair, and those numbers for each row of a person.
  if (pairs > 5e4 || by_row * engine$limits[2L] > 2e7) return(NA_real_)
  if (!is_fused_logit(engine)) return(2 + n_coefs + sum(engine$kernel$moves))
  1.5 + (by_row + pairs / engine$limits[1L]) / (length(mixing$link) + 8)
}

# That of nests costs more; but on few rows, or with many coefficients, other work outweighs a pass.
exact_hessian_cost <- function(engine) {
  large <- max(engine$sets$first_row) >= 1e5 && engine$utility$n_coefs <= 100L
  if (large && !is.null(engine$kernel$graph$tree)) 3 else plain_hessian_cost
}

# About as many passes as src/mixing/joint_hessian.h takes. Its differences at each draw would miss
# the curvature that is in kinks.
joint_rounds <- function(engine, model) {
  if (has_kinks(model)) return(NA_real_)
  largest <- max(lengths(lapply(engine$outcomes, `[[`, "slot")))
  3 + largest + length(engine$mixing$shape) + length(engine$person$mixing$link)
}
