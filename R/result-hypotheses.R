#' Likelihood ratio tests
#'
#' Tests each fit against the one before it. One of each pair must be a special case of the other,
#' which is not checked. A single fit is tested against equal probabilities.
#'
#' Where the smaller model lies on a bound of the larger (a spread of 0, a `lambda` of 1), the p
#' value is too large. The test does not hold between numbers of latent classes, or for weighted
#' data; both give a warning.
#' @param object,... `"rum"` objects, fitted to the same choices.
#' @return A data frame of class `"anova"`, with a row for each model.
#' @seealso [iia_test()], [equality_tests()]
#' @examples
#' logit <- rum(choice ~ gcost + wait, travel_mode, obs = "obs", alt = "alt")
#' anova(logit, update(logit, nests = list(ground = c("train", "bus", "car"))))
#' @export
anova.rum <- function(object, ...) {
  fits <- list(object, ...)
  fits[names(fits) %in% "test"] <- NULL
  if (!all(vapply(fits, inherits, NA, "rum"))) abort("`anova()` compares models fitted by rumfit.")
  check_comparable(lapply(fits, check_fit))
  loglik <- vapply(fits, `[[`, 0, "loglik")
  df <- vapply(fits, degrees_of_freedom, 0)
  titles <- vapply(fits, function(fit) {
    paste0(model_title(fit$model), ", ", deparse1(formula.rum(fit)))
  }, "")
  if (length(fits) == 1L) {
    loglik <- c(null_loglik(object$model), loglik)
    df <- c(0, df)
    titles <- c("Equal probabilities", titles)
  }
  extra <- c(NA, diff(df))
  statistic <- ifelse(extra == 0, NA, 2 * c(NA, diff(loglik)) * sign(extra))
  if (any(statistic < -1e-3, na.rm = TRUE)) {
    warn("A model with more parameters fits worse: it is not at its maximum, or not nested.")
  }
  table <- data.frame(
    Parameters = df, logLik = loglik, Df = abs(extra), Chisq = statistic,
    "Pr(>Chisq)" = stats::pchisq(statistic, abs(extra), lower.tail = FALSE), check.names = FALSE,
    row.names = NULL
  )
  heading <- c("Likelihood ratio tests\n", paste0("Model ", seq_along(titles), ": ", titles))
  structure(table, heading = heading, class = c("anova", "data.frame"))
}

# Numbers that are the same for models of the same answers.
outline_answers <- function(model) {
  if (is_joint(model)) return(unlist(lapply(unname(outcomes_of(model)), outline_answers)))
  choices <- staged_model(model)$data$choices
  weight <- choices$weight %||% rep(1, n_situations(choices))
  chosen <- as.vector(rowsum(weight, choices$alt[leading_rows(choices)]))
  amounts <- if (kernel_facts(model$kernel)$absolute) sum(unlist(model$data$observed[1L]))
  c(sum(weight * diff(choices$first_row)), sort(chosen[chosen > 0]), amounts)
}

check_comparable <- function(fits) {
  outline <- lapply(fits, function(fit) outline_answers(fit$model))
  if (!all(vapply(outline, function(x) isTRUE(all.equal(x, outline[[1L]])), NA))) {
    abort(
      "The models were not fitted to the same choices and weights. They have ",
      enumerate(big_number(vapply(fits, nobs.rum, 0)), quote = ""), " situations."
    )
  }
  if (length(unique(vapply(fits, function(fit) n_classes(fit$model), 0L))) > 1L) {
    warn("Between numbers of classes the likelihood ratio is not chi-squared. Compare `BIC()`.")
  }
  warn_if_weighted(fits[[1L]])
}

warn_if_weighted <- function(fit) {
  choices <- fit$model$data$choices
  if (isFALSE(choices$answers$whole)) warn("The test holds for counts, but not for shares.")
  if (all(sampling_weights(choices) == 1)) return(invisible())
  warn("The test holds for weights that count repeated choices, but not for sampling weights.")
}

