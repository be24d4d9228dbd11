# Where a fit starts, and the unit of each parameter. Both come from the plain logit on the same
# utilities where there is one, so neither depends on the units of the data.

#' The first stages: `found` with the `start`. They set the problem's units.
#' @param problem A result of `new_problem()`.
#' @param found A list; see `stages_for()`.
#' @noRd
start_search <- function(problem, found) {
  model <- problem$model
  check_errors_identified(model)
  problem$theta <- with_inner_shares(problem$theta, model)
  start <- if (starts_from_logit(model)) {
    start_from_logit(problem, thinned_logit(problem) %||% whole_logit(problem, check_collinearity))
  } else {
    start_from_scores(problem, check_index_columns)
  }
  list(start = separate_classes(problem, start))
}

start_as_given <- function(problem, found) {
  if (!starts_from_logit(problem$model)) return(list(start = start_from_scores(problem)))
  list(start = start_from_logit(problem, whole_logit(problem)))
}

# Other models come with all their starting values.
starts_from_logit <- function(model) is_linear(model) && !facts_of(model)$absolute

#' Named numeric: the free parameters, with values from the logit where the user gave none
#' @param logit A result of `whole_logit()`.
#' @noRd
start_from_logit <- function(problem, logit) {
  start <- problem$theta[problem$free]
  unset <- is.na(start)
  if (any(unset)) {
    values <- starting_values(problem$model, logit$coefs, logit$size)[problem$free]
    start[unset] <- into_bounds(problem, values)[unset]
  }
  map <- problem$now$map
  slot_size <- slot_sizes(problem$model, logit$size, problem_slots(problem, start))
  theta <- all_parameters(problem, into_bounds(problem, start))
  moves <- slot_jacobian(map, theta) / slot_size[map$slot]
  adopt_units(problem, 1 / sqrt(drop(rowsum(moves^2, map$parameter))))
  start
}

#' The user's start, with units from the scores there
#' @param check `NULL`, or a function of the scores' outer product and the model.
#' @noRd
start_from_scores <- function(problem, check = NULL) {
  start <- problem$theta[problem$free]
  par <- into_bounds(problem, start)
  outer <- evaluate_problem(problem, par, "bhhh", min(n_draws_of(problem), first_draws))$bhhh
  if (!is.null(check)) check(outer, problem$model)
  unit <- sqrt(total_weight(choices_of(problem$model)) / diag(outer))
  adopt_units(problem, pmin(unit, most_score_unit * pmax(abs(par), 1)))
  start
}

adopt_units <- function(problem, unit) {
  role <- problem$model$parameters$role[problem$free]
  set_units(
    problem, usable_scale(replace(unit, role %in% c("nest", "allocation"), 1), length(role))
  )
}

#' Numeric: a starting value for every parameter
#' @param coefs,size Numeric, as from `whole_logit()`.
#' @noRd
starting_values <- function(model, coefs, size) {
  table <- model$parameters
  if (is.null(coefs)) return(numeric(nrow(table)))
  coefs <- coefs * (model$rule$per_logit %||% 1)
  price <- model$price
  if (is_wtp_space(model)) {
    scale <- max(-coefs[price], least_start_scale * size[price])
    # No path leads from a positive scale to a negative one, so start with the sign that fits.
    if (coefs[price] > scale && !model$link[price] %in% "exp") scale <- -coefs[price]
    coefs <- replace(coefs / scale, price, scale)
    size[-price] <- size[-price] / abs(scale)
  }
  link <- c(model$link, rep("identity", length(coefs)))[table$coef]
  logged <- link %in% c("exp", "negative_exp")
  size <- size[table$coef]
  # Classes start apart, since nothing would separate equal ones.
  apart <- ifelse(is.na(table$class), 1, 2 * (n_classes(model) + 1 - table$class) /
    (n_classes(model) + 1))
  mean <- coefs[table$coef] * apart * ifelse(link == "negative_exp", -1, 1)
  positive <- pmax(mean, least_start_size * size)
  mean <- ifelse(logged, log(positive), ifelse(link %in% "censored", positive, mean))
  diagonal <- table$name == table$sign_of
  ifelse(table$role == "spread", diagonal * start_spread * ifelse(logged, 1, size), mean)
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
  own <- c(size, kernel, size[c(model$spreads$coef, model$shifts$coef)])
  trait <- if (!is.null(model$data$trait)) 1 / sqrt(colMeans(model$data$trait^2))
  c(rep(own, n_classes(model)), rep(trait, n_classes(model)))
}

# All parameters, with each free share of a discrete coefficient moved off 0 and 1.
with_inner_shares <- function(theta, model) {
  if (is.null(model$classes) || has_latent_classes(model)) return(theta)
  table <- model$parameters
  share <- table$name %in% tree_names(unlist(model$classes$logits)) & !table$fixed
  theta[share & theta == 0 & table$lower == 0] <- least_start_share
  replace(theta, share & theta == 1 & table$upper == 1, 1 - least_start_share)
}
