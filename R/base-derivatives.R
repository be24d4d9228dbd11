# Derivatives by finite differences.

#' Derivatives of a vector function, with an error of the order of the step squared
#'
#' Differences are central, or one-sided on three points beside a bound or a value that is not
#' finite. A parameter with no room to move gets zeros.
#' @param f Function of the parameters.
#' @param theta Named numbers.
#' @param scale,lower,upper `NULL`, or numbers as long as `theta`: typical sizes, and bounds.
#' @param width Number: the step, relative to the size of the parameter.
#' @return A matrix with a column for each parameter.
#' @noRd
difference_jacobian <- function(f, theta, scale = NULL, lower = NULL, upper = NULL, width = 6e-6) {
  n <- length(theta)
  lower <- lower %||% rep(-Inf, n)
  upper <- upper %||% rep(Inf, n)
  steps <- pmin(width * pmax(abs(theta), usable_scale(scale, n)), (upper - lower) / 4)
  delayedAssign("centre", as.vector(f(theta)))
  column <- function(j) {
    step <- (theta[[j]] + steps[[j]]) - theta[[j]]
    if (step == 0) return(0 * centre)
    at <- function(multiple) {
      moved <- theta[[j]] + multiple * step
      outside <- if (multiple > 0) moved > upper[[j]] else moved < lower[[j]]
      if (outside) NA_real_ else as.vector(f(replace(theta, j, moved)))
    }
    ahead <- at(1)
    behind <- at(-1)
    if (!all(is.finite(behind))) return((4 * ahead - at(2) - 3 * centre) / (2 * step))
    if (!all(is.finite(ahead))) return((3 * centre - 4 * behind + at(-2)) / (2 * step))
    (ahead - behind) / (2 * step)
  }
  do.call(cbind, lapply(seq_len(n), column)) %||% matrix(0, 0L, 0L)
}

#' The Hessian from differences of the gradient
#' @param gradient_function Function of the parameters.
#' @param ... `width`, as in `difference_jacobian()`.
#' @noRd
difference_hessian <- function(gradient_function, theta, scale = NULL, lower = NULL, upper = NULL,
                               ...) {
  jacobian <- difference_jacobian(gradient_function, theta, scale, lower, upper, ...)
  structure((jacobian + t(jacobian)) / 2, dimnames = list(names(theta), names(theta)))
}

usable_scale <- function(scale, n) {
  scale <- as.double(scale %||% rep(1, n))
  replace(scale, !is.finite(scale) | scale <= 0, 1)
}
