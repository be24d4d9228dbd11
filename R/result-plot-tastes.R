# Plots of tastes, part-worths, importances and share curves.

#' @rdname tastes
#' @param x A result of `tastes()`.
#' @export
plot.rum_tastes <- function(x, ...) {
  quantiles <- grep("^q[0-9.]+$", names(x), value = TRUE)
  probs <- as.double(substring(quantiles, 2L))
  by_mean <- !anyNA(x$mean) || length(probs) == 0L
  middle <- if (by_mean) "mean" else quantiles[which.min(abs(probs - 50))]
  ends <- if (length(probs) > 1L) quantiles[c(which.min(probs), which.max(probs))]
  xlab <- paste0(
    if (by_mean) "Mean" else paste0("Percentile ", substring(middle, 2L)),
    if (!is.null(ends)) paste0(", and percentiles ", min(probs), " to ", max(probs))
  )
  ends <- ends %||% rep(middle, 2L)
  plot_ranges(row_labels(x, "mean"), x[[middle]], x[[ends[1L]]], x[[ends[2L]]], xlab, list(...))
  invisible(x)
}

# Character: each row's values in the columns before `first`, which label it.
row_labels <- function(x, first) {
  columns <- as.list(x)[seq_len(match(first, names(x)) - 1L)]
  parts <- Map(function(values, name) {
    text <- as_labels(values)
    if (name == "attribute") return(text)
    if (name == "level") ifelse(is.na(values), "", paste0(": ", text)) else paste0(
      ", ", name, " ", text
    )
  }, columns, names(columns))
  do.call(paste0, unname(parts))
}

#' @rdname part_worths
#' @param x A result of `part_worths()` or `importances()`.
#' @param ... Graphical parameters for [plot()].
#' @export
plot.rum_part_worths <- function(x, ...) {
  labels <- paste0(x$attribute, ": ", x$level)
  worths <- split(x$worth, factor(labels, unique(labels)))
  ends <- vapply(worths, stats::quantile, numeric(2L), c(0.1, 0.9))
  plot_ranges(
    names(worths), vapply(worths, mean, 0), ends[1L, ], ends[2L, ],
    "Part-worth: mean, and percentiles 10 to 90", list(...)
  )
  invisible(x)
}

#' @rdname part_worths
#' @export
plot.rum_importances <- function(x, ...) {
  plot_ranges(
    row_labels(x, "importance"), x$importance, pmax(x$importance - x$sd, 0), x$importance + x$sd,
    "Importance in per cent: mean and standard deviation", list(...)
  )
  invisible(x)
}

#' @rdname share_curve
#' @param x A result of `share_curve()`.
#' @export
plot.rum_share_curve <- function(x, ...) {
  labels <- attr(x, "labels") %||% c("value", "the product")
  title <- paste("Share of", labels[2L])
  lower <- x$lower %||% x$share
  upper <- x$upper %||% x$share
  if (!is.numeric(x$value)) {
    plot_ranges(as_labels(x$value), x$share, lower, upper, title, list(...))
    return(invisible(x))
  }
  at <- order(x$value)
  empty_plot(range(x$value), range(0, upper), list(xlab = labels[1L], ylab = title), list(...))
  graphics::polygon(
    x$value[c(at, rev(at))], c(lower[at], upper[rev(at)]), col = "grey88", border = NA
  )
  graphics::lines(x$value[at], x$share[at], col = plot_colour, lwd = 2)
  invisible(x)
}
