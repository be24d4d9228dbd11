# Where a fit starts. That comes from the plain logit on the same utilities where there is one, and
# so does not depend on the units of the data.

#' The first stages: `found` with the `start`. They set the problem's units.
#' @param problem A result of `new_problem()`.
#' @param found A list; see `stages_for()`.
#' @noRd
start_search <- function(problem, found) {
  model <- problem$model
  check_errors_identified(model)
  by_data <- is.null(problem$control$prior)
  problem$theta <- with_inner_shares(problem$theta, model)
  start <- if (starts_from_logit(model)) {
    start_from_logit(
      problem, thinned_logit(problem) %||% whole_logit(problem, if (by_data) check_collinearity)
    )
  } else {
    start_from_scores(
      problem, if (by_data) check_index_columns, near_answers(problem, feasible_start(problem))
    )
  }
  list(start = feasible_start(problem, separate_classes(problem, start)))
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
  adopt_units(problem, units_of_sizes(problem, logit$size, start))
  start
}

#' The start, with units from the scores there
#' @param check `NULL`, or a function of the scores' outer product and the model.
#' @noRd
start_from_scores <- function(problem, check = NULL, start = problem$theta[problem$free]) {
  outer <- rough_outer_product(problem, into_bounds(problem, start))
  if (!is.null(check)) check(outer, problem$model)
  adopt_units(problem, score_units(problem, into_bounds(problem, start), outer))
  start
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

# All parameters, with each free share of a discrete coefficient moved off 0 and 1.
with_inner_shares <- function(theta, model) {
  if (is.null(model$classes) || has_latent_classes(model)) return(theta)
  table <- model$parameters
  share <- table$name %in% tree_names(unlist(model$classes$logits)) & !table$fixed
  theta[share & theta == 0 & table$lower == 0] <- least_start_share
  replace(theta, share & theta == 1 & table$upper == 1, 1 - least_start_share)
}
