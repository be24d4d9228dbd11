#' The distribution of the coefficients over people
#'
#' `random_coefficients()` describes the coefficients themselves, where `coef()` gives the
#' parameters behind them, such as the mean of a logarithm or a Cholesky factor. With classes, it
#' describes the whole population of the fit. The values are in closed form, not simulated. In
#' willingness-to-pay space the coefficients are the values and the scale.
#'
#' The population has the fit's people, with their weights and their `traits`. Where a coefficient
#' is only a part of what its column does, as beside an interaction, a warning points to [tastes()].
#'
#' In [rum_utilities()], a coefficient goes by the name of its mean, unless it is a part of a
#' definition in `define`, which is then described in its place. Draws that vary within a person are
#' left out.
#' @inheritParams delta_method
#' @param fit A `"rum"` object with random coefficients or classes.
#' @param ... `vcov`, `replications` and `seed`, as in [delta_method()].
#' @param outcome For a fit of [rum_joint()]: the name of an outcome; by default the first.
#' @param x A result of `random_coefficients()`.
#' @param digits Whole number: significant digits.
#' @return A list of class `"rum_random"`. `estimate`, `se`, `lower` and `upper` are matrices with a
#'   row for each coefficient that varies and the columns `mean`, `median`, `sd` and `positive`, the
#'   share of people above zero. `covariance`, `correlation` and `correlation_se` are square.
#' @seealso [conditionals()], [wtp()], [plot.rum()]
#' @examples
#' fit <- rum(
#'   choice ~ pf + cl + loc + wk + tod + seas | 0, electricity, obs = "obs", alt = "alt", id = "id",
#'   random = c(cl = "normal", loc = "normal", wk = "lognormal"), correlated = c("loc", "wk"),
#'   draws = 128
#' )
#' random_coefficients(fit)
#' @export
random_coefficients <- function(fit, interval = c("delta", "krinsky_robb"), level = 0.95, ...,
                                outcome = NULL) {
  given <- outcome_to_forecast(fit, outcome)
  interval <- interval_method(fit, interval)
  plan <- interval_plan(fit, interval, level, ..., optional = TRUE)
  laws <- varying_laws(given)
  describe <- function(theta) describe_population(laws(theta))
  values <- function(theta) unlist(describe(theta)[c("summary", "correlation")], use.names = FALSE)
  table <- with_intervals(given, values, plan)
  population <- expected(given, describe)
  own <- seq_along(population$summary)
  result <- lapply(table, function(column) replace(population$summary, own, column[own]))
  for (end in c("lower", "upper")) {
    result[[end]][, "positive"] <- pmin(pmax(result[[end]][, "positive"], 0), 1)
  }
  errors <- replace(population$correlation, TRUE, table$se[-own])
  structure(
    c(result, population[c("covariance", "correlation")], list(correlation_se = errors)),
    class = "rum_random"
  )
}

# Integer: the coefficients that differ between people, of which there must be some.
check_varying <- function(given) {
  coefs <- varying_coefs(given$model)
  if (length(coefs) == 0L && has_random_terms(given$model)) {
    abort("The draws are made anew in each situation, so no coefficient belongs to a person.")
  }
  if (length(coefs) == 0L) {
    abort("Everyone has the same coefficients in this model: it has no `random` ones or `classes`.")
  }
  coefs
}

#' A function from parameters to the laws of all that differs between people, and nothing else
#'
#' Definitions take the place of the coefficients that are only parts of them.
#' @noRd
varying_laws <- function(given) {
  model <- given$model
  coefs <- check_varying(given)
  defined <- defined_laws(given, coefs)
  if (!is.null(defined)) coefs <- undefined_coefs(model, coefs, defined$trees)
  warn_partial(
    coef_names(model)[coefs[coefficient_terms(model)$shared[coefs]]],
    "For the distribution of the whole, see `tastes()`."
  )
  laws <- coefficient_laws(model, kinds = defined$kinds %||% kinds_of_people(model))
  function(theta) {
    Map(function(law, class) {
      own <- if (!is.null(defined)) defined$laws(theta, class)
      law$location <- cbind(own$location, law$location[, coefs, drop = FALSE])
      law$loading <- rbind(own$loading, law$loading[coefs, , drop = FALSE])
      replace(law, "link", list(c(own$link, law$link[coefs])))
    }, laws(theta), seq_len(n_classes(model)))
  }
}

describe_population <- function(laws) {
  names <- colnames(laws[[1L]]$location)
  coefs <- seq_along(names)
  means <- do.call(rbind, lapply(laws, law_means, coefs))
  shares <- unlist(lapply(laws, `[[`, "share"))
  mean <- colSums(means * shares)
  gaps <- means - rep(mean, each = length(shares))
  covariance <- Reduce(`+`, lapply(laws, law_covariance, coefs)) + crossprod(gaps, shares * gaps)
  dimnames(covariance) <- list(names, names)
  sd <- sqrt(diag(covariance))
  marginals <- lapply(coefs, function(k) lapply(laws, marginal_law, k))
  correlation <- covariance / outer(sd, sd)
  diag(correlation) <- 1
  summary <- cbind(
    mean, median = vapply(marginals, mixture_median, 0), sd,
    positive = pmax(round(1 - vapply(marginals, mixture_cdf, 0, 0), 14L), 0)
  )
  rownames(summary) <- names
  list(summary = summary, correlation = correlation, covariance = covariance)
}

#' @rdname random_coefficients
#' @export
print.rum_random <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  show <- function(estimate, se) {
    number <- function(x, digits) trimws(formatC(x, digits = digits, format = "fg"))
    errors <- ifelse(is.na(se) | se > 1e-9 * abs(estimate), paste0(" (", number(se, 2L), ")"), "")
    text <- array(paste0(number(estimate, digits), errors), dim(estimate), dimnames(estimate))
    print(text, quote = FALSE, right = TRUE)
  }
  writeLines("Coefficients over people, with standard errors:")
  for (part in c("estimate", "se")) x[[part]][, "positive"] <- round(x[[part]][, "positive"], 6L)
  show(x$estimate, x$se)
  linked <- rowSums(abs(x$correlation) > 1e-9, na.rm = TRUE) > 1L
  if (any(linked)) {
    writeLines(c("", "Correlations:"))
    show(round(x$correlation[linked, linked], 6L), round(x$correlation_se[linked, linked], 6L))
  }
  invisible(x)
}
