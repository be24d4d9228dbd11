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
  diverging <- diverging_parameters(problem, optimum, curvature$covariance)
  flat <- attr(curvature$covariance, "flat")
  if (length(diverging) > 0L) {
    optimum$converged <- FALSE
    optimum$diagnostic <- paste0("No finite maximum in ", enumerate(diverging), ".")
    warn(
      "The log-likelihood keeps rising as ", enumerate(diverging, 12L), " diverge",
      if (length(diverging) == 1L) "s", ". ", divergence_cause(problem$model),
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

# Towards a maximum at infinity, the Newton step stays large while the gradient vanishes. Near a
# finite maximum, ten such steps overshoot. They also overshoot in the parameters that are not quite
# at their maximum, which can hide the rise, so there is a second try from one step further on.
diverging_parameters <- function(problem, optimum, covariance) {
  par <- optimum$par
  lost <- flat_by_divergence(problem, par, optimum$converged & is.na(diag(covariance)))
  covariance[is.na(covariance)] <- 0
  weight <- typical_weight(problem$model)
  at <- optimum
  for (try in 1:2) {
    step <- drop(covariance %*% at$gradient)
    size <- abs(step) / problem$scale
    far <- par + 10 * step
    level <- sum(step * at$gradient) <= 1e-3 * weight * max(1, abs(at$value / weight)^0.5)
    if (!isTRUE(max(size, 0) >= 1e-3 & level & all(far == into_bounds(problem, far)))) break
    if (isTRUE(evaluate_problem(problem, far)$value >= at$value - 1e-14 * abs(at$value))) {
      return(names(par)[lost | size > 0.02 * max(size)])
    }
    par <- par + step
    if (try == 1L) at <- evaluate_problem(problem, par, "gradient")
  }
  names(par)[lost]
}

#' Logical: the parameters that are flat only because probabilities have reached 0 or 1
#'
#' Their columns are not nearly collinear, and they have run very far or belong to a plain logit.
#' @param par Named numeric: the estimates.
#' @param flat Logical, parallel to it.
#' @noRd
flat_by_divergence <- function(problem, par, flat) {
  if (!any(flat)) return(flat)
  model <- problem$model
  far <- pmin(abs(par), abs(par - problem$theta[problem$free])) > 100 * problem$scale
  if (is.null(problem$information)) return(flat & far)
  coef <- model$parameters$coef[problem$free]
  used <- setdiff(coef, NA)
  at_zero <- invert_information(problem$information[used, used, drop = FALSE], tol = 1e-7)
  flat & !coef %in% used[is.na(diag(at_zero))] & (far | is_plain_logit(model) & !is.na(coef))
}

divergence_cause <- function(model) {
  choices <- model$data$choices
  counted <- leading_rows(choices)[(choices$weight %||% 1) > 0]
  never <- choices$alternatives[setdiff(choices$alt, choices$alt[counted])]
  if (length(never) > 0L && is.null(model$sample)) {
    paste0("Nobody chose ", enumerate(never), ".")
  } else if (is_mixture(model)) {
    "The data are fitted best where an effect or a class vanishes, or predicts choices perfectly."
  } else {
    "Some choices are predicted perfectly (separation)."
  }
}
