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

can_centre <- function(model) {
  length(model$shapes) %in% seq_len(max_importance_dim) && is.null(model$tilts)
}

#' Where and how draws are centred. A fit keeps this, and its proposals are made again from it.
#' @param slots Numeric.
#' @param n_draws Integer: the draws that the proposals will serve.
#' @param threshold A result of `importance_threshold()`.
#' @param dim Integer: the draws of a person.
#' @noRd
new_centre <- function(slots, n_draws, threshold, dim) {
  pilot <- 2^ceiling(log2(max(min(n_draws / 4, 2048), 12 * dim, 64)))
  list(slots = slots, threshold = threshold, pilot = as.integer(pilot), mixture = TRUE)
}

#' The Kullback-Leibler divergence of a person's posterior from the prior above which to centre
#'
#' On panels centring pays unless the spreads are about zero, where plain points are exact. On
#' single choices plain points cost less and are about as accurate, up to a curve that follows
#' measurements in 2 to 20 dimensions.
#' @param importance Logical, as in `rum_draws()`.
#' @param panel Logical.
#' @noRd
importance_threshold <- function(importance, panel, dim) {
  if (isTRUE(importance)) -Inf else if (panel) 0.002 else max(0.75, 1.15 * log(dim))
}

#' Fits a proposal to each person of a likelihood
#' @param centre A result of `new_centre()`, or `NULL` for plain draws. Without a pilot the
#'   proposals are those of format 1, which stay where they are; without `mixture`, those of format
#'   2.
#' @noRd
centre_draws <- function(likelihood, centre) {
  proposal <- NULL
  centred <- 0L
  if (!is.null(centre)) {
    pilot <- rum_draws(centre$pilot %||% 1L, seed = likelihood$draws$seed)
    proposal <- .Call(
      ffi_proposals, likelihood$engine, centre$slots,
      draw_plan(pilot, length(likelihood$model$shapes)),
      list(threshold = centre$threshold, moving = !is.null(centre$pilot), mixture = centre$mixture)
    )
    classes <- n_classes(likelihood$model)
    flags <- proposal[seq(1L, nrow(proposal), by = nrow(proposal) / classes), , drop = FALSE]
    centred <- sum(colSums(!is.na(flags)) > 0L)
  }
  if (centred > 0L || !is.null(likelihood$proposal)) likelihood$last_pass <- NULL
  likelihood$proposal <- if (centred > 0L) proposal
  likelihood$mostly_centred <- centred > 0.5 * NCOL(proposal)
  list(centred = centred)
}
