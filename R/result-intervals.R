# Standard errors and intervals for any function of the parameters.

interval_methods <- c("delta", "krinsky_robb")
max_result_values <- 2^28

#' The user's choice of interval, checked; `NULL` for none
#' @param fit A `"rum"` object.
#' @param method String: `"none"` or one of `interval_methods`.
#' @param level,vcov,replications,seed As in `delta_method()`.
#' @param ... Arguments that nothing understands, which are an error.
#' @noRd
interval_plan <- function(fit, method, level = 0.95, ..., vcov = NULL, replications = 1000,
                          seed = 1) {
  if (...length() > 0L) {
    given <- names(list(...))[1L] %||% ""
    if (!nzchar(given)) abort("There is one unnamed argument too many.")
    abort("The argument `", given, "` is not known.")
  }
  if (identical(method, interval_methods)) method <- method[1L]
  method <- check_choice(method, c("none", interval_methods), "interval")
  if (method == "none") return(NULL)
  list(
    method = method, level = check_level(level), covariance = covariance_from(fit, vcov),
    replications = check_count(replications, "replications", min = 20L, max = 1e6),
    seed = check_seed(seed)
  )
}

check_level <- function(level) {
  if (check_number(level, "level") <= 0 || level >= 1) abort("`level` must lie between 0 and 1.")
  level
}

tail_levels <- function(level) c(1 - level, 1 + level) / 2

critical_value <- function(level) stats::qnorm((1 + level) / 2)

#' Matrix over all parameters
#' @param vcov `NULL`, a `type` of `vcov.rum()`, a matrix, or a result of `bootstrap()`.
#' @noRd
covariance_from <- function(fit, vcov) {
  if (is.null(vcov)) return(vcov.rum(fit))
  if (is.character(vcov)) {
    return(vcov.rum(fit, check_choice(vcov, c("hessian", "robust", "bhhh"), "vcov")))
  }
  if (inherits(vcov, "rum_bootstrap")) vcov <- stats::vcov(vcov)
  names <- names(fit$coefficients)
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
#' @noRd
with_intervals <- function(fit, f, plan, probability = FALSE) {
  estimate <- f(fit$coefficients)
  variance <- diag(plan$covariance)
  moving <- which(variance > 0)
  spread <- if (plan$method == "delta" || length(moving) == 0L) {
    slopes <- slopes_by(fit, f, moving, length(estimate), sqrt(variance[moving]))
    se <- sqrt(pmax(rowSums((slopes %*% plan$covariance[moving, moving]) * slopes), 0))
    normal_interval(estimate, se, plan$level, probability)
  } else {
    simulated_interval(fit, f, plan, moving, length(estimate))
  }
  # What depends on a parameter without a variance has none either.
  unknown <- slopes_by(fit, f, which(is.na(variance)), length(estimate))
  spread[rowSums(unknown != 0, na.rm = TRUE) > 0, ] <- NA
  data.frame(
    estimate = unname(estimate), se = spread[, 1L], lower = spread[, 2L], upper = spread[, 3L],
    row.names = names(estimate)
  )
}

# The derivatives of the `n` values of `f` by the parameters at `positions`.
slopes_by <- function(fit, f, positions, n, scale = NULL) {
  if (length(positions) == 0L) return(matrix(0, n, 0L))
  check_result_size(as.double(n) * length(positions), "The intervals")
  theta <- fit$coefficients
  table <- fit$model$parameters
  difference_jacobian(
    function(par) f(replace(theta, positions, par)), theta[positions], scale,
    table$lower[positions], table$upper[positions]
  )
}

check_result_size <- function(size, what) {
  if (size <= max_result_values) return(invisible())
  abort(
    what, " would take ", big_number(size), " numbers, and the limit is ",
    big_number(max_result_values), ". Use fewer rows of data at a time."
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
simulated_interval <- function(fit, f, plan, moving, n) {
  check_result_size(as.double(n) * plan$replications, "The intervals")
  draws <- parameter_draws(fit, plan, moving)
  values <- matrix(nrow = n, vapply(seq_len(ncol(draws)), function(r) {
    as.double(f(replace(fit$coefficients, moving, draws[, r])))
  }, numeric(n)))
  failed <- rowMeans(is.na(values))
  if (any(failed > 0 & failed < 1)) {
    warn(
      "The result is undefined at ", format(100 * max(failed[failed < 1]), digits = 2L),
      "% of the drawn parameters. The interval leaves these out."
    )
  }
  levels <- c(stats::pnorm(c(-1, 1)), tail_levels(plan$level))
  ends <- apply(values, 1L, stats::quantile, levels, na.rm = TRUE, names = FALSE)
  cbind((ends[2L, ] - ends[1L, ]) / 2, ends[3L, ], ends[4L, ])
}

# Matrix, parameters by replications: normal about the estimates, and held within the bounds.
parameter_draws <- function(fit, plan, moving) {
  covariance <- plan$covariance[moving, moving, drop = FALSE]
  axes <- eigen(stats::cov2cor(covariance), symmetric = TRUE)
  type <- if (length(moving) > point_sets["sobol", "dim"]) "mc" else "sobol"
  normal <- stats::qnorm(rum_points(plan$replications, length(moving), type, plan$seed))
  shifts <- sqrt(diag(covariance)) * axes$vectors %*% (sqrt(pmax(axes$values, 0)) * t(normal))
  table <- fit$model$parameters
  pmin(pmax(fit$coefficients[moving] + shifts, table$lower[moving]), table$upper[moving])
}

#' Warns of each divisor whose confidence interval holds zero
#'
#' The confidence set of a ratio is then unbounded (Fieller's theorem).
#' @param divisors Function from all parameters to a named vector.
#' @noRd
check_divisors <- function(fit, divisors, plan) {
  plan$method <- "delta"
  table <- with_intervals(fit, divisors, plan)
  weak <- which(table$lower <= 0 & table$upper >= 0)
  if (length(weak) == 0L) return(invisible())
  warn(
    "The estimate of ", enumerate(rownames(table)[weak]), " cannot be told from zero, so a ratio ",
    "to it has no finite mean and no bounded confidence interval.", class = "rumfit_no_mean"
  )
}
