#' Compare designs for sampling alternatives
#'
#' Says, before anything is sampled, how large a sample will be and how much of the choice set it
#' will stand for; or finds the smallest size that meets a wanted coverage or variance.
#'
#' The figures are for a sample drawn without regard to the choice. They follow from each unit's
#' inclusion probability \eqn{q_j} and choice probability \eqn{P_j}, with no simulation. Inclusion
#' probabilities are exact, except for `"without_replacement"`, where they are approximated as in
#' [sample_alternatives()]. With `choosers`, the figures are taken over at most 100 evenly spaced
#' rows.
#'
#' `var_loglik` is \eqn{\sum_j P_j^2 (1 / q_j - 1)}{sum_j P_j^2 (1 / q_j - 1)}, equations 7 and 8 of
#' Daly, Hess and Dekker. It is derived for independent sampling. For the other methods it leaves
#' out that taking one unit makes another less likely, and so errs on the high side.
#'
#' @inheritParams sample_alternatives
#' @param size Numeric vector: the sizes to compare, each as in [sample_alternatives()]. A named
#'   vector is one stratified design, with a size for each stratum. Leave it out to give `coverage`
#'   or `var_loglik`.
#' @param method Character: one or more of the methods of [sample_alternatives()].
#' @param ... For `sampling_design()`, must be empty. For `plot()`, passed to [graphics::lines()].
#' @param choosers Data frame: needed when `prob` or `actual` is a function.
#' @param actual Numbers proportional to the choice probabilities, given like `prob`. By default the
#'   weights themselves, which is the most favourable case.
#' @param coverage,var_loglik Numbers: the least coverage (from 0 to 1) and the largest variance
#'   that are wanted. Each method gets the smallest whole `size` that meets those given.
#' @return A data frame of class `"sampling_design"`, with a row for each method and size:
#'
#'   * `method`, `requested`: the `method` and `size` to pass to [sample_alternatives()].
#'   * `size`: the expected number of different units.
#'   * `size_cv`: its standard deviation over its mean.
#'   * `coverage`: the expected share of the choice probability that falls on the sample.
#'   * `effort`: the share of the units sampled, over `coverage`. Lower is better.
#'   * `var_loglik`: the variance that sampling adds to one chooser's log-likelihood.
#'
#'   `plot()` draws the last four against `size`, and returns `x` invisibly.
#' @inherit sample_alternatives references
#' @examples
#' zones <- data.frame(weight = exp(-0.7 * sqrt(1:100)))
#' sampling_design(zones, 16, "weight")
#' sampling_design(zones, prob = "weight", coverage = 0.9)
#'
#' methods <- c("independent", "replacement", "without_replacement", "uniform")
#' plot(sampling_design(zones, c(4, 8, 16, 32, 64), "weight", methods))
#' @export
sampling_design <- function(alternatives, size = NULL, prob = NULL, method = "independent", ...,
                            unit = NULL, strata = NULL, choosers = NULL, actual = NULL,
                            coverage = NULL, var_loglik = NULL) {
  known <- setdiff(names(formals(sampling_design)), "...")
  refuse_extra_arguments(list(...), known, "sampling_design")
  alternatives <- check_sampling_table(alternatives, "alternatives")
  if (length(method) == 0L) abort("`method` must name one or more methods.")
  method <- unique(vapply(method, check_choice, "", sampling_methods, "method"))
  meets <- design_goal(size, coverage, var_loglik)
  frame <- sampling_frame(alternatives, unit, strata, method)
  frame$p <- frame$actual <- design_shares(prob, choosers, alternatives, frame, "prob")
  if (!is.null(actual)) {
    actual <- design_shares(actual, choosers, alternatives, frame, "actual")
    n_rows <- max(nrow(frame$p), nrow(actual))
    recycle <- function(x) x[rep_len(seq_len(nrow(x)), n_rows), , drop = FALSE]
    frame[c("p", "actual")] <- list(recycle(frame$p), recycle(actual))
  }
  rows <- lapply(method, function(one) {
    sizes <- size %||% smallest_size(frame, one, meets)
    if (one == "stratified" && !is.null(names(sizes))) sizes <- list(sizes)
    lapply(unname(sizes), design_row, frame = frame, method = one)
  })
  structure(do.call(rbind, unlist(rows, FALSE)), class = c("sampling_design", "data.frame"))
}

#' A function that tells whether the figures of a design are good enough
#' @noRd
design_goal <- function(size, coverage, var_loglik) {
  if ((length(size) == 0L) == is.null(c(coverage, var_loglik))) {
    abort("Give either `size`, or a wanted `coverage` or `var_loglik`.")
  }
  least <- check_number(coverage %||% 0, "coverage", 0, 1)
  most <- if (is.null(var_loglik)) Inf else check_number(var_loglik, "var_loglik", 0)
  # A goal that is met exactly must not be missed by a rounding error.
  function(figures) figures$coverage >= least - 1e-12 && figures$var_loglik <= most + 1e-12
}

