#' Compare point sets on one model
#'
#' Measures the simulation error of the total log-likelihood at the estimates, for several kinds and
#' numbers of draws. The model is not fitted again.
#'
#' Each person's likelihood is simulated on independent randomisations. The variance is the sum over
#' people of the variances of its logarithm. The likelihood itself is unbiased, so a person's bias
#' is the mean of the logarithms less the logarithm of the mean, times `replicates / (replicates -
#' 1)`. That needs no exact value to compare with, but understates a bias of more than about 0.1 a
#' person. The mean squared error is the variance plus the square of the bias.
#'
#' As in Munger et al. (2012, equation 22), the variance and the bias are each fitted as a multiple
#' of `n^-rate`, by least squares on logarithms. The rate is that of the variance; Monte Carlo's
#' tends to 1. The reduction factor is the fitted mean squared error of plain Monte Carlo, which is
#' always included, over that of the point set.
#' @param fit A `"rum"` object with random coefficients.
#' @param ... The point sets: values of `type`, or results of [rum_draws()], whose `n` is ignored.
#'   Name an argument to label it. A type takes its `seed` and `factor` from the fit. The default is
#'   `"halton_fl"`, `"sobol"` and `"lattice"`. For `plot()`, further arguments of
#'   [graphics::matplot()].
#' @param n Whole numbers: the numbers of points. Sobol' points are best in powers of 2, and Faure
#'   points in powers of their base.
#' @param importance Logical vector: the settings of `importance` in [rum_draws()] with which each
#'   type is tried. Results of `rum_draws()` keep their own.
#' @param replicates Whole number, at least 2: the randomisations.
#' @param at Number: the points at which the fitted errors are compared.
#' @param x A result of `compare_draws()`.
#' @return A list of class `"draws_comparison"` with `at` and two data frames. `errors` has the
#'   measured `bias`, `variance` and `mse` for each kind of `draws` and each `n`. `rates` has, for
#'   each kind, the `rate` (`NA` with one `n`), the fitted `bias`, `variance` and `mse` at `at`
#'   points, and the `reduction` factor. The plot shows the measured errors against `n`.
#' @inherit integrand_anova references
#' @seealso [simulation_error()] for the fit's own draws; `vignette("mixed-logit")`.
#' @examples
#' fit <- rum(
#'   choice ~ pf + cl + loc + wk + tod + seas | 0, electricity, obs = "obs", alt = "alt", id = "id",
#'   random = c(cl = "normal", loc = "normal", wk = "normal"), draws = 128
#' )
#' comparison <- compare_draws(fit, "sobol", "lattice", n = c(32, 64, 128), replicates = 5)
#' comparison
#' plot(comparison)
#' @export
compare_draws <- function(fit, ..., n = 2^(6:10), importance = c(FALSE, NA), replicates = 10,
                          at = max(n)) {
  fit <- check_simulated(fit)
  if (!is.numeric(n) || length(n) == 0L) abort("`n` must hold numbers of points.")
  n <- sort(unique(vapply(n, check_count, 0L, "n")))
  at <- check_number(at, "at", min = 1)
  if (length(n) == 1L && at != n) abort("With one value of `n`, `at` must be that value.")
  replicates <- check_count(replicates, "replicates", 2L, 10000L)
  kinds <- compared_draws(list(...), fit$draws, importance)
  grid <- expand.grid(n = n, draws = names(kinds), stringsAsFactors = FALSE)[c("draws", "n")]
  settings <- Map(function(kind, n) as_rum_draws(replace(kind, "n", n)), kinds[grid$draws], grid$n)
  measured <- vapply(unname(settings), loglik_errors, c(bias = 0, variance = 0), fit, replicates)
  errors <- with_mse(data.frame(grid, t(measured)))
  rates <- lapply(names(kinds), function(kind) fitted_errors(errors[errors$draws == kind, ], at))
  rates <- with_mse(do.call(rbind, rates))
  rates$reduction <- rates$mse[1L] / rates$mse
  structure(list(errors = errors, rates = rates, at = at), class = "draws_comparison")
}

with_mse <- function(table) cbind(table, mse = table$variance + table$bias^2)

#' A list of `"rum_draws"` objects named by their labels, with plain Monte Carlo first
#' @param given List: what `...` caught.
#' @param own The fit's draws.
#' @param importance The user's `importance`.
#' @noRd
compared_draws <- function(given, own, importance) {
  if (!is.logical(importance) || length(importance) == 0L) {
    abort("`importance` must hold TRUE, FALSE or NA.")
  }
  if (length(given) == 0L) given <- list(c("halton_fl", "sobol", "lattice"))
  of_type <- function(type, importance) {
    rum_draws(type = type, seed = own$seed, importance = importance, factor = own$factor)
  }
  kinds <- Map(function(x, name) {
    if (inherits(x, "rum_draws")) return(labelled_draws(list(as_rum_draws(x)), name, own))
    if (!is.character(x) || length(x) == 0L) {
      abort("Each point set must be the name of a type or a result of `rum_draws()`.")
    }
    labelled_draws(Map(of_type, rep(x, each = length(importance)), importance), name, own)
  }, given, names(given) %||% "")
  kinds <- c(list(mc = of_type("mc", FALSE)), do.call(c, unname(kinds)))
  kinds <- kinds[!duplicated(Map(list, names(kinds), kinds))]
  for (draws in kinds) {
    check_randomised(draws)
    if (draws$correct_bias) abort("`compare_draws()` cannot measure draws with `correct_bias`.")
  }
  stats::setNames(kinds, make.unique(names(kinds), sep = " "))
}

