# The plain logit on a model's utilities, from which a fit takes its start and its units.

#' What a fit takes from the plain logit
#' @param problem A result of `new_problem()`.
#' @param check `NULL`, or a function of the covariance of the attributes and the model.
#' @return A list of `size`, the coefficient that makes each attribute move utilities by about 1;
#'   and `coefs`, rough estimates, or `NULL` if the fit needs none or may as well start from zero.
#' @noRd
whole_logit <- function(problem, check = NULL) {
  model <- problem$model
  plain <- is.null(model$data$offset) && is.null(model$data$correction)
  at_zero <- logit_pass(problem, numeric(length(model$coefs)), offset = plain)
  if (!all(is.finite(at_zero$hessian))) {
    huge <- coef_names(model)[!is.finite(diag(at_zero$hessian))]
    abort("The values of ", enumerate(huge), " are too large to work with. Rescale them.")
  }
  if (!is.null(check)) check(-at_zero$hessian, model)
  size <- coefficient_sizes(-at_zero$hessian, model)
  # Of a whole question the logit sees only the first choice, which alone may have no maximum.
  wanted <- anyNA(problem$theta) && !is_plain_logit(model) && !stays_whole(model)
  list(size = size, coefs = if (wanted) logit_estimates(problem, size, 1L, if (plain) at_zero))
}

coefficient_sizes <- function(information, model) {
  size <- sqrt(total_weight(choices_of(model)) / abs(diag(information)))
  replace(size, !is.finite(size), 1)
}

#' As `whole_logit()`, from a part of a large sample; or `NULL` if that is unlike the whole
#'
#' Rare values and outliers can make it so. One pass on the whole shows that, and is the first pass
#' of a plain logit's fit.
#' @noRd
thinned_logit <- function(problem) {
  n_coefs <- length(problem$model$coefs)
  large <- problem$size$cells >= fewest_cells_to_thin &&
    problem$size$answers >= fewest_thinned_answers * start_thinning * n_coefs
  wanted <- all(large, anyNA(problem$theta), problem$control$method == "auto")
  if (!wanted || stays_whole(problem$model)) return(NULL)
  on_part <- function(coefs, ...) {
    ask_problem(problem, "evaluate_logit", coefs, "hessian", ..., thinning = start_thinning)
  }
  information <- -on_part(numeric(n_coefs), offset = FALSE)$hessian
  if (!all(is.finite(information)) || length(dependent_columns(information)) > 0L) return(NULL)
  size <- coefficient_sizes(information, problem$model)
  coefs <- unname(logit_estimates(problem, size, start_thinning))
  part <- on_part(coefs)
  whole <- logit_pass(problem, coefs)
  ratio <- c(whole$value, diag(whole$hessian)) / c(part$value, diag(part$hessian))
  if (isTRUE(all(pmax(ratio, 1 / ratio) < most_thinning_gap))) list(size = size, coefs = coefs)
}

#' A pass with the Hessian, which the fit of a plain logit need not repeat
#' @param coefs Numeric: the coefficients.
#' @param offset Logical: whether offsets count.
#' @noRd
logit_pass <- function(problem, coefs, offset = TRUE) {
  want <- with_outer_products(problem, "hessian")
  result <- ask_problem(problem, "evaluate_logit", coefs, want, offset)
  if (offset && is_plain_logit(problem$model)) remember_pass(problem, coefs, result) else result
}

#' A rough logit fit. A coefficient keeps its fixed value, if that means the same in the logit.
#' @param at_zero `NULL`, or the pass at zero.
#' @noRd
logit_estimates <- function(problem, size, thinning, at_zero = NULL) {
  model <- problem$model
  table <- model$parameters
  coefs <- stats::setNames(numeric(length(size)), coef_names(model))
  held <- table$fixed & table$role == "coefficient" & is.na(table$class) &
    !table$coef %in% which(model$link != "identity") & !is_wtp_space(model)
  coefs[table$coef[held]] <- table$start[held]
  free <- !seq_along(coefs) %in% c(table$coef[held], random_scale_of(model))
  objective <- logit_objective(problem, coefs, free, thinning, at_zero)
  control <- rum_control(tol = start_logit_tol, max_iter = start_logit_steps, verbose = FALSE)
  replace(coefs, free, maximize(objective, coefs[free], control, scale = size[free])$par)
}

#' The objective of the plain logit
#' @param coefs Numeric: all its coefficients, of which those flagged in `free` move.
#' @noRd
logit_objective <- function(problem, coefs, free, thinning = 1L, at_zero = NULL) {
  evaluate <- function(theta, want, n_draws) {
    point <- unname(replace(coefs, free, theta))
    result <- if (all(point == 0) && !"bhhh" %in% want) at_zero
    result <- result %||% ask_problem(problem, "evaluate_logit", point, want, TRUE, thinning)
    list(
      value = result$value, gradient = result$gradient[free], variance = 0,
      hessian = result$hessian[free, free, drop = FALSE],
      bhhh = result$bhhh[free, free, drop = FALSE]
    )
  }
  n_obs <- n_situations(choices_of(problem$model))
  list(
    evaluate = evaluate, n_obs = n_obs, n_units = n_obs, hessian_cost = plain_hessian_cost,
    has_bhhh = TRUE, n_draws = 0L, draw_step = "none", weight = problem$weight
  )
}
