# Statistics of the fit as a whole.

max_constants <- 2500L
# Whole questions have no analytic Hessian, so each constant costs two passes.
max_whole_constants <- 50L

#' Named numeric: the statistics of section 5 of Bierlaire (2015)
#' @param fit A `"rum"` object.
#' @noRd
fit_statistics <- function(fit) {
  null <- null_loglik(fit$model)
  final <- fit$loglik
  df <- degrees_of_freedom(fit)
  gradient <- fit$optimum$gradient
  if (!is.null(fit$directions)) gradient <- qr.fitted(qr(fit$directions), gradient)
  c(
    parameters = df, null = null, constants = constants_loglik(fit), initial = initial_loglik(fit),
    final = final, likelihood_ratio = 2 * (final - null), rho_square = 1 - final / null,
    adjusted_rho_square = 1 - (final - df) / null, aic = 2 * (df - final),
    bic = log(nobs.rum(fit)) * df - 2 * final, gradient_norm = sqrt(sum(gradient^2))
  )
}

# Every available alternative equally likely. On a sample, the correction applies to this model too.
null_loglik <- function(model) sum(vapply(outcomes_of(model), outcome_null_loglik, 0))

outcome_null_loglik <- function(model) {
  if (!has_probabilities(model)) return(NA_real_)
  choices <- choices_of(model)
  if (stays_whole(model)) {
    weight <- (sampling_weights(choices) %||% 1) * (choices$frequency %||% 1)
    return(sum(weight * null_of_questions(choices)))
  }
  if (!is.null(choices$answers)) choices <- stage_choices(model)
  correction <- model$data$correction
  by_situation <- if (is.null(correction)) {
    -log(situation_sizes(choices))
  } else {
    situation <- situation_of_rows(choices)
    -log(rowsum(exp(correction - correction[leading_rows(choices)][situation]), situation))
  }
  if (has_aggregates(model)) {
    number <- aggregate_numbers(choices)
    chance <- rowsum(choices$aggregate$share * exp(by_situation), number)
    by_situation <- log(chance)[number] * choices$aggregate$closes
  }
  sum((choices$weight %||% 1) * by_situation)
}

# The logit with a constant for each alternative. It reproduces the shares when all alternatives are
# always available, and is fitted otherwise. Alternatives that nobody chose have probability 0.
constants_loglik <- function(fit) {
  sum(vapply(outcomes_of(fit$model), outcome_constants_loglik, 0, fit))
}

outcome_constants_loglik <- function(model, fit) {
  choices <- choices_of(model)
  if (!is.null(model$sample) || !has_probabilities(model)) return(NA_real_)
  staged <- !is.null(choices$answers$depth)
  count <- if (is.null(choices$answers)) {
    chosen_counts(choices)
  } else {
    weight <- weights_or_ones(choices)
    sum_by_alternative(if (staged) 1 else observed_choices(choices), weight, choices)
  }
  count <- stats::setNames(count, seq_along(count))[count > 0]
  staged <- staged || has_aggregates(model)
  if (!staged && all(situation_sizes(choices) == length(choices$alternatives))) {
    return(sum(count * log(count / sum(count))))
  }
  most <- if (stays_whole(model)) max_whole_constants else max_constants
  if (length(count) > most) NA_real_ else fit_constants(fit, choices, count, staged)
}

#' The log-likelihood at the best constants
#' @param count Numeric, named by position: the weight of those who chose each alternative.
#' @param staged Logical: whether an answer is several choices, of which `count` says too little.
#' @noRd
fit_constants <- function(fit, choices, count, staged) {
  constant <- match(choices$alt, as.integer(names(count)))
  names <- paste0("constant", seq_along(count))
  model <- new_model(
    new_parameters(names, start = log(count / count[1L]), fixed = seq_along(count) == 1L),
    stats::setNames(lapply(names, as.name), names), NULL
  )
  model$data <- list(
    choices = choices, dense = list(), offset = ifelse(is.na(constant), -1e4, 0),
    indexed = list(list(coef = ifelse(is.na(constant), -1L, constant - 1L)))
  )
  control <- rum_control(tol = 1e-8, threads = fit$control$threads, verbose = FALSE)
  problem <- new_problem(model, fit$draws, control)
  if (!staged) problem$theta[] <- scaled_constants(problem, count)
  run_optimiser(problem, problem$theta[problem$free])$value
}

#' Constants that come near to giving each alternative its count, by iterative scaling
#'
#' With many constants, dozens of these steps cost less than one of Newton's.
#' @param count Numeric: the weight of those who chose each.
#' @noRd
scaled_constants <- function(problem, count) {
  constants <- problem$theta
  for (step in seq_len(length(count) %/% 50L)) {
    expected <- count - evaluate_slots(problem$now$likelihood, constants, "gradient")$gradient
    change <- log(count / pmax(expected, 1e-3 * count))
    constants <- constants + change - change[1L]
    if (max(abs(change)) < 1e-10) break
  }
  constants
}

initial_loglik <- function(fit) {
  first <- fit$optimum$iterations[1L, ]
  if (!is.null(fit$prior)) return(loglik_at(fit, fit$start))
  if (!is_simulated(fit$model)) return(first$loglik)
  if (nrow(fit$optimum$iterations) == 1L && first$draws == fit$draws$n) return(first$loglik)
  loglik_at(fit, fit$start)
}
