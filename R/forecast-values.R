# The values, the covariance and the data that a user gives to a model.

#' A finished `"rum_model"`
#' @param given One whose description holds its values so far as `start`.
#' @param coef Named numeric: values that replace those.
#' @param covariance `NULL` or a named matrix.
#' @param like As in `rum_model()`.
#' @noRd
with_values <- function(given, coef, covariance, like) {
  model <- given$model
  added <- if (!is.null(like)) add_like(with_coef(model, coef, strict = FALSE), like)
  model <- check_model(with_coef(added$model %||% model, coef))
  if (!is.null(like)) model <- with_like_data(model, given$model$data)
  given$model <- model
  given$coefficients <- stats::setNames(model$parameters$start, parameter_names(model))
  if (length(coef) > 0L || !is.null(like)) given$centre <- "afresh"
  if (!is.null(given$posterior) && !is.null(like)) {
    copied <- function(theta) {
      from <- match(c(rownames(theta), added$origin), rownames(theta))
      all <- matrix(
        given$coefficients, length(given$coefficients), ncol(theta),
        dimnames = list(names(given$coefficients), NULL)
      )
      all[c(rownames(theta), names(added$origin))[!is.na(from)], ] <- theta[stats::na.omit(from), ]
      all
    }
    given$posterior <- list(theta = copied(given$posterior$theta))
  }
  if (length(coef) > 0L) given$calibration <- NULL
  given$covariance <- if (!is.null(covariance)) complete_covariance(covariance, model, added$origin)
  given
}

#' The model with `coef` as its values. Bounds were for an estimation, and give way to them.
#' @param strict Logical: whether a name that is no parameter is an error.
#' @noRd
with_coef <- function(model, coef, strict = TRUE) {
  table <- model$parameters
  coef <- for_every_class(coef, table$name)
  if (!strict) coef <- coef[respell(names(coef), table$name) %in% table$name]
  coef <- check_named_numbers(coef, table$name, "coef")
  table$start[match(names(coef), table$name)] <- coef
  check_parameter_values(table)
  table$lower <- pmin(table$lower, table$start, na.rm = TRUE)
  table$upper <- pmax(table$upper, table$start, na.rm = TRUE)
  model$parameters <- table
  if (strict) check_given_values(model)
  model
}

check_all_given <- function(coef, model) {
  names <- parameter_names(model)
  named <- respell(names(for_every_class(coef, names)), names)
  absent <- setdiff(names[is_free(model)], named)
  # A misspelt name is the likelier fault, and `with_coef()` offers the nearest one.
  if (length(absent) == 0L || !all(named %in% names | startsWith(named, "(Intercept):"))) return()
  abort("`coef` has no value for ", enumerate(absent, 12L), ".")
}

# Published values are rounded, so a constraint need only hold to this.
given_constraint_tol <- 1e-3

check_given_values <- function(model) {
  theta <- stats::setNames(model$parameters$start, parameter_names(model))
  if (anyNA(theta)) {
    abort("`coef` has no value for ", enumerate(names(theta)[is.na(theta)], 12L), ".")
  }
  # Thresholds with shifts need be in order only for the rows of a forecast.
  for (names in if (is.null(model$rule$terms)) threshold_names(model)) {
    if (is.unsorted(theta[names], strictly = TRUE)) {
      abort("The thresholds ", enumerate(names), " must be in rising order.")
    }
  }
  # The user's own constraints were for an estimation. Shares and allocations must still sum to 1.
  rules <- linearised(parse_constraints(model$constraints, names(theta)), theta)
  shares <- model$parameters$role == "allocation" |
    !has_latent_classes(model) & names(theta) %in% tree_names(unlist(model$classes$logits))
  for (k in which(rules$equality %||% FALSE)) {
    gap <- sum(rules$matrix[k, ] * theta) - rules$bound[k]
    if (all(shares[rules$matrix[k, ] != 0], abs(gap) > given_constraint_tol)) {
      abort("`coef` must meet the constraint ", rules$text[k], ".")
    }
  }
  negative <- shares & theta < 0
  if (any(negative)) abort(enumerate(names(theta)[negative]), " must be positive.")
}

# The model's own rows offer no new alternative, so its constants only need their columns of zeros.
with_like_data <- function(model, data) {
  new <- model$constants$coef > length(data$dense) * (model$multiplier > 0L)
  unread <- replace(model, "constants", list(lapply(model$constants, `[`, new)))
  data$choices$alternatives <- union(data$choices$alternatives, names(model$reader$spec$like))
  replace(model, "data", list(with_constant_columns(unread, data)))
}

#' A `"rum_model"` on other data, with their choices if these are all valid
#' @noRd
on_other_data <- function(given, data) {
  model <- tryCatch(model_on(given$model, data, need_choice = TRUE), rumfit_error = identity)
  if (inherits(model, "error")) {
    # A joint model has no rows without answers.
    if (length(given$model$outcomes) > 0L) stop(model)
    model <- model_on(given$model, data)
  }
  model$reader$subset <- NULL
  given$calibration <- NULL
  given[c("model", "data", "centre", "expansion")] <- list(
    model, derive_columns(model$reader, data), "afresh", NULL
  )
  given
}

#' The user's `vcov` as a named matrix
#' @param x `NULL`, or the fit or model that it may refer to.
#' @noRd
given_covariance <- function(vcov, x) {
  if (!is.null(x) && !is.matrix(vcov)) return(covariance_from(x, vcov))
  check_named_square(vcov)
  known <- !is.na(diag(vcov))
  size <- sqrt(abs(diag(vcov)))[known]
  unit <- vcov[known, known, drop = FALSE] / tcrossprod(replace(size, size == 0, 1))
  valid <- all(is.finite(unit)) && max(abs(unit - t(unit)), 0) < given_constraint_tol &&
    (!any(known) || min(eigen(unit, TRUE, TRUE)$values) > -given_constraint_tol)
  if (!valid) abort("`vcov` is no covariance: it must be symmetric and positive semi-definite.")
  vcov
}

check_named_square <- function(vcov) {
  named <- is.matrix(vcov) && is.numeric(vcov) && !is.null(rownames(vcov)) &&
    identical(rownames(vcov), colnames(vcov)) && !anyDuplicated(rownames(vcov))
  if (!named) abort("`vcov` must be a matrix whose rows and columns are named by the parameters.")
}

#' Matrix over all parameters
#' @param origin As from `add_like()`: a new constant varies with the one that it copies.
#' @noRd
complete_covariance <- function(covariance, model, origin) {
  names <- parameter_names(model)
  rows <- check_known(
    respell(rownames(covariance), names), names, "vcov", "a parameter of the model"
  )
  absent <- setdiff(names[is_free(model)], c(rows, names(origin)))
  if (length(absent) > 0L) abort("`vcov` has no row for ", enumerate(absent, 12L), ".")
  at <- match(ifelse(names %in% rows, names, origin[names]), rows, length(rows) + 1L)
  array(rbind(cbind(covariance, 0), 0)[at, at], rep(length(names), 2L), list(names, names))
}