#' The Hausman-McFadden test of independence from irrelevant alternatives
#'
#' If the logit is right, its coefficients do not change when alternatives are left out. The model
#' is fitted again without the alternatives in `drop` and the situations in which they were chosen,
#' and the parameters that both fits identify are compared. In a finite sample the statistic can be
#' negative, which is no evidence against the logit.
#' @param fit A `"rum"` object: a logit without nests, random coefficients or classes.
#' @param drop Character: the alternatives to leave out.
#' @return An object of class `"htest"`, whose `estimate` holds the parameters without them.
#' @references Hausman and McFadden (1984), Specification tests for the multinomial logit model,
#'   *Econometrica* 52, 1219-1240.
#' @examples
#' fit <- rum(choice ~ gcost + wait, travel_mode, obs = "obs", alt = "alt", reference = "car")
#' iia_test(fit, drop = "air")
#' @export
iia_test <- function(fit, drop) {
  model <- check_fit(fit)$model
  if (is_mixture(model) || !is.null(model$nests) || !kernel_facts(model$kernel)$is_logit) {
    abort("Only the plain logit assumes independence from irrelevant alternatives.")
  }
  if (missing(drop) || length(drop) == 0L) abort("Name the alternatives to leave out in `drop`.")
  drop <- check_known(as_labels(drop), model$data$choices$alternatives, "drop", "an alternative")
  warn_if_weighted(fit)
  if (identical(model$data$choices$answers$kind, "pairs")) {
    abort("A paired best-worst model chooses among pairs, so no alternative can be left out.")
  }
  model$data <- data_without(staged_model(model)$data, drop)
  restricted <- identified_refit(fit, model)
  names <- restricted$identified
  difference <- restricted$coefficients[names] - fit$coefficients[names]
  covariance <- vcov.rum(restricted, "hessian")[names, names, drop = FALSE]
  se <- sqrt(diag(covariance))
  gap <- qr((covariance - fit$covariance[names, names]) / outer(se, se))
  statistic <- sum(difference / se * qr.coef(gap, difference / se), na.rm = TRUE)
  structure(list(
    statistic = c(chisq = statistic), parameter = c(df = gap$rank),
    p.value = stats::pchisq(statistic, gap$rank, lower.tail = FALSE),
    method = "Hausman-McFadden test", estimate = restricted$coefficients[names],
    alternative = "the choices depend on irrelevant alternatives",
    data.name = paste(deparse1(substitute(fit)), "without", enumerate(drop, quote = ""))
  ), class = "htest")
}

#' A logit's data without some alternatives, or the situations in which these were chosen
#' @param drop Character.
#' @noRd
data_without <- function(data, drop) {
  choices <- data$choices
  situation <- situation_of_rows(choices)
  keep <- !choices$alternatives[choices$alt] %in% drop
  keep <- keep & keep[leading_rows(choices)][situation]
  size <- tabulate(situation[keep], n_situations(choices))
  if (!any(size > 1L)) abort("Without ", enumerate(drop), " there is no choice left to make.")
  # With each row as a person, data_of_people() selects rows.
  scale <- data$scale
  data$choices$copies <- NULL
  data$choices[c("first_row", "first_situation")] <- list(0:length(keep))
  data <- data_of_people(data, which(keep))
  kept <- which(size > 0L)
  data$scale <- scale[kept]
  data$choices[c("first_row", "first_situation", "weight", "obs", "id")] <- list(
    c(0L, cumsum(size[kept])), 0:length(kept), choices$weight[kept], choices$obs[kept], NULL
  )
  data
}

# The fit on other data, holding at their estimates as many parameters as those leave undetermined.
identified_refit <- function(fit, model) {
  reduced <- fit
  reduced$model <- model
  problem <- problem_of(reduced)
  information <- evaluate_problem(problem, problem$par, "bhhh")$bhhh
  free <- which(problem$free)
  # Rounding errors must not pass for information.
  absent <- diag(information) <= 1e-12 * diag(fit$bhhh)
  information[absent, ] <- information[, absent] <- 0
  flat <- is.na(diag(invert_information(information)))
  unit <- sqrt(ifelse(absent, 1, diag(information)))
  columns <- qr(information / outer(unit, unit), tol = 1e-9)
  held <- free[columns$pivot[seq_along(free) > columns$rank]]
  model$parameters$fixed[held] <- TRUE
  model$parameters$start[held] <- fit$coefficients[held]
  identified <- names(problem$par)[!flat & (diag(fit$covariance) > 0) %in% TRUE]
  if (length(identified) == 0L) abort("No parameter can be estimated without those alternatives.")
  fit["data"] <- list(NULL)
  restricted <- refit(fit, control = quiet_control(fit), model = model)
  restricted$identified <- intersect(identified, names(which(diag(restricted$covariance) > 0)))
  restricted
}

