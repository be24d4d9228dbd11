# The values and derivatives of constraints that are not linear.

#' A function from the parameters to the `gap` of each curve and the matrix of their `slopes`
#'
#' Given a `weight` for each, it also returns `bend`: the weighted sum of their Hessians.
#' @param constraints A result of `parse_constraints()`.
#' @noRd
curve_evaluator <- function(constraints) {
  names <- enc2native(colnames(constraints$matrix))
  curves <- constraints$curve[is_nonlinear(constraints)]
  at <- lapply(curves, function(curve) match(all.vars(curve), names))
  # deriv() has names of its own, which no parameter may share.
  codes <- Map(function(curve, own) {
    symbols <- paste0("p", seq_along(own))
    renamed <- substitute_all(list(curve), stats::setNames(lapply(symbols, as.name), names[own]))
    code <- stats::deriv(renamed[[1L]], symbols, hessian = TRUE)
    function(theta) eval(code, stats::setNames(as.list(theta[own]), symbols), baseenv())
  }, curves, at)
  function(theta, weight = NULL) {
    found <- suppressWarnings(lapply(codes, function(code) code(unname(theta))))
    slopes <- matrix(0, length(curves), length(names))
    bend <- if (!is.null(weight)) diag(0, length(names))
    for (k in seq_along(curves)) {
      own <- at[[k]]
      slopes[k, own] <- attr(found[[k]], "gradient")
      if (!is.null(bend)) {
        bend[own, own] <- bend[own, own] + weight[k] * c(attr(found[[k]], "hessian"))
      }
    }
    list(gap = vapply(found, c, 0), slopes = slopes, bend = bend)
  }
}

#' The constraints with each curve replaced by its tangent at `theta`
#' @param theta Numeric, for each column of their matrix.
#' @noRd
linearised <- function(constraints, theta) {
  curved <- is_nonlinear(constraints)
  if (!any(curved)) return(constraints)
  at <- curve_evaluator(constraints)(theta)
  at$slopes[!is.finite(at$slopes)] <- 0
  constraints$matrix[curved, ] <- at$slopes
  constraints$bound[curved] <- drop(at$slopes %*% theta) - at$gap
  constraints$curve[curved] <- list(NULL)
  constraints
}

#' Numeric: the Lagrange multiplier of each curve, by least squares
#' @param gradient Numeric: that of the log-likelihood at `par`.
#' @param lower,upper,scale As in `maximize()`, for each parameter.
#' @noRd
curve_multipliers <- function(constraints, par, gradient, lower, upper, scale) {
  rows <- linearised(constraints, par)
  slack <- without_cancelled(
    rows$bound - drop(rows$matrix %*% par), 10 * (1 + drop(abs(rows$matrix) %*% abs(par)))
  )
  active <- rows$equality | slack <= 0
  open <- par > lower & par < upper
  multiplier <- numeric(length(active))
  if (any(open) && all(is.finite(gradient))) {
    normals <- t(rows$matrix[active, open, drop = FALSE]) * scale[open]
    multiplier[active] <- qr.coef(qr(normals), (gradient * scale)[open])
  }
  replace(multiplier, is.na(multiplier), 0)[is_nonlinear(constraints)]
}

#' The Hessian of the Lagrangian, which is the curvature of the log-likelihood along the constraints
#' @param gradient Numeric. It is evaluated only if there are curves.
#' @param ... `lower`, `upper` and `scale`.
#' @noRd
along_curves <- function(hessian, constraints, par, gradient, ...) {
  if (!any(is_nonlinear(constraints))) return(hessian)
  hessian -
    curve_evaluator(constraints)(par, curve_multipliers(constraints, par, gradient, ...))$bend
}
