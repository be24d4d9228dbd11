# Expansion factors found by iteration, for a sample that has no second one for its logsums.

#' The stage at whose end the expansion factors of D* = D agree with the estimates
#'
#' This is the second procedure of Guevara and Ben-Akiva (2010). The problem is left with the final
#' factors.
#' @param problem A result of `new_problem()`.
#' @param found A list; see `stages_for()`.
#' @param run Function of the problem, a start and the optimum before.
#' @noRd
settle_expansion <- function(problem, found, run = run_optimiser) {
  if (is.null(problem$model$data$inclusion)) return(found)
  old <- problem$model$data$log_expansion
  for (round in seq_len(most_expansion_rounds)) {
    new <- next_expansion(problem, old, all_parameters(problem, found$optimum$par))
    change <- mean(abs(new - old)[old > -Inf])
    if (change < max(problem$control$tol, least_expansion_tol)) return(found)
    set_expansion(problem, old <- new)
    found$optimum <- run(problem, found$optimum$par, found$optimum)
    if (!found$optimum$converged && found$optimum$status != "evaluated") return(found)
  }
  found$optimum[c("converged", "diagnostic")] <- list(
    FALSE, "The expansion factors did not settle. Draw a second sample for logsums."
  )
  found
}

#' The next log weights: a unit that is chosen with probability P, and otherwise drawn with
#' probability r, is in D with probability P + (1 - P) r
#' @param weights Numeric: the present ones.
#' @param theta Named numeric: all parameters.
#' @noRd
next_expansion <- function(problem, weights, theta) {
  model <- in_basis(problem$model, problem$now$basis)
  data <- model$data
  model$data$log_forecast <- weights
  threads <- problem$control$threads
  expanded <- predict_population(model, theta, problem$now$draws, threads)$probability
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
  step <- totals_of(expanded[at] - implied, situation) / pmax(slope, least_expansion_slope)
  chosen <- stats::plogis(stats::qlogis(chosen) + pmin(pmax(step, -1), 1))
  replace(weights, at, log(weight_at(chosen)))
}

# A positive integer for each row, the same for the rows of one unit in one situation.
unit_keys <- function(data) {
  choices <- data$choices
  number <- .Call(ffi_number_within, data$unit, choices$first_row, max(data$unit))$number
  rep.int(leading_rows(choices) - 1L, situation_sizes(choices)) + number
}

#' Each value's total over its group
#' @param group Positive integers.
#' @noRd
totals_of <- function(x, group) {
  total <- numeric(max(group, 0L))
  total[tabulate(group, length(total)) > 0L] <- rowsum(x, group)
  total[group]
}
