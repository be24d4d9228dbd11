# How well Markov chains have mixed, after Vehtari, Gelman, Simpson, Carpenter and Buerkner (2021).
# `x` is a matrix of iterations by chains.

#' Named numeric: `rhat`, `ess_bulk` and, with `tails`, `ess_tail`; `NA` if `x` is constant
#' @param scores A result of `rank_scores()`.
#' @noRd
chain_diagnostics <- function(x, tails = TRUE, scores = rank_scores(dim(x))) {
  half <- nrow(x) %/% 2L
  if (half < 3L || all(x == x[1L])) return(c(rhat = NA, ess_bulk = NA, ess_tail = NA))
  halves <- cbind(
    x[seq_len(half), , drop = FALSE], x[nrow(x) - half + seq_len(half), , drop = FALSE]
  )
  bulk <- normal_scores(halves, scores)
  cuts <- stats::quantile(x, c(0.5, 0.05, 0.95), names = FALSE)
  c(
    rhat = max(
      scale_reduction(bulk), scale_reduction(normal_scores(abs(halves - cuts[1L]), scores))
    ),
    ess_bulk = effective_size(bulk),
    ess_tail = if (tails) min(
      effective_size(halves <= cuts[2L]), effective_size(halves <= cuts[3L])
    ) else NA
  )
}

# The normal score of every whole and half rank, for chains of these dimensions.
rank_scores <- function(dim) {
  n <- dim[1L] %/% 2L * 2 * dim[2L]
  stats::qnorm((seq_len(2 * n) / 2 - 3 / 8) / (n + 1 / 4))
}

# Ties, which rejected moves make, share their mean rank.
normal_scores <- function(x, scores) {
  sorted <- order(x, method = "radix")
  n <- length(x)
  value <- x[sorted]
  last <- c(which(value[-1L] != value[-n]), n)
  size <- last - c(0L, last[-length(last)])
  x[sorted] <- rep.int(scores[2L * last - size + 1L], size)
  x
}

scale_reduction <- function(x) {
  n <- nrow(x)
  means <- colMeans(x)
  within <- (sum(x^2) / ncol(x) - n * mean(means^2)) / (n - 1)
  sqrt(stats::var(means) / max(within, 0) + (n - 1) / n)
}

# Autocorrelations are summed in pairs, for as long as these are positive (Geyer, 1992).
effective_size <- function(x) {
  n <- nrow(x)
  means <- colMeans(x)
  # Two real series share one complex transform, since only the sum of their powers is wanted.
  centred <- x - rep(means, each = n)
  odd <- c(TRUE, FALSE)
  padded <- matrix(0i, stats::nextn(2L * n), ncol(x) / 2)
  padded[seq_len(n), ] <- complex(real = centred[, odd], imaginary = centred[, !odd])
  transform <- stats::mvfft(padded)
  power <- rowSums(Re(transform)^2 + Im(transform)^2)
  covariance <- Re(stats::fft(power, inverse = TRUE))[seq_len(n)] / nrow(padded) / length(x)
  total <- covariance[1L] + stats::var(means)
  if (!isTRUE(total > 0)) return(NA_real_)
  rho <- c(1, 1 - (covariance[1L] * n / (n - 1) - covariance[-1L]) / total)
  even <- seq(1L, max(n - 3L, 1L), by = 2L)
  pairs <- rho[even] + rho[even + 1L]
  end <- match(TRUE, pairs <= 0, length(pairs))
  time <- 2 * sum(cummin(pairs[seq_len(end - 1L)])) - 1 + max(rho[even[end]], 0)
  length(x) / max(time, 1 / log10(length(x)))
}

# Integer: 1 to `n` in an order of which every beginning is evenly spread.
spread_order <- function(n) order((seq_len(n) * (sqrt(5) - 1) / 2) %% 1)
