# The settings of the optimisers.

trust_methods <- c("auto", "btrda", "btr")
optimiser_methods <- c(trust_methods, "newton", "bhhh", "bhhh2", "steepest", "bfgs", "dfp")
hessian_models <- c("auto", "exact", "bhhh", "bfgs", "hybrid")
line_searches <- c("wolfe", "golden")
first_hessians <- c("bhhh", "bhhh2", "identity")
convergence_criteria <- c("relative_gradient", "step", "scaled_gradient")

#' Settings of the optimiser
#'
#' The defaults suit nearly every model. Every method honours bounds and linear constraints, and
#' shortens a step that leads to an overflow or `NaN`.
#'
#' @section Methods:
#' Three methods use a trust region: they maximise a quadratic model within a radius that follows
#' the model's success.
#'
#' * `"auto"` gets close to the maximum on a few draws, climbs through larger numbers, and always
#'   finishes on all of them.
#' * `"btrda"` is the method of Bastin, Cirillo and Toint (2006): at each iteration it balances the
#'   simulation error against the gain that the model promises. It too finishes on all the draws.
#'   It also stops when the relative gradient is under a tenth of the simulation error per
#'   observation (and under 0.001).
#' * `"btr"` is the same on all the draws throughout.
#'
#' The others search along `M g`, where `g` is the gradient and `M` is the inverse of minus the
#' Hessian (`"newton"`), of the outer product of the scores (`"bhhh"`), of their covariance about
#' their mean (`"bhhh2"`), or of the identity times the number of observations (`"steepest"`), or
#' else is built up by the `"bfgs"` or `"dfp"` update. They use all the draws throughout, and cannot
#' tell a saddle point from a maximum.
#'
#' @section Convergence:
#' * `"relative_gradient"` is the largest `|g[i]| * max(|theta[i]|, s[i])`, where `s` is the typical
#'   size of each parameter, divided by the absolute log-likelihood (kept between 1 and the number
#'   of observations). It does not depend on the units of the data.
#' * `"step"` is the root mean square change of the parameters in an iteration.
#' * `"scaled_gradient"` is `g' M g`, with the method's own `M`.
#'
#' The last two can be small far from a maximum, so they count only once the relative gradient is
#' under 0.001. The part of the gradient that presses against a bound or constraint is left out. A
#' run has also converged when all that remains to be gained is lost in rounding.
#'
#' @param method String: the optimiser; see Methods.
#' @param hessian String: the trust region's model of the Hessian. `"exact"` is analytic where the
#'   model has that, and otherwise from differences of the gradient. `"hybrid"` uses `"bhhh"` until
#'   it stalls and then `"bfgs"`. `"auto"` uses an analytic Hessian (with draws, once near the
#'   maximum), and otherwise `"hybrid"`.
#' @param step The line search: `"wolfe"` (strong Wolfe conditions), `"golden"` (golden section), or
#'   a positive number for a fixed multiple of `M g`.
#' @param interval Two increasing numbers, from 0: the multiples that golden section searches.
#' @param init_hessian String: the first matrix of BFGS and DFP: `"bhhh"`, `"bhhh2"` or
#'   `"identity"`, which is also used when there are no scores.
#' @param criterion String: the measure that must fall to `tol`; see Convergence.
#' @param tol Positive number.
#' @param max_iter Whole number: the most iterations. 0 evaluates the model at its starting values.
#' @param starts Whole number: how many starting points are tried. The first is the usual one, the
#'   others are scattered about it, and the best result is kept. Latent classes have starts of
#'   their own, and by default as many as they need: see [latent()].
#' @param threads Whole number. Results do not depend on it. The default, `NULL`, is the environment
#'   variable `OMP_NUM_THREADS`, or else the processors that the process's affinity and a
#'   container's quota allow; in a forked process, as in `mclapply()`, it is 1. `OMP_THREAD_LIMIT`
#'   caps any number.
#' @param workers `NULL`, or any cluster of the \pkg{parallel} package whose nodes have rumfit
#'   installed. People are split among the nodes once, and several starts are shared out whole. Each
#'   node runs `threads` threads, by default one. If a node dies, the error's field `last_iterate`
#'   can be passed as `start`.
#' @param verbose Logical: whether long fits show their progress.
#' @param keep_hessians Logical: whether the model of the Hessian at each iteration is kept, for
#'   [iterations()].
#' @param seed Whole number that selects the further starting points. R's random state is not used.
#' @return A list of class `"rum_control"`.
#' @references
#' Bastin, F., Cirillo, C. and Toint, P. L. (2006). Application of an adaptive Monte Carlo algorithm
#' to mixed logit estimation. *Transportation Research Part B*, 40, 577-593.
#'
#' Train, K. (2009). *Discrete Choice Methods with Simulation*, chapter 8. Cambridge University
#' Press.
#' @examples
#' rum_control()
#' rum_control("bfgs", step = "golden", interval = c(0, 2), init_hessian = "identity")
#' @export
rum_control <- function(method = "auto", hessian = "auto", step = "wolfe", interval = c(0, 3),
                        init_hessian = "bhhh", criterion = "relative_gradient", tol = 1e-6,
                        max_iter = 1000, starts = 1, threads = NULL, workers = NULL,
                        verbose = interactive(), keep_hessians = FALSE, seed = 1) {
  if (!is.null(workers) && !inherits(workers, "cluster")) {
    abort("`workers` must be a cluster, as made by `parallel::makeCluster()`.")
  }
  if (check_number(tol, "tol") <= 0) abort("`tol` must be positive.")
  control <- list(
    method = check_choice(method, optimiser_methods, "method"),
    hessian = check_choice(hessian, hessian_models, "hessian"),
    step = check_step(step),
    interval = check_interval(interval),
    init_hessian = check_choice(init_hessian, first_hessians, "init_hessian"),
    criterion = check_choice(criterion, convergence_criteria, "criterion"),
    tol = as.double(tol),
    max_iter = check_count(max_iter, "max_iter", min = 0L),
    starts = check_count(starts, "starts", max = 1e5),
    starts_given = !missing(starts),
    threads = if (!is.null(threads)) check_count(threads, "threads"),
    workers = workers,
    verbose = check_flag(verbose, "verbose"),
    keep_hessians = check_flag(keep_hessians, "keep_hessians"),
    seed = check_seed(seed)
  )
  structure(control, class = "rum_control")
}

