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
  model <- problem$model
  if (!has_random_terms(model) || problem$size$people <= length(par)) return(NULL)
  outer <- singular_outer_product(problem, par, curvature$directions)
  if (is.null(outer)) return(NULL)
  latent <- model$definitions$terms
  flat_among <- function(moving) {
    directions <- curvature$directions %||% diag(length(par))
    directions <- directions[, colSums(directions[!moving, , drop = FALSE] != 0) == 0, drop = FALSE]
    names(par)[is.na(diag(invert_information(outer, directions)))]
  }
  flat <- flat_among(rep(TRUE, length(par)))
  base <- stats::setNames(without_class(names(par)), names(par))
  shifting <- flat_among(!base %in% unlist(lapply(latent, `[[`, "spread")))
  # What is flat within the definitions alone is collinear.
  if (all(base[shifting] %in% unlist(latent))) shifting <- character()
  text <- unlist(Map(function(name, terms) {
    c(
      scale_advice(name, flat[base[flat] %in% terms$spread]),
      mean_advice(name, shifting[base[shifting] %in% terms$location])
    )
  }, names(latent), latent))
  if (length(text) == 0L) return(list(flat = flat))
  closing <- paste0("There is no standard error for ", enumerate(flat, 12L), ".")
  list(flat = flat, message = paste(c(text, closing), collapse = " "))
}

#' The outer product of the scores on plain draws, or `NULL` unless it stays singular
#'
#' Parameters that only a few people inform have dependent scores too, but other draws add to their
#' rank.
#' @param directions A result of `free_directions()`.
#' @noRd
singular_outer_product <- function(problem, par, directions) {
  theta <- all_parameters(problem, par)
  slots <- slot_values(problem$map, theta)
  outer <- 0
  before <- Inf
  for (replicate in seq_along(par)) {
    by_slots <- ask(problem$likelihood, "plain_outer_product", slots, replicate)$bhhh
    outer <- outer + pull_back_square(problem$map, slot_jacobian(problem$map, theta), by_slots)
    if (!all(is.finite(outer))) return(NULL)
    free <- if (is.null(directions)) outer else crossprod(directions, outer %*% directions)
    n_flat <- ncol(generalised_inverse(free, 1e-11)$null)
    if (n_flat == 0L) return(NULL)
    if (n_flat >= before) break
    before <- n_flat
  }
  outer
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
