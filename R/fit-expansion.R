# Expansion factors found by iteration, for a sample that has no second one for its logsums.

max_expansion_rounds <- 200L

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
  expanded <- predict_population(model, theta, problem$draws, problem$control$threads)$probability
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
