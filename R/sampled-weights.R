# The expansion factors of a sample of alternatives: how many each row stands for.

max_expansion_rounds <- 200L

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
  at <- sequence(diff(choices$first_row)[situations], choices$first_row[situations] + 1L)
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
    data <- list(inclusion = set_inclusion(sample), unit = read_units(table, choices))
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

#' The optimum at which the expansion factors of D* = D agree with the estimates
#'
#' This is the second procedure of Guevara and Ben-Akiva (2010). The problem is left with the final
#' factors.
#' @param problem A result of `new_problem()`.
#' @param optimum Its optimum at the first factors.
#' @noRd
settle_expansion <- function(problem, optimum) {
  if (is.null(problem$model$data$inclusion)) return(optimum)
  for (round in seq_len(max_expansion_rounds)) {
    model <- problem$model
    old <- model$data$log_expansion
    new <- next_expansion(model, all_parameters(problem, optimum$par), problem)
    if (mean(abs(new - old)[old > -Inf]) < max(problem$control$tol, 1e-9)) return(optimum)
    model$data$log_expansion <- new
    centre <- problem$centre
    load_model(problem, model)
    if (!is.null(centre)) centre_problem(problem, centre)
    optimum <- run_stage(problem, optimum$par, optimum, adaptive = FALSE)
    if (!optimum$converged && problem$control$max_iter > 0L) return(optimum)
  }
  optimum$converged <- FALSE
  optimum$diagnostic <- "The expansion factors did not settle. Draw a second sample for logsums."
  optimum
}

#' The next log weights: a unit that is chosen with probability P, and otherwise drawn with
#' probability r, is in D with probability P + (1 - P) r
#' @param theta Named numeric: all parameters.
#' @noRd
next_expansion <- function(model, theta, problem) {
  data <- model$data
  weights <- model$data$log_forecast <- data$log_expansion
  fit <- list(model = model, control = problem$control, draws = problem$draws)
  expanded <- new_predictor(fit)(theta)$probability
  # What is never drawn has no such weight, and keeps the one that its correction implies.
  at <- which(data$inclusion > 0)
  own <- (expanded * exp(-weights))[at]
  situation <- situations_at(at, data$choices)
  chosen <- pmin(if (is.null(data$unit)) own else totals_of(own, unit_keys(data)[at]), 1)
  weight_at <- function(p) 1 / (p + (1 - p) * data$inclusion[at])

  # New weights would change what the expanded probabilities sum to, and where one unit dominates
  # the iteration is very slow to put that right. A Newton step in the log odds does it.
  implied <- own * weight_at(chosen)
  slope <- totals_of(implied * (1 - chosen * weight_at(chosen)), situation)
  step <- totals_of(expanded[at] - implied, situation) / pmax(slope, 1e-6)
  chosen <- stats::plogis(stats::qlogis(chosen) + pmin(pmax(step, -1), 1))
  replace(weights, at, log(weight_at(chosen)))
}

# A positive integer for each row, the same for the rows of one unit in one situation.
unit_keys <- function(data) {
  first_row <- data$choices$first_row
  number <- .Call(ffi_number_within, data$unit, first_row, max(data$unit))$number
  rep.int(first_row[-length(first_row)], diff(first_row)) + number
}

#' Each value's total over its group
#' @param group Positive integers.
#' @noRd
totals_of <- function(x, group) {
  total <- numeric(max(group, 0L))
  total[tabulate(group, length(total)) > 0L] <- rowsum(x, group)
  total[group]
}