#' Weights as shares, with a row for each chooser that is looked at, or one for all
#' @noRd
design_shares <- function(prob, choosers, alternatives, frame, arg) {
  rows <- 1L
  if (is.function(prob)) {
    if (is.null(choosers)) abort("`choosers` is needed when `", arg, "` is a function.")
    choosers <- check_sampling_table(choosers, "choosers")
    rows <- unique(as.integer(round(seq(1, nrow(choosers), length.out = 100L))))
  }
  weights <- weight_source(prob, choosers, alternatives, frame, arg)(rows)
  largest <- apply(weights, 1L, max)
  if (any(largest == 0)) {
    abort(
      "`", arg, "` has no positive weight",
      if (is.function(prob)) paste(" for the chooser in row", rows[largest == 0][1L]), "."
    )
  }
  proportions(weights / largest, 1L)
}

#' @param frame A result of `sampling_frame()`, with the matrices of shares `p` and `actual`.
#' @param protocol A result of `sampling_protocol()`.
#' @noRd
design_figures <- function(frame, protocol) {
  q <- .Call(ffi_inclusion, protocol, frame$p)
  possible <- frame$actual > 0
  actual <- frame$actual[possible]
  list(
    inclusion = q, coverage = sum(actual * q[possible]) / nrow(q),
    var_loglik = sum(actual / q[possible] * actual * (1 - q[possible])) / nrow(q)
  )
}

design_row <- function(size, frame, method) {
  protocol <- sampling_protocol(frame, method, size)
  figures <- design_figures(frame, protocol)
  q <- figures$inclusion
  sizes <- rowSums(q)
  within <- switch(method,
    independent = rowSums(q * (1 - q)),
    replacement = rowSums(q * (1 - q)) + replacement_covariance(frame$p, size),
    0
  )
  # The other methods give whole sizes, whatever the error of the inclusion probabilities.
  if (!method %in% c("independent", "replacement")) sizes <- round(sizes)
  variance <- max(0, mean(within)) + mean((sizes - mean(sizes))^2)
  data.frame(
    method = method, requested = as.double(protocol$size), size = mean(sizes),
    size_cv = sqrt(variance) / mean(sizes), coverage = figures$coverage,
    effort = mean(sizes) / frame$n_units / figures$coverage, var_loglik = figures$var_loglik
  )
}

#' The sum over pairs of units of the covariance of being drawn
#'
#' A pair has (1 - p_i - p_j)^n - (1 - p_i)^n (1 - p_j)^n. The binomial theorem turns that into the
#' sum over k >= 1 of (-1)^k b_ik b_jk / choose(n, k), where b_ik is the chance of drawing i just
#' k times, so no pair need be visited. Terms past the twentieth are negligible.
#' @param p Matrix of shares, with a row for each chooser.
#' @param n Whole number: the draws.
#' @noRd
replacement_covariance <- function(p, n) {
  Reduce(`+`, lapply(seq_len(min(n, 20L)), function(k) {
    b <- matrix(stats::dbinom(k, n, p), nrow(p))
    (-1)^k * (rowSums(b)^2 - rowSums(b^2)) / choose(n, k)
  }))
}

#' @param meets A result of `design_goal()`.
#' @noRd
smallest_size <- function(frame, method, meets) {
  enough <- function(size) meets(design_figures(frame, sampling_protocol(frame, method, size)))
  low <- if (method == "stratified") length(frame$strata) else 1
  high <- if (method == "replacement") max_sample_size else min(frame$n_units, max_sample_size)
  if (!enough(high)) {
    abort(
      "With method \"", method, "\", no size up to ", big_number(high),
      " gives the wanted `coverage` or `var_loglik`."
    )
  }
  while (low < high) {
    middle <- (low + high) %/% 2
    if (enough(middle)) high <- middle else low <- middle + 1
  }
  low
}

#' @param x A result of `sampling_design()`.
#' @rdname sampling_design
#' @export
plot.sampling_design <- function(x, ...) {
  titles <- c(
    coverage = "Coverage", effort = "Effort", var_loglik = "Variance of the log-likelihood",
    size_cv = "Variation of the size (sd / mean)"
  )
  check_known(c("method", "size", names(titles)), names(x), "plot()", "a column of `x`")
  styles <- which(sampling_methods %in% x$method)
  colours <- grDevices::palette.colors(8L, "Okabe-Ito")[c(6L, 7L, 4L, 8L, 1L)]
  saved <- graphics::par(mfrow = c(2L, 2L), mar = c(4, 3, 3, 1), oma = c(2, 0, 0, 0))
  on.exit(graphics::par(saved))
  sorted <- x[order(x$size), ]
  for (name in names(titles)) {
    shown <- x[[name]][is.finite(x[[name]])]
    logarithmic <- name == "var_loglik" && length(shown) > 0L && all(shown > 0)
    plot(
      NA, xlim = range(x$size), ylim = range(shown, if (!logarithmic) 0), main = titles[[name]],
      log = if (logarithmic) "y" else "", xlab = "Expected size", ylab = ""
    )
    for (i in styles) {
      line <- sorted[sorted$method == sampling_methods[i], c("size", name)]
      style <- utils::modifyList(list(type = "o", col = colours[i], pch = i, lty = i), list(...))
      do.call(graphics::lines, c(list(line[[1L]], line[[2L]]), style))
    }
  }
  graphics::par(fig = c(0, 1, 0, 1), oma = rep(0, 4L), mar = rep(0, 4L), new = TRUE)
  graphics::plot.new()
  labels <- paste0(sub("_", " ", sampling_methods[styles]), "   ")
  graphics::legend(
    "bottom", labels, col = colours[styles], pch = styles, lty = styles, horiz = TRUE, bty = "n",
    text.width = NA, cex = 0.9
  )
  invisible(x)
}
