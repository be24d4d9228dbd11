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
#' @param constraints Linear constraints as text, such as `c("a + b = 1", "a <= 2 * c")`.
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
  fit$directions <- free_directions(optimum, constraints)
  structure(
    c(list(optimum = optimum, n_obs = user$n_obs, settings = describe_method(control)), fit),
    class = c("rum_maximum", "rum_optimum")
  )
}

check_own_start <- function(start) {
  if (!is.numeric(start) || length(start) == 0L) abort("`start` must be a numeric vector.")
  if (is.null(names(start))) names(start) <- paste0("p", seq_along(start))
  if (anyNA(names(start))) abort("`start` must have a name for each value, or none.")
  check_named_numbers(start, names(start), "start")
}

#' A bound for each parameter
#' @param bound The user's `lower` or `upper`.
#' @param default Number: the bound of a parameter that it leaves out.
#' @noRd
expand_bound <- function(bound, start, default, arg) {
  if (length(bound) > 0L && is.null(names(bound))) {
    if (!length(bound) %in% c(1L, length(start))) {
      abort("`", arg, "` must have names, one value, or one value for each parameter.")
    }
    bound <- stats::setNames(rep_len(bound, length(start)), names(start))
  }
  bound <- check_named_numbers(bound, names(start), arg, infinite = TRUE)
  replace(rep(default, length(start)), match(names(bound), names(start)), bound)
}

#' The optimiser begins by moving to the nearest feasible point, and a constant keeps it there
#' @noRd
nearest_feasible <- function(start, lower, upper, constraints) {
  constant <- list(
    evaluate = function(theta, want, n_draws) list(value = 0, gradient = 0 * theta),
    n_obs = 1, n_units = 1, hessian_cost = NA, has_bhhh = FALSE, n_draws = 0L
  )
  maximize(constant, start, rum_control("steepest", verbose = FALSE), lower, upper, constraints)$par
}

#' Maximise, and go on afresh while the typical sizes at the end are far from those assumed
#'
#' Sizes measured at a poor start can spoil both numerical derivatives and the convergence test.
#' @param user A result of `checked_functions()`.
#' @return A result of `maximize()`, with the `scale` measured at its end.
#' @noRd
maximize_own <- function(user, start, control, lower, upper, constraints, scale) {
  run <- function(from, scale, max_iter) {
    objective <- user_objective(user, scale, lower, upper)
    limited <- replace(control, "max_iter", max_iter)
    optimum <- maximize(objective, from, limited, lower, upper, constraints, scale)
    optimum$diagnostic <- describe_status(optimum$status, control)
    optimum$scale <- with_last_iterate(
      typical_sizes(user$values, optimum$par, lower, upper), function() optimum$par
    )
    optimum
  }
  optimum <- run(start, scale, control$max_iter)
  for (round in 1:3) {
    left <- control$max_iter - (nrow(optimum$iterations) - 1L)
    settled <- all(abs(log(optimum$scale / scale)) < log(10), na.rm = TRUE)
    if (settled || left <= 0L || optimum$status == "diverged") break
    scale <- optimum$scale
    again <- tryCatch(run(optimum$par, scale, left), rumfit_bad_start = function(error) NULL)
    if (!is.null(again)) optimum <- join_runs(optimum, again)
  }
  optimum
}

#' The Hessian at the optimum, and the outer product of the scores if there are any
#' @noRd
own_information <- function(user, optimum, lower, upper) {
  par <- optimum$par
  scale <- optimum$scale
  if (!is.finite(optimum$value)) return(list(hessian = outer(par, par) * NA))
  # Differences of differences need wider steps to rise above rounding.
  width <- if (is.null(user$scores)) 1e-4 else 6e-6
  scores_at <- score_function(user, scale, lower, upper, width)
  gradient_at <- function(theta) colSums(scores_at(theta))
  hessian <- difference_hessian(gradient_at, par, scale, lower, upper, width)
  bhhh <- if (user$has_scores) structure(crossprod(scores_at(par)), dimnames = dimnames(hessian))
  list(hessian = hessian, bhhh = bhhh)
}

#' @export
coef.rum_maximum <- function(object, ...) object$optimum$par

#' @export
logLik.rum_maximum <- function(object, ...) {
  structure(
    object$optimum$value,
    df = ncol(object$directions %||% object$hessian), nobs = if (object$n_obs > 1L) object$n_obs,
    class = "logLik"
  )
}

#' @rdname rum_maximize
#' @export
vcov.rum_maximum <- function(object, type = c("hessian", "robust", "bhhh"), ...) {
  type <- check_choice(type, c("hessian", "robust", "bhhh"), "type")
  if (type != "hessian" && is.null(object$bhhh)) {
    abort("The \"", type, "\" covariance needs a value or a score for each observation.")
  }
  information <- if (type == "bhhh") object$bhhh else -object$hessian
  covariance <- invert_information(information, object$directions, tol = 1e-7)
  flat <- attr(covariance, "flat")
  attr(covariance, "flat") <- NULL
  if (length(flat) > 0L) {
    warn("The log-likelihood is flat, or not at a maximum, along ", enumerate(flat), ".")
  }
  # The sandwich needs the whole inverse, which a flat direction leaves undefined.
  if (type == "robust") covariance %*% object$bhhh %*% covariance else covariance
}

#' @rdname rum_maximize
#' @export
summary.rum_maximum <- function(object, type = c("hessian", "robust", "bhhh"), ...) {
  optimum <- object$optimum
  type <- check_choice(type, c("hessian", "robust", "bhhh"), "type")
  coefficients <- z_table(optimum$par, standard_errors(stats::vcov(object, type)), 0)
  structure(
    list(coefficients = coefficients, type = type, optima = optimum$optima, fit = object),
    class = "summary.rum_maximum"
  )
}

#' @export
print.rum_maximum <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  writeLines(c(maximum_heading(x), ""))
  print(x$optimum$par, digits = digits)
  writeLines(active_notes(x$optimum$active))
  invisible(x)
}

#' @export
print.summary.rum_maximum <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  writeLines(c(maximum_heading(x$fit), paste("Standard errors:", x$type), ""))
  stats::printCoefmat(x$coefficients, digits = digits, na.print = "", ...)
  writeLines(active_notes(x$fit$optimum$active))
  if (sum(x$optima$count) > 1L) {
    writeLines(c("", paste0("Results from ", sum(x$optima$count), " starts:")))
    print(x$optima, row.names = FALSE)
  }
  invisible(x)
}

maximum_heading <- function(fit) {
  optimum <- fit$optimum
  c(
    paste("Log-likelihood:", format(optimum$value, nsmall = 3L)),
    paste0("Optimiser: ", fit$settings, ", ", count_of(nrow(optimum$iterations) - 1L, "iteration")),
    paste(if (optimum$converged) "Converged." else "NOT CONVERGED.", optimum$diagnostic)
  )
}

active_notes <- function(active) {
  labels <- c(
    lower = "At the lower bound:", upper = "At the upper bound:",
    constraints = "Active constraints:"
  )
  listed <- vapply(active, function(met) toString(names(met)[met]), "")
  paste(labels[names(active)], listed)[nzchar(listed)]
}