check_step <- function(step) {
  if (length(step) == 1L) {
    if (is.character(step) && step %in% line_searches) return(step)
    if (is.numeric(step) && is.finite(step) && step > 0) return(as.double(step))
  }
  abort("`step` must be \"wolfe\", \"golden\" or one positive number.")
}

check_interval <- function(interval) {
  usable <- is.numeric(interval) && length(interval) == 2L && all(is.finite(interval))
  if (!usable || interval[1L] < 0 || interval[1L] >= interval[2L]) {
    abort("`interval` must be two increasing numbers, the first at least 0.")
  }
  as.double(interval)
}

#' Checked settings, from a `"rum_control"` object that may have been edited, or a plain list
#' @param x The user's `control` argument.
#' @noRd
as_control <- function(x) {
  if (!is.list(x) || (length(x) > 0L && is.null(names(x))) || anyDuplicated(names(x))) {
    abort("`control` must be the result of `rum_control()`.")
  }
  settings <- unclass(x)[names(x) != "starts_given"]
  check_known(names(settings), names(formals(rum_control)), "control", "a setting")
  control <- do.call(rum_control, settings)
  if (isFALSE(x[["starts_given"]]) && control$starts == 1L) control$starts_given <- FALSE
  control
}

#' The method and the settings that bear on it, as in "bfgs (golden section on 0 to 3, from bhhh)"
#' @param control A `"rum_control"` object.
#' @noRd
describe_method <- function(control) {
  details <- if (control$method %in% trust_methods) {
    if (control$hessian != "auto") control$hessian
  } else {
    c(
      if (is.numeric(control$step)) paste("step", format(control$step, digits = 3L)),
      if (control$step == "golden") paste("golden", paste(control$interval, collapse = " to ")),
      if (control$method %in% c("bfgs", "dfp") && control$init_hessian != "bhhh") {
        paste("from", control$init_hessian)
      }
    )
  }
  paste0(control$method, if (length(details) > 0L) paste0(" (", toString(details), ")"))
}

#' @export
print.rum_control <- function(x, ...) {
  details <- c(
    "Stops at" = paste(chartr("_", " ", x$criterion), format(x$tol)),
    "Most iterations" = big_number(x$max_iter),
    "Starts" = if (x$starts > 1L) x$starts,
    "Threads" = x$threads,
    "Workers" = if (!is.null(x$workers)) length(x$workers)
  )
  writeLines(paste("Optimiser:", describe_method(x)))
  writeLines(paste0("  ", names(details), ": ", details))
  invisible(x)
}
