# The expansion factors of a sample of alternatives: how many each row stands for.

#' Double for each row: its log weight in predictions, from D*, or from D where D* is empty
#' @param sample A result of `read_sample()`.
#' @param choices The choices that it was read for.
#' @noRd
forecast_weights <- function(sample, choices) {
  weights <- sample$log_expansion %||% sample$correction
  at <- set_rows(sample, choices, which(sample$n_logsum == 0L))
  if (length(at) > 0L) weights[at] <- stand_in_weights(sample, choices, at)
  weights
}

# The positions of D in some situations.
set_rows <- function(sample, choices, situations) {
  at <- sequence(situation_sizes(choices)[situations], choices$first_row[situations] + 1L)
  at[sample$correction[at] > -Inf]
}

#' The log weights with which D stands in for D*
#'
#' Murthy's unbiased weight is pi(D | j) / pi(D), so the correction gives it up to a factor
#' for each chooser. That is set so that weight times inclusion probability averages 1.
#' @param at A result of `set_rows()`.
#' @noRd
stand_in_weights <- function(sample, choices, at) {
  situation <- situations_at(at, choices)
  first <- which(c(TRUE, diff(situation) > 0L))
  size <- diff(c(first, length(at) + 1L))
  relative <- sample$correction[at] - rep.int(sample$correction[at[first]], size)
  level <- function(inclusion) {
    log(as.vector(rowsum(exp(pmin(relative, 600)) * inclusion, situation)) / size)
  }
  shift <- level(sample$inclusion(at) %||% 1)
  if (any(shift == -Inf)) shift[shift == -Inf] <- level(1)[shift == -Inf]
  relative - rep.int(shift, size)
}

#' The weights of logsums that must be estimated: vectors for the model's `data`, and facts `about`
#' them for its `sample`
#' @param nests A result of `survey_nests()`.
#' @noRd
logsum_weights <- function(sample, nests, table, choices) {
  if (is.null(sample$log_expansion)) {
    data <- list(inclusion = set_inclusion(sample), unit = read_labels(table, ".unit", choices))
    return(list(data = data, about = list(iterated = TRUE)))
  }
  weights <- sample$log_expansion
  rows <- nested_rows(nests, choices, !nests$whole)
  orphans <- which(.Call(ffi_find_orphans, rows, weights, sample$correction))
  situations <- unique(situations_at(orphans, choices))
  if (length(orphans) > 0L) {
    at <- set_rows(sample, choices, situations)
    weights[orphans] <- stand_in_weights(sample, choices, at)[findInterval(orphans, at)]
  }
  list(data = list(log_expansion = weights), about = list(n_filled = length(situations)))
}

# Each row's probability of being in D when it is not chosen; 0 outside D.
set_inclusion <- function(sample) {
  at <- which(sample$correction > -Inf)
  inclusion <- sample$inclusion(at)
  if (is.null(inclusion)) {
    correction <- sample$correction[at]
    if (min(correction) < 0 || max(correction) == 0) {
      abort(
        "The nests' logsums must be estimated from the sample, which needs `.expansion`, the ",
        "weights of a second sample, or `.inclusion`, each alternative's probability of being ",
        "sampled. If the nests were sampled whole, say so with `nesting(whole = TRUE)`."
      )
    }
    warn(
      "With neither `.expansion` nor `.inclusion`, the logsums take `exp(-.correction)` for each ",
      "alternative's probability of being sampled. Add `.inclusion` to confirm or replace this.",
      class = "rumfit_sample"
    )
    inclusion <- exp(-correction)
  }
  replace(numeric(length(sample$correction)), at, inclusion)
}
