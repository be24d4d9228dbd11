# Information matrices: their inverses, their flat directions, and sandwiches.

#' A positive definite matrix near a symmetric one, whose eigenvalues are taken at their size
#' @param x A matrix.
#' @param scale Numeric: the units in which eigenvalues are compared.
#' @return `NULL` if `x` is not finite, or is zero.
#' @noRd
made_positive <- function(x, scale) {
  if (!all(is.finite(x)) || all(x == 0)) return(NULL)
  parts <- eigen(x * tcrossprod(scale), symmetric = TRUE)
  size <- pmax(abs(parts$values), 1e-3 * stats::median(abs(parts$values)))
  tcrossprod(parts$vectors * rep(sqrt(size), each = nrow(x)) / scale)
}

#' The covariance Z (Z'AZ)^-1 Z'
#' @param information The symmetric matrix A, with names.
#' @param directions `NULL`, or the basis Z from `free_directions()`.
#' @param tol Number: eigenvalues up to this, at a unit diagonal, count as flat.
#' @return A matrix whose attribute "flat" names the parameters that take part in a flat or wrongly
#'   curved direction. Their rows and columns are `NA`; the rest is from a generalised inverse.
#' @noRd
invert_information <- function(information, directions = NULL, tol = 1e-9) {
  names <- rownames(information) %||% colnames(information) %||% rownames(directions) %||%
    as.character(seq_len(nrow(information)))
  unknown <- !is.finite(diag(information))
  unknown <- unknown | rowSums(!is.finite(information[, !unknown, drop = FALSE])) > 0
  information[unknown, ] <- information[, unknown] <- 0
  if (is.null(directions)) {
    inverse <- generalised_inverse(information, tol)
  } else {
    reduced <- sparse_product(t(sparse_product(information, directions)), directions)
    inverse <- generalised_inverse(reduced, tol)
    back <- t(directions)
    inverse$matrix <- sparse_product(t(sparse_product(inverse$matrix, back)), back)
    inverse$flat <- rowSums(without_cancelled(
      directions %*% inverse$null, 1e4 * abs(directions) %*% abs(inverse$null)
    ) != 0) > 0
  }
  covariance <- inverse$matrix
  covariance[inverse$flat, ] <- covariance[, inverse$flat] <- NA
  structure(covariance, dimnames = list(names, names), flat = names[inverse$flat])
}

#' `x %*% sparse`, at a cost that follows the number of non-zeros
#' @noRd
sparse_product <- function(x, sparse) {
  column <- function(j) {
    used <- which(sparse[, j] != 0)
    drop(x[, used, drop = FALSE] %*% sparse[used, j])
  }
  matrix(vapply(seq_len(ncol(sparse)), column, numeric(nrow(x))), nrow(x), ncol(sparse))
}

#' @return A list: the inverse `matrix` on the directions of positive curvature, a basis `null` of
#'   the others, and for each row whether it takes part in them (`flat`).
#' @noRd
generalised_inverse <- function(x, tol) {
  n <- nrow(x)
  size <- sqrt(abs(diag(x)))
  size[size == 0] <- 1
  unit <- x / size / rep(size, each = n)
  inverse <- if (n == 0L) unit else tryCatch(chol2inv(chol(unit)), error = function(e) NULL)
  null <- matrix(0, n, 0L)
  # The trace of the inverse bounds the reciprocal of the smallest eigenvalue.
  if (is.null(inverse) || !isTRUE(sum(diag(inverse)) < 1 / tol)) {
    parts <- eigen(pmin(pmax(unit, -1e100), 1e100), symmetric = TRUE)
    curved <- parts$values > tol
    roots <- parts$vectors[, curved, drop = FALSE] / rep(sqrt(parts$values[curved]), each = n)
    inverse <- tcrossprod(roots)
    null <- parts$vectors[, !curved, drop = FALSE]
    null[abs(null) < 1e-4] <- 0
  }
  list(
    matrix = inverse / size / rep(size, each = n), null = null / size, flat = rowSums(null != 0) > 0
  )
}

# Integer: the columns in the first exact dependence of a cross-product matrix.
dependent_columns <- function(product) {
  product <- as.matrix(product)
  size <- sqrt(pmax(diag(product), 0))
  if (length(size) == 0L || any(size == 0)) return(utils::head(which(size == 0), 1L))
  root <- suppressWarnings(chol(product / tcrossprod(size), pivot = TRUE, tol = 1e-11))
  rank <- attr(root, "rank")
  if (rank == length(size)) return(integer())
  weights <- backsolve(root, root[, rank + 1L], rank)
  sort(attr(root, "pivot")[c(which(abs(weights) > 1e-5), rank + 1L)])
}

# Parameters without a variance stay so, and do not spoil the others.
sandwiched <- function(bread, meat) {
  unknown <- is.na(bread)
  bread[unknown] <- 0
  product <- bread %*% meat %*% bread
  replace((product + t(product)) / 2, unknown, NA)
}

#' The diagonal of `sandwiched()`, at half its cost
#' @param bread,meat Symmetric matrices.
#' @noRd
sandwich_variances <- function(bread, meat) {
  unknown <- is.na(bread)
  bread[unknown] <- 0
  replace(colSums(bread * meat %*% bread), diag(unknown), NA)
}

#' Sums, with 0 for those that are only the rounding error of terms of this `size`
#' @noRd
without_cancelled <- function(sums, size) replace(sums, abs(sums) <= 1e-10 * size, 0)

by_parameters <- function(x, par) array(x, rep(length(par), 2L), list(names(par), names(par)))

# List: the columns of a matrix, or of `NULL`.
matrix_columns <- function(x) lapply(seq_len(ncol(x) %||% 0L), function(k) x[, k])

#' Integer: equal where all the columns are, numbered from 1 in the order of first appearance
#' @param columns List of vectors of length `n`.
#' @noRd
row_kinds <- function(columns, n) {
  kind <- rep(1L, n)
  for (x in columns) {
    if (isTRUE(all(x == x[1L]))) next
    key <- kind + as.double(n) * match(x, x)
    kind <- match(key, unique(key))
  }
  kind
}

# The shortest x for which `a %*% x` is nearest to each column of `b`.
least_norm_solution <- function(a, b) {
  size <- sqrt(rowSums(a^2))
  size[size == 0] <- 1
  parts <- svd(a / size)
  inverse <- ifelse(parts$d > 1e-12 * parts$d[1L], 1 / parts$d, 0)
  (parts$v %*% (inverse * t(parts$u / size))) %*% b
}
