#' Convergence and the path of the optimiser
#'
#' @param x A fitted model, or a result of [rum_maximize()]; for `plot()`, a result of
#'   `iterations()`.
#' @param hessians Logical: whether to add the column `hessian`, a list of the method's
#'   approximations to the Hessian. The fit needs `rum_control(keep_hessians = TRUE)`.
#' @param ... For `plot()`, graphical parameters of the log-likelihood's panel. Otherwise unused.
#' @return `converged()` returns `TRUE` or `FALSE`. `iterations()` returns a data frame with a row
#'   for the start (iteration 0) and for each iteration:
#'
#'   * `loglik`: the log-likelihood, on `draws` draws (0 if the model has none);
#'   * `gradient`: the relative gradient, as defined in [rum_control()];
#'   * `step`: the root mean square change of the parameters, 0 where a step was refused;
#'   * `seconds`: the time since the optimiser started.
#' @examples
#' fit <- rum_maximize(
#'   function(p) dnorm(precip, p["mean"], exp(p["log_sd"]), log = TRUE),
#'   start = c(mean = 20, log_sd = 2)
#' )
#' converged(fit)
#' iterations(fit)
#' plot(iterations(fit))
#' @export
iterations <- function(x, ...) UseMethod("iterations")

#' @rdname iterations
#' @export
converged <- function(x, ...) UseMethod("converged")

#' @export
converged.rum_optimum <- function(x, ...) x$optimum$converged

#' @export
converged.default <- function(x, ...) abort("`x` must be a fit from `rum()` or `rum_maximize()`.")

#' @export
iterations.default <- converged.default

#' @rdname iterations
#' @export
iterations.rum_optimum <- function(x, hessians = FALSE, ...) {
  path <- x$optimum$iterations
  if (check_flag(hessians, "hessians")) {
    kept <- x$optimum$hessians
    if (length(kept) != nrow(path)) {
      abort("The Hessians were not kept: fit with `control = rum_control(keep_hessians = TRUE)`.")
    }
    path$hessian <- I(kept)
  }
  structure(path, class = c("rum_iterations", "data.frame"))
}

#' @rdname iterations
#' @export
plot.rum_iterations <- function(x, ...) {
  if (!any(is.finite(x$loglik))) abort("There is no finite log-likelihood to plot.")
  simulated <- any(x$draws > 0L)
  if (simulated) {
    old <- graphics::par(mfrow = c(2L, 1L), mar = c(4, 4.5, 1.5, 1))
    on.exit(graphics::par(old))
  }
  panel <- function(y, defaults, extra = list()) {
    defaults <- c(defaults, list(xlab = "Iteration", xaxt = "n", pch = 19, col = "steelblue4"))
    do.call(graphics::plot, c(list(x$iteration, y), utils::modifyList(defaults, extra)))
    graphics::axis(1L, unique(round(pretty(x$iteration))))
  }
  panel(x$loglik, list(type = "o", ylab = "Log-likelihood"), list(...))
  if (simulated) panel(x$draws, list(type = "o", ylab = "Draws", ylim = c(0, max(x$draws))))
  invisible(x)
}
