# Latent variables whose scale or mean the data do not identify.
#
# The ridge of equal fits is curved, so the Hessian near it is only nearly singular. The people's
# scores on plain draws, though, are linearly dependent anywhere.

#' A list of the `flat` parameters and a `message`, or `NULL` if no latent variable is at fault
#' @param problem A result of `new_problem()`.
#' @param par Named numeric: the estimates.
#' @param curvature A result of `curvature_at()`.
#' @noRd
unidentified_latent <- function(problem, par, curvature) {
  latent <- problem$model$definitions$terms
  if (length(latent) == 0L || n_people(problem$model$data$choices) <= length(par)) return(NULL)
  outer <- plain_outer_product(problem, par, curvature)
  flat_among <- function(moving) {
    directions <- curvature$directions %||% diag(length(par))
    directions <- directions[, colSums(directions[!moving, , drop = FALSE] != 0) == 0, drop = FALSE]
    names(par)[is.na(diag(invert_information(outer, directions)))]
  }
  flat <- flat_among(rep(TRUE, length(par)))
  if (length(flat) == 0L) return(NULL)
  base <- stats::setNames(sub("^class[0-9]+[.]", "", names(par)), names(par))
  shifting <- flat_among(!base %in% unlist(lapply(latent, `[[`, "spread")))
  # What is flat within the definitions alone is collinear.
  if (all(base[shifting] %in% unlist(latent))) shifting <- character()
  text <- unlist(Map(function(name, terms) {
    c(
      scale_advice(name, flat[base[flat] %in% terms$spread]),
      mean_advice(name, shifting[base[shifting] %in% terms$location])
    )
  }, names(latent), latent))
  if (length(text) == 0L) return(NULL)
  closing <- paste0("There is no standard error for ", enumerate(flat, 12L), ".")
  list(flat = flat, message = paste(c(text, closing), collapse = " "))
}

plain_outer_product <- function(problem, par, curvature) {
  if (problem$n_centred == 0L) return(curvature$bhhh)
  control <- replace(problem$control, "workers", list(NULL))
  evaluate_problem(new_problem(problem$model, rum_draws(32L, "mc"), control), par, "bhhh")$bhhh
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