labelled_draws <- function(kinds, name, own) {
  if (nzchar(name) && length(kinds) == 1L) return(stats::setNames(kinds, name))
  stats::setNames(kinds, vapply(kinds, function(draws) {
    paste(c(
      if (nzchar(name)) name else draws$type, if (draws$factor != own$factor) draws$factor,
      if (is.na(draws$importance)) "importance" else if (draws$importance) "importance for all"
    ), collapse = ", ")
  }, ""))
}

# The bias and the variance of the total log-likelihood.
loglik_errors <- function(draws, fit, replicates) {
  problem <- problem_of(fit, draws)
  weight <- engine_sets(fit$model)$weight %||% 1
  loglik <- do.call(cbind, lapply(seq_len(replicates), function(i) {
    evaluate_problem(problem, problem$par, "loglik", replicate = i)$loglik
  }))
  centred <- loglik - rowMeans(loglik)
  peak <- row_maxima(centred)
  gap <- peak + log1p(rowMeans(expm1(centred - peak)))
  c(-sum(weight * gap) * replicates, sum(weight^2 * centred^2)) / (replicates - 1)
}

#' One row: the rate, and the fitted bias and variance at `at` points
#' @param errors Data frame: the measurements of one kind of draws.
#' @noRd
fitted_errors <- function(errors, at) {
  distance <- log(errors$n / at)
  rate <- -stats::cov(distance, log(errors$variance)) / stats::var(distance)
  level <- function(x) exp(mean(log(abs(x)) + if (is.na(rate)) 0 else rate * distance))
  data.frame(
    draws = errors$draws[1L], rate, bias = -level(errors$bias), variance = level(errors$variance)
  )
}

three_digits <- function(x) vapply(signif(x, 3L), format, "", big.mark = ",", scientific = 2L)

# A matrix of one measure: numbers of points by kinds of draws.
errors_by_n <- function(x, measure) {
  n <- unique(x$errors$n)
  matrix(abs(x$errors[[measure]]), length(n), dimnames = list(n, x$rates$draws))
}

#' @rdname compare_draws
#' @export
print.draws_comparison <- function(x, ...) {
  show <- function(table) {
    table[] <- three_digits(table)
    print(table, quote = FALSE, right = TRUE)
  }
  writeLines("Mean squared error of the log-likelihood, by points per person:")
  show(t(errors_by_n(x, "mse")))
  writeLines(c("", paste0("Fitted at ", count_of(x$at, "point"), ":")))
  show(as.matrix(data.frame(x$rates, row.names = "draws")))
  invisible(x)
}

#' @rdname compare_draws
#' @export
plot.draws_comparison <- function(x, ...) {
  if (!any(x$errors$variance > 0)) abort("There is no simulation error to plot.")
  old <- graphics::par(c("mfrow", "mar", "oma", "cex"))
  on.exit(graphics::par(old))
  labels <- x$rates$draws
  n <- unique(x$errors$n)
  columns <- min(3L, length(labels))
  graphics::par(mfrow = c(1L, 3L), mar = c(4, 3.8, 2, 0.8), cex = 0.75)
  graphics::par(oma = c(ceiling(length(labels) / columns) + 1.2, 0, 0, 0))
  style <- utils::modifyList(draws_style(labels), list(...))
  titles <- c(variance = "Variance", bias = "Size of the bias", mse = "Mean squared error")
  for (measure in names(titles)) {
    panel <- list(
      x = n, y = errors_by_n(x, measure), type = "o", log = "xy", xaxt = "n", yaxt = "n",
      xlab = "Points per person", ylab = "", main = titles[[measure]], font.main = 1L
    )
    do.call(graphics::matplot, utils::modifyList(panel, style))
    graphics::axis(1L, n)
    ticks <- graphics::axTicks(2L)
    graphics::axis(2L, ticks, three_digits(ticks), las = 1L)
  }
  graphics::legend(
    graphics::grconvertX(0.5, "ndc"), graphics::grconvertY(0, "ndc"), labels, col = style$col,
    lty = style$lty, pch = style$pch, ncol = columns, xjust = 0.5, yjust = 0, bty = "n", xpd = NA,
    text.width = 1.1 * max(graphics::strwidth(labels))
  )
  invisible(x)
}

# Variants of a point set share its colour and symbol, and differ in their lines.
draws_style <- function(labels) {
  family <- sub(",.*", "", labels)
  number <- match(family, unique(family)) - 1L
  colours <- unname(grDevices::palette.colors(9L, "Okabe-Ito")[c(1L, 6L, 7L, 4L, 8L, 2L, 3L, 9L)])
  list(
    col = colours[number %% 8L + 1L], pch = c(16L, 17L, 15L, 18L, 1L, 2L, 0L)[number %% 7L + 1L],
    lty = stats::ave(number, number, FUN = seq_along)
  )
}
