# The leading bias of logsums that are estimated from a sample, and its removal.
#
# Each sampled unit gets a `swing`: a random sign times sqrt(1 - 1 / w), w being its weight. As
# w^2 - w is unbiased for the variance of a weight under any design, a sum whose weights are
# multiplied by 1 + swing varies about its estimate as that does about the true sum. The kernel
# measures what such noise does to the log-likelihood, and takes it away; see src/kernel/gev.h.

# Whether a model estimates some logsum from a sample.
has_sampled_logsums <- function(model) !is.null(model$sample$iterated %||% model$sample$n_filled)

#' A sample's data with the vectors `unit` and `stratum`, where its table has them
#' @param data A model's `data`.
#' @param table The data frame that they were read from.
#' @noRd
with_design <- function(data, table) {
  data$unit <- read_labels(table, ".unit", data$choices)
  data$stratum <- read_labels(table, ".stratum", data$choices)
  data
}

#' The data with `swing`, and the flag `set_swings` if D serves for the logsums
#'
#' D then takes the weights of a stand-in, whose bias is removed with the rest, so that nothing is
#' left to iterate on.
#' @param data A result of `with_design()`.
#' @noRd
with_swings <- function(data) {
  data$set_swings <- !is.null(data$inclusion)
  at <- which((if (data$set_swings) data$correction else data$log_expansion) > -Inf)
  units <- sampled_units(data, at)
  if (data$set_swings) {
    data$log_expansion <- replace(data$correction, at, set_weights(data, at, units))
  }
  size <- sqrt(pmax(-expm1(-data$log_expansion[at]), 0))
  uncertain <- tabulate(units$of_row[size > 1e-6], length(units$situation)) > 0L
  sign <- replace(numeric(length(uncertain)), uncertain, random_signs(units, uncertain))
  data$swing <- replace(numeric(length(data$correction)), at, size * sign[units$of_row])
  data[c("inclusion", "unit", "stratum")] <- NULL
  data
}

#' The units that some rows belong to, in an order that does not depend on that of the rows
#' @param at Integer positions in `choices$row`.
#' @return A list: `of_row`, parallel to `at`; each unit's `situation` and `stratum`; and the flag
#'   `fixed`, which says that the number of units is set by the design and not by chance.
#' @noRd
sampled_units <- function(data, at) {
  situation <- situations_at(at, data$choices)
  label <- (data$unit %||% data$choices$alt)[at]
  sorted <- order(situation, label)
  first <- c(TRUE, diff(situation[sorted]) != 0L | diff(label[sorted]) != 0L)
  lead <- sorted[first]
  sizes <- tabulate(situation[lead])
  list(
    of_row = replace(sorted, sorted, cumsum(first)), situation = situation[lead],
    stratum = data$stratum[at[lead]],
    fixed = !is.null(data$stratum) || max(tabulate(sizes)) > 0.8 * length(sizes)
  )
}

# The log weights of D. Where its size n is fixed, the chosen unit takes the place of a draw, and
# weight times inclusion probability r sums to n - (1 - r) rather than to n.
set_weights <- function(data, at, units) {
  sample <- list(correction = data$correction, inclusion = function(at) data$inclusion[at])
  weights <- stand_in_weights(sample, data$choices, at)
  if (!units$fixed) return(weights)
  situation <- units$situation[units$of_row]
  missed <- as.vector(rowsum(1 - data$inclusion[at], situation)) / tabulate(situation)
  weights + log1p(-missed / pmax(tabulate(units$situation), 2L))[situation]
}

#' Numeric: a sign for each unit that might have been missed
#'
#' They are independent where the size of the sample is random. Otherwise they sum to zero in each
#' stratum: of an odd number, one is 0 and the others make up for it.
#' @param units A result of `sampled_units()`.
#' @param uncertain Logical, for each unit.
#' @noRd
random_signs <- function(units, uncertain) {
  if (!any(uncertain)) return(numeric())
  uniform <- drop(rum_points(sum(uncertain), 1L, "mc"))
  if (!units$fixed) return(ifelse(uniform < 0.5, -1, 1))
  stratum <- units$stratum[uncertain] %||% 1L
  group <- units$situation[uncertain] * as.double(max(stratum)) + stratum
  sorted <- order(group, uniform)
  sizes <- rle(group[sorted])$lengths
  if (mean(sizes == 1L) > 0.1) {
    abort(
      "The bias of the logsums cannot be estimated from one draw",
      if (!is.null(units$stratum)) " in a stratum", ". Sample at least two.",
      class = "rumfit_one_draw"
    )
  }
  n <- rep.int(sizes, sizes)
  signs <- sign(sequence(sizes) - (n + 1) / 2) * sqrt(n / pmax(n - n %% 2L, 1L))
  replace(signs, sorted, signs)
}

#' Refuses `nesting(correct_bias = TRUE)` where it would be wrong, and warns where it is idle
#' @param model A model description with data.
#' @noRd
check_bias_correction <- function(model) {
  if (!isTRUE(model$nests$correct_bias)) return(invisible())
  if (is.null(model$sample)) {
    warn("`nesting(correct_bias = TRUE)` has no effect: the alternatives are not a sample.")
  } else if (has_sampled_logsums(model) && is_mixture(model)) {
    abort(
      "`nesting(correct_bias = TRUE)` cannot be combined with ",
      if (is_simulated(model)) "random coefficients" else "classes", ": their estimates on ",
      "sampled alternatives have a bias of their own. Draw larger samples instead."
    )
  }
}
