# Optimising the logarithms of positive parameters. A scale or a standard deviation that is far from
# its maximum lies in a funnel, and one that trades off against others in a curved valley. In
# logarithms both are nearly straight.

#' As `maximize()`, with some parameters moved by their logarithms
#' @param logged Logical: parameters with a positive lower bound, which no constraint involves.
#' @noRd
maximize_logged <- function(logged, objective, start, control, lower, upper, constraints, scale,
                            as_reported = identity) {
  # The published methods, and the Hessians that a user keeps, are in the parameters themselves.
  plain <- control$method != "auto" || control$keep_hessians || control$max_iter == 0L
  if (plain || !any(logged)) {
    return(maximize(objective, start, control, lower, upper, constraints, scale, as_reported))
  }
  origin <- pmin(pmax(start, lower), upper)[logged]
  into <- function(x) replace(x, logged, log(x[logged] / origin))
  low <- into(lower)
  high <- into(upper)
  back <- function(u) {
    u[logged] <- ifelse(
      u <= low, lower, ifelse(u >= high, upper, exp(u) * replace(u, logged, origin))
    )[logged]
    u
  }
  slopes <- function(theta) ifelse(logged, theta, 1)
  inner <- objective
  inner$evaluate <- function(u, want, n_draws) {
    theta <- back(u)
    own <- objective$evaluate(theta, want, n_draws)
    c(by_logarithms(own, slopes(theta), logged), list(own = own))
  }
  first <- replace(start, logged, 0)
  inner$curvature <- rescaled(objective$curvature, slopes(back(first)), 1)
  optimum <- maximize(
    inner, first, control, low, high, constraints, replace(scale, logged, 1),
    function(u) as_reported(back(u))
  )
  optimum$par <- back(optimum$par)
  optimum$last <- optimum$last$own
  optimum$gradient <- optimum$gradient / slopes(optimum$par)
  optimum$curvature <- rescaled(optimum$curvature, 1 / slopes(optimum$par), 1)
  optimum
}

#' An evaluation with its derivatives by the logarithms
#' @param slopes Numeric: the derivative of each parameter by what is moved.
#' @noRd
by_logarithms <- function(at, slopes, logged) {
  at <- at[intersect(c("value", "variance", "gradient", "hessian", "bhhh"), names(at))]
  if (!is.null(at$gradient)) at$gradient <- at$gradient * slopes
  at$bhhh <- rescaled(at$bhhh, slopes, 1)
  if (!is.null(at$hessian)) {
    at$hessian <- rescaled(at$hessian, slopes, 1) + diag(logged * at$gradient, length(logged))
  }
  at
}