# For fits that start from the estimates.
quiet_control <- function(fit) {
  utils::modifyList(fit$control, list(verbose = FALSE, starts = 1L, starts_given = TRUE))
}

#' Tests that two parameters are equal
#'
#' A Wald test for each pair of parameters. The p values are not adjusted for the number of tests;
#' see [p.adjust()].
#' @inheritParams delta_method
#' @param parameters Character: the parameters to compare; by default all that were estimated.
#' @return A data frame with a row for each pair: `first`, `second`, the `correlation` of their
#'   estimates, their `difference`, and its `se`, `z` and `p`.
#' @examples
#' fit <- rum(choice ~ gcost + wait + travel, travel_mode, obs = "obs", alt = "alt")
#' equality_tests(fit, c("gcost", "wait", "travel"))
#' @export
equality_tests <- function(fit, parameters = NULL, vcov = NULL) {
  estimate <- check_fit(fit)$coefficients
  parameters <- parameters %||% names(estimate)[!fit$model$parameters$fixed]
  parameters <- unique(parameter_names(fit, parameters, "parameters"))
  if (length(parameters) < 2L) abort("There must be two parameters to compare.")
  pairs <- which(lower.tri(diag(length(parameters))), arr.ind = TRUE)
  first <- parameters[pairs[, 2L]]
  second <- parameters[pairs[, 1L]]
  own <- pair_statistics(covariance_from(fit, vcov), first, second)
  tests <- z_table(estimate[first] - estimate[second], own$se, 0)
  data.frame(
    first, second, correlation = own$correlation, difference = tests[, 1L], se = own$se,
    z = tests[, 3L], p = tests[, 4L], row.names = NULL
  )
}

#' List: each pair's `covariance` and `correlation`, and the `se` of its difference
#' @param covariance Numeric matrix.
#' @param first,second Character or integer: the pairs' parameters.
#' @noRd
pair_statistics <- function(covariance, first, second) {
  variance <- diag(covariance)
  between <- covariance[cbind(first, second)]
  total <- variance[first] + variance[second]
  list(
    covariance = between, correlation = between / sqrt(variance[first] * variance[second]),
    se = sqrt(ifelse(total - 2 * between > 1e-12 * total, total - 2 * between, NA))
  )
}

#' @param which Names or positions of parameters.
#' @noRd
parameter_names <- function(fit, which, arg) {
  names <- names(fit$coefficients)
  if (is.character(which)) {
    return(check_known(respell(which, names), names, arg, "a parameter of the model"))
  }
  if (!is_row_numbers(which, length(names))) abort("`", arg, "` must name or number parameters.")
  names[which]
}

#' Confidence intervals of the parameters
#'
#' Wald intervals. Parameters that are fixed, on a bound or not identified get `NA`.
#' @inheritParams delta_method
#' @param object A `"rum"` object.
#' @param parm Names or positions of parameters; by default all.
#' @param ... Not used.
#' @return A matrix with a row for each parameter and a column for each end.
#' @seealso [bootstrap()] for percentile intervals
#' @examples
#' fit <- rum(choice ~ gcost + wait, travel_mode, obs = "obs", alt = "alt")
#' confint(fit, c("gcost", "wait"), level = 0.9, vcov = "robust")
#' @export
confint.rum <- function(object, parm = NULL, level = 0.95, vcov = NULL, ...) {
  refuse_extra_arguments(list(...), c("parm", "level", "vcov"), "confint")
  estimate <- check_fit(object, "object")$coefficients
  ends <- normal_interval(estimate, errors_from(object, vcov), check_level(level))
  interval_matrix(ends[, -1L, drop = FALSE], object, parm, level)
}

# Named numeric; `NA` for a parameter that cannot move.
errors_from <- function(fit, vcov) {
  variance <- diag(covariance_from(fit, vcov))
  sqrt(ifelse(variance > 0, variance, NA))
}

interval_matrix <- function(ends, fit, parm, level) {
  percent <- format(100 * tail_levels(level), trim = TRUE, scientific = FALSE, digits = 3L)
  dimnames(ends) <- list(names(fit$coefficients), paste(percent, "%"))
  if (is.null(parm)) ends else ends[parameter_names(fit, parm, "parm"), , drop = FALSE]
}
