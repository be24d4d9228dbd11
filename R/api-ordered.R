#' Fit an ordered logit or probit model
#'
#' For answers on a scale, with a row per answer. As in [MASS::polr()], the chance of an answer up
#' to level `k` is `F(threshold_k - index)`, where the index is the formula's right side and `F` is
#' the logistic or the normal distribution function.
#'
#' @section Levels and thresholds:
#' The response is a factor, whose levels run from lowest to highest, or numbers. Text is refused,
#' because its order is not known, and so is a level of a factor that nobody gave.
#'
#' The thresholds are named by the levels beside them, as in `1|2`, and take the place of a
#' constant. They are estimated as themselves, and stay in order throughout.
#'
#' @section Scales and thresholds that differ:
#' With `scale = ~ group`, the chance is `F(exp(w'g) * (threshold_k - index))`. A positive
#' `scale.group` thus means more consistent answers; `ordinal::clm()` divides, and has the opposite
#' sign. `thresholds = ~ group` adds to each threshold a coefficient of its own, as in `1|2.group`,
#' so such a variable must not also be in the formula. The thresholds stay in order in every row of
#' the data, and a forecast for rows in which they would cross is refused.
#'
#' @section Random coefficients and classes:
#' `random = c("(Intercept)" = "normal")` adds a constant that varies over the people of `id`, with
#' the spread `sd.(Intercept)`. Other coefficients are random as in [rum()]. Each of the `classes`
#' has its own thresholds, unless `common` in [latent()] names them.
#'
#' @inheritParams rum
#' @param formula A formula of one part, as in `rating ~ age + income`.
#' @param data A data frame with a row per answer.
#' @param link String: the distribution function.
#' @param id String: the column that names the person. Random coefficients and classes are constant
#'   within a person, and the robust covariance is clustered by person.
#' @param random Named character vector: the distribution of each random coefficient, or of
#'   `"(Intercept)"`.
#' @param ... Must be empty; the arguments after it are given by name.
#' @param weights String: a column of sampling weights; with random coefficients or classes, they
#'   are constant within a person. The `weights` of [MASS::polr()] are a `frequency`.
#' @param frequency String: a column of how often each row occurred. Every result equals that of the
#'   repeated rows.
#' @param start,fixed,lower,upper Named numeric vectors, for any of the parameters: starting values,
#'   values to hold, and bounds.
#' @param scale,thresholds One-sided formulas. `scale` may also name a column of groups, as in
#'   [rum()].
#' @return An object of class `"rum"`, whose alternatives are the levels. [predict.rum()] gives a
#'   matrix of rows by levels.
#' @examples
#' trips <- subset(travel_mode, choice == 1)
#' trips$party <- cut(trips$size, c(0, 1, 2, Inf), c("alone", "two", "more"), ordered_result = TRUE)
#' fit <- rum_ordered(party ~ income + alt, trips)
#' summary(fit)
#' predict(fit, data.frame(income = c(20, 60), alt = "car"))
#' @export
rum_ordered <- function(formula, data, link = c("logit", "probit"), id = NULL, random = NULL, ...,
                        weights = NULL, frequency = NULL, subset,
                        na.action, # nolint: object_name_linter.
                        correlated = FALSE, classes = NULL, draws = rum_draws(), start = NULL,
                        fixed = NULL, lower = NULL, upper = NULL, constraints = NULL,
                        control = rum_control(), scale = NULL, thresholds = NULL, traits = NULL,
                        prior = NULL, mcmc = NULL) {
  if (missing(formula) || missing(data)) abort("`rum_ordered()` needs a `formula` and `data`.")
  refuse_arguments(match.call(expand.dots = FALSE)$..., "rum_ordered", unordered_arguments)
  check_quoted(c("id", "weights", "frequency", "scale"))
  keep <- if (!missing(subset)) rows_to_keep(substitute(subset), data, parent.frame())
  kernel <- ordered_kernels[[check_choice(link, names(ordered_kernels), "link")]]
  layers <- model_layers(scale = scale, classes = classes)
  if (!is.null(thresholds)) check_shifter_formula(thresholds, "thresholds")
  built <- ordered_model(
    formula, data, list(id = id, weights = weights, frequency = frequency),
    as_distributions(random), correlated, kernel, keep, if (!missing(na.action)) na.action,
    union(layers$columns, all.vars(thresholds))
  )
  model <- add_threshold_shifts(built$model, thresholds, data, built$rows$choices)
  if (!is.null(scale)) model$rule$scaled <- TRUE
  unset <- add_layers(add_traits(model, traits, data, built$rows$choices), layers, built$rows, data)
  model <- set_parameters(unset, start, fixed, lower, upper, constraints)
  model <- with_rising_thresholds(model, unset$parameters)
  estimate(model, draws, control, match.call(), data, prior, mcmc)
}

unordered_arguments <- c(
  method = "write `link = \"logit\"` or `link = \"probit\"`",
  obs = "each row of `data` is one answer",
  alt = "the levels are those of the response",
  nominal = "write `thresholds = ~ group`",
  nests = "levels cannot be nested"
)
