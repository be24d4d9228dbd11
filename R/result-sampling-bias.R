# How far logsums that were estimated from a sample have moved a fit's estimates.

#' The estimated bias: the Newton step between the estimates with and without `correct_bias`
#' @param fit A `"rum"` object.
#' @param most Number: about how many choices are used. More add nothing useful to the precision.
#' @return `NULL` where there is no such bias or no estimate of it, or a matrix with a row for each
#'   free parameter and the columns `bias` and `std_error`, which is that of the bias.
#' @noRd
logsum_bias <- function(fit, most = 20000) {
  model <- fit$model
  biased <- has_sampled_logsums(model) && !is_mixture(model)
  if (!biased || !fit$optimum$converged || is.null(fit$data)) return(NULL)
  choices <- model$data$choices
  every <- ceiling(n_situations(choices) / most)
  removed <- !is.null(model$data$swing)
  if (!removed) model$data <- with_design(model$data, fit$data)
  if (every > 1) model$data <- data_of_people(model$data, seq(1, n_people(choices), by = every))
  scores_on <- function(data) {
    fit$model$data <- data
    unit_scores(fit)
  }
  swung <- model$data
  if (!removed) swung <- tryCatch(with_swings(swung), rumfit_one_draw = function(e) NULL)
  if (is.null(swung)) return(NULL)
  model$data$swing <- NULL
  change <- (scores_on(model$data) - scores_on(swung)) *
    (total_weight(choices) / total_weight(swung$choices))
  bread <- replace(fit$covariance, is.na(fit$covariance), 0)
  pull <- change %*% bread
  cbind(bias = colSums(pull), std_error = sqrt(nrow(pull)) * apply(pull, 2L, stats::sd))
}

#' String or `NULL`: what `summary()` says of the biases that are both clear and large enough to
#' spoil an interval. What the correction leaves is a part of what it removes.
#' @param fit A `"rum"` object.
#' @noRd
describe_logsum_bias <- function(fit) {
  bias <- logsum_bias(fit)
  if (is.null(bias)) return(NULL)
  removed <- !is.null(fit$model$data$swing)
  size <- abs(bias[, "bias"]) / sqrt(diag(vcov.rum(fit)))[rownames(bias)]
  shown <- which(size > (if (removed) 1 else 0.25) & abs(bias[, "bias"]) > 2 * bias[, "std_error"])
  if (length(shown) == 0L) return(NULL)
  shown <- shown[order(-size[shown])]
  each <- enumerate(quote = "", most = 4L, sprintf(
    "%+.2g in %s (%.1f standard errors)", bias[shown, "bias"], rownames(bias)[shown], size[shown]
  ))
  if (removed) {
    paste0(
      "The bias removed from the sampled logsums was ", each, ". With poor importance weights as ",
      "much again can remain: check that the estimates hold on a larger sample."
    )
  } else {
    paste0(
      "Sampled logsums bias the estimates, by about ", each, ". Use nesting(correct_bias = TRUE), ",
      "or sample more alternatives."
    )
  }
}
