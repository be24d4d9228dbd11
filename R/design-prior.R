# What is believed of the coefficients before an experiment.

#' A prior without the data of a pilot: `NULL`, or a list of `mean`, `sd` and perhaps `correlation`,
#' `link` and `formula`. In the first two the name `""` stands for all other coefficients.
#' @param prior The user's argument.
#' @noRd
design_prior <- function(prior) {
  if (is.null(prior) || inherits(prior, "rum_design_prior")) return(prior)
  own <- if (inherits(prior, "rum_prior")) {
    prior[c("mean", "sd")]
  } else if (inherits(prior, c("rum", "rum_model"))) {
    pilot_prior(model_to_forecast(prior, "prior"), if (has_covariance(prior)) stats::vcov(prior))
  } else {
    abort("`prior` must be a result of `rum_prior()`, or a pilot's fit.")
  }
  structure(own, class = "rum_design_prior")
}

# A random coefficient counts at its median.
pilot_prior <- function(given, covariance) {
  model <- given$model
  names <- intersect(coef_names(model), parameter_names(model))
  if (is.null(formula_of(model)) || is_wtp_space(model) || n_classes(model) > 1L) {
    abort(
      "A pilot must be a fit of `rum()` without classes or `wtp`. Otherwise give its values to ",
      "`rum_prior()`."
    )
  }
  covariance <- covariance[names, names, drop = FALSE] %||% diag(0, length(names))
  if (anyNA(covariance)) abort("The pilot has no standard errors, so it makes no prior.")
  sd <- stats::setNames(sqrt(diag(covariance)), names)
  link <- stats::setNames(model$link[match(names, coef_names(model))], names)
  list(
    mean = given$coefficients[names], sd = sd, link = link[!is.na(link)], pilot = TRUE,
    correlation = covariance / tcrossprod(replace(sd, sd == 0, 1)), formula = formula_of(model)
  )
}

#' Matrix of draws by coefficients, in Sobol' points; a few equal rows if all are known
#' @param names Character: the coefficients.
#' @param stream Integer: other streams give other points.
#' @noRd
prior_points <- function(prior, names, n, seed = 1L, stream = 1L) {
  if (isTRUE(prior$pilot)) {
    absent <- setdiff(names, names(prior$mean))
    if (length(absent) > 0L) abort("The pilot has no estimate of ", enumerate(absent), ".")
  }
  spread_out <- function(values) {
    named <- nzchar(names(values))
    own <- respell(names(values)[named], names)
    if (!isTRUE(prior$pilot)) check_known(own, names, "prior", "a coefficient of the design")
    unname(c(values[named], values[!named], 0)[match(names, own, length(own) + 1L)])
  }
  mean <- spread_out(prior$mean %||% numeric())
  sd <- spread_out(prior$sd %||% numeric())
  open <- which(sd > 0)
  draws <- matrix(mean, if (length(open) > 0L) n else least_design_draws, length(names), TRUE)
  if (length(open) > 0L) {
    type <- if (length(open) > point_sets["sobol", "dim"]) "mlhs" else "sobol"
    z <- stats::qnorm(rum_points(n, length(open), type, seed, stream = stream))
    if (!is.null(prior$correlation)) {
      axes <- eigen(prior$correlation[names[open], names[open], drop = FALSE], symmetric = TRUE)
      z <- z %*% (sqrt(pmax(axes$values, 0)) * t(axes$vectors))
    }
    draws[, open] <- draws[, open] + z * rep(sd[open], each = n)
  }
  for (k in which(names %in% names(prior$link))) {
    draws[, k] <- apply_link(prior$link[[names[k]]], draws[, k])
  }
  draws
}

# `DRAW_MULTIPLE` in C.
least_design_draws <- 8L
