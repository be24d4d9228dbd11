# Importance sampling: whose draws are centred, and the proposals of src/mixing/proposal.h.

max_importance_dim <- 50L

#' Whether importance sampling may be used
#' @param model A model description.
#' @param draws A `"rum_draws"` object.
#' @noRd
may_centre <- function(model, draws) {
  if (isTRUE(draws$importance) && length(model$shapes) > max_importance_dim) {
    abort("Importance sampling takes at most ", max_importance_dim, " random coefficients.")
  }
  !isFALSE(draws$importance) && can_centre(model)
}

can_centre <- function(model) length(model$shapes) %in% seq_len(max_importance_dim)

#' Where and how draws are centred. A fit keeps this, and its proposals are made again from it.
#'
#' On panels every person's draws are centred. On single choices plain points are about as accurate
#' and cost less, unless the posterior is far from the prior.
#' @param slots Numeric.
#' @param n_draws Integer: the draws that the proposals will serve.
#' @param everyone Logical.
#' @param dim Integer: the draws of a person.
#' @return A list of `slots`, the `threshold` of `importance_threshold()` and the `pilot`'s draws.
#' @noRd
new_centre <- function(slots, n_draws, everyone, dim) {
  list(
    slots = slots, threshold = if (everyone) -Inf else importance_threshold(dim),
    pilot = as.integer(2^ceiling(log2(max(min(n_draws / 4, 2048), 12 * dim, 64))))
  )
}

# The Kullback-Leibler divergence of a person's posterior from the prior above which centring pays.
importance_threshold <- function(dim) max(0.75, 1.15 * log(dim))

#' Fits a proposal to each person of a likelihood
#' @param centre A result of `new_centre()`, or `NULL` for plain draws. Without a pilot the
#'   proposals are those of format 1, which stay where they are.
#' @noRd
centre_draws <- function(likelihood, centre) {
  proposal <- NULL
  centred <- 0L
  if (!is.null(centre)) {
    pilot <- rum_draws(centre$pilot %||% 1L, seed = likelihood$draws$seed)
    proposal <- .Call(
      ffi_proposals, likelihood$engine, centre$slots,
      draw_plan(pilot, length(likelihood$model$shapes)),
      list(threshold = centre$threshold, moving = !is.null(centre$pilot))
    )
    classes <- n_classes(likelihood$model)
    flags <- proposal[seq(1L, nrow(proposal), by = nrow(proposal) / classes), , drop = FALSE]
    centred <- sum(colSums(!is.na(flags)) > 0L)
  }
  likelihood$proposal <- if (centred > 0L) proposal
  likelihood$mostly_centred <- centred > 0.5 * NCOL(proposal)
  list(centred = centred)
}
