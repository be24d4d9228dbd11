#' Summary of a fit
#'
#' The estimates with classical and robust standard errors, tests of nest and scale parameters
#' against 1, statistics of the fit, and the simulation error.
#'
#' The null model gives each available alternative the same probability. The constants-only model is
#' the logit with a constant for each alternative; it is left out for sampled alternatives, and for
#' more than 2,500 alternatives whose availability varies. The likelihood ratio and rho-square are
#' against the null model. The gradient norm leaves out the directions that active bounds and
#' constraints block. Normal answers have no null model.
#'
#' For [rum_joint()], the parameters are grouped by outcome. Each outcome's log-likelihood is that
#' of its answers alone, at the estimates, and its share is that of their sum. The sum is the final
#' log-likelihood unless draws or classes tie the outcomes together.
#' @param object A `"rum"` object.
#' @param type,cluster,robust The covariance behind the tests, as in [vcov.rum()].
#' @param x A result of `summary()`.
#' @param digits Whole number: significant digits.
#' @param ... `vcov` is another name for `type`, as in [confint.rum()]. Others are not used.
#' @return A list of class `"summary.rum"`. It holds the matrix `coefficients` (estimate, standard
#'   error, z value and p value); the matrix `errors` of classical and robust standard errors;
#'   `against_one`, the tests of nest and scale parameters; `status`, which marks parameters that
#'   are fixed, on a bound, constrained or zero in a singular covariance; the named vector
#'   `statistics`; and `simulation`, as from [simulation_error()].
#'   For a joint model it also holds `groups`, each parameter's heading; and
#'   the data frame `outcomes`.
#'
#'   For a multinomial probit, `error_covariances` has an element for each such outcome: the
#'   matrices `estimate` and `se` of the covariance of the errors' differences from `reference`.
#' @examples
#' fit <- rum(
#'   choice ~ gcost + wait, travel_mode, obs = "obs", alt = "alt",
#'   nests = list(ground = c("train", "bus", "car"))
#' )
#' summary(fit)
#' summary(fit)$statistics
#' coef(summary(fit, type = "robust"))
#' @order 1
#' @export
summary.rum <- function(object, type = NULL, cluster = NULL, ..., robust = NULL) {
  warn_unused(names_of_dots(...), "summary", c("vcov", "digits"))
  object <- check_fit(object, "object")
  type <- vcov_type(object, robust_type(type %||% list(...)[["vcov"]], robust), cluster)
  errors <- cbind(
    hessian = standard_errors(vcov.rum(object, "hessian")),
    robust = robust_errors(object, cluster)
  )
  se <- if (type == "bhhh") standard_errors(vcov.rum(object, type, cluster)) else errors[, type]
  estimate <- object$coefficients
  unit <- object$model$parameters$role %in% c("nest", "scale") & is_free(object$model)
  simulation <- if (is_simulated(object$model) && object$draws$type != "halton") {
    object$simulation <- simulation_of(object)
    simulation_error(object)
  }
  structure(list(
    call = object$call, description = describe_fit(object), type = type,
    coefficients = z_table(estimate, se, 0), errors = errors,
    against_one = z_table(estimate[unit], se[unit], 1), status = parameter_status(object),
    error_covariances = error_covariances(object, type, cluster),
    statistics = fit_statistics(object), simulation = simulation,
    draws_needed = if (!is.null(simulation)) {
      draws_needed(object$simulation, object$covariance, object$model, object$draws$n)
    },
    clusters = describe_clusters(object, cluster), hessian_kind = object$hessian_kind,
    notes = c(describe_poor_draws(simulation$effective, object$draws$n), fit_notes(object)),
    priors = describe_priors(object), optimum = object$optimum, seconds = object$seconds,
    groups = parameter_headings(object$model),
    outcomes = if (is_joint(object$model)) outcome_table(object)
  ), class = "summary.rum")
}

#' Named character: "fixed", "lower bound", "upper bound", "constrained", "not identified" or ""
#' @noRd
parameter_status <- function(fit) {
  table <- fit$model$parameters
  active <- fit$optimum$active
  free <- character(sum(!table$fixed))
  if (any(active$constraints)) {
    constraints <- fix_constraints(
      parse_constraints(fit$model$constraints, table$name), fit$coefficients[table$fixed]
    )
    free[colSums(constraints$matrix[active$constraints, , drop = FALSE] != 0) > 0] <- "constrained"
  }
  free[is.na(diag(fit$covariance))] <- "not identified"
  free[active$lower] <- "lower bound"
  free[active$upper] <- "upper bound"
  free[names(fit$optimum$par) %in% fit$optimum$singular$held] <- "singular"
  stats::setNames(replace(rep("fixed", nrow(table)), !table$fixed, free), table$name)
}

describe_clusters <- function(fit, cluster) {
  if (!is.null(cluster)) {
    paste("in", count_of(length(unique(cluster_of_units(fit, cluster))), "cluster"))
  } else if (!is.null(choices_of(fit$model)$id)) {
    "clustered by person"
  }
}

fit_notes <- function(fit) {
  shares <- if (!is.null(fit$model$classes)) class_shares(fit$model, fit$coefficients)
  c(
    if (!is.null(shares)) paste("Class shares:", paste(sprintf("%.3f", shares), collapse = ", ")),
    describe_singular(fit$optimum$singular), describe_noisy_errors(fit),
    describe_starts(fit$optimum$optima), describe_logsum_bias(fit)
  )
}

#' The covariance of the errors' differences, for each outcome that has one
#' @param type,cluster As in `vcov.rum()`.
#' @return A list, named by outcome in a joint model. Each element has the matrices `estimate` and
#'   `se`, and the name of the `reference`.
#' @noRd
error_covariances <- function(fit, type, cluster) {
  Filter(length, lapply(rules_of(fit$model), function(rule) {
    estimate <- error_covariance(rule, fit$coefficients)
    if (is.null(estimate)) return(NULL)
    plan <- list(method = "delta", covariance = vcov.rum(fit, type, cluster), level = 0.95)
    se <- with_intervals(as_model(fit), function(theta) c(error_covariance(rule, theta)), plan)$se
    shaped <- function(x) array(x, dim(estimate), dimnames(estimate))
    list(
      estimate = shaped(estimate), se = shaped(replace(se, which(se == 0), NA)),
      reference = attr(estimate, "reference")
    )
  }))
}
