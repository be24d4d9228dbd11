# The order of the coefficients in a Cholesky factor while it is fitted.
#
# A small pivot early in a factor leaves the later columns free to turn, in a long curved valley
# where the optimiser finds only simulation noise. With the coefficients in the order of their
# pivots there is no such valley: what the data do not support gathers in the last columns, and goes
# to zero. So such a fit works in that order, and is turned back when it is done.

#' Where the entries of a model's Cholesky factor lie among the free parameters
#' @param problem A result of `new_problem()`.
#' @return A list of the lower triangular matrix `at` and of the `coefs`, in the user's order; or
#'   `NULL` unless there is one such factor, which the user has not restricted.
#' @noRd
factor_cells <- function(problem) {
  model <- problem$model
  spreads <- model$spreads$cholesky %||% model$spreads
  table <- model$parameters
  if (n_classes(model) > 1L || sum(table$role == "spread") != length(spreads$value)) return(NULL)
  linked <- spreads$dim %in% spreads$dim[duplicated(spreads$dim)] |
    spreads$coef %in% spreads$coef[duplicated(spreads$coef)]
  names <- table$name[table$role == "spread"][linked]
  if (length(names) == 0L || any(names %in% restricted_parameters(model))) return(NULL)
  coefs <- unique(spreads$coef[linked])
  at <- matrix(0L, length(coefs), length(coefs))
  dims <- spreads$dim[linked]
  cells <- cbind(match(spreads$coef[linked], coefs), match(dims, unique(dims)))
  at[cells] <- match(names, table$name[problem$free])
  list(at = at, coefs = coefs)
}

factor_of <- function(par, at) replace(array(0, dim(at)), at > 0L, par[at[at > 0L]])

#' The parameters with the same covariance, whose factor has its rows in another order
#' @param rows Integer: for each new row, the old one.
#' @param rank Integer: the columns that are not zero.
#' @noRd
reordered_factor <- function(par, at, rows, rank = ncol(at)) {
  factor <- array(0, dim(at))
  upper <- qr.R(qr(t(factor_of(par, at)[rows, seq_len(rank), drop = FALSE]), tol = 0))
  factor[, seq_len(rank)] <- t(upper * ifelse(diag(upper) < 0, -1, 1))
  replace(par, at[at > 0L], factor[at > 0L])
}

#' Puts a problem's coefficients in the order of their pivots, if that of `par` is ill-conditioned
#' @return The parameters in the problem's new order, or `NULL` if it is left as it is.
#' @noRd
pivot_problem <- function(problem, par) {
  cells <- factor_cells(problem)
  fixed_layout <- problem$draws$factor == "pca" || problem$control$keep_hessians
  if (is.null(cells) || problem$n_centred == 0L || fixed_layout) return(NULL)
  factor <- factor_of(par / problem$scale, cells$at)
  pivoted <- qr(t(factor), LAPACK = TRUE)
  # The volume of the last columns, which is least in the best order.
  last <- function(pivots) cumprod(rev(pmax(abs(pivots), 0.01)))
  least <- last(diag(pivoted$qr))
  steep <- apply(abs(factor), 2L, max) > pmax(3 * abs(diag(factor)), 0.02)
  if (least[1L] > 0.15 || !any(steep, last(diag(factor)) > 2 * least)) return(NULL)
  rows <- pivoted$pivot
  lay_factor(problem, cells, rows)
  reordered_factor(par, cells$at, rows)
}

# Moves the rows of the problem's factor, as `reordered_factor()` does those of the parameters.
lay_factor <- function(problem, cells, rows) {
  model <- problem$model
  order <- (model$spreads$order %||% seq_along(rows))[rows]
  model <- unturned(model)
  own <- model$spreads
  if (is.unsorted(order)) {
    row <- match(own$coef, cells$coefs)
    coef <- ifelse(is.na(row), own$coef, cells$coefs[order][row])
    model$spreads <- c(
      lapply(list(coef = coef, dim = own$dim, value = own$value), `[`, base::order(coef)),
      list(order = order, cholesky = own)
    )
  }
  used <- cells$at > 0L
  problem$scale[cells$at[used]] <- problem$scale[diag(cells$at)][rows][row(cells$at)[used]]
  load_model(problem, model)
}

# The problem's parameters in the user's order.
users_parameters <- function(problem, par, ...) {
  rows <- problem$model$spreads$order
  if (is.null(rows)) par else reordered_factor(par, factor_cells(problem)$at, order(rows), ...)
}

#' Turns a finished fit back to the user's order, and leaves the problem in it
#' @param found A list of the `optimum`, its `curvature` and maybe its `simulation` error.
#' @return The same, with `working`: what makes the likelihood that was maximised again, and the
#'   `jacobian` of its parameters by the user's.
#' @noRd
in_users_order <- function(problem, found) {
  order <- problem$model$spreads$order
  if (is.null(order)) return(found)
  cells <- factor_cells(problem)
  working <- c(
    problem$model[c("spreads", "mirrored")], list(par = found$optimum$par, centre = problem$centre)
  )
  rank <- found$optimum$singular$rank %||% length(order)
  par <- users_parameters(problem, working$par, rank)
  lay_factor(problem, cells, base::order(order))
  centre_problem(problem, problem_slots(problem, par))
  jacobian <- difference_jacobian(
    function(x) reordered_factor(x, cells$at, order, rank), par, 1e-3 * problem$scale
  )
  turned <- function(x) by_parameters(crossprod(jacobian, x %*% jacobian), par)
  matrices <- c("hessian", "bhhh", "meat")
  curvature <- found$curvature
  curvature[matrices] <- lapply(curvature[matrices], turned)
  curvature$covariance <- invert_information(-curvature$hessian, curvature$directions)
  # Each entry of the factor depends on many of the working ones.
  entries <- cells$at[cells$at > 0L]
  if (!is.null(curvature$se_error)) curvature$se_error[entries] <- mean(curvature$se_error[entries])
  found$optimum$par <- par
  found$optimum$gradient[] <- crossprod(jacobian, found$optimum$gradient)
  if (!is.null(found$simulation)) found$simulation$score <- turned(found$simulation$score)
  found$curvature <- curvature
  c(found, list(working = c(working, list(jacobian = jacobian))))
}
