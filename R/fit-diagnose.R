# What can be wrong at an optimum. Every family is diagnosed here, from its facts and its scores.

#' The stage that warns of what is wrong, and notes it in the optimum
#'
#' It probes the likelihood that was maximised, in its basis and on its draws. The first fault that
#' is found is the one reported, so the more specific causes come first.
#' @param problem A result of `new_problem()`.
#' @param found A list; see `stages_for()`.
#' @noRd
diagnose <- function(problem, found) {
  optimum <- found$optimum
  covariance <- found$curvature$covariance
  users_names <- function(names) {
    flags <- flags_out_of_basis(names(optimum$par) %in% names, problem$model, problem$now$basis)
    if (any(flags)) names(optimum$par)[flags]
  }
  floored <- on_own_bounds(problem, optimum) & !is_closed_range(problem, optimum)
  faults <- rule_faults(problem, optimum, covariance)
  diverging <- diverging_parameters(problem, found)
  suspect <- any(!optimum$converged, length(c(faults, diverging)) > 0L) ||
    any(floored, is_loose(problem, covariance))
  separated <- if (suspect) separated_parameters(problem)
  if (length(separated) > 0L) {
    return(with_divergence(problem, found, union(separated, users_names(diverging))))
  }

  ridge <- find_ridge(problem, found)
  found$optimum$flat <- flat <- users_names(ridge$flat)
  if (!is.null(ridge$message)) {
    warn(ridge$message, class = "rumfit_flat")
  } else if (length(faults) > 0L) {
    if (any(floored)) found$optimum <- without_maximum(found$optimum, names(which(floored)))
    for (fault in faults) {
      warn(fault$message, if (!optimum$converged) " The fit did not converge.", class = fault$class)
    }
  } else if (isTRUE(ridge$certain)) {
    warn_flat(flat)
  } else if (any(length(diverging) > 0L, floored)) {
    found$optimum$flat <- NULL
    found <- with_divergence(
      problem, found, users_names(union(diverging, running_with(problem, found, floored)))
    )
  } else {
    found <- with_last_warnings(problem, found, optimum, users_names)
  }
  found
}

#' What is left to say where no specific cause was found
#' @param optimum That of `found` before its `flat` parameters were noted.
#' @param users_names Function from names in the basis to the user's.
#' @noRd
with_last_warnings <- function(problem, found, optimum, users_names) {
  covariance <- found$curvature$covariance
  flat <- found$optimum$flat
  warn_unconverged(replace(optimum, "par", list(users_parameters(problem, optimum$par))))
  if (!optimum$converged && nrow(optimum$iterations) <= fewest_ridge_steps) {
    return(replace(found, "optimum", list(optimum)))
  }
  unbent <- if (optimum$converged) users_names(attr(covariance, "flat"))
  if (is.null(flat) && is_hessian_noise(problem, found)) {
    warn_noisy_hessian(unbent, found$curvature$hessian_draws %||% n_draws_of(problem))
  } else {
    warn_flat(union(unbent, flat))
  }
  warn_on_bounds(problem, optimum)
  found
}

without_maximum <- function(optimum, names) {
  diagnostic <- paste0("No finite maximum in ", enumerate(names), ".")
  replace(optimum, c("converged", "diagnostic"), list(FALSE, diagnostic))
}

#' @param diverging Character: the parameters.
#' @noRd
with_divergence <- function(problem, found, diverging) {
  diverging <- intersect(names(found$optimum$par), diverging)
  vanishing <- intersect(diverging, names(which(is_vanishing(problem, found))))
  rising <- setdiff(diverging, vanishing)
  warn(
    "The log-likelihood keeps rising as ", paste(collapse = ", and ", c(
      if (length(rising) > 0L) paste(
        enumerate(rising, 12L), if (length(rising) > 1L) "diverge" else "diverges"
      ),
      if (length(vanishing) > 0L) paste(
        enumerate(vanishing, 12L), if (length(vanishing) > 1L) "go to zero" else "goes to zero"
      )
    )), ". ", divergence_cause(problem$model, diverging, vanishing), class = "rumfit_separation"
  )
  replace(found, "optimum", list(without_maximum(found$optimum, diverging)))
}

warn_flat <- function(flat) {
  if (length(flat) == 0L) return(invisible())
  warn(
    "The log-likelihood is flat in a direction that involves ", enumerate(flat, 12L),
    ": the data do not identify ", if (length(flat) == 1L) "it" else "them",
    ", and there is no standard error.", class = "rumfit_flat"
  )
}

# Whether a simulated Hessian is singular although the scores show that all is identified.
is_hessian_noise <- function(problem, found) {
  curvature <- found$curvature
  by_scores <- invert_information(curvature$bhhh, curvature$directions)
  has_random_terms(problem$model) && !any(is_loose(problem, by_scores))
}

warn_noisy_hessian <- function(names, n_draws) {
  if (length(names) == 0L) return(invisible())
  warn(
    "There is no standard error for ", enumerate(names, 12L), ": simulation noise hides the ",
    "curvature there. `vcov(fit, \"bhhh\")` gives errors without it.",
    if (n_draws * draws_factor^3 <= most_advised_draws) {
      paste0(" Or use more draws: ", big_number(n_draws * draws_factor^3), " should be enough.")
    },
    class = c("rumfit_noisy_errors", "rumfit_flat")
  )
}
