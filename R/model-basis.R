# A basis: how the parameters and the draws are laid on a model while it is computed.
#
# Many layouts give the coefficients the same distribution. An optimiser does better in some of
# them, and point sets do too. The model never changes for that; a basis stands beside it.
# `in_basis()` is the way in, and `out_of_basis()` the way out.

#' @param unit `NULL`, or numeric for each free parameter: a step that changes utilities by about 1.
#' @param mirrored Character: spreads whose sign is reversed, which is to reverse their draws.
#' @param spreads `NULL`, or what takes the place of the model's own.
#' @param order `NULL`, or integer: the coefficient in each row of a reordered Cholesky factor.
#' @param rotated Logical: whether `spreads` follow the principal components.
#' @noRd
new_basis <- function(unit = NULL, mirrored = character(), spreads = NULL, order = NULL,
                      rotated = FALSE) {
  list(unit = unit, mirrored = mirrored, spreads = spreads, order = order, rotated = rotated)
}

#' A working copy of the model, for the engine and `model_slots()` alone
#' @param model A model description.
#' @param basis A result of `new_basis()`.
#' @noRd
in_basis <- function(model, basis) {
  if (!is.null(basis$spreads)) model$spreads <- basis$spreads
  if (length(basis$mirrored) > 0L) model$mirrored <- basis$mirrored
  model
}

#' The user's free parameters, given those in a basis
#'
#' Signs and rotations are applied to the draws, so only the order of a factor needs undoing.
#' @param par Numeric.
#' @param ... `rank`, as in `reordered_factor()`.
#' @noRd
out_of_basis <- function(par, model, basis, ...) {
  if (is.null(basis$order)) return(par)
  reordered_factor(par, factor_cells(model)$at, order(basis$order), ...)
}

# The basis with the signs of the spreads `names` reversed once more.
mirrored_basis <- function(basis, names) {
  replace(
    basis, "mirrored", list(c(setdiff(basis$mirrored, names), setdiff(names, basis$mirrored)))
  )
}

#' The basis whose normal draws follow the principal components at `theta`
#'
#' With spreads L = U D Q', the factor U D is L Q. Q is held fixed, so L keeps its meaning.
#' @param theta Named numeric: all parameters.
#' @noRd
rotated_basis <- function(basis, model, theta) {
  spreads <- model$spreads
  normal <- which(model$shapes == "normal")
  turned <- spreads$dim %in% normal
  if (length(normal) < 2L || !is.null(model$tilts)) return(new_basis(basis$unit))
  coefs <- unique(spreads$coef[turned])
  first_class <- substitute_all(spreads$value[turned], model$classes$rename[[1L]])
  factor <- matrix(0, length(coefs), length(normal))
  factor[cbind(match(spreads$coef[turned], coefs), match(spreads$dim[turned], normal))] <-
    evaluate_calls(first_class, theta)
  rotation <- svd(factor, nu = 0L, nv = length(normal))$v
  cells <- expand.grid(dim = seq_along(normal), coef = coefs)
  value <- Map(function(coef, dim) {
    own <- which(turned & spreads$coef == coef)
    weights <- rotation[match(spreads$dim[own], normal), dim]
    Reduce(sum_of, Map(product_of, weights, spreads$value[own]))
  }, cells$coef, cells$dim)
  new_basis(basis$unit, rotated = TRUE, spreads = sorted_spreads(
    c(cells$coef, spreads$coef[!turned]), c(normal[cells$dim], spreads$dim[!turned]),
    unname(c(value, spreads$value[!turned]))
  ))
}

sorted_spreads <- function(coef, dim, value) {
  lapply(list(coef = coef, dim = dim, value = value), `[`, order(coef))
}

#' The basis with the rows of the Cholesky factor moved, as `reordered_factor()` moves parameters
#' @param rows Integer: for each new row, the old one.
#' @noRd
reordered_basis <- function(basis, model, rows) {
  cells <- factor_cells(model)
  order <- (basis$order %||% seq_along(rows))[rows]
  used <- cells$at > 0L
  unit <- replace(basis$unit, cells$at[used], basis$unit[diag(cells$at)][rows][row(used)[used]])
  if (!is.unsorted(order)) return(new_basis(unit))
  own <- model$spreads
  row <- match(own$coef, cells$coefs)
  coef <- ifelse(is.na(row), own$coef, cells$coefs[order][row])
  new_basis(unit, spreads = sorted_spreads(coef, own$dim, own$value), order = order)
}

#' Where the entries of a model's Cholesky factor lie among the free parameters
#' @return A list of the lower triangular matrix `at` and of the `coefs`, in the user's order; or
#'   `NULL` unless there is one such factor, which the user has not restricted.
#' @noRd
factor_cells <- function(model) {
  spreads <- model$spreads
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
  at[cells] <- match(names, table$name[!table$fixed])
  list(at = at, coefs = coefs)
}

factor_of <- function(par, at) replace(array(0, dim(at)), at > 0L, par[at[at > 0L]])

#' The parameters with the same covariance, whose factor has its rows in another order
#' @param at As from `factor_cells()`.
#' @param rank Integer: the columns that are not zero.
#' @noRd
reordered_factor <- function(par, at, rows, rank = ncol(at)) {
  factor <- array(0, dim(at))
  upper <- qr.R(qr(t(factor_of(par, at)[rows, seq_len(rank), drop = FALSE]), tol = 0))
  factor[, seq_len(rank)] <- t(upper * ifelse(diag(upper) < 0, -1, 1))
  replace(par, at[at > 0L], factor[at > 0L])
}

#' Logical, over the user's free parameters: those behind the flagged ones of a basis
#'
#' An entry of a reordered factor is made of the user's entries for the same coefficient.
#' @param flags Logical, over the free parameters in the basis.
#' @noRd
flags_out_of_basis <- function(flags, model, basis) {
  if (is.null(basis$order)) return(flags)
  at <- factor_cells(model)$at
  flagged <- basis$order[rowSums(factor_of(flags, at)) > 0]
  replace(flags, at[at > 0L], row(at)[at > 0L] %in% flagged)
}
