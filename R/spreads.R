# Changes to the spreads that leave the distribution of the coefficients as it is.

# Logical, over the free parameters: those that change sign to make every diagonal spread positive.
negative_spreads <- function(problem, par) {
  table <- problem$model$parameters
  negative <- table$name[problem$free][par < 0]
  if (!any(negative %in% table$sign_of)) return(logical(length(par)))
  table$sign_of[problem$free] %in% setdiff(negative, irreversible_spreads(problem$model))
}

# Character: the diagonal spreads whose column has a bound, a constraint or a fixed value but 0.
irreversible_spreads <- function(model) {
  table <- model$parameters
  if (all(is.na(table$sign_of))) return(character())
  restricted <- table$name %in% restricted_parameters(model) & !(table$fixed & table$start %in% 0)
  table$sign_of[restricted]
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

#' The model with its normal draws turned to the principal components at `theta`
#'
#' With spreads L = U D Q', the factor U D is L Q. Q is held fixed, so L keeps its meaning.
#' @param model A model description.
#' @param theta Named numeric: all parameters.
#' @noRd
rotate_spreads <- function(model, theta) {
  spreads <- model$spreads
  normal <- which(model$shapes == "normal")
  turned <- spreads$dim %in% normal
  if (length(normal) < 2L || isTRUE(spreads$rotated)) return(model)
  coefs <- unique(spreads$coef[turned])
  first_class <- substitute_all(spreads$value[turned], model$classes$rename[[1L]])
  factor <- matrix(0, length(coefs), length(normal))
  factor[cbind(match(spreads$coef[turned], coefs), match(spreads$dim[turned], normal))] <-
    evaluate_calls(first_class, theta)
  rotation <- svd(factor, nu = 0L, nv = length(normal))$v
  cells <- expand.grid(dim = seq_along(normal), coef = coefs)
  value <- Map(function(coef, dim) {
    own <- which(turned & spreads$coef == coef)
    weights <- rotation[match(spreads$dim[own], normal), dim]
    Reduce(sum_of, Map(product_of, weights, spreads$value[own]))
  }, cells$coef, cells$dim)
  coef <- c(cells$coef, spreads$coef[!turned])
  sorted <- order(coef)
  model$spreads <- list(
    coef = coef[sorted], dim = c(normal[cells$dim], spreads$dim[!turned])[sorted],
    value = unname(c(value, spreads$value[!turned]))[sorted], rotated = TRUE,
    cholesky = spreads
  )
  model
}

#' The model with its draws laid on the coefficients as they were before it was fitted
#' @param model A model description.
#' @noRd
unturned <- function(model) {
  model$mirrored <- character()
  model$spreads <- model$spreads$cholesky %||% model$spreads
  model
}

#' A fit's model with either factor
#' @param fit A `"rum"` object.
#' @param factor String, as in `rum_draws()`.
#' @noRd
model_with_factor <- function(fit, factor) {
  if (factor == fit$draws$factor) return(fit$model)
  model <- unturned(fit$model)
  if (factor == "pca") rotate_spreads(model, fit$coefficients) else model
}
