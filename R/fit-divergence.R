# Estimates that have no finite maximum. An optimiser may stop on the way to infinity, where the
# curvature still points there, or so far out that the curvature is lost in rounding. Each case has
# its test, and each test ends by trying the log-likelihood further out.

#' Character: the free parameters that diverge
#' @param problem A result of `new_problem()`.
#' @param optimum A result of `maximize()`.
#' @param curvature A result of `curvature_at()`.
#' @noRd
diverging_parameters <- function(problem, optimum, curvature) {
  rising <- still_rising(problem, optimum, curvature$covariance)
  names(optimum$par)[rising | on_plateau(problem, optimum, curvature, rising)]
}

# Towards a maximum at infinity, the Newton step stays large while the gradient vanishes. Near a
# finite maximum, ten such steps overshoot. They also overshoot in the parameters that are not quite
# at their maximum, which can hide the rise, so there is a second try from one step further on.
still_rising <- function(problem, optimum, covariance) {
  par <- optimum$par
  covariance[is.na(covariance)] <- 0
  weight <- problem$weight
  at <- optimum
  for (try in 1:2) {
    step <- drop(covariance %*% at$gradient)
    size <- abs(step) / problem$scale
    far <- par + 10 * step
    level <- sum(step * at$gradient) <= 1e-3 * weight * max(1, abs(at$value / weight)^0.5)
    if (!isTRUE(max(size, 0) >= 1e-3 & level & all(far == into_bounds(problem, far)))) break
    if (isTRUE(evaluate_problem(problem, far)$value >= at$value - 1e-14 * abs(at$value))) {
      return(size > 0.02 * max(size))
    }
    par <- par + step
    if (try == 1L) at <- evaluate_problem(problem, par, "gradient")
  }
  logical(length(par))
}

#' Logical: the parameters that have run on to a plateau, alone or together
#'
#' Where probabilities have reached 0 or 1, the scores vanish. Those directions are tried.
#' @param known Logical: parameters that need no test of their own.
#' @noRd
on_plateau <- function(problem, optimum, curvature, known) {
  model <- problem$model
  scale <- problem$scale
  # In these units, the scores of a parameter that the data bear on have a variance near 1.
  unit <- scale / sqrt(total_weight(model$data$choices))
  variance <- diag(curvature$covariance) / unit^2
  loose <- (is.na(variance) | variance > 100) & !is_constrained(model)[problem$free] &
    is.finite(diag(curvature$bhhh))
  silent <- loose & diag(curvature$bhhh) * unit^2 < 1e-4
  alone <- which(silent & !known & model$parameters$role[problem$free] != "spread")
  # Zero means no effect only in linear utilities.
  path <- optimum$par - if (starts_from_logit(model)) 0 else problem$theta[problem$free]
  found <- logical(length(scale))
  for (i in alone) found[i] <- leads_to_plateau(problem, optimum, path * (seq_along(path) == i))
  rest <- loose & !found & !known & !optimum$active$lower & !optimum$active$upper
  if (sum(rest) < 2L) return(found)
  parts <- eigen(curvature$bhhh[rest, rest] * tcrossprod(unit[rest]), symmetric = TRUE)
  null <- parts$vectors[, parts$values < 1e-8, drop = FALSE]
  size <- replace(0 * scale, rest, null %*% crossprod(null, (path / scale)[rest]))
  found | abs(size) > 0.02 * max(abs(size)) & leads_to_plateau(problem, optimum, size * scale)
}

#' Whether the log-likelihood has risen along a path, and does not fall when that is carried on
#'
#' About a finite maximum it falls both ways, and where the data say nothing, neither way.
#' @param path Numeric: a part of the way to the estimates.
#' @noRd
leads_to_plateau <- function(problem, optimum, path) {
  far <- optimum$par + 2 * path
  if (all(path == 0) || any(far != into_bounds(problem, far))) return(FALSE)
  fall <- function(par) {
    (optimum$value - evaluate_problem(problem, par)$value) / problem$weight
  }
  ahead <- fall(far)
  # Centred draws move with the parameters, which tilts a plateau a little.
  isTRUE(ahead < if (problem$n_centred > 0L) 0.01 else 1e-5) &&
    !isTRUE(fall(into_bounds(problem, optimum$par - path)) < max(0.01, 100 * ahead))
}

#' String: the likely reason
#' @param diverging Character: the parameters.
#' @noRd
divergence_cause <- function(model, diverging) {
  choices <- model$data$choices
  counted <- leading_rows(choices)[(choices$weight %||% 1) > 0]
  never <- choices$alternatives[setdiff(choices$alt, choices$alt[counted])]
  table <- model$parameters[model$parameters$name %in% diverging, ]
  if (length(never) > 0L && is.null(model$sample)) {
    paste0("Nobody chose ", enumerate(never), ".")
  } else if (all(table$role == "membership")) {
    "A class vanishes, or its members are predicted perfectly (separation)."
  } else if (!anyNA(table$class) && length(unique(table$class)) < n_classes(model)) {
    paste(
      "Within a class, some choices are predicted perfectly (separation), as when its people never",
      "choose some alternative. Bounds, `common` or fewer classes give finite estimates."
    )
  } else if (is_mixture(model) && (!is.null(model$tape) || any(model$link != "identity"))) {
    "Some choices are predicted perfectly (separation), or an effect vanishes."
  } else {
    "Some choices are predicted perfectly (separation)."
  }
}
