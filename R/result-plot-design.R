# Plots of a design and of the power that it gives.

#' @rdname choice_design
#' @export
plot.rum_design <- function(x, ...) {
  counts <- lapply(level_counts(x), colSums)
  labels <- paste0(rep(names(counts), lengths(counts)), ": ", unlist(lapply(counts, names)))
  n <- unlist(counts, use.names = FALSE)
  plot_ranges(labels, n, 0 * n, n, "Times shown", list(...))
  invisible(counts)
}

#' @rdname sample_size
#' @param x A result of `sample_size()`.
#' @param ... Graphical parameters for [plot()].
#' @export
plot.rum_sample_size <- function(x, ...) {
  n <- seq(0, 1.5 * max(x$n[is.finite(x$n)], 10), length.out = 201L)
  shift <- outer(sqrt(n), abs(x$value) / x$se)
  critical <- critical_value(attr(x, "level") %||% 0.95)
  power <- stats::pnorm(shift - critical) + stats::pnorm(-shift - critical)
  colnames(power) <- x$parameter
  empty_plot(range(n), 0:1, list(xlab = "Respondents", ylab = "Power"), list(...))
  graphics::abline(h = attr(x, "power"), lty = 2L, col = "grey40")
  colours <- grDevices::hcl.colors(nrow(x), "Dark 3")
  graphics::matlines(n, power, col = colours, lty = 1L, lwd = 2)
  graphics::legend("bottomright", x$parameter, col = colours, lwd = 2, bty = "n", cex = 0.8)
  invisible(data.frame(n, power, check.names = FALSE))
}
