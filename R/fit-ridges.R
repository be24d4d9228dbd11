# Parameters of a model with random terms that can move together and change no probability, as a
# scale can with the coefficients that only its group has.
#
# The ridge of equal fits is curved, and simulation adds noise, so the Hessian near it is only
# nearly singular. The people's scores on plain draws, though, are linearly dependent anywhere.

#' A list of the `flat` parameters and, if a latent variable is at fault, a `message`; or `NULL`
#' @param problem A result of `new_problem()`.
#' @param par Named numeric: the estimates.
#' @param curvature A result of `curvature_at()`.
#' @noRd
find_ridge <- function(problem, par, curvature) {
  if (!has_random_terms(problem$model)) return(NULL)
  theta <- all_parameters(problem, par)
  on_plain_draws <- function(action, ...) {
    ask_problem(problem, action, problem$now$map, theta, ...)[[1L]]
  }
  outer <- on_plain_draws("plain_outer_product")
  if (!all(is.finite(outer))) return(NULL)
  flat_among <- function(moving) {
    directions <- curvature$directions %||% diag(length(par))
    directions <- directions[, colSums(directions[!moving, , drop = FALSE] != 0) == 0, drop = FALSE]
    names(par)[is.na(diag(invert_information(outer, directions, ridge_tol)))]
  }
  flat <- flat_among(rep(TRUE, length(par)))
  if (length(flat) == 0L) return(NULL)
  informants <- on_plain_draws("count_informants", units_of(problem))
  informed <- informants > informants_per_parameter * length(flat)
  latent <- problem$model$definitions$terms
  spread <- without_class(names(par)) %in% unlist(lapply(latent, `[[`, "spread"))
  describe_ridge(flat_among(informed), flat_among(informed & !spread), latent)
}

#' As `find_ridge()`
#' @param flat,shifting Character: the flat parameters; and those that are so without the spreads of
#'   latent variables.
#' @param latent A list: each latent variable's `spread` and `location` parameters.
#' @noRd
describe_ridge <- function(flat, shifting, latent) {
  # What is flat within the definitions alone is collinear.
  if (all(without_class(shifting) %in% unlist(latent))) shifting <- character()
  text <- unlist(Map(function(name, terms) {
    c(
      scale_advice(name, flat[without_class(flat) %in% terms$spread]),
      mean_advice(name, shifting[without_class(shifting) %in% terms$location])
    )
  }, names(latent), latent))
  if (length(text) == 0L) return(list(flat = flat))
  closing <- paste0("There is no standard error for ", enumerate(flat, 12L), ".")
  list(flat = flat, message = paste(c(text, closing), collapse = " "))
}

scale_advice <- function(name, spread) {
  if (length(spread) == 0L) return(NULL)
  paste0(
    "The scale of the latent variable `", name, "` is not identified. Fix ",
    enumerate(spread, last = "or"), " at 1, or the loading of one indicator."
  )
}

mean_advice <- function(name, location) {
  if (length(location) == 0L) return(NULL)
  paste0(
    "The mean of the latent variable `", name, "` is not identified. Leave out ",
    enumerate(location, last = "or"), ", or fix the constant or a threshold of one indicator."
  )
}

#' The curvature without the variances that only rounding and noise have made finite
#' @param flat Character: the parameters that are not identified, or `NULL`.
#' @noRd
without_variances <- function(curvature, flat) {
  if (length(flat) == 0L) return(curvature)
  curvature$covariance[flat, ] <- curvature$covariance[, flat] <- NA
  curvature$se_error <- NULL
  curvature
}
