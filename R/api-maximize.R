#' Maximise your own log-likelihood
#'
#' Runs the optimisers of [rum_control()] on a function written in R. Parameters may be in any
#' units: their typical sizes are measured from `fn`.
#'
#' `fn` may return `NaN` or `-Inf` where it is undefined, and the step is then shortened. It is
#' never called outside `lower` and `upper`, though numerical derivatives may step a little across
#' `constraints`. An error in `fn` or `gr`, or an interrupt, reaches you with the added field
#' `last_iterate`, from which you can start again.
#'
#' BHHH, and the covariances `"robust"` and `"bhhh"`, need the scores of the observations: either
#' `gr` returns a matrix, or there is no `gr` and `fn` returns a value for each observation.
#'
#' The covariance treats active bounds and constraints as equalities, so a parameter that they pin
#' down has a variance of zero. Parameters in a flat direction get `NA` and a warning.
#'
#' @param fn Function of the named parameter vector. It returns the log-likelihood: the total, or a
#'   value for each independent observation.
#' @param gr `NULL` for numerical derivatives, or a function that returns the gradient: a vector, or
#'   a matrix with a row for each observation and a column for each parameter.
#' @param start Numeric vector of starting values, which need not meet the bounds or constraints.
#'   Without names, the parameters are called `p1`, `p2`, and so on.
#' @param ... Further arguments of `fn` and `gr`. The methods do not use them.
#' @param lower,upper Bounds: numbers named by parameter, or one unnamed number for all, or one for
#'   each.
#' @param constraints Constraints as text, such as `c("a + b = 1", "a <= 2 * c")`. An equality need
#'   not be linear, as in `"a * b^2 = 1"`; it may use `exp`, `log` and `sqrt`.
#' @param control A result of [rum_control()].
#' @param object A result of `rum_maximize()`.
#' @param type String: the inverse of minus the Hessian (`"hessian"`), the sandwich (`"robust"`), or
#'   the inverse outer product of the scores (`"bhhh"`).
#' @return A list of class `"rum_maximum"`, with methods for `print()`, `summary()`, `coef()`,
#'   `vcov()`, `logLik()`, [converged()] and [iterations()]. With several starts, the summary's
#'   `optima` is a data frame of the distinct results and how often each was found.
#' @examples
#' weibull <- function(p, x) dweibull(x, p["shape"], p["scale"], log = TRUE)
#' fit <- rum_maximize(weibull, start = c(shape = 1, scale = 10), x = precip, lower = 0.01)
#' summary(fit)
#' vcov(fit, "robust")
#'
#' banana <- function(p) -100 * (p["y"] - p["x"]^2)^2 - (1 - p["x"])^2
#' rum_maximize(banana, start = c(x = 3, y = 3), constraints = "x + y <= 1")
#' @export
rum_maximize <- function(fn, gr = NULL, start, ..., lower = NULL, upper = NULL, constraints = NULL,
                         control = rum_control()) {
  if (missing(fn) || !is.function(fn)) abort("`fn` must be a function.")
  if (!is.null(gr) && !is.function(gr)) {
    abort("`gr` must be a function or NULL. Give the starting values by name, as `start = `.")
  }
  start <- check_own_start(if (!missing(start)) start)
  control <- as_control(control)
  lower <- expand_bound(lower, start, -Inf, "lower")
  upper <- expand_bound(upper, start, Inf, "upper")
  constraints <- parse_constraints(constraints, names(start))
  if (control$max_iter > 0L) start <- nearest_feasible(start, lower, upper, constraints)
  user <- checked_functions(
    function(theta) fn(theta, ...), if (!is.null(gr)) function(theta) gr(theta, ...), start
  )
  scale <- typical_sizes(user$values, start, lower, upper)
  optimum <- multistart(
    perturbed_starts(start, control$starts, scale, lower, upper, control$seed),
    function(from) maximize_own(user, from, control, lower, upper, constraints, scale)
  )
  warn_unconverged(optimum)
  fit <- with_last_iterate(own_information(user, optimum, lower, upper), function() optimum$par)
  fit$hessian <- along_curves(
    fit$hessian, constraints, optimum$par, optimum$gradient, lower, upper, optimum$scale
  )
  fit$directions <- free_directions(optimum, constraints)
  structure(
    c(list(optimum = optimum, n_obs = user$n_obs, settings = describe_method(control)), fit),
    class = c("rum_maximum", "rum_optimum")
  )
}
