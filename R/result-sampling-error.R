#' The error that comes from sampling alternatives
#'
#' Fits the model again on fresh samples of alternatives for the same choosers. The choices stay as
#' they are, so the spread of these estimates is the part of the error that a larger sample of
#' alternatives would remove. It does not show bias: for that, compare samples of different sizes.
#'
#' @param fit A model fitted by [rum()] on [sampled_alternatives], without `subset`.
#' @param resample A function that takes a seed and returns a new sample, drawn as that of `fit` was
#'   and with all the columns that the model uses.
#' @param times Whole number: how many samples. `resample` is called with `1:times`. The relative
#'   error of `sd` is about `1 / sqrt(2 * (times - 1))`.
#' @return A data frame with a row for each free parameter, and the columns:
#'
#'   * `estimate`, `std_error`: those of `fit`. The standard error covers both sources of error.
#'   * `mean`, `sd`: the mean and standard deviation of the estimates over the samples.
#'   * `share`: `sd^2 / std_error^2`, the part of the variance that is due to sampling alternatives.
#'
#'   The attribute `"estimates"` holds the estimates, with a row for each sample. Samples on which
#'   the fit does not converge are left out, with a warning.
#' @examples
#' resample <- function(seed) {
#'   sampled <- sample_alternatives(sim_trips[1:1000, ], sim_zones, "zone", 8, "jobs", seed = seed)
#'   transform(sampled, km = sqrt((x - origin_x)^2 + (y - origin_y)^2))
#' }
#' fit <- rum(.chosen ~ km + log(jobs) | 0, resample(0))
#' sampling_error(fit, resample, times = 10)
#' @export
sampling_error <- function(fit, resample, times = 20) {
  fit <- check_maximum(fit, "sampling_error")
  if (is.null(fit$model$sample)) abort("`fit` was not fitted on sampled alternatives.")
  if (!is.null(fit$call$subset)) {
    abort("New samples cannot follow the fit's `subset`. Select the rows before calling `rum()`.")
  }
  if (missing(resample) || !is.function(resample)) {
    abort("`resample` must be a function that takes a seed and returns a sample.")
  }
  times <- check_count(times, "times", min = 2L)
  free <- is_free(fit$model)
  estimates <- do.call(rbind, lapply(seq_len(times), function(seed) {
    estimates_on_sample(fit, resample(seed), seed)[free]
  }))
  check_resampled(estimates, times)
  std_error <- unname(sqrt(diag(stats::vcov(fit)))[colnames(estimates)])
  sd <- apply(estimates, 2L, stats::sd)
  result <- data.frame(
    estimate = fit$coefficients[free], std_error, mean = colMeans(estimates), sd,
    share = (sd / std_error)^2
  )
  structure(result, estimates = estimates)
}

#' All parameters, or `NULL` if the fit does not converge
#' @param sample What the user's function returned for `seed`.
#' @noRd
estimates_on_sample <- function(fit, sample, seed) {
  what <- paste0("`resample(", seed, ")`")
  if (!is.data.frame(sample)) abort(what, " must return a data frame.")
  model <- tryCatch(
    suppressWarnings(model_on(fit$model, sample, need_choice = TRUE), "rumfit_sample"),
    rumfit_error = function(e) abort("In the result of ", what, ": ", conditionMessage(e))
  )
  if (is.null(model$sample)) abort(what, " has no `.in_set`, `.correction` or `.expansion`.")
  observed <- function(choices) {
    list(
      as_labels(choices$obs), choices$first_situation, choices$weight,
      if (!is.null(model$reader$spec$alt)) choices$alternatives[choices$alt[leading_rows(choices)]]
    )
  }
  if (!identical(observed(choices_of(model)), observed(choices_of(fit$model)))) {
    abort(what, " must have the same choosers, choices and weights as the data of `fit`.")
  }
  control <- fit$control
  control$verbose <- FALSE
  again <- suppressWarnings(refit(fit, control = control, model = model), "rumfit_warning")
  if (again$optimum$converged) again$coefficients
}

check_resampled <- function(estimates, times) {
  if (NROW(estimates) < 2L) abort("The fit converged on fewer than two of the samples.")
  if (nrow(estimates) < times) {
    warn("The fit did not converge on ", times - nrow(estimates), " of the ", times, " samples.")
  }
  if (nrow(unique(estimates)) == 1L) {
    warn("Every sample gives the same estimates. Does `resample` use its seed?")
  }
}
