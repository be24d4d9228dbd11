# Where a fit starts, and the size of a unit step in each parameter. Both come from the plain logit
# on the same utilities, so neither depends on the units of the data.

#' Sets `problem$theta` where it is missing, and `problem$scale`
#' @param problem A result of `new_problem()`.
#' @noRd
prepare_start <- function(problem) {
  model <- problem$model
  check_rule(model$rule, model, problem$control$max_iter > 0L)
  if (!starts_from_logit(model)) return(scale_from_scores(problem))
  unset <- is.na(problem$theta)
  logit <- first_logit(problem, any(unset))
  if (any(unset)) problem$theta[unset] <- starting_values(model, logit$coefs, logit$size)[unset]
  par <- into_bounds(problem, problem$theta[problem$free])
  problem$theta[problem$free & unset] <- par[unset[problem$free]]
  problem$scale <- parameter_scale(problem, slot_sizes(problem, logit$size))
}

# Other models come with all their starting values.
starts_from_logit <- function(model) is.null(model$tape) && !kernel_facts(model$kernel)$absolute

#' Numeric: a starting value for every parameter
#' @param coefs,size Numeric, as from `first_logit()`.
#' @noRd
starting_values <- function(model, coefs, size) {
  table <- model$parameters
  if (is.null(coefs)) return(numeric(nrow(table)))
  coefs <- coefs * (model$rule$per_logit %||% 1)
  price <- model$reader$price
  if (!is.null(price)) {
    scale <- max(-coefs[price], 0.05 * size[price])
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
  mean[link %in% "censored"] <- pmax(mean, 0.1 * size)[link %in% "censored"]
  mean[logged] <- log(pmax(mean, 0.1 * size)[logged])
  diagonal <- table$name == table$sign_of
  ifelse(table$role == "spread", diagonal * ifelse(logged, 0.5, 0.5 * size), mean)
}

# The size of a unit step in each slot.
slot_sizes <- function(problem, size) {
  model <- problem$model
  if (model$multiplier > 0L) {
    index <- problem_slots(problem, problem$theta[problem$free])[model$multiplier]
    scale <- if (model$link[model$multiplier] == "exp") exp(index) else abs(index)
    size[-model$multiplier] <- size[-model$multiplier] / max(scale, 0.05 * size[model$multiplier])
  }
  size[which(model$link %in% c("exp", "negative_exp"))] <- 1
  kernel <- rep(1, length(kernel_slots(model)))
  kernel[seq_along(model$rule$own_coef)] <- size[model$rule$own_coef]
  own <- c(size, kernel, size[model$spreads$coef])
  trait <- if (!is.null(model$data$trait)) 1 / sqrt(colMeans(model$data$trait^2))
  c(rep(own, n_classes(model)), rep(trait, n_classes(model)))
}

parameter_scale <- function(problem, slot_size) {
  map <- problem$map
  theta <- all_parameters(problem, into_bounds(problem, problem$theta[problem$free]))
  moves <- slot_jacobian(map, theta) / slot_size[map$slot]
  settled_scale(problem, 1 / sqrt(drop(rowsum(moves^2, map$parameter))))
}

scale_from_scores <- function(problem) {
  par <- into_bounds(problem, problem$theta[problem$free])
  outer <- evaluate_problem(problem, par, "bhhh", min(problem$draws$n, 32L))$bhhh
  if (problem$control$max_iter > 0L) check_index_columns(outer, problem$model)
  choices <- problem$model$data$choices
  scale <- sqrt(total_weight(choices) / diag(outer))
  # Scores are near zero for a spread near zero, however much it matters further out.
  problem$scale <- settled_scale(problem, pmin(scale, 100 * pmax(abs(par), 1)))
}

settled_scale <- function(problem, scale) {
  role <- problem$model$parameters$role[problem$free]
  usable_scale(replace(scale, role %in% c("nest", "allocation"), 1), length(role))
}
