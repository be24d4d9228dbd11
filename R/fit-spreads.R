# Changes to the spreads that leave the distribution of the coefficients as it is.

# Logical, over the free parameters: those that change sign to make every diagonal spread positive.
negative_spreads <- function(problem, par) {
  table <- problem$model$parameters
  negative <- table$name[problem$free][par < 0]
  if (!any(negative %in% table$sign_of)) return(logical(length(par)))
  table$sign_of[problem$free] %in% setdiff(negative, irreversible_spreads(problem$model))
}

#' The estimates, with spreads moved off a bound at zero where that raises the log-likelihood
#'
#' The slope at zero is simulation noise alone, and can hold a spread there at a minimum.
#' @param optimum A result of `maximize()`.
#' @param n_draws Integer.
#' @noRd
released_spreads <- function(problem, optimum, n_draws) {
  table <- problem$model$parameters[problem$free, ]
  par <- optimum$par
  for (i in which(table$name == table$sign_of & problem$lower == 0 & optimum$active$lower)) {
    probe <- into_bounds(problem, replace(optimum$par, i, 0.25 * problem$scale[i]))
    value <- evaluate_problem(problem, probe, n_draws = n_draws)$value
    if (isTRUE(value > optimum$value)) par[i] <- probe[i]
  }
  par
}

#' @param problem A result of `new_problem()`.
#' @param par Named numeric: the free parameters.
#' @noRd
with_positive_spreads <- function(problem, par) par * ifelse(negative_spreads(problem, par), -1, 1)

#' Reverses negative spreads together with their draws, which changes no likelihood
#' @param optimum A result of `maximize()`.
#' @noRd
mirror_spreads <- function(problem, optimum) {
  negative <- negative_spreads(problem, optimum$par)
  if (!any(negative)) return(optimum)
  model <- problem$model
  names <- names(optimum$par)[negative]
  model$mirrored <- c(setdiff(model$mirrored, names), setdiff(names, model$mirrored))
  known <- problem$known
  map_model(problem, model)
  problem$known <- known
  optimum$par[negative] <- -optimum$par[negative]
  optimum$gradient[negative] <- -optimum$gradient[negative]
  optimum$last <- NULL
  optimum
}
