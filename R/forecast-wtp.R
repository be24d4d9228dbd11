#' Willingness to pay
#'
#' What a unit of each attribute is worth in units of the price: `-b / b_price`. It is negative for
#' what people dislike, so the value of saving time is minus that of time.
#'
#' With random coefficients the result is the mean of that ratio over people. The mean exists when
#' the price coefficient is fixed or lognormal, or uniform or triangular without reaching zero. A
#' normal or censored one gives a warning, and the ratio of the means instead. A price coefficient
#' that is positive, or cannot be told from zero, also gives a warning. With classes there are rows
#' for each class, named as in `class2.time`, after those for the population. In willingness-to-pay
#' space the result is the mean of the coefficients themselves.
#'
#' The ratio is of two coefficients, with their `traits`. Where the price or the attribute enters
#' several terms, or a logarithm, it is not the whole taste: a warning says so, and [tastes()] has
#' the answer. In [rum_utilities()], a random coefficient
#' goes by the name of its mean, the sign of a subtracted term counts, and the units are those of
#' what each coefficient multiplies, such as `cost / 100`.
#'
#' Once logitr is attached, its `wtp()` masks this one. It works on a fit, but takes the price
#' alone; for the other arguments, write `rumfit::wtp()`.
#' @inheritParams delta_method
#' @param price String: the price coefficient. Not needed in willingness-to-pay space.
#' @param attributes Character: coefficients, or terms such as a factor; by default all others.
#' @param ... `vcov`, `replications` and `seed`, as in [delta_method()].
#' @param outcome For a fit of [rum_joint()]: the name of an outcome; by default the first.
#' @return A data frame with a row for each attribute and the columns `estimate`, `se`, `lower` and
#'   `upper`.
#' @examples
#' fit <- rum(choice ~ vcost + travel + wait, travel_mode, obs = "obs", alt = "alt")
#' wtp(fit, "vcost", c("travel", "wait"))
#' wtp(fit, "vcost", "wait", interval = "krinsky_robb")
#' @export
wtp <- function(fit, price = NULL, attributes = NULL, interval = c("delta", "krinsky_robb"),
                level = 0.95, ..., outcome = NULL) {
  given <- outcome_to_forecast(fit, outcome)
  interval <- interval_method(fit, interval)
  plan <- interval_plan(fit, interval, level, ..., optional = TRUE)
  model <- given$model
  check_valuation(model$rule, "willingness to pay")
  price <- price_position(model, price)
  coefs <- attribute_positions(model, attributes, price)
  terms <- coefficient_terms(model)
  partial <- terms$shared | terms$bent | seq_along(model$coefs) == price & has_siblings(
    model, price
  )
  if (is_linear(model)) {
    warn_partial(
      coef_names(model)[intersect(c(price, coefs), which(partial))],
      "For willingness to pay, see `tastes(money = )`."
    )
  }
  laws <- coefficient_laws(model)
  worth <- wtp_formula(given, laws, price, plan)
  signs <- column_signs(model) * law_signs(model)
  if (is_linear(model) && !is_wtp_space(model)) check_price_sign(given, laws, price, signs[price])
  names <- coef_names(model)[coefs]
  classes <- if (n_classes(model) > 1L) seq_len(n_classes(model))
  names <- c(names, sprintf("class%d.%s", rep(as.integer(classes), each = length(names)), names))
  with_intervals(given, function(theta) {
    own <- laws(theta)
    parts <- lapply(own, worth, coefs, price)
    means <- do.call(cbind, Map(over_kinds, own, parts))
    means <- cbind(
      means %*% vapply(own, function(law) sum(law$share), 0), means[, classes, drop = FALSE]
    )
    divisor <- rep(means[length(coefs) + 1L, ], each = length(coefs))
    values <- signs[coefs] * signs[price] * means[seq_along(coefs), ] / replace(
      divisor, divisor == 0, NA
    )
    stats::setNames(c(values), names)
  }, plan)
}

