# What can be wrong at an optimum: flat directions, and estimates that diverge.

#' Warns of what is wrong at the optimum, and returns the optimum with that diagnostic
#' @param problem A result of `new_problem()`.
#' @param optimum A result of `maximize()`.
#' @param curvature A result of `curvature_at()`.
#' @noRd
diagnose <- function(problem, optimum, curvature) {
  if (problem$control$max_iter == 0L) return(optimum)
  if (warn_of_rule(problem, optimum, curvature$covariance)) return(optimum)
  ridge <- find_ridge(problem, optimum$par, curvature)
  if (!is.null(ridge$message)) {
    warn(ridge$message, class = "rumfit_flat")
    optimum$flat <- ridge$flat
    return(optimum)
  }
  diverging <- diverging_parameters(problem, optimum, curvature)
  if (length(diverging) > 0L) {
    optimum$converged <- FALSE
    optimum$diagnostic <- paste0("No finite maximum in ", enumerate(diverging), ".")
    warn(
      "The log-likelihood keeps rising as ", enumerate(diverging, 12L), " diverge",
      if (length(diverging) == 1L) "s", ". ", divergence_cause(problem$model, diverging),
      class = "rumfit_separation"
    )
    return(optimum)
  }
  warn_unconverged(optimum)
  # A ridge can keep the optimiser going; but after a few steps it may be the point that is poor.
  if (!optimum$converged && nrow(optimum$iterations) <= 100L) return(optimum)
  optimum$flat <- ridge$flat
  warn_flat(union(if (optimum$converged) attr(curvature$covariance, "flat"), ridge$flat))
  optimum
}

warn_flat <- function(flat) {
  if (length(flat) == 0L) return(invisible())
  warn(
    "The log-likelihood is flat in a direction that involves ", enumerate(flat, 12L),
    ": the data do not identify ", if (length(flat) == 1L) "it" else "them",
    ", and there is no standard error.", class = "rumfit_flat"
  )
}
