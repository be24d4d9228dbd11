# Estimates that have no finite maximum. An optimiser may stop on the way to infinity, where the
# curvature still points there, or so far out that the curvature is lost in rounding. Each case has
# its test, and each test ends by trying the log-likelihood further out.

#' Character: the free parameters that diverge
#' @param problem A result of `new_problem()`.
#' @param found A list; see `stages_for()`.
#' @noRd
diverging_parameters <- function(problem, found) {
  rising <- still_rising(problem, found$optimum, found$curvature$covariance)
  names(found$optimum$par)[rising | on_plateau(problem, found, rising)]
}

# Towards a maximum at infinity, the Newton step stays large while the gradient vanishes. Near a
# finite maximum, several such steps overshoot.
still_rising <- function(problem, optimum, covariance) {
  step <- drop(replace(covariance, is.na(covariance), 0) %*% optimum$gradient)
  size <- abs(step) / units_of(problem)
  far <- optimum$par + overshoot * step
  value <- optimum$value
  weight <- problem$weight
  level <- sum(step * optimum$gradient) <= most_rising_gain * sqrt(weight * max(weight, abs(value)))
  rising <- isTRUE(
    max(size, 0) >= least_rising_step & level & all(far == into_bounds(problem, far))
  ) &&
    isTRUE(evaluate_problem(problem, far)$value >= value - rounding_loss * abs(value))
  rising & size > least_involvement * max(size, 0)
}

#' Logical: the parameters that have run on to a plateau, alone or together
#'
#' Where probabilities have reached 0 or 1, the scores vanish. Those directions are tried.
#' @param known Logical: parameters that need no test of their own.
#' @noRd
on_plateau <- function(problem, found, known) {
  optimum <- found$optimum
  curvature <- found$curvature
  model <- problem$model
  scale <- units_of(problem)
  # In these units, the scores of a parameter that the data bear on have a variance near 1.
  unit <- scale / sqrt(total_weight(choices_of(model)))
  variance <- diag(curvature$covariance) / unit^2
  loose <- (is.na(variance) | variance > loose_variance) & !is_constrained(model)[problem$free] &
    is.finite(diag(curvature$bhhh))
  silent <- loose & diag(curvature$bhhh) * unit^2 < silent_score[["alone"]]
  alone <- which(silent & !known & model$parameters$role[problem$free] != "spread")
  # Zero means no effect only in linear utilities.
  path <- optimum$par - if (starts_from_logit(model)) 0 else found$start
  flags <- logical(length(scale))
  for (i in alone) flags[i] <- leads_to_plateau(problem, optimum, path * (seq_along(path) == i))
  rest <- loose & !flags & !known & !optimum$active$lower & !optimum$active$upper
  if (sum(rest) < 2L) return(flags)
  parts <- eigen(curvature$bhhh[rest, rest] * tcrossprod(unit[rest]), symmetric = TRUE)
  null <- parts$vectors[, parts$values < silent_score[["together"]], drop = FALSE]
  size <- replace(0 * scale, rest, null %*% crossprod(null, (path / scale)[rest]))
  involved <- abs(size) > least_involvement * max(abs(size))
  flags | involved & leads_to_plateau(problem, optimum, size * scale)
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
  isTRUE(ahead < plateau_fall[[if (is_centred(problem)) "centred" else "plain"]]) &&
    !isTRUE(fall(into_bounds(problem, optimum$par - path)) < max(plateau_rise * c(1, ahead)))
}

#' String: the likely reason
#' @param diverging Character: the parameters.
#' @noRd
divergence_cause <- function(model, diverging) {
  choices <- choices_of(model)
  counted <- leading_rows(choices)[(choices$weight %||% 1) > 0]
  never <- choices$alternatives[setdiff(choices$alt, choices$alt[counted])]
  table <- model$parameters[parameter_names(model) %in% diverging, ]
  if (length(never) > 0L && is.null(model$sample)) {
    paste0("Nobody chose ", enumerate(never), ".")
  } else if (all(table$role == "membership")) {
    "A class vanishes, or its members are predicted perfectly (separation)."
  } else if (!anyNA(table$class) && length(unique(table$class)) < n_classes(model)) {
    paste(
      "Within a class, some choices are predicted perfectly (separation), as when its people never",
      "choose some alternative. Bounds, `common` or fewer classes give finite estimates."
    )
  } else if (is_mixture(model) && (!is_linear(model) || any(model$link != "identity"))) {
    "Some choices are predicted perfectly (separation), or an effect vanishes."
  } else {
    "Some choices are predicted perfectly (separation)."
  }
}
