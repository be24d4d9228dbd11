# The plain logit on a model's utilities, from which a fit takes its start and its units.

# A large sample is first fitted on one in so many of its situations.
start_thinning <- 16L

#' What a fit takes from the plain logit
#' @param problem A result of `new_problem()`.
#' @param need_start Logical: whether some parameter has no starting value.
#' @return A list of `size`, the coefficient that makes each attribute move utilities by about 1;
#'   and `coefs`, rough estimates, or `NULL` if the fit needs none or may as well start from zero.
#' @noRd
first_logit <- function(problem, need_start) {
  model <- problem$model
  thinned <- if (need_start && may_thin(problem)) thinned_logit(problem)
  if (!is.null(thinned)) return(thinned)
  information <- logit_information(problem)
  if (problem$control$max_iter > 0L) check_collinearity(information, model)
  size <- coefficient_sizes(information, model)
  estimated <- need_start && !is_plain_logit(model)
  list(size = size, coefs = if (estimated) logit_estimates(problem, size))
}

coefficient_sizes <- function(information, model) {
  size <- sqrt(total_weight(model$data$choices) / abs(diag(information)))
  replace(size, !is.finite(size), 1)
}

# Whether passes are costly, and a part of the sample still estimates every coefficient well.
may_thin <- function(problem) {
  problem$control$method == "auto" && problem$control$max_iter > 0L && problem$size$cells >= 2^18 &&
    problem$size$answers >= 200 * start_thinning * length(problem$model$coefs)
}

#' As `first_logit()`, from a part of the situations; or `NULL` if that is unlike the whole
#'
#' Rare values and outliers can make it so. One pass on the whole shows that, and is the first pass
#' of a plain logit's fit.
#' @noRd
thinned_logit <- function(problem) {
  model <- problem$model
  on_part <- function(coefs, ...) {
    ask(problem$likelihood, "evaluate_logit", coefs, "hessian", ..., thinning = start_thinning)
  }
  information <- -on_part(numeric(length(model$coefs)), offset = FALSE)$hessian
  if (!all(is.finite(information)) || length(dependent_columns(information)) > 0L) return(NULL)
  size <- coefficient_sizes(information, model)
  coefs <- unname(logit_estimates(problem, size, start_thinning))
  part <- on_part(coefs)
  whole <- logit_pass(problem, coefs)
  ratio <- c(whole$value, diag(whole$hessian)) / c(part$value, diag(part$hessian))
  if (isTRUE(all(ratio > 2 / 3 & ratio < 3 / 2))) list(size = size, coefs = coefs)
}

#' A pass with the Hessian, which the fit of a plain logit need not repeat
#' @param coefs Numeric: the coefficients.
#' @param offset Logical: whether offsets count.
#' @noRd
logit_pass <- function(problem, coefs, offset = TRUE) {
  want <- with_outer_products(problem, "hessian")
  result <- ask(problem$likelihood, "evaluate_logit", coefs, want, offset)
  if (offset && is_plain_logit(problem$model)) {
    problem$known <- list(point = list(coefs, problem$draws$n, 0L), result = result)
  }
  result
}

# Minus the logit's Hessian at zero: the covariance of the attributes within situations.
logit_information <- function(problem) {
  model <- problem$model
  plain <- is.null(model$data$offset) && is.null(model$data$correction)
  result <- logit_pass(problem, numeric(length(model$coefs)), offset = plain)
  if (!all(is.finite(result$hessian))) {
    huge <- names(model$coefs)[!is.finite(diag(result$hessian))]
    abort("The values of ", enumerate(huge), " are too large to work with. Rescale them.")
  }
  if (plain) problem$logit_at_zero <- result
  -result$hessian
}

# A rough logit fit. Coefficients that the user has fixed keep their values where those are theirs.
logit_estimates <- function(problem, size, thinning = 1L) {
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
    result <- result %||% ask(problem$likelihood, "evaluate_logit", point, want, TRUE, thinning)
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
