# Covariances of the random coefficients that are singular at the maximum.

#' The optimum in a well-conditioned order, with the factor's needless columns held at zero
#' @param optimum A result of `maximize()`.
#' @return Its `singular` has the factor's `rank` and `size` and the parameters `held`, if any are.
#' @noRd
settle_factor <- function(problem, optimum) {
  at <- factor_cells(problem$model)$at
  if (any(is.null(at), !optimum$converged, has_spread_prior(problem))) return(optimum)
  pivoted <- pivot_factor(problem, optimum$par)
  if (!is.null(pivoted)) optimum <- settle_draws(problem, pivoted, optimum)
  rank <- ncol(at)
  after <- function(rank) at[at > 0L & col(at) > rank]
  while (rank > 0L && is_needless(problem, optimum, after(rank - 1L))) rank <- rank - 1L
  if (rank == ncol(at) || !optimum$converged) return(optimum)
  held <- after(rank)
  problem$lower[held] <- problem$upper[held] <- 0
  optimum <- settle_draws(problem, replace(optimum$par, held, 0), optimum)
  optimum$singular <- list(rank = rank, size = ncol(at), held = names(optimum$par)[held])
  optimum
}

# The slope of a spread near zero is simulation noise alone, so it stops a little way off. Entries
# count as zero if the log-likelihood is as high without them.
is_needless <- function(problem, optimum, cells) {
  if (any(abs(optimum$par[cells]) > needless_entry * units_of(problem)[cells])) return(FALSE)
  loss <- optimum$value - evaluate_problem(problem, replace(optimum$par, cells, 0))$value
  isTRUE(loss < needless_loss * problem$weight)
}

#' What to tell the user of a singular covariance, or `NULL`
#' @param singular `NULL`, or as in `settle_factor()`.
#' @noRd
describe_singular <- function(singular) {
  if (is.null(singular)) return(NULL)
  paste0(
    "The covariance of the random coefficients is singular at the maximum: its rank is ",
    singular$rank, " of ", singular$size, ". So ", enumerate(singular$held, 3L),
    if (length(singular$held) == 1L) " is 0 and has" else " are 0 and have",
    " no standard error. The other errors take that rank as given."
  )
}
