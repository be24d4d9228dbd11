# Covariances of the random coefficients that are singular at the maximum.

#' Integer: how many leading columns of the factor it takes to reach the maximum
#'
#' A spread near zero has a slope of simulation noise alone, and stops a little way off. A column
#' counts as zero if the log-likelihood is as high without it.
#' @param optimum A result of `maximize()`.
#' @noRd
factor_rank <- function(problem, optimum, at) {
  for (rank in rev(seq_len(ncol(at)))) {
    if (!is_needless(problem, optimum, trailing_cells(at, rank - 1L))) return(rank)
  }
  0L
}

trailing_cells <- function(at, rank) at[at > 0L & col(at) > rank]

is_needless <- function(problem, optimum, cells) {
  if (any(abs(optimum$par[cells]) > 0.3 * problem$scale[cells])) return(FALSE)
  loss <- optimum$value - evaluate_problem(problem, replace(optimum$par, cells, 0))$value
  isTRUE(loss < 0.02 * problem$weight)
}

#' The optimum in a well-conditioned order, with the factor's needless columns held at zero
#' @return Its `singular` has the factor's `rank` and `size` and the parameters `held`, if any are.
#' @noRd
settle_factor <- function(problem, optimum) {
  cells <- factor_cells(problem)
  if (is.null(cells) || !optimum$converged || problem$control$max_iter == 0L) return(optimum)
  pivoted <- pivot_problem(problem, optimum$par)
  if (!is.null(pivoted)) optimum <- settle_draws(problem, pivoted, optimum)
  rank <- factor_rank(problem, optimum, cells$at)
  if (rank == ncol(cells$at) || !optimum$converged) return(optimum)
  held <- trailing_cells(cells$at, rank)
  problem$lower[held] <- problem$upper[held] <- 0
  on.exit(release_bounds(problem))
  optimum <- settle_draws(problem, replace(optimum$par, held, 0), optimum)
  optimum$singular <- list(rank = rank, size = ncol(cells$at), held = names(optimum$par)[held])
  optimum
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
