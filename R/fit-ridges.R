# Parameters that can move together and change no probability, as a
# scale can with the coefficients that only its group has.
#
# The ridge of equal fits is curved, and simulation adds noise, so the Hessian near it is only
# nearly singular. The people's scores on plain draws, though, are linearly dependent anywhere.
#
# Other ridges appear only once the draws are integrated out, as when a normal draw adds to a normal
# error. Along these the scores are nothing but simulation noise, on any number of draws.

#' A list of the `flat` parameters and, if a latent variable is at fault, a `message`; or `NULL`
#'
#' It is `certain` if divergence cannot be what makes the scores vanish.
#' @param problem A result of `new_problem()`.
#' @param found A list; see `stages_for()`.
#' @noRd
find_ridge <- function(problem, found) {
  # Only the curvature holds a prior, which may identify what the scores do not.
  if (!has_random_terms(problem$model) || !is.null(problem$control$prior)) {
    return(exact_ridge(problem, found))
  }
  par <- found$optimum$par
  curvature <- found$curvature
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
  if (length(flat) == 0L) return(integrated_ridge(problem, found))
  informants <- on_plain_draws("count_informants", units_of(problem))
  informed <- informants > informants_per_parameter * length(flat)
  latent <- problem$model$definitions$terms
  spread <- without_class(names(par)) %in% unlist(lapply(latent, `[[`, "spread"))
  describe_ridge(flat_among(informed), flat_among(informed & !spread), latent)
}

# As `find_ridge()`, without random terms. Few people's scores are dependent by chance, so the
# Hessian must be nearly singular too.
exact_ridge <- function(problem, found) {
  curvature <- found$curvature
  loose <- is_loose(problem, curvature$covariance)
  few <- problem$size$people <= informants_per_parameter * length(loose)
  if (!any(loose) || few || !all(is.finite(curvature$bhhh))) return(NULL)
  flat <- is.na(diag(invert_information(curvature$bhhh, curvature$directions, ridge_tol)))
  if (any(flat & loose)) list(flat = names(found$optimum$par)[flat & loose])
}

#' As `find_ridge()`, for a ridge of the true likelihood that the simulated one does not have
#'
#' Such a ridge is there at any point. So a suspicion at the estimates, where a spread may be zero
#' or the draws poor, is tried between them and the start.
#' @noRd
integrated_ridge <- function(problem, found) {
  optimum <- found$optimum
  model <- problem$model
  held <- replace(
    optimum$active, c("lower", "upper"),
    list(optimum$active$lower & !on_own_bounds(problem, optimum), optimum$active$upper)
  )
  directions <- free_directions(list(active = held, par = optimum$par), problem$constraints)
  suspect <- function(problem, par, n_draws) {
    sums <- ask_problem(
      problem, "paired_scores", problem$now$map, all_parameters(problem, par), n_draws
    )
    noisy_directions(sums$outer, sums$noise, directions)
  }
  few <- problem$size$people <= informants_per_parameter * length(optimum$par)
  if (few ||
    length(
      suspect(problem, optimum$par, rough_draws(problem))$faint
    ) == 0L) return(NULL)
  par <- (optimum$par + into_bounds(problem, found$start)) / 2
  spread <- holds(model, model$spreads$value)[problem$free]
  least <- start_spread * units_of(problem)
  par <- into_bounds(problem, ifelse(spread & abs(par) < least, least, par))
  for (n in ridge_draws[c(TRUE, ridge_draws[-1L] * problem$size$cells <= most_ridge_cells)]) {
    other <- new_problem(
      model, rum_draws(n, seed = problem$now$draws$seed), problem$control, problem$now$basis,
      problem$now$expansion
    )
    if (can_centre(model)) centre_at(other, par)
    noisy <- suspect(other, par, n)
    close_problem(other)
    if (length(noisy$faint) == 0L) return(NULL)
  }
  if (!any(noisy$faint)) return(NULL)
  weight <- sqrt(rowSums(noisy$weight[, noisy$faint, drop = FALSE]^2))
  list(flat = names(optimum$par)[weight > least_ridge_weight * max(weight)], certain = TRUE)
}

#' The directions in which scores are mostly noise: their `weight`, and whether each is `faint`
#' @param outer,noise Matrices: the variance of the scores, and that of their simulation errors.
#' @param directions `NULL`, or a basis of those that are free.
#' @noRd
noisy_directions <- function(outer, noise, directions) {
  if (!all(is.finite(outer)) || identical(ncol(directions), 0L)) return(NULL)
  directions <- directions %||% diag(nrow(outer))
  size <- sqrt(colSums(directions * outer %*% directions))
  directions <- directions / rep(replace(size, size == 0, 1), each = nrow(outer))
  axes <- eigen(crossprod(directions, outer %*% directions), symmetric = TRUE)
  kept <- axes$values > ridge_tol
  if (!any(kept)) return(NULL)
  white <- axes$vectors[, kept, drop = FALSE] / rep(sqrt(axes$values[kept]), each = length(kept))
  shares <- eigen(crossprod(directions %*% white, noise %*% directions %*% white), symmetric = TRUE)
  found <- cbind(
    white %*% shares$vectors[, shares$values > noisy_score, drop = FALSE],
    axes$vectors[, !kept, drop = FALSE] / sqrt(ridge_tol)
  )
  length <- sqrt(colSums(found^2))
  list(
    weight = sqrt(diag(outer)) * directions %*% (found / rep(length, each = nrow(found))),
    faint = length^-2 < faint_score
  )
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
