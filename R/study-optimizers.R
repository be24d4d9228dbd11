#' Compare optimisers on one model
#'
#' Fits the model again with each optimiser, from the same starting values and on the same draws.
#' A run that does not converge is shown as such, without a warning.
#'
#' @param fit A model from [rum()].
#' @param ... The optimisers: names of methods, or results of [rum_control()]. Name an argument to
#'   label its row. The default is every method but steepest ascent, which can take very long. For
#'   `plot()`, further arguments of [graphics::barplot()].
#' @param start Named numbers that replace some or all of the starting values that `fit` had.
#' @param x A result of `compare_optimizers()`.
#' @return A data frame of class `"rum_comparison"`, with a row for each optimiser and the columns
#'   `optimizer`, `loglik`, `converged`, `iterations`, `evaluations` (of the log-likelihood),
#'   `seconds_per_iteration` (within the optimiser) and `seconds` (the whole fit, with its standard
#'   errors). Its plot shows the time per iteration, the iterations and the total time.
#' @seealso `vignette("optimisers")`
#' @examples
#' fit <- rum(choice ~ pf + cl + loc + wk + tod + seas | 0, electricity, obs = "obs", alt = "alt")
#' golden <- rum_control("dfp", step = "golden")
#' comparison <- compare_optimizers(fit, "newton", "bhhh", "DFP-GSM" = golden)
#' comparison
#' plot(comparison)
#' @export
compare_optimizers <- function(fit, ..., start = NULL) {
  fit <- with_settled_data(check_maximum(fit, "compare_optimizers"))
  start <- check_named_numbers(start, names(fit$start), "start")
  start <- replace(fit$start, names(start), start)
  controls <- compared_controls(list(...), fit)
  rows <- lapply(controls, function(control) comparison_row(fit, start, control))
  table <- data.frame(optimizer = names(controls), do.call(rbind, unname(rows)))
  structure(table, class = c("rum_comparison", "data.frame"))
}

#' @param given List: what `...` caught.
#' @return A list of `"rum_control"` objects, named by their labels.
#' @noRd
compared_controls <- function(given, fit) {
  if (length(given) == 0L) {
    given <- list(setdiff(optimiser_methods, c("steepest", if (!is_simulated(fit$model)) "btrda")))
  }
  controls <- do.call(c, lapply(given, function(x) {
    if (length(x) == 0L || !(is.character(x) || inherits(x, "rum_control"))) {
      abort("Each optimiser must be the name of a method or a result of `rum_control()`.")
    }
    if (is.character(x)) lapply(x, rum_control) else list(as_control(x))
  }))
  labels <- names(controls) %||% character(length(controls))
  stats::setNames(controls, ifelse(nzchar(labels), labels, vapply(controls, describe_method, "")))
}

comparison_row <- function(fit, start, control) {
  control["threads"] <- list(control$threads %||% fit$control$threads)
  began <- Sys.time()
  optimum <- suppressWarnings(refit(fit, start, control = control), "rumfit_warning")$optimum
  path <- optimum$iterations
  n <- nrow(path) - 1L
  data.frame(
    loglik = optimum$value, converged = optimum$converged, iterations = n,
    evaluations = optimum$n_evaluations,
    seconds_per_iteration = if (n > 0L) path$seconds[n + 1L] / n else NA_real_,
    seconds = as.double(Sys.time() - began, units = "secs")
  )
}

#' @export
print.rum_comparison <- function(x, ...) {
  shown <- as.data.frame(x)
  times <- startsWith(names(shown), "seconds")
  shown[times] <- lapply(shown[times], formatC, digits = 2L, format = "fg")
  if (!is.null(shown$loglik)) shown$loglik <- sprintf("%.3f", shown$loglik)
  names(shown)[names(shown) == "seconds_per_iteration"] <- "s/iteration"
  print(shown, row.names = FALSE, ...)
  invisible(x)
}

#' @rdname compare_optimizers
#' @export
plot.rum_comparison <- function(x, ...) {
  if (nrow(x) == 0L) abort("There is no optimiser to plot.")
  rows <- x[rev(seq_len(nrow(x))), ]
  labels <- paste0(rows$optimizer, ifelse(rows$converged, "", " *"))
  old <- graphics::par(c("mfrow", "mar", "oma", "cex"))
  on.exit(graphics::par(old))
  graphics::par(mfrow = c(1L, 3L), mar = c(4, 0.8, 1, 0.8), cex = 0.8)
  width <- min(max(graphics::strwidth(labels, "inches")) + 0.2, graphics::par("din")[1L] / 2)
  graphics::par(omi = c(if (all(rows$converged)) 0 else 0.25, width, 0, 0))
  panels <- list(
    "ms per iteration" = 1000 * rows$seconds_per_iteration,
    "Iterations" = rows$iterations, "Seconds in all" = rows$seconds
  )
  for (title in names(panels)) {
    defaults <- list(
      height = panels[[title]], horiz = TRUE, xlab = title, border = NA,
      xlim = range(pretty(c(0, panels[[title]]))),
      col = ifelse(rows$converged, "steelblue4", "grey70")
    )
    at <- do.call(graphics::barplot, utils::modifyList(defaults, list(...)))
    if (title == names(panels)[1L]) graphics::axis(2L, at, labels, tick = FALSE, las = 1L, xpd = NA)
  }
  if (!all(rows$converged)) graphics::mtext("* did not converge", 1L, outer = TRUE, cex = 0.8)
  invisible(x)
}
