# The order of a Cholesky factor while it is fitted.
#
# A small pivot early in a factor leaves the later columns free to turn, in a long curved valley
# where the optimiser finds only simulation noise. With the coefficients in the order of their
# pivots there is no such valley: what the data do not support gathers in the last columns, and goes
# to zero. So such a fit works in that order, and is turned back when it is done.

#' Puts a problem's coefficients in the order of their pivots, if that of `par` is ill-conditioned
#' @param problem A result of `new_problem()`.
#' @return The parameters in the problem's new basis, or `NULL` if it is left as it is.
#' @noRd
pivot_factor <- function(problem, par) {
  at <- factor_cells(problem$model)$at
  fixed_layout <- problem$now$draws$factor == "pca" || problem$control$keep_hessians ||
    has_spread_prior(problem)
  if (is.null(at) || !is_centred(problem) || fixed_layout) return(NULL)
  factor <- factor_of(par / units_of(problem), at)
  pivoted <- qr(t(factor), LAPACK = TRUE)
  # The volume of the last columns, which is least in the best order.
  last <- function(pivots) cumprod(rev(pmax(abs(pivots), least_pivot)))
  least <- last(diag(pivoted$qr))
  steep <- apply(abs(factor), 2L, max) >
    pmax(steep_column[["times_pivot"]] * abs(diag(factor)), steep_column[["least"]])
  bulky <- last(diag(factor)) > worst_pivot_volume * least
  if (least[1L] > small_pivot || !any(steep, bulky)) return(NULL)
  set_basis(problem, reordered_basis(problem$now$basis, problem$model, pivoted$pivot))
  reordered_factor(par, at, pivoted$pivot)
}

#' The last stage: the results, and the problem, with the factor in the user's order
#' @param found A list; see `stages_for()`.
#' @return The same, with `working` if the order was another: the `basis`, `par` and `centre` of the
#'   likelihood that was maximised, and the `jacobian` of its parameters by the user's.
#' @noRd
leave_basis <- function(problem, found) {
  basis <- problem$now$basis
  if (is.null(basis$order)) return(found)
  at <- factor_cells(problem$model)$at
  rank <- found$optimum$singular$rank %||% ncol(at)
  found$working <- list(basis = basis, par = found$optimum$par, centre = problem$now$centre)
  par <- found$optimum$par <- users_parameters(problem, found$optimum$par, rank)
  set_basis(problem, reordered_basis(basis, problem$model, order(basis$order)))
  centre_at(problem, par)
  jacobian <- found$working$jacobian <- difference_jacobian(
    function(x) reordered_factor(x, at, basis$order, rank), par, least_entry * units_of(problem)
  )
  turned <- function(x) by_parameters(crossprod(jacobian, x %*% jacobian), par)
  curvature <- found$curvature
  for (name in c("hessian", "bhhh", "meat")) curvature[[name]] <- turned(curvature[[name]])
  curvature$covariance <- invert_information(-curvature$hessian, curvature$directions)
  # Each entry of the factor depends on many of the working ones.
  entries <- at[at > 0L]
  if (!is.null(curvature$se_error)) curvature$se_error[entries] <- mean(curvature$se_error[entries])
  found$optimum$gradient[] <- crossprod(jacobian, found$optimum$gradient)
  if (!is.null(found$simulation)) found$simulation$score <- turned(found$simulation$score)
  replace(found, "curvature", list(curvature))
}
