# The unit of each parameter: a step that changes utilities by about 1, whatever the data's units.

rough_outer_product <- function(problem, par) {
  evaluate_problem(problem, par, "bhhh", rough_draws(problem))$bhhh
}

# Numeric: the steps at which each parameter's score has the variance 1.
score_units <- function(problem, par, outer = rough_outer_product(problem, par)) {
  unit <- sqrt(total_weight(choices_of(problem$model)) / diag(outer))
  pmin(unit, most_score_unit * pmax(abs(par), answer_units(problem$model)[problem$free]))
}

has_sigma <- function(problem) any(problem$model$parameters$role[problem$free] == "sigma")

#' Shortens the units that are far too long at `par`, and returns whether there were any
#'
#' Those of a regression follow its sigma, which is known only once it is fitted. Units never grow,
#' since scores also vanish where estimates diverge.
#' @noRd
renew_units <- function(problem, par) {
  unit <- score_units(problem, par)
  stale <- (unit * stale_unit < units_of(problem) & unit > 0) %in% TRUE
  if (any(stale)) {
    set_units(problem, pmin(units_of(problem), ifelse(unit > 0, unit, NA), na.rm = TRUE))
  }
  any(stale)
}

adopt_units <- function(problem, unit) {
  role <- problem$model$parameters$role[problem$free]
  set_units(
    problem, usable_scale(replace(unit, role %in% c("nest", "allocation"), 1), length(role))
  )
}

#' Numeric: the size of a unit step in each slot
#' @param size Numeric: that of each coefficient in the logit.
#' @param slots Numeric: their values at the start.
#' @noRd
slot_sizes <- function(model, size, slots) {
  k <- model$multiplier
  if (k > 0L) {
    scale <- if (model$link[k] == "exp") exp(slots[k]) else abs(slots[k])
    size[-k] <- size[-k] / max(scale, least_start_scale * size[k])
  }
  size[which(model$link %in% c("exp", "negative_exp"))] <- 1
  kernel <- rep(1, length(kernel_slots(model)))
  kernel[seq_along(model$rule$own_coef)] <- size[model$rule$own_coef]
  own <- c(size, kernel, size[c(model$spreads$coef, model$shifts$coef)], 1 + 0 * model$tilts$degree)
  trait <- if (!is.null(model$data$trait)) 1 / sqrt(colMeans(model$data$trait^2))
  c(rep(own, n_classes(model)), rep(trait, n_classes(model)))
}

#' Numeric: the unit of each free parameter
#' @param size Numeric: that of each coefficient in the logit.
#' @noRd
units_of_sizes <- function(problem, size, start) {
  map <- problem$now$map
  slot_size <- slot_sizes(problem$model, size, problem_slots(problem, start))
  theta <- all_parameters(problem, into_bounds(problem, start))
  moves <- slot_jacobian(map, theta) / slot_size[map$slot]
  usable_scale(1 / sqrt(drop(rowsum(moves^2, map$parameter))), length(start))
}
