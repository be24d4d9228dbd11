# Covariances of the estimates, all built from the Hessian and the scores.

#' Covariance of the estimates
#'
#' @details
#' With `H` the Hessian of the log-likelihood and `s` the scores:
#'
#' | `type` | covariance |
#' |---|---|
#' | `"hessian"` | the inverse of `-H` |
#' | `"robust"` | the sandwich `H^-1 B H^-1`, where `B` sums the squares of each cluster's score |
#' | `"bhhh"` | the inverse of the sum of `weight * s s'` |
#'
#' The clusters are the people of `id`, or else the choice situations. No small-sample factor is
#' applied. Fixed parameters have zero variance. Bounds and constraints that are active at the
#' optimum are treated as holding exactly. Parameters that the data do not identify get `NA`.
#' @param object A `"rum"` object.
#' @param type String. The default is `"robust"` for weighted data, shares, sampled alternatives or
#'   a `cluster`, and `"hessian"` otherwise.
#' @param cluster The name of a column of the data, a one-sided formula naming one, or a vector with
#'   a value for each row of the data. With random coefficients or classes, a person must lie in one
#'   cluster.
#' @param ... Not used.
#' @param robust Logical: `TRUE` means the `type` `"robust"`, and `FALSE` `"hessian"`.
#' @return A numeric matrix with a row and a column for each element of `coef(object)`.
#' @examples
#' fit <- rum(choice ~ gcost + wait, travel_mode, obs = "obs", alt = "alt")
#' sqrt(diag(vcov(fit)))
#' sqrt(diag(vcov(fit, "robust")))
#' sqrt(diag(vcov(fit, cluster = "income")))
#' @export
vcov.rum <- function(object, type = c("hessian", "robust", "bhhh"), cluster = NULL, ...,
                     robust = NULL) {
  warn_unused(names_of_dots(...), "vcov", "complete")
  object <- check_fit(object, "object")
  if (inherits(object, "rum_posterior")) {
    if (!missing(type) || !is.null(c(cluster, robust))) {
      abort("A posterior has one covariance, and no `type` or `cluster`.")
    }
    return(over_all_parameters(object, object$covariance))
  }
  type <- vcov_type(object, robust_type(if (!missing(type)) type, robust), cluster)
  if (!is.null(cluster) && type != "robust") abort("`cluster` needs `type = \"robust\"`.")
  over_all_parameters(object, switch(type,
    hessian = object$covariance,
    robust = sandwiched(object$covariance, clustered_meat(object, cluster)),
    bhhh = invert_information(object$bhhh, object$directions)
  ))
}

# The type that the user named, or the default if `type` is `NULL`.
vcov_type <- function(fit, type, cluster) {
  type <- type %||% if (is.null(cluster)) default_vcov_type(fit) else "robust"
  check_choice(type, c("hessian", "robust", "bhhh"), "type")
}

#' The `type` of a covariance, which other packages ask for with `robust`
#' @param type,robust The user's arguments, or `NULL`.
#' @noRd
robust_type <- function(type, robust) {
  if (is.null(robust)) return(type)
  meant <- if (check_flag(robust, "robust")) "robust" else "hessian"
  if (!identical(type %||% meant, meant)) abort("`robust` contradicts the named covariance.")
  meant
}

default_vcov_type <- function(fit) {
  choices <- choices_of(fit$model)
  plain <- is.null(sampling_weights(choices)) && !isFALSE(choices$answers$whole) &&
    is.null(fit$model$sample)
  if (plain) "hessian" else "robust"
}

#' A matrix over the free parameters, with zeros added for the fixed ones
#' @param fit A `"rum"` object.
#' @noRd
over_all_parameters <- function(fit, x) {
  names <- names(fit$coefficients)
  free <- is_free(fit$model)
  all <- matrix(0, length(names), length(names), dimnames = list(names, names))
  all[free, free] <- x
  all
}

#' Matrix: weighted scores by the free parameters, with a row per person for mixtures and per
#' situation otherwise
#' @param fit A `"rum"` object.
#' @noRd
unit_scores <- function(fit) {
  problem <- maximised_problem(fit)
  scores <- by_own_parameters(problem, evaluate_problem(problem, problem$par, "scores")$scores)
  colnames(scores) <- names(problem$par)
  sum_stages(scores * (engine_sets(fit$model)$weight %||% 1), fit$model)
}

clustered_meat <- function(fit, cluster) {
  if (is.null(cluster)) return(fit$meat)
  crossprod(rowsum(unit_scores(fit), cluster_of_units(fit, cluster), reorder = FALSE))
}

cluster_of_units <- function(fit, cluster) {
  choices <- choices_of(fit$model)
  table <- fit$data
  if (inherits(cluster, "formula")) cluster <- all.vars(cluster)
  if (is.atomic(cluster) && length(cluster) == nrow(table) && length(cluster) > 1L) {
    table <- data.frame(cluster = cluster)
    cluster <- "cluster"
  }
  if (!is.character(cluster) || length(cluster) != 1L) {
    abort("`cluster` must name one column, or have a value for each row of the data.")
  }
  values <- column_at(table, cluster, choices)
  if (anyNA(values)) abort("`cluster` has missing values.")
  unit <- situation_of_rows(choices)
  if (is_mixture(fit$model)) unit <- person_of_situations(choices)[unit]
  own <- values[!duplicated(unit)]
  if (any(values != own[unit])) {
    abort(
      "`cluster` must be the same within each ",
      if (is_mixture(fit$model)) "person." else "choice situation."
    )
  }
  own
}

#' Integer: the parameters less the fixed ones and the equality constraints
#' @param fit A `"rum"` object.
#' @noRd
degrees_of_freedom <- function(fit) {
  table <- fit$model$parameters
  constraints <- linearised(parse_constraints(fit$model$constraints, table$name), fit$coefficients)
  equalities <- constraints$matrix[constraints$equality, !table$fixed, drop = FALSE]
  sum(!table$fixed) - if (length(equalities) > 0L) qr(equalities)$rank else 0L
}

#' The robust standard errors, without the covariances
#' @param cluster As for `vcov.rum()`.
#' @noRd
robust_errors <- function(fit, cluster) {
  variance <- sandwich_variances(fit$covariance, clustered_meat(fit, cluster))
  standard_errors(over_all_parameters(fit, diag(variance, length(variance))))
}

z_table <- function(estimate, se, null) {
  z <- (estimate - null) / se
  table <- cbind(estimate, se, z, 2 * stats::pnorm(-abs(z)))
  dimnames(table) <- list(names(estimate), c("Estimate", "Std. Error", "z value", "Pr(>|z|)"))
  table
}
