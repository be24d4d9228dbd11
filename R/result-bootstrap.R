#' Bootstrap by person
#'
#' Fits the model again to samples of its people, drawn with replacement, each with all their
#' choices. Without `id`, choice situations are drawn. Each fit starts from the estimates, which
#' keeps the numbering of latent classes. The samples depend on `seed` alone: R's random state is
#' not used, and `workers` do not change the result. Once broom is attached, its function of this
#' name masks this one: write `rumfit::bootstrap()`.
#' @param fit A `"rum"` object.
#' @param replications Whole number: the samples.
#' @param seed Whole number that selects the samples.
#' @param workers `NULL`, or a cluster from [parallel::makeCluster()] that shares the samples.
#' @param object,x A result of `bootstrap()`.
#' @param parm Names or positions of parameters; by default all.
#' @param level Number: the confidence level.
#' @param digits Whole number: significant digits.
#' @param ... Not used.
#' @return A list of class `"rum_bootstrap"`, with the fit's `coefficients` and the matrix
#'   `estimates` of samples by parameters. A sample whose fit fails or does not converge has a row
#'   of `NA`, with a warning. `vcov()` gives the covariance and `confint()` percentile intervals.
#'   Pass the result as `vcov` to [wtp()], [delta_method()] and the like.
#' @examples
#' fit <- rum(choice ~ gcost + wait, travel_mode, obs = "obs", alt = "alt")
#' samples <- bootstrap(fit, 50)
#' samples
#' wtp(fit, "gcost", "wait", vcov = samples)
#' @export
bootstrap <- function(fit, replications = 200, seed = 1, workers = NULL) {
  fit <- check_maximum(fit, "bootstrap")
  replications <- check_count(replications, "replications", min = 2L, max = 1e6)
  seed <- check_seed(seed)
  check_copies(choices_of(fit$model), "The bootstrap")
  if (n_respondents(choices_of(fit$model)) < 2L) {
    abort("The bootstrap needs at least two people.")
  }
  results <- map_refits(fit, replications, "Samples", workers, "bootstrap_estimates", seed)
  failed <- vapply(results, is.character, NA)
  if (any(failed)) {
    text <- paste0(
      "The fit failed in ", sum(failed), " of ", replications, " samples. In the first: ",
      results[failed][[1L]]
    )
    if (sum(!failed) < 2L) abort(text) else warn(text)
    results[failed] <- list(NA * fit$coefficients)
  }
  structure(
    list(coefficients = fit$coefficients, estimates = do.call(rbind, results), seed = seed),
    class = "rum_bootstrap"
  )
}

resampled_people <- function(n, seed, replication) {
  sort(as.integer(ceiling(n * rum_points(n, 1L, "mc", seed, stream = replication))))
}

#' The estimates on one sample, or a string that says why there are none
#' @param replication Integer: the sample's number.
#' @noRd
bootstrap_estimates <- function(replication, fit, seed) {
  people <- resampled_people(n_respondents(choices_of(fit$model)), seed, replication)
  again <- refit_respondents(fit, people)
  if (is.character(again)) again else again$coefficients
}

#' @rdname bootstrap
#' @export
vcov.rum_bootstrap <- function(object, ...) {
  warn_unused(names_of_dots(...), "vcov", "complete")
  stats::cov(object$estimates, use = "complete.obs")
}

#' @rdname bootstrap
#' @export
confint.rum_bootstrap <- function(object, parm = NULL, level = 0.95, ...) {
  warn_unused(names_of_dots(...), "confint")
  levels <- tail_levels(check_level(level))
  ends <- apply(object$estimates, 2L, stats::quantile, levels, na.rm = TRUE, names = FALSE)
  interval_matrix(t(ends), object, parm, level)
}

#' @rdname bootstrap
#' @export
print.rum_bootstrap <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  writeLines(c(paste("Bootstrap of", count_of(sum(!is.na(x$estimates[, 1L])), "sample")), ""))
  print(digits = digits, cbind(
    Estimate = x$coefficients, Bias = colMeans(x$estimates, na.rm = TRUE) - x$coefficients,
    "Std. Error" = sqrt(diag(stats::vcov(x))), stats::confint(x)
  ))
  invisible(x)
}
