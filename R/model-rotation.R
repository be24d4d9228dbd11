# The draws of a model laid on its coefficients in another way, which leaves their distribution as
# it is.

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
