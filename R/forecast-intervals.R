# Standard errors and intervals for any function of the parameters.

interval_methods <- c("delta", "krinsky_robb")

#' The user's choice of interval, checked; `NULL` for none
#' @param x The user's fit or model.
#' @param optional Logical: whether a model without a covariance gets `NA` in place of an error.
#' @param method String: `"none"` or one of `interval_methods`.
#' @param level,vcov,replications,seed As in `delta_method()`.
#' @param ... Arguments that nothing understands, which are an error.
#' @noRd
interval_plan <- function(x, method, level = 0.95, ..., vcov = NULL, replications = 1000,
                          seed = 1, optional = FALSE) {
  if (...length() > 0L) {
    name <- names(list(...))[1L] %||% ""
    if (!nzchar(name)) abort("There is one unnamed argument too many.")
    abort("The argument `", name, "` is not known.")
  }
  if (identical(method, interval_methods)) method <- method[1L]
  sampled <- !is.null(x[["posterior"]])
  if (!sampled || !identical(method, "posterior")) {
    method <- check_choice(method, c("none", interval_methods), "interval")
  }
  if (method == "none") return(NULL)
  if (all(sampled, !is.null(vcov))) {
    abort("A posterior has intervals of its own, and takes no `vcov`.")
  }
  if (sampled) method <- "posterior"
  known <- any(!optional, !is.null(vcov)) || has_covariance(x)
  list(
    method = method, level = check_level(level), covariance = if (known) covariance_from(x, vcov),
    replications = check_count(replications, "replications", min = 20L, max = 1e6),
    conditional = FALSE,
    seed = check_seed(seed)
  )
}

# For results that always have an interval.
interval_method <- function(x, method) {
  if (identical(method, "posterior") && !is.null(x[["posterior"]])) return(method)
  check_choice(method, interval_methods, "interval")
}

check_level <- function(level) {
  if (check_number(level, "level") <= 0 || level >= 1) abort("`level` must lie between 0 and 1.")
  level
}

tail_levels <- function(level) c(1 - level, 1 + level) / 2

critical_value <- function(level) stats::qnorm((1 + level) / 2)

has_covariance <- function(x) !is.null(x$covariance)

#' Matrix over all parameters
#' @param vcov `NULL`, a `type` of `vcov.rum()`, a matrix, or a result of `bootstrap()`.
#' @noRd
covariance_from <- function(x, vcov) {
  if (is.null(vcov)) return(stats::vcov(x))
  if (is.character(vcov)) {
    return(stats::vcov(x, check_choice(vcov, c("hessian", "robust", "bhhh"), "vcov")))
  }
  if (inherits(vcov, "rum_bootstrap")) vcov <- stats::vcov(vcov)
  names <- names(x$coefficients)
  if (!is.numeric(vcov) || !identical(unname(dimnames(vcov)), list(names, names))) {
    abort(
      "`vcov` must be a type such as \"robust\", a result of `bootstrap()`, or a matrix whose ",
      "rows and columns are named as in `coef(fit)`."
    )
  }
  vcov
}

#' A data frame of `estimate`, `se`, `lower` and `upper`, with a row for each value of `f`
#' @param f Function from all parameters to a numeric vector.
#' @param plan A result of `interval_plan()`.
#' @param probability Logical: whether the values lie in (0, 1), and their intervals must too.
#' @param estimate Numeric: the values.
#' @noRd
with_intervals <- function(given, f, plan, probability = FALSE,
                           estimate = expected(given, f, isTRUE(plan$conditional))) {
  spread <- if (is.null(plan$covariance)) {
    matrix(NA_real_, length(estimate), 3L)
  } else {
    interval_of(given, f, estimate, plan, probability)
  }
  data.frame(
    estimate = unname(estimate), se = spread[, 1L], lower = spread[, 2L], upper = spread[, 3L],
    row.names = names(estimate)
  )
}

# Matrix with the columns `se`, `lower` and `upper`.
interval_of <- function(given, f, estimate, plan, probability) {
  variance <- diag(plan$covariance)
  moving <- which(variance > 0)
  spread <- if (plan$method == "delta" || length(moving) == 0L) {
    slopes <- slopes_by(given, f, moving, length(estimate), sqrt(variance[moving]))
    slopes <- slopes + (plan$respondents$slopes[, moving, drop = FALSE] %||% 0)
    own <- pmax(rowSums((slopes %*% plan$covariance[moving, moving]) * slopes), 0)
    se <- sqrt(own + (plan$respondents$variance %||% 0))
    normal_interval(estimate, se, plan$level, probability)
  } else {
    simulated_interval(given, f, plan, length(estimate))
  }
  # What depends on a parameter without a variance has none either.
  unknown <- slopes_by(given, f, which(is.na(variance)), length(estimate))
  spread[rowSums(unknown != 0, na.rm = TRUE) > 0, ] <- NA
  spread
}

