# How far logsums that were estimated from a sample have moved a fit's estimates.

#' Character: what `summary()` says of that
#' @param fit A `"rum"` object.
#' @noRd
describe_logsum_bias <- function(fit) {
  fit <- with_settled_data(fit)
  sample <- bias_sample(fit)
  if (is.null(sample)) return(NULL)
  if (is.null(sample$swung)) {
    return("The bias of the sampled logsums is unknown, as some of them rest on one draw.")
  }
  noise <- logsum_noise(fit, sample$swung)
  c(
    if (is.null(sample$plain$swing)) describe_bias(logsum_bias(fit, sample), vcov.rum(fit)),
    # In simulations, the correction left more than half of the bias from here on.
    if (isTRUE(noise > 0.1)) {
      sprintf(paste(
        "The sampled sums in the logsums have errors of %.0f%%, too large for their bias to be",
        "estimated or removed in full. Use better importance weights, or sample more alternatives."
      ), 100 * sqrt(noise))
    }
  )
}

#' A fit's data as they are (`plain`) and with swings (`swung`, `NULL` if there can be none)
#' @param most Number: about how many choices are kept. More add nothing useful to the precision.
#' @return A list, or `NULL` if the fit has no bias of this kind that could be estimated.
#' @noRd
bias_sample <- function(fit, most = 20000) {
  model <- fit$model
  known <- has_sampled_logsums(model) && !is_mixture(model) && !is.null(fit$data)
  if (!known || !fit$optimum$converged) return(NULL)
  data <- with_design(model$data, fit$data)
  every <- ceiling(n_situations(data$choices) / most)
  if (every > 1) data <- data_of_people(data, seq(1, n_people(data$choices), by = every))
  swung <- data
  if (is.null(data$swing)) swung <- tryCatch(with_swings(data), rumfit_one_draw = function(e) NULL)
  list(plain = data, swung = swung)
}

#' The estimated bias: one Newton step from the estimates to those of `correct_bias = TRUE`
#' @param sample A result of `bias_sample()`.
#' @return A matrix with a row for each free parameter, and the columns `bias` and `std_error`,
#'   which is that of the bias.
#' @noRd
logsum_bias <- function(fit, sample = bias_sample(fit)) {
  scores_on <- function(data) {
    fit$model$data <- data
    unit_scores(fit)
  }
  change <- (scores_on(sample$plain) - scores_on(sample$swung)) *
    (total_weight(choices_of(fit$model)) / total_weight(sample$plain$choices))
  pull <- change %*% replace(fit$covariance, is.na(fit$covariance), 0)
  cbind(bias = colSums(pull), std_error = sqrt(nrow(pull)) * apply(pull, 2L, stats::sd))
}

#' Number: the relative variance of the sampled sums, averaged over nests by their probabilities
#'
#' It is large when one draw makes up each sum. The bias then hardly changes with the size of the
#' sample, so that its leading term says little.
#' @param data A result of `with_swings()`.
#' @noRd
logsum_noise <- function(fit, data) {
  graph <- data$graph
  sampled <- which(utils::head(graph$whole, -1L) == 0L)
  edges <- sequence(diff(graph$first_edge)[sampled], graph$first_edge[sampled] + 1L)
  at <- which(graph$group %in% graph$child[edges])
  model <- replace(fit$model, "data", list(data))
  p <- predict_population(model, fit$coefficients, fit$draws, fit$control$threads)$probability[at]
  nest <- situations_at(at, data$choices) * as.double(graph$n_groups) + graph$group[at]
  sums <- rowsum(cbind(p, p * data$swing[at]), nest, reorder = FALSE)
  sum(sums[, 2L]^2 / sums[, 1L], na.rm = TRUE) / sum(p)
}

#' String or `NULL`: the biases that are both clear and large enough to spoil an interval
#' @param bias A result of `logsum_bias()`.
#' @param covariance Matrix: that of the estimates.
#' @noRd
describe_bias <- function(bias, covariance) {
  size <- abs(bias[, "bias"]) / sqrt(diag(covariance))[rownames(bias)]
  shown <- which(size > 0.25 & abs(bias[, "bias"]) > 2 * bias[, "std_error"])
  if (length(shown) == 0L) return(NULL)
  shown <- shown[order(-size[shown])]
  each <- sprintf(
    "%+.2g in %s (%.1f standard errors)", bias[shown, "bias"], rownames(bias)[shown], size[shown]
  )
  paste0(
    "Sampled logsums bias the estimates, by about ", enumerate(each, 4L, ""), ". Use ",
    "nesting(correct_bias = TRUE), or sample more alternatives."
  )
}
