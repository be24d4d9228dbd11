#' Constants that give known shares
#'
#' Returns the model with constants under which it predicts the given shares, such as those of a
#' real market. Tastes stay as they are.
#'
#' A constant that the model has is changed, and one that it lacks is added, as
#' `(Intercept):name`. Where the model's own constant differs between classes or cannot be shifted,
#' the new one is `(Shift):name`. One alternative keeps its constant: the opt-out, or else the first
#' that has none. Written-out utilities must already have a constant in all alternatives but one.
#'
#' The shares count as known. So intervals are of no width for the calibrated scenario, and show the
#' uncertainty of a change from it. People's own tastes are still those that the fit implies.
#' @inheritParams shares
#' @param shares Named numeric: the share of each alternative on offer, the opt-out included.
#' @param newdata A data frame like that of the fit, by default that data; or a [market()].
#' @return A model, as from [rum_model()].
#' @references Berry, S. T. (1994). Estimating discrete-choice models of product differentiation.
#'   *RAND Journal of Economics*, 25, 242-262.
#' @examples
#' fit <- rum(choice ~ gcost + wait, travel_mode, obs = "obs", alt = "alt")
#' real <- calibrate_shares(fit, c(air = 0.14, train = 0.13, bus = 0.09, car = 0.64))
#' shares(real)
#' @export
calibrate_shares <- function(fit, shares, newdata = NULL, weights = NULL, conditional = FALSE) {
  given <- outcome_to_forecast(fit)
  if (!is.null(given[["whole"]]) || facts_of(given$model)$one_index) {
    abort("Calibration needs a model of one choice among alternatives.")
  }
  check_probabilities(given$model, "shares to calibrate")
  check_valuation(given$model$rule, "constants that calibrate its shares")
  how <- list(weights = weights, conditional = conditional)
  rows <- as_rows(given, newdata)
  model <- scenario_model(given, rows, counted = TRUE)
  if (!is.null(model$sample)) abort("Calibration needs full choice sets, as `newdata`.")
  weight <- scenario_weights(weights, rows %||% given$data, model)
  target <- check_target_shares(shares, choices_of(model), weight)
  constants <- constants_of(given, model, names(target))
  open <- with_calibration_constants(given, constants)
  scene_of <- function(given) {
    scene <- suppressWarnings(new_scene(newdata, given, how), "rumfit_dropped")
    at <- match(names(target), scene$key$alternative)
    function(theta = NULL) scene$share(theta)[at]
  }
  moved <- match(constants$parameter, names(open$coefficients))
  task <- list(target = target, free = match(constants$alternative, names(target)), moved = moved)
  share <- scene_of(open)
  task$logit <- function(theta) logit_jacobian(open, rows, weights, theta, constants$alternative)
  found <- solve_constants(task, share, open$coefficients)
  open$coefficients <- found$theta
  if (has_covariance(fit)) open <- with_calibrated_uncertainty(open, fit, task, share, found)
  if (!is.null(open$posterior)) {
    # The shares of a posterior are means over its draws, which all move together.
    found <- solve_constants(task, function(theta) scene_of(shifted(open, theta))(), found$theta)
    open <- shifted(open, found$theta)
  }
  open$model$parameters$start <- unname(open$coefficients)
  open
}

# The targets may be rounded by this much in all.
target_sum_tol <- 1e-6

#' Named numeric: the shares of the alternatives on offer, in their order
#' @param weight Numeric, for each situation.
#' @noRd
check_target_shares <- function(shares, choices, weight) {
  if (missing(shares) || !is.numeric(shares) || anyNA(shares) || !has_distinct_names(shares)) {
    abort("`shares` must be numbers, named by the alternatives.")
  }
  most <- sum_by_alternative(rep(1, length(choices$row)), weight, choices)
  least <- sum_by_alternative(
    (situation_sizes(choices) == 1L)[situation_of_rows(choices)], weight, choices
  )
  offered <- names(most)[most > 0]
  check_known(names(shares)[shares != 0], offered, "shares", "an alternative on offer")
  absent <- setdiff(offered, names(shares))
  if (length(absent) > 0L) abort("`shares` has no share for ", enumerate(absent), ".")
  if (abs(sum(shares) - 1) > target_sum_tol) {
    abort("`shares` must sum to 1, but sum to ", format(sum(shares)), ".")
  }
  target <- stats::setNames(as.double(shares[offered]) / sum(shares), offered)
  for (name in offered[target <= least[offered] | target >= most[offered]]) {
    abort(
      "No constant can reach the share ", format(target[[name]]), " for `", name, "`. Given where ",
      "it is available, its share lies strictly between ", format(least[[name]], digits = 3L),
      " and ", format(most[[name]], digits = 3L), "."
    )
  }
  target
}

