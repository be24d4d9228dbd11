#' Fits in other packages
#'
#' A fit works with sandwich (`sandwich()`, `vcovHC()`, `vcovCL()`, `vcovOPG()`), lmtest
#' (`coeftest()`, `lrtest()`, `waldtest()`), car (`linearHypothesis()`, `Anova()`), broom (`tidy()`,
#' `glance()`, `augment()`) and, through broom, texreg and modelsummary. For robust errors there,
#' ask for `"HC0"`: a choice model has no `"HC3"`. `tidy()` also takes every other result of ours.
#'
#' emmeans gives means and contrasts on the utility scale, or an ordered answer's latent scale,
#' where the coefficients of a formula are the mean tastes. marginaleffects takes ordered answers
#' and wide data; for long data use [elasticities()]. `insight::get_data()` gives the rows that the
#' fit used.
#'
#' `estfun()` has a row for each person, or without `id` for each choice situation, in the order of
#' the data, and a column for each parameter. So `sandwich(fit)` is `vcov(fit, "robust")`. The
#' `cluster` of `vcovCL()` is a formula, or a vector with a value for each row of the data or of
#' `estfun()`, and must not split a person. `vcovCL()` multiplies by `G / (G - 1)` for `G` clusters,
#' which [vcov.rum()] does not. `vcovOPG()` leaves out the fixed parameters.
#'
#' `Anova()` gives a Wald test of each term of a formula: of all its coefficients, in every class,
#' and of their means if they are random. `vif()` is refused.
#' @inheritParams delta_method
#' @param x A `"rum"` object.
#' @param conf.int Logical: whether to add confidence intervals.
#' @param conf.level Number: their level.
#' @param exponentiate Logical: whether estimates and intervals are given as odds ratios.
#' @param cluster,robust As in [vcov.rum()].
#' @param sandwich Logical: `FALSE` gives the meat alone.
#' @param newdata,data A data frame like that of the fit; by default that data.
#' @param conditional As in [predict.rum()].
#' @param type String: `"HC1"` multiplies `"HC0"` by `n / (n - k)`, for `n` rows of `estfun()`.
#'   For `Anova()`, `"II"` or `"III"`.
#' @param vcov.,df As in `lmtest::coeftest()`.
#' @param ... For `coeftest()`, passed on. Otherwise not used.
#' @param outcome For a fit of [rum_joint()]: the name of an outcome; by default the first.
#' @return `tidy()`: a tibble with a row for each parameter. `glance()`: a tibble of one row.
#'   `augment()`: the data with the probability `.fitted`, the most likely choice `.predicted` and,
#'   where the choices are known, `.resid`. Data with one row per choice get `.predicted` and a
#'   column `.fitted.<alternative>` for each alternative.
#' @examples
#' fit <- rum(choice ~ gcost + wait, travel_mode, obs = "obs", alt = "alt")
#' generics::tidy(fit, conf.int = TRUE)
#' generics::glance(fit)
#' head(generics::augment(fit))
#' @examplesIf requireNamespace("sandwich") && requireNamespace("lmtest")
#' lmtest::coeftest(fit, sandwich::vcovCL(fit, cluster = ~income))
#' @name rum-ecosystem
NULL

# nolint start: object_name_linter.

#' @rdname rum-ecosystem
#' @importFrom generics tidy
#' @export
tidy.rum <- function(x, conf.int = FALSE, conf.level = 0.95, vcov = NULL, ...,
                     exponentiate = FALSE, cluster = NULL, robust = NULL) {
  extra <- names_of_dots(...)
  warn_unused(extra, "tidy", setdiff(extra, c("type", "se", "se.type", "vcov.")))
  x <- check_fit(x, "x")
  if (!is.null(cluster) || !is.null(robust)) {
    vcov <- vcov.rum(x, vcov_type(x, robust_type(vcov, robust), cluster), cluster)
  }
  table <- tidy_estimates(x$coefficients, covariance_from(x, vcov), FALSE)
  if (check_flag(conf.int, "conf.int")) {
    table[c("conf.low", "conf.high")] <- unname(confint.rum(x, level = conf.level, vcov = vcov))
  }
  if (check_flag(exponentiate, "exponentiate")) {
    own <- intersect(c("estimate", "conf.low", "conf.high"), names(table))
    table[own] <- exp(table[own])
  }
  as_tibble(table)
}

#' @rdname rum-ecosystem
#' @importFrom generics glance
#' @export
glance.rum <- function(x, ...) {
  x <- check_fit(x, "x")
  loglik <- logLik.rum(x)
  df <- as.integer(attr(loglik, "df"))
  null <- null_loglik(x$model)
  as_tibble(data.frame(
    logLik = x$loglik, AIC = stats::AIC(loglik), BIC = stats::BIC(loglik),
    rho.squared = 1 - x$loglik / null, adj.rho.squared = 1 - (x$loglik - df) / null, df = df,
    nobs = nobs.rum(x), people = n_respondents(choices_of(x$model))
  ))
}

#' @rdname rum-ecosystem
#' @importFrom generics augment
#' @export
augment.rum <- function(x, newdata = NULL, conditional = FALSE, ..., outcome = NULL,
                        data = NULL) {
  warn_unused(names_of_dots(...), "augment")
  x <- outcome_to_forecast(x, outcome, "x")
  newdata <- as_rows(x, newdata %||% data)
  model <- scenario_model(x, newdata)
  choices <- choices_of(model)
  probability <- new_predictor(x, first_choice_model(model), conditional)()$probability
  table <- plain_rows(newdata %||% x$data)
  fitted <- in_data_order(probability, choices)
  if (NCOL(fitted) == 1L && !has_probabilities(model)) {
    table$.fitted <- c(fitted)
    answer <- table[[model$reader$answers[1L]]]
    if (is.numeric(answer)) table$.resid <- answer - table$.fitted
    return(as_tibble(table))
  }
  table[if (choices$one_row) paste0(".fitted.", colnames(fitted)) else ".fitted"] <- unname(fitted)
  if (!has_probabilities(model)) return(as_tibble(table))
  table$.predicted <- as_response(best_rows(probability, choices), choices)
  if (!choices$one_row && choices$has_choice) {
    table$.resid <- in_data_order(first_choices(choices) - probability, choices)
  }
  as_tibble(table)
}

#' @export
augment.rum_model <- augment.rum

#' @rdname rum-ecosystem
#' @method coeftest rum
#' @rawNamespace S3method(lmtest::coeftest, rum)
coeftest.rum <- function(x, vcov. = NULL, df = NULL, ...) {
  table <- NextMethod()
  table[table[, 2L] %in% 0, -1L] <- NA
  table
}

# nolint end
