# Where a fit starts, and the size of a unit step in each parameter. Both come from the plain logit
# on the same utilities, so neither depends on the units of the data.

#' Sets `problem$theta` where it is missing, and `problem$scale`
#' @param problem A result of `new_problem()`.
#' @noRd
prepare_start <- function(problem) {
  model <- problem$model
  check_rule(model$rule, model, problem$control$max_iter > 0L)
  if (!starts_from_logit(model)) return(scale_from_scores(problem))
  information <- logit_information(problem)
  if (problem$control$max_iter > 0L) check_collinearity(information, model)
  choices <- model$data$choices
  size <- sqrt(total_weight(choices) / abs(diag(information)))
  size[!is.finite(size)] <- 1
  unset <- is.na(problem$theta)
  if (any(unset)) problem$theta[unset] <- starting_values(problem, size)[unset]
  par <- into_bounds(problem, problem$theta[problem$free])
  problem$theta[problem$free & unset] <- par[unset[problem$free]]
  problem$scale <- parameter_scale(problem, slot_sizes(problem, size))
}

# Other models come with all their starting values.
starts_from_logit <- function(model) is.null(model$tape) && !kernel_facts(model$kernel)$absolute

# Minus the logit's Hessian at zero: the covariance of the attributes within situations.
logit_information <- function(problem) {
  model <- problem$model
  zero <- numeric(length(model$coefs))
  want <- with_outer_products(problem, "hessian")
  result <- ask(problem$likelihood, "evaluate_logit", zero, want, offset = FALSE)
  if (!all(is.finite(result$hessian))) {
    huge <- names(model$coefs)[!is.finite(diag(result$hessian))]
    abort("The values of ", enumerate(huge), " are too large to work with. Rescale them.")
  }
  if (is.null(model$data$offset) && is.null(model$data$correction)) {
    problem$logit_at_zero <- result
    if (is_plain_logit(model)) {
      problem$known <- list(point = list(zero, problem$draws$n, 0L), result = result)
    }
  }
  -result$hessian
}

#' Numeric: a starting value for every parameter
#' @param size Numeric: the coefficient that makes each attribute move utilities by about 1.
#' @noRd
starting_values <- function(problem, size) {
  model <- problem$model
  table <- model$parameters
  if (is_plain_logit(model)) return(numeric(nrow(table)))
  coefs <- logit_estimates(problem, size) * (model$rule$per_logit %||% 1)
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

# A rough logit fit. Coefficients that the user has fixed keep their values where those are theirs.
logit_estimates <- function(problem, size) {
  model <- problem$model
  table <- model$parameters
  coefs <- stats::setNames(numeric(length(size)), names(model$coefs))
  held <- table$fixed & table$role == "coefficient" & is.na(table$class) &
    !table$coef %in% which(model$link != "identity") & is.null(model$reader$price)
  coefs[table$coef[held]] <- table$start[held]
  free <- !seq_along(coefs) %in% table$coef[held]
  evaluate <- function(theta, want, n_draws) {
    point <- unname(replace(coefs, free, theta))
    result <- if (all(point == 0) && !"bhhh" %in% want) problem$logit_at_zero
    result <- result %||% ask(problem$likelihood, "evaluate_logit", point, want)
    list(
      value = result$value, gradient = result$gradient[free], variance = 0,
      hessian = result$hessian[free, free, drop = FALSE],
      bhhh = result$bhhh[free, free, drop = FALSE]
    )
  }
  n_obs <- n_situations(model$data$choices)
  objective <- list(
    evaluate = evaluate, n_obs = n_obs, n_units = n_obs, hessian_cost = 2, has_bhhh = TRUE,
    n_draws = 0L, draw_step = "none", weight = problem$weight
  )
  control <- rum_control(tol = 2e-3, max_iter = 10, verbose = FALSE)
  replace(coefs, free, maximize(objective, coefs[free], control, scale = size[free])$par)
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