#' @rawNamespace S3method(logitr::wtp, rum, logitr_wtp)
logitr_wtp <- function(object, scalePar) { # nolint: object_name_linter.
  wtp(object, if (!missing(scalePar)) scalePar)
}

attribute_positions <- function(model, attributes, price) {
  names <- coef_names(model)
  if (is.null(attributes)) {
    coefs <- setdiff(order(match(names, without_class(parameter_names(model)))), price)
    if (length(coefs) == 0L) abort("The model has no coefficient but that of the price.")
    return(coefs)
  }
  if (!is.character(attributes) || length(attributes) == 0L) {
    abort("`attributes` must name coefficients.")
  }
  covering <- covering_name(
    attributes, list(names = names, term = unname(model$terms)), "attributes"
  )
  order(covering, na.last = NA)
}

#' A function of a law, the attributes and the price; and the warnings that are due
#'
#' For each kind of person it gives a column for each attribute and one more. The ratio of their
#' means to the last one's is the worth.
#' @noRd
wtp_formula <- function(given, laws, price, plan) {
  if (is_wtp_space(given$model)) return(function(law, coefs, price) cbind(law_means(law, coefs), 1))
  if (!is_linear(given$model)) {
    warn(
      "The utilities are not linear in their coefficients. These ratios are willingness to pay ",
      "only where the price and the attribute each add a coefficient times a column. For others, ",
      "see `tastes()`."
    )
  }
  name <- coef_names(given$model)[price]
  check_divisors(given, function(theta) {
    own <- lapply(laws(theta), marginal_law, price)
    means <- vapply(own, function(x) if (x$link == "identity") over_kinds(x, x$location) else 1, 0)
    stats::setNames(means, paste0(if (length(own) > 1L) sprintf("class%d.", seq_along(own)), name))
  }, plan)
  if (has_reciprocal_mean(given, price)) return(function(...) cbind(mean_ratio(...), 1))
  warn(
    "The coefficient of `", name, "` is zero or near it for some people, so willingness to pay ",
    "has no finite mean. These are ratios of the mean coefficients. Make the price ",
    "\"neg_lognormal\", or estimate in willingness-to-pay space.", class = "rumfit_no_mean"
  )
  function(law, coefs, price) cbind(-law_means(law, coefs), law_means(law, price))
}

# Whether the reciprocal of a coefficient has a mean over people.
has_reciprocal_mean <- function(given, k) {
  all(vapply(coefficient_laws(given$model)(given$coefficients), function(law) {
    x <- marginal_law(law, k)
    if (x$link %in% c("exp", "negative_exp")) return(TRUE)
    if (x$sd == 0) return(all(apply_link(x$link, x$location) != 0))
    x$shape != "normal" && all(marginal_quantile(x, 0) * marginal_quantile(x, 1) > 0)
  }, NA))
}

# Dividing by exp(y) tilts the normal draws: the mean of g(x) exp(-y) is that of exp(-y) times that
# of g(x - cov(x, y)).
mean_ratio <- function(law, coefs, price) {
  x <- marginal_law(law, price)
  if (x$link %in% c("exp", "negative_exp") && x$shape == "normal") {
    tilt <- rep(index_covariance(law, coefs, price), each = length(law$share))
    law$location[, coefs] <- law$location[, coefs] - tilt
    return(-law_means(law, coefs) * apply_link(x$link, x$sd^2 / 2 - x$location))
  }
  if (any(index_covariance(law, coefs, price) != 0)) {
    abort("The price shares a bounded draw with an attribute, so their ratio has no closed form.")
  }
  -law_means(law, coefs) * rowMeans(1 / if (x$sd == 0) marginal_grid(x, 1L) else marginal_grid(x))
}

#' Warns if the mean marginal utility of the price is positive for some kind of person
#' @param sign Number: what turns the coefficient of the `laws` into that marginal utility.
#' @noRd
check_price_sign <- function(given, laws, price, sign) {
  means <- sign * unlist(lapply(laws(given$coefficients), law_means, price))
  if (any(means > 0)) {
    warn_liked_price(enumerate(coef_names(given$model)[price]), length(means) > 1L)
  }
}
