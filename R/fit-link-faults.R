# What can be wrong with a link's errors at an optimum.

#' List: what `diagnose_rule()` finds wrong with the estimates of each rule's parameters
#' @param problem A result of `new_problem()`.
#' @param optimum A result of `maximize()`.
#' @param covariance Matrix over the free parameters.
#' @noRd
rule_faults <- function(problem, optimum, covariance) {
  se <- sqrt(pmax(diag(covariance), 0) * problem$weight)
  if (!optimum$converged) se[] <- 0
  theta <- all_parameters(problem, optimum$par)
  Filter(length, lapply(rules_of(problem$model), function(rule) diagnose_rule(rule, theta, se)))
}

#' `NULL`, or the `message` and `class` of a warning on a rule's estimates
#' @param theta Named numeric: all parameters.
#' @param se Named numeric: the standard errors of the free ones, at weights near 1.
#' @noRd
diagnose_rule <- function(rule, theta, se) UseMethod("diagnose_rule")

#' @export
diagnose_rule.default <- function(rule, theta, se) NULL

#' @export
diagnose_rule.probit_rule <- function(rule, theta, se) {
  own <- intersect(names(se), rule$parameters)
  if (length(own) == 0L) return(NULL)
  factor <- difference_factor(rule, theta)
  axes <- svd(factor, nv = 0L)
  n <- nrow(factor)
  pivots <- theta[intersect(diag(rule$parameters), own)]
  if (axes$d[n] < least_error_ratio * axes$d[1L] || any(is_on_floor(pivots))) {
    weight <- c(axes$u[, n], -sum(axes$u[, n]))
    heavy <- abs(weight) > least_error_weight * max(abs(weight))
    involved <- c(rownames(factor), probit_reference(rule))[heavy]
    return(list(class = "rumfit_singular", message = paste0(
      "The covariance of the errors is singular at the estimates, or next to it: a combination of ",
      "the errors of ", enumerate(involved), " has no variance beside the others. Standard errors ",
      "do not hold there. Hold some `error.` parameters with `fixed`, or add attributes that ",
      "differ between these alternatives."
    )))
  }
  size <- sqrt(rowSums(factor^2))[row(factor)[match(own, rule$parameters)]]
  weakly_identified(own[is.na(se[own]) | se[own] > weak_error * size])
}

#' @export
diagnose_rule.heteroscedastic_rule <- function(rule, theta, se) {
  scales <- theta[rule$parameters]
  own <- intersect(names(se), names(scales))
  if (length(own) == 0L) return(NULL)
  if (min(scales) >= least_error_ratio * max(scales)) {
    return(weakly_identified(own[is.na(se[own]) | se[own] > weak_error * scales[own]]))
  }
  list(class = "rumfit_singular", message = paste0(
    "The error of `", rule$alternatives[which.min(scales)], "` vanishes beside that of `",
    rule$alternatives[which.max(scales)], "`, so the covariance of the errors is singular at the ",
    "estimates, or next to it. Standard errors do not hold there. Tie scales together with ",
    "`constraints`, or hold them with `fixed`."
  ))
}

weakly_identified <- function(names) {
  if (length(names) == 0L) return(NULL)
  list(class = c("rumfit_unidentified", "rumfit_flat"), message = paste0(
    "The data do not identify the covariance of the errors: the log-likelihood is flat, or next ",
    "to it, in ", enumerate(names, 12L), ". That takes attributes that differ between the ",
    "alternatives, and no random constants that do the same job. Add some, or hold these ",
    "parameters with `fixed`."
  ))
}
