# The signs and the rotation of the spreads, which leave the coefficients' distribution as it is.

# Logical, over the free parameters: those that change sign to make every diagonal spread positive.
negative_spreads <- function(problem, par) {
  table <- problem$model$parameters
  negative <- table$name[problem$free][par < 0]
  if (!any(negative %in% table$sign_of)) return(logical(length(par)))
  table$sign_of[problem$free] %in% setdiff(negative, irreversible_spreads(problem$model))
}

#' @param problem A result of `new_problem()`.
#' @param par Named numeric: the free parameters.
#' @noRd
with_positive_spreads <- function(problem, par) par * ifelse(negative_spreads(problem, par), -1, 1)

# Turns the draws to the principal components at `par`, if the user asked for those.
rotate_draws <- function(problem, par) {
  if (problem$now$draws$factor != "pca") return(invisible())
  set_basis(problem, rotated_basis(problem$now$basis, problem$model, all_parameters(problem, par)))
}

#' Reverses negative spreads together with their draws, which changes no likelihood
#' @param optimum A result of `maximize()`.
#' @noRd
mirror_spreads <- function(problem, optimum) {
  negative <- negative_spreads(problem, optimum$par)
  if (!any(negative)) return(optimum)
  set_basis(problem, mirrored_basis(problem$now$basis, names(optimum$par)[negative]))
  optimum$par[negative] <- -optimum$par[negative]
  optimum$gradient[negative] <- -optimum$gradient[negative]
  optimum$last <- NULL
  optimum
}

#' The optimum with positive spreads
#'
#' Centred draws are simply reversed with a negative spread. Plain draws must be those that a new
#' call with these estimates would use. So the fit goes on from the positive side, and if it turns
#' negative again, it goes on with zero as a bound. `own_bounds` flags the spreads that end there.
#' @noRd
settle_signs <- function(problem, optimum) {
  if (is_centred(problem)) return(mirror_spreads(problem, optimum))
  table <- problem$model$parameters[problem$free, ]
  diagonal <- table$name %in% setdiff(table$sign_of, irreversible_spreads(problem$model))
  for (run in seq_len(most_sign_runs)) {
    start <- with_positive_spreads(problem, optimum$par)
    spreads <- problem$now$basis$spreads
    rotate_draws(problem, start)
    if (identical(start, optimum$par) && identical(spreads, problem$now$basis$spreads)) break
    if (run > 1L) problem$lower[diagonal] <- pmax(problem$lower[diagonal], 0)
    optimum <- run_optimiser(problem, start, optimum)
  }
  optimum$own_bounds <- diagonal & table$lower < 0 & optimum$active$lower
  optimum
}

#' The estimates with spreads moved off a bound at zero, or `NULL` if no such move gains
#'
#' The slope at zero is simulation noise alone, and can hold a spread there at a minimum.
#' @noRd
released_spreads <- function(problem, optimum) {
  table <- problem$model$parameters[problem$free, ]
  par <- optimum$par
  for (i in which(table$name == table$sign_of & problem$lower == 0 & optimum$active$lower)) {
    probe <- into_bounds(problem, replace(optimum$par, i, spread_probe * units_of(problem)[i]))
    if (isTRUE(evaluate_problem(problem, probe)$value > optimum$value)) par[i] <- probe[i]
  }
  if (!identical(par, optimum$par)) par
}