#' Data frame: each `alternative` that moves, the `parameter` that moves it, and whether that is
#' `new`
#' @param model The model on the scenario.
#' @noRd
constants_of <- function(given, model, alternatives) {
  table <- given$model$parameters
  own <- if (is_linear(model) && !is.null(formula_of(model))) {
    name <- paste0("(Intercept):", alternatives)
    link <- model$link[table$coef[match(name, table$name)]]
    shared <- alternatives %in% model$reader$spec$like
    ifelse(name %in% table$name & link %in% c(NA, "identity") & !shared, name, NA)
  } else {
    written_constants(given, model, alternatives)
  }
  outside <- match(choices_of(model)$alternatives[choices_of(model)$outside], alternatives)
  kept <- c(stats::na.omit(outside[is.na(own[outside])]), which(is.na(own)), 1L)[1L]
  new <- is.na(own)
  if (any(new[-kept]) && !is_linear(model)) {
    abort("Calibration needs a constant in the utility of ", enumerate(alternatives[new][-1L]), ".")
  }
  name <- paste0("(Intercept):", alternatives)
  name <- ifelse(name %in% without_class(table$name), paste0("(Shift):", alternatives), name)
  own[new] <- name[new]
  data.frame(alternative = alternatives, parameter = own, new = !own %in% table$name)[-kept, ]
}

# Character: for each alternative, a parameter that raises all its utilities alike and no others.
written_constants <- function(given, model, alternatives) {
  predictor <- new_predictor(given, model)
  theta <- given$coefficients
  before <- predictor(theta)$utility
  labels <- choices_of(model)$alternatives[choices_of(model)$alt]
  own <- rep(NA_character_, length(alternatives))
  for (k in rev(which(model$parameters$role == "coefficient"))) {
    gap <- predictor(replace(theta, k, theta[[k]] + 1))$utility - before
    reached <- unique(labels[!abs(gap) < 1e-9])
    even <- length(reached) == 1L && isTRUE(diff(range(gap[labels == reached])) < 1e-9)
    if (even) own[alternatives == reached] <- names(theta)[k]
  }
  own
}

# The model with every constant that is to move, and a note of where it came from.
with_calibration_constants <- function(given, constants) {
  source <- given$calibration$source %||% given
  new <- constants[constants$new, ]
  model <- given$model
  model$parameters$start <- unname(given$coefficients)
  if (nrow(new) > 0L) {
    model <- add_parameters(
      model, new$parameter, start = 0, coef = length(model$coefs) + seq_len(nrow(new))
    )
    slots <- stats::setNames(lapply(new$parameter, symbol_of), new$parameter)
    model <- with_like_data(add_constants(model, new$alternative, slots), model$data)
  }
  moved <- parameter_names(model) %in% constants$parameter
  model$parameters[moved, c("lower", "upper", "fixed")] <- list(-Inf, Inf, FALSE)
  given$model <- model
  given$coefficients <- stats::setNames(model$parameters$start, parameter_names(model))
  given$calibration <- list(
    source = source, constants = union(given$calibration$constants, constants$parameter)
  )
  given[c("centre", "expansion")] <- list("afresh", NULL)
  given
}

# To first order, the constants follow the other parameters so that the shares stay.
with_calibrated_uncertainty <- function(open, fit, task, share, found) {
  covariance <- covariance_from(fit, NULL)
  theta <- found$theta
  old <- seq_len(nrow(covariance))
  others <- setdiff(which(diag(covariance) > 0), task$moved)
  map <- diag(1, length(theta), length(old))
  map[task$moved, ] <- 0
  follow <- function(theta) solve_constants(task, share, theta, found$inverse)$theta[task$moved]
  map[task$moved, others] <- difference_jacobian(
    function(par) follow(replace(theta, others, par)), theta[others],
    sqrt(diag(covariance))[others],
    open$model$parameters$lower[others], open$model$parameters$upper[others], width = 1e-4
  )
  unknown <- drop(abs(map) %*% is.na(diag(covariance))) > 0
  open$covariance <- map %*% replace(covariance, is.na(covariance), 0) %*% t(map)
  open$covariance[outer(unknown, unknown, "|")] <- NA
  dimnames(open$covariance) <- list(names(theta), names(theta))
  if (is.null(open$posterior)) return(open)
  follows <- function(draws) `rownames<-`(theta + map %*% (draws - theta[old]), names(theta))
  open$posterior$theta <- follows(open$posterior$theta)
  if (has_own_draws(open)) open$posterior$people$theta <- follows(open$posterior$people$theta)
  open
}

# A sampled model whose draws have all moved so that their centre is `theta`.
shifted <- function(given, theta) {
  move <- theta - given$coefficients
  given$posterior$theta <- given$posterior$theta + move
  if (has_own_draws(given)) given$posterior$people$theta <- given$posterior$people$theta + move
  replace(given, "coefficients", list(theta))
}