# The derivatives of the `n` values of `f` by the parameters at `positions`.
slopes_by <- function(given, f, positions, n, scale = NULL) {
  if (length(positions) == 0L) return(matrix(0, n, 0L))
  check_result_size(as.double(n) * length(positions), "The intervals")
  theta <- given$coefficients
  table <- given$model$parameters
  difference_jacobian(
    function(par) f(replace(theta, positions, par)), theta[positions], scale,
    table$lower[positions], table$upper[positions]
  )
}

normal_interval <- function(estimate, se, level, probability = FALSE) {
  half <- critical_value(level) * se
  if (!probability) return(cbind(se, estimate - half, estimate + half))
  estimate <- pmin(estimate, 1)
  half <- ifelse(estimate > 0 & estimate < 1, half / (estimate * (1 - estimate)), 0)
  cbind(se, stats::plogis(stats::qlogis(estimate) + outer(half, c(-1, 1))))
}

# A ratio of normals has no variance, so the error is half the range of the central 68% of the
# draws.
simulated_interval <- function(given, f, plan, n) {
  check_result_size(as.double(n) * plan$replications, "The intervals")
  draws <- parameter_draws(given, plan)
  values <- vapply(
    seq_len(ncol(draws)), function(r) as.double(f(structure(draws[, r], draw = r))), numeric(n)
  )
  dim(values) <- c(n, ncol(draws))
  if (!is.null(plan$respondents)) {
    noise <- stats::qnorm(rum_points(ncol(draws), 1L, "mlhs", plan$seed))
    values <- values + plan$respondents$slopes %*% (draws - given$coefficients) +
      tcrossprod(sqrt(plan$respondents$variance), noise)
  }
  failed <- rowMeans(is.na(values))
  if (any(failed > 0 & failed < 1)) {
    warn(
      "The result is undefined at ", format(100 * max(failed[failed < 1]), digits = 2L),
      "% of the drawn parameters. The interval leaves these out."
    )
  }
  levels <- c(stats::pnorm(c(-1, 1)), tail_levels(plan$level))
  ends <- apply(values, 1L, stats::quantile, levels, na.rm = TRUE, names = FALSE)
  se <- if (plan$method == "posterior") apply(values, 1L, stats::sd, na.rm = TRUE)
  cbind(se %||% ((ends[2L, ] - ends[1L, ]) / 2), ends[3L, ], ends[4L, ])
}

#' Matrix of all parameters, by name, with a column for each of their draws
#'
#' Every simulated interval comes from these, so another source of uncertainty is another method.
#' @noRd
parameter_draws <- function(given, plan) UseMethod("parameter_draws")

# They are normal about the given values, and held within the bounds.
#' @export
parameter_draws.rum_model <- function(given, plan) {
  theta <- given$coefficients
  moving <- which(diag(plan$covariance) > 0)
  covariance <- plan$covariance[moving, moving, drop = FALSE]
  axes <- eigen(stats::cov2cor(covariance), symmetric = TRUE)
  type <- if (length(moving) > point_sets["sobol", "dim"]) "mc" else "sobol"
  normal <- stats::qnorm(rum_points(plan$replications, length(moving), type, plan$seed))
  shifts <- sqrt(diag(covariance)) * axes$vectors %*% (sqrt(pmax(axes$values, 0)) * t(normal))
  table <- given$model$parameters
  draws <- matrix(theta, length(theta), plan$replications, dimnames = list(names(theta), NULL))
  draws[moving, ] <- pmin(pmax(theta[moving] + shifts, table$lower[moving]), table$upper[moving])
  draws
}

#' @export
parameter_draws.rum_sampled_model <- function(given, plan) { # nolint: object_length.
  do.call(cbind, posterior_points(given, plan$replications, plan$conditional))
}

#' Warns of each divisor whose confidence interval holds zero
#'
#' The confidence set of a ratio is then unbounded (Fieller's theorem).
#' @param divisors Function from all parameters to a named vector.
#' @noRd
check_divisors <- function(given, divisors, plan) {
  plan$method <- "delta"
  table <- with_intervals(given, divisors, plan)
  weak <- which(table$lower <= 0 & table$upper >= 0)
  if (length(weak) == 0L) return(invisible())
  warn(
    "The estimate of ", enumerate(rownames(table)[weak]), " cannot be told from zero, so a ratio ",
    "to it has no finite mean and no bounded confidence interval.", class = "rumfit_no_mean"
  )
}

#' Named numeric; `NA` for a parameter that cannot move
#' @param covariance Numeric matrix.
#' @noRd
standard_errors <- function(covariance) {
  se <- sqrt(pmax(diag(covariance), 0))
  replace(se, which(se == 0), NA)
}
