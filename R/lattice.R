#' The lattice's part of a `"rum_draws"` object
#' @param type,n,weights,generator As in `rum_draws()`; `type` and `n` are checked.
#' @noRd
lattice_settings <- function(type, n, weights, generator) {
  list(weights = weights, generator = generator)
}

lattice_generator <- function(draws, dim) {
  if (length(draws$generator) < dim) abort("`generator` needs a value for each dimension.")
  as.integer(draws$generator[seq_len(dim)])
}
