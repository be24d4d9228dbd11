# The feasible set of an optimisation, and what is active in it at the optimum.

#' Bounds and constraints as the rows that src/optim/optim.h describes
#' @param start,lower,upper,constraints,scale As in `maximize()`.
#' @noRd
feasible_region <- function(start, lower, upper, constraints, scale) {
  n <- length(start)
  lower <- as.double(lower %||% rep(-Inf, n))
  upper <- as.double(upper %||% rep(Inf, n))
  crossed <- lower > upper | lower == Inf | upper == -Inf
  if (any(crossed)) {
    abort("`lower` and `upper` leave no value for ", enumerate(names(start)[crossed]), ".")
  }
  below <- which(is.finite(lower))
  above <- which(is.finite(upper))
  bounded <- c(below, above)
  normals <- matrix(0, n, length(bounded))
  normals[cbind(bounded, seq_along(bounded))] <- rep(c(-1, 1), c(length(below), length(above)))
  limits <- c(-lower[below], upper[above]) / scale[bounded]
  if (!is.null(constraints)) {
    general <- t(constraints$matrix) * scale
    lengths <- sqrt(colSums(general^2))
    normals <- cbind(normals, general / rep(lengths, each = n))
    limits <- c(limits, constraints$bound / lengths)
  }
  list(
    lower = lower, upper = upper, normals = normals, limits = limits,
    equality = as.integer(c(logical(length(bounded)), constraints$equality))
  )
}

#' The distance from `par` to each row of a region, or 0 where only rounding separates them
#' @noRd
region_slack <- function(region, par, scale) {
  terms <- region$normals * (par / scale)
  slack <- region$limits - colSums(terms)
  replace(slack, abs(slack) <= 1e-10 * (1 + colSums(abs(terms))), 0)
}

is_feasible <- function(region, par, scale) {
  slack <- region_slack(region, par, scale)
  all(slack == 0 | (slack > 0 & !region$equality))
}

active_set <- function(region, par, constraints, scale) {
  met <- region_slack(region, par, scale) == 0
  kind <- rep(1:3, c(
    sum(is.finite(region$lower)), sum(is.finite(region$upper)), length(constraints$bound)
  ))
  at_bound <- function(bound, rows) {
    stats::setNames(replace(logical(length(par)), is.finite(bound), rows), names(par))
  }
  list(
    lower = at_bound(region$lower, met[kind == 1L]),
    upper = at_bound(region$upper, met[kind == 2L]),
    constraints = stats::setNames(met[kind == 3L] | constraints$equality, constraints$text)
  )
}

#' A basis of the directions that the active bounds and constraints leave free
#'
#' Each active constraint is solved for one parameter, so the basis is exactly zero in the rows of
#' the parameters that cannot move, and leaves unconstrained parameters to themselves.
#' @param optimum A result of `maximize()`.
#' @param constraints The constraints that it was given.
#' @return A matrix with a row for each parameter, or `NULL` if all directions are free.
#' @noRd
free_directions <- function(optimum, constraints = NULL) {
  active <- optimum$active
  free <- !(active$lower | active$upper)
  if (all(free) && !any(active$constraints)) return(NULL)
  constraints <- linearised(constraints, optimum$par)
  basis <- diag(1, length(free))[, free, drop = FALSE]
  for (row in which(active$constraints)) {
    normal <- constraints$matrix[row, ]
    effect <- without_cancelled(drop(normal %*% basis), drop(abs(normal) %*% abs(basis)))
    if (all(effect == 0)) next
    pivot <- which.max(abs(effect))
    change <- outer(basis[, pivot], effect / effect[pivot])
    basis <- without_cancelled(basis - change, abs(change))[, -pivot, drop = FALSE]
  }
  dimnames(basis) <- list(names(optimum$par), NULL)
  basis
}
