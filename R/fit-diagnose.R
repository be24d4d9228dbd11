# What can be wrong at an optimum: flat directions, and estimates that diverge.

#' The stage that warns of what is wrong, and notes it in the optimum
#'
#' It probes the likelihood that was maximised, in its basis and on its draws.
#' @param problem A result of `new_problem()`.
#' @param found A list; see `stages_for()`.
#' @noRd
diagnose <- function(problem, found) {
  optimum <- found$optimum
  curvature <- found$curvature
  if (warn_of_rule(problem, optimum, curvature$covariance)) return(found)
  users_names <- function(names) {
    flags <- flags_out_of_basis(names(optimum$par) %in% names, problem$model, problem$now$basis)
    if (any(flags)) names(optimum$par)[flags]
  }
  ridge <- find_ridge(problem, optimum$par, curvature)
  if (!is.null(ridge$message)) {
    warn(ridge$message, class = "rumfit_flat")
    found$optimum$flat <- ridge$flat
    return(found)
  }
  diverging <- users_names(diverging_parameters(problem, found))
  if (length(diverging) > 0L) {
    diagnostic <- paste0("No finite maximum in ", enumerate(diverging), ".")
    found$optimum[c("converged", "diagnostic")] <- list(FALSE, diagnostic)
    warn(
      "The log-likelihood keeps rising as ", enumerate(diverging, 12L), " diverge",
      if (length(diverging) == 1L) "s", ". ", divergence_cause(problem$model, diverging),
      class = "rumfit_separation"
    )
    return(found)
  }
  warn_unconverged(replace(optimum, "par", list(users_parameters(problem, optimum$par))))
  if (!optimum$converged && nrow(optimum$iterations) <= fewest_ridge_steps) return(found)
  found$optimum$flat <- users_names(ridge$flat)
  warn_flat(users_names(c(if (optimum$converged) attr(curvature$covariance, "flat"), ridge$flat)))
  found
}

warn_flat <- function(flat) {
  if (length(flat) == 0L) return(invisible())
  warn(
    "The log-likelihood is flat in a direction that involves ", enumerate(flat, 12L),
    ": the data do not identify ", if (length(flat) == 1L) "it" else "them",
    ", and there is no standard error.", class = "rumfit_flat"
  )
}
