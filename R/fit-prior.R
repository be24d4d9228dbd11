# Priors on a problem: the user's own for a mode, and weak ones for all else in a posterior.

#' The prior of a posterior mode, or `NULL`
#' @param prior `NULL` or a `"rum_prior"`.
#' @param problem A result of `new_problem()`.
#' @noRd
prior_for_mode <- function(prior, problem) {
  if (is.null(prior)) return(NULL)
  model <- problem$model
  table <- stated_priors(prior, model)
  idle <- !table$stated & !is.na(table$location) & is_free(model)
  if (any(idle)) abort("The prior gives ", enumerate(table$name[idle]), " a `mean` but no `sd`.")
  if (!prior$on_covariance) {
    if (!any(table$stated)) abort("This `prior` says nothing. Give it an `sd`, or add `mcmc`.")
    return(list(table = table, blocks = list()))
  }
  problem$control$prior <- list(table = table, blocks = list())
  size <- default_priors(problem, start_as_given(problem, list())$start)$spread
  blocks <- normal_blocks(model, is_unrestricted(model, size) & !table$stated)
  list(table = table, blocks = with_block_priors(blocks, prior, model, size))
}

#' The prior of a posterior, in which every free parameter has a proper one
#' @param start Named numeric: the free parameters.
#' @noRd
prior_for_sampling <- function(prior, problem, start) {
  model <- problem$model
  stated <- stated_priors(prior, model)
  weak <- default_priors(problem, start)
  table <- cbind(name = stated$name, weak$table, stated = stated$stated)
  moved <- !is.na(stated$location) & table$family == "normal"
  idle <- !is.na(stated$location) & !moved & !stated$stated & is_free(model)
  if (any(idle)) abort("The prior gives ", enumerate(table$name[idle]), " a `mean` but no `sd`.")
  table$location[moved] <- stated$location[moved]
  table[stated$stated, ] <- stated[stated$stated, ]
  blocks <- normal_blocks(model, is_unrestricted(model, weak$spread) & !stated$stated)
  table$family[block_parameters(blocks)] <- "flat"
  list(table = table, blocks = with_block_priors(blocks, prior, model, weak$spread))
}

#' Logical, for each parameter: whether it is free, with no constraint and no bound within reach
#' @param size Numeric: the scale of its prior.
#' @noRd
is_unrestricted <- function(model, size) {
  table <- model$parameters
  reach <- distant_bound * size
  floor <- table$lower < -reach | table$lower == 0 & is_spread_only(model)
  (!table$fixed & !is_constrained(model) & floor & table$upper > reach) %in% TRUE
}

#' A list of the `table` of each parameter's weak prior, and its scale as a `spread`
#' @noRd
default_priors <- function(problem, start) {
  model <- problem$model
  table <- model$parameters
  theta <- all_parameters(problem, start)
  own <- (if (starts_from_logit(model)) column_units else score_spreads)(problem, start)
  unit <- replace(1 + 0 * theta, problem$free, own$unit)
  plain <- replace(unit, problem$free, units_of(problem))
  link <- c(model$link, rep("identity", length(model$coefs)))[table$coef]
  logged <- link %in% c("exp", "negative_exp")
  kind <- ifelse(logged | table$role %in% c("membership", "log_scale"), "logged", "plain")
  spread <- is_spread_only(model)
  positive <- has_fact(table, "positive")
  share <- table$role == "allocation" | table$role == "nest" & is.finite(table$upper) &
    table$upper <= 1 |
    !has_latent_classes(model) & table$name %in% tree_names(unlist(model$classes$logits))
  family <- ifelse(spread, "half_t", ifelse(positive, "lognormal", "normal"))
  family[share & is.finite(table$upper - table$lower) | share & is_constrained(model)] <- "uniform"
  family[table$fixed] <- "flat"
  location <- ifelse(logged & table$role == "coefficient", own$log_size[table$coef] %||% 0, 0)
  location[positive] <- log(theta[positive])
  spread_scale <- unname(prior_widths$spread[kind] * plain)
  scale <- ifelse(spread, spread_scale, prior_widths$mean[kind] * unit)
  near <- table$role[positive] %in% c("nest", "scale")
  scale[positive] <- prior_widths$positive[ifelse(near, "near", "far")]
  list(table = data.frame(family, location, scale = unname(scale)), spread = spread_scale)
}

# Units from what each column has apart from the others, so that its origin does not matter.
column_units <- function(problem, start) {
  model <- problem$model
  information <- -logit_pass(problem, numeric(length(model$coefs)), offset = FALSE)$hessian
  size <- coefficient_sizes(information, model)
  apart <- size * collinearity_factors(information)
  # A mean is that of people whose traits are all 0, who may be far from anyone.
  shifter <- model$data$shifter
  by_trait <- collinearity_factors(crossprod(cbind(rep(1, n_people(choices_of(model))), shifter)))
  table <- model$parameters
  factor <- ifelse(table$role == "coefficient" & table$coef %in% model$shifts$coef, by_trait[1L], 1)
  factor[table$role == "shift" & !is.na(table$coef)] <- max(by_trait)
  if (is_wtp_space(model)) size[-model$price] <- size[-model$price] / size[model$price]
  list(unit = units_of_sizes(problem, apart, start) * factor[problem$free], log_size = log(size))
}

score_spreads <- function(problem, start) {
  open <- !is_spread_only(problem$model)[problem$free]
  problem$control$prior <- NULL
  outer <- rough_outer_product(problem, into_bounds(problem, start))[open, open, drop = FALSE]
  list(
    unit = pmax(
      units_of(problem) * replace(1 + 0 * start, open, collinearity_factors(outer)), abs(start)
    )
  )
}

# Numeric: how many times larger a standard error is for the other columns; 1 if that has no limit.
collinearity_factors <- function(information) {
  factor <- sqrt(
    pmax(diag(invert_information(information, tol = ridge_tol)) * diag(information), 1)
  )
  unname(replace(factor, !is.finite(factor), 1))
}
