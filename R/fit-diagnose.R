# What can be wrong with a model: collinear attributes, flat directions and estimates that diverge.

#' Refuses attributes of which one is a combination of others
#'
#' Only coefficients with an unrestricted parameter of their own are checked.
#' @param information Matrix: the covariance of the attributes within situations.
#' @param model A model description.
#' @noRd
check_collinearity <- function(information, model) {
  table <- model$parameters[model$parameters$role == "coefficient", ]
  tied <- if (length(model$constraints) > 0L) restricted_parameters(model)
  checked <- setdiff(table$coef, c(NA, table$coef[table$fixed | table$name %in% tied]))
  involved <- names(model$coefs)[checked][dependent_columns(information[checked, checked])]
  if (length(involved) == 1L) {
    abort(
      "The coefficient `", involved, "` cannot be estimated: its column never differs between ",
      "the alternatives of a situation.", class = "rumfit_collinear"
    )
  }
  if (length(involved) > 1L) {
    abort(
      "The columns of ", enumerate(involved, 12L), " are collinear, so their coefficients cannot ",
      "be told apart. Drop one, or hold it with `fixed`.", class = "rumfit_collinear"
    )
  }
}

#' Warns of what is wrong at the optimum, and returns the optimum with that diagnostic
#' @param problem A result of `new_problem()`.
#' @param optimum A result of `maximize()`.
#' @param curvature A result of `curvature_at()`.
#' @noRd
diagnose <- function(problem, optimum, curvature) {
  if (problem$control$max_iter == 0L) return(optimum)
  diverging <- diverging_parameters(problem, optimum, curvature)
  flat <- attr(curvature$covariance, "flat")
  if (length(diverging) > 0L) {
    optimum$converged <- FALSE
    optimum$diagnostic <- paste0("No finite maximum in ", enumerate(diverging), ".")
    warn(
      "The log-likelihood keeps rising as ", enumerate(diverging, 12L), " diverge",
      if (length(diverging) == 1L) "s", ". ", divergence_cause(problem$model, diverging),
      class = "rumfit_separation"
    )
  } else if (!optimum$converged) {
    warn_unconverged(optimum)
  } else if (length(flat) > 0L) {
    warn(
      "The log-likelihood is flat in a direction that involves ", enumerate(flat, 12L),
      ": the data do not identify ", if (length(flat) == 1L) "it" else "them",
      ", and there is no standard error.", class = "rumfit_flat"
    )
  }
  optimum
}
