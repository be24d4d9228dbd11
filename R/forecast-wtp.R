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
#' The ratio is of two coefficients. Where the price or the attribute enters several terms, write
#' the ratio of the derivatives for [delta_method()]. In [rum_utilities()], a random coefficient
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
  interval <- check_choice(interval, interval_methods, "interval")
  plan <- interval_plan(fit, interval, level, ..., optional = TRUE)
  model <- given$model
  check_valuation(model$rule, "willingness to pay")
  price <- price_position(model, price)
  coefs <- attribute_positions(model, attributes, price)
  laws <- coefficient_laws(model)
  value <- wtp_formula(given, laws, price, plan)
  signs <- column_signs(model) * law_signs(model)
  if (is_linear(model)) price_sign(given, price)
  names <- coef_names(model)[coefs]
  classes <- if (n_classes(model) > 1L) seq_len(n_classes(model))
  names <- c(names, sprintf("class%d.%s", rep(as.integer(classes), each = length(names)), names))
  with_intervals(given, function(theta) {
    values <- signs[coefs] * signs[price] * do.call(cbind, lapply(laws(theta), value, coefs, price))
    stats::setNames(c(values %*% class_shares(model, theta), values[, classes]), names)
  }, plan)
}

#' @rawNamespace S3method(logitr::wtp, rum, logitr_wtp)
logitr_wtp <- function(object, scalePar) { # nolint: object_name_linter.
  wtp(object, if (!missing(scalePar)) scalePar)
}

#' Integer: the position of the price among the coefficients
#' @param price The user's argument.
#' @noRd
price_position <- function(model, price) {
  names <- coef_names(model)
  own <- model$price
  if (!is.null(own)) {
    price <- unquoted(check_string(price %||% "scale", "price"))
    if (price %in% c("scale", unquoted(model$terms[[own]]))) return(own)
    abort("The model is in willingness-to-pay space, and its price is `", model$terms[[own]], "`.")
  }
  if (is.null(price)) {
    abort("Name the coefficient of the price in `price`: ", enumerate(names, 8L, last = "or"), ".")
  }
  price <- respell(check_string(price, "price"), names)
  check_known(price, names, "price", "a coefficient of the model")
  position <- match(price, names)
  variables <- lapply(model$terms, function(term) all.vars(str2lang(term)))
  shared <- vapply(variables, function(own) any(own %in% variables[[position]]), NA)
  if (sum(shared) > 1L) {
    warn(
      "The price also enters ", enumerate(setdiff(names[shared], price)), ", but `", price,
      "` alone is taken as its marginal utility."
    )
  }
  position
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

# A function of a law, the attributes and the price that gives their worth; and the warnings due.
wtp_formula <- function(given, laws, price, plan) {
  if (is_wtp_space(given$model)) return(function(law, coefs, price) law_means(law, coefs))
  if (!is_linear(given$model)) {
    warn(
      "The utilities are not linear in their coefficients. These ratios are willingness to pay ",
      "only where the price and the attribute each add a coefficient times a column. For others, ",
      "see `delta_method()`."
    )
  }
  name <- coef_names(given$model)[price]
  check_divisors(given, function(theta) {
    own <- lapply(laws(theta), marginal_law, price)
    means <- vapply(own, function(x) if (x$link == "identity") x$location else 1, 0)
    stats::setNames(means, paste0(if (length(own) > 1L) sprintf("class%d.", seq_along(own)), name))
  }, plan)
  if (has_reciprocal_mean(given, price)) return(mean_ratio)
  warn(
    "The coefficient of `", name, "` is zero or near it for some people, so willingness to pay ",
    "has no finite mean. These are ratios of the mean coefficients. Make the price ",
    "\"neg_lognormal\", or estimate in willingness-to-pay space.", class = "rumfit_no_mean"
  )
  function(law, coefs, price) -law_means(law, coefs) / law_means(law, price)
}

# Whether the reciprocal of a coefficient has a mean over people.
has_reciprocal_mean <- function(given, k) {
  all(vapply(coefficient_laws(given$model)(given$coefficients), function(law) {
    x <- marginal_law(law, k)
    if (x$link %in% c("exp", "negative_exp")) return(TRUE)
    if (x$sd == 0) return(apply_link(x$link, x$location) != 0)
    x$shape != "normal" && prod(marginal_quantile(x, 0:1)) > 0
  }, NA))
}

# Dividing by exp(y) tilts the normal draws: the mean of g(x) exp(-y) is that of exp(-y) times that
# of g(x - cov(x, y)).
mean_ratio <- function(law, coefs, price) {
  x <- marginal_law(law, price)
  if (x$link %in% c("exp", "negative_exp") && x$shape == "normal") {
    law$location[coefs] <- law$location[coefs] - drop(index_covariance(law, coefs, price))
    return(-law_means(law, coefs) * apply_link(x$link, x$sd^2 / 2 - x$location))
  }
  if (any(index_covariance(law, coefs, price) != 0)) {
    abort("The price shares a bounded draw with an attribute, so their ratio has no closed form.")
  }
  -law_means(law, coefs) * mean(1 / marginal_grid(x, if (x$sd == 0) 1L else 16384L))
}

# What turns the price coefficient, as C holds it, into the marginal utility of the price. Utilities
# that are not linear do not show it, and a price is taken to be disliked.
price_sign <- function(given, price) {
  model <- given$model
  if (is_wtp_space(model)) return(1)
  means <- vapply(coefficient_laws(model)(given$coefficients), law_means, 0, price)
  means <- means * law_signs(model)[price]
  sign <- if (is_linear(model)) column_signs(model)[price] else -sign(sum(means))
  if (any(sign * means > 0)) {
    warn(
      "The marginal utility of `", coef_names(model)[price], "` is positive",
      if (length(means) > 1L) " in a class", ", so gains count as losses.",
      class = "rumfit_price_sign"
    )
  }
  sign
}
