#' Amounts of several goods: the MDCEV model
#'
#' An outcome for [rum_joint()], in which people share a budget among goods and may leave some
#' unbought, as they do with the hours of a day. This is the multiple discrete-continuous extreme
#' value model of Bhat (2008).
#'
#' @section Model:
#' The amounts `x` maximise the sum over goods of `gamma * psi * log(x / gamma + 1)`, given that
#' they spend the budget. `psi = exp(baseline + sigma * error)`, with independent standard extreme
#' value errors. A larger `gamma` means slower satiation. An `outside` good has `psi * log(x)`
#' instead, and so is always consumed. Only differences of the baselines matter, so one good has no
#' constant.
#'
#' That is the `"gamma"` profile. In general a good gives
#' `gamma * psi * ((x / gamma + 1)^alpha - 1) / alpha`, with `alpha` below 1 and perhaps negative.
#' The `"alpha"` profile has an `alpha` for each good and every `gamma` at 1. The `"hybrid"` profile
#' has the `gamma`s and one `alpha`. Goods in a nest have correlated errors (Pinjari and Bhat,
#' 2010): a nest's `lambda` is at most 1, which means no correlation.
#'
#' For an outcome called `time`, the parameters `time.gamma.work`, ... are in the units of the
#' amounts. They need no `start`, nor does `time.sigma`.
#'
#' The likelihood is the density of the amounts other than that of the outside good, with the
#' factorial of Bhat's formula. It depends on their units, so it compares only with that of another
#' model of the same amounts. Without an outside good it is the density of all consumed amounts but
#' one, times the price of that one, which makes it the same whichever is left out.
#'
#' @section Forecasts:
#' [predict.rum()] gives the mean amounts over the fit's `draws` of the errors, found for each by
#' the algorithm of Pinjari and Bhat (2011), or with an `alpha` by Newton's method. They are never
#' negative, and spend the budget. [shares()] gives the mean over rows of each good's share of the
#' budget, and [elasticities()] the response of the amounts with the budget held.
#' [consumer_surplus()] gives the compensating variation (Lloyd-Smith, 2018): the money that could
#' be taken from a person after a change, and leave them as well off as before. It is a mean over
#' the errors, whatever the person consumed. Logsums and willingness to pay are those of discrete
#' choices, and are refused.
#' @inheritParams outcomes
#' @param amounts Named character vector: for each good, the column of its amounts.
#' @param baseline A named list of one-sided formulas, written as in [rum_utilities()], one for each
#'   good. One good may be left out, and has the baseline 0.
#' @param outside `NULL`, or the name of the good that is always consumed.
#' @param prices A named vector or list: for any of the goods, the column of its prices or one
#'   number. Other goods cost 1.
#' @param budget `NULL`, or the column of the budgets, which the fit's amounts must spend. By
#'   default a row's budget is what it spent, in `newdata` too; so name a column to forecast a
#'   change of prices, or for data without amounts.
#' @param estimate_sigma Logical: whether `sigma` is a parameter, or is 1.
#' @param avail As in [rum_utilities()]: where each good can be had.
#' @param nests `NULL`, or a named list of groups of goods.
#' @param profile String: which satiation parameters are estimated.
#' @return A list of class `"rum_outcome"`.
#' @references
#' Bhat, C. R. (2008). The multiple discrete-continuous extreme value (MDCEV) model: role of utility
#' function parameters, identification considerations, and model extensions. *Transportation
#' Research Part B*, 42, 274-303.
#'
#' Lloyd-Smith, P. (2018). A new approach to calculating welfare measures in Kuhn-Tucker demand
#' models. *Journal of Choice Modelling*, 26, 19-27.
#'
#' Pinjari, A. R. and Bhat, C. R. (2010). A multiple discrete-continuous nested extreme value
#' (MDCNEV) model. *Transportation Research Part B*, 44, 562-583.
#'
#' Pinjari, A. R. and Bhat, C. R. (2011). *Computationally efficient forecasting procedures for
#' Kuhn-Tucker consumer demand model systems*. Technical paper, University of South Florida.
#' @seealso `vignette("choice-rules")`
#' @examples
#' # Made-up hours of eight days.
#' days <- data.frame(
#'   work = c(8, 9, 0, 7, 0, 0, 8, 4), leisure = c(2, 0, 5, 0, 6, 0, 1, 3),
#'   weekend = c(0, 0, 1, 0, 1, 0, 0, 1)
#' )
#' days$home <- 24 - days$work - days$leisure
#' time <- outcome_mdcev(
#'   c(home = "home", work = "work", leisure = "leisure"),
#'   list(work = ~ a_work + b_weekend * weekend, leisure = ~a_leisure), outside = "home"
#' )
#' fit <- rum_joint(list(time = time), days, start = c(a_work = 0, b_weekend = 0, a_leisure = 0))
#' coef(fit)
#' predict(fit, outcome = "time")
#' @export
outcome_mdcev <- function(amounts, baseline, outside = NULL, prices = NULL, ..., budget = NULL,
                          estimate_sigma = FALSE, once = FALSE, rows = NULL, avail = NULL,
                          nests = NULL, profile = c("gamma", "alpha", "hybrid")) {
  if (missing(amounts) || missing(baseline)) abort("MDCEV needs `amounts` and `baseline`.")
  refuse_arguments(match.call(expand.dots = FALSE)$..., "outcome_mdcev", NULL)
  check_quoted(c("outside", "budget"))
  amounts <- as_amounts(amounts)
  goods <- names(amounts)
  if (!is.null(outside)) check_known(check_string(outside, "outside"), goods, "outside", "a good")
  market <- list(
    amounts = amounts, outside = outside, prices = as_prices(prices, goods),
    budget = if (!is.null(budget)) check_string(budget, "budget"),
    profile = check_choice(profile, c("gamma", "alpha", "hybrid"), "profile"),
    nests = as_nests_of_goods(nests, goods)
  )
  if (any(names(avail) %in% outside)) abort("The `outside` good is always available.")
  new_outcome(
    "mdcev_outcome", as_baselines(baseline, goods), unique(c(amounts, market_columns(market))),
    c("baseline", "amounts"), once, rows, "mdcev", avail = avail, market = market,
    estimate_sigma = check_flag(estimate_sigma, "estimate_sigma")
  )
}

#' @export
finish_outcome.mdcev_outcome <- function(outcome, model, rows, table) { # nolint: object_name.
  add_satiation(model, outcome$market, outcome$estimate_sigma, table, rows$choices)
}

as_nests_of_goods <- function(nests, goods) {
  if (length(nests) == 0L) return(NULL)
  valid <- is.list(nests) && has_distinct_names(nests) && all(vapply(nests, is.character, NA))
  if (!valid || any(lengths(nests) < 2L) || anyDuplicated(unlist(nests))) {
    abort("`nests` must be a named list of two or more goods each, and no good may be in two.")
  }
  check_known(unlist(nests, use.names = FALSE), goods, "nests", "a good of `amounts`")
  nests
}

as_amounts <- function(amounts) {
  if (is.list(amounts) && all(lengths(amounts) == 1L)) amounts <- unlist(amounts)
  if (is.character(amounts) && is.null(names(amounts))) names(amounts) <- amounts
  if (!is.character(amounts) || length(amounts) < 2L || !has_distinct_names(amounts)) {
    abort(
      "`amounts` must give the columns of two or more goods, each with a name of its own, as in ",
      "`c(work = \"hours_work\", home = \"hours_home\")`."
    )
  }
  twice <- anyDuplicated(amounts)
  if (twice > 0L) abort("`amounts` holds `", amounts[twice], "` twice.")
  amounts
}

# Named list: a formula for each good, in their order.
as_baselines <- function(baseline, goods) {
  if (!is.list(baseline) || !has_distinct_names(baseline) ||
        !all(vapply(baseline, is_one_sided, NA))) {
    abort("`baseline` must give goods a one-sided formula each, as in `list(work = ~ a)`.")
  }
  check_known(names(baseline), goods, "baseline", "a good of `amounts`")
  omitted <- setdiff(goods, names(baseline))
  if (length(omitted) > 1L) {
    abort("`baseline` may leave out one good, but has no formula for ", enumerate(omitted), ".")
  }
  baseline[omitted] <- list(0)
  baseline[goods]
}

# Named list: for each good, a column's name or a number.
as_prices <- function(prices, goods) {
  is_price <- function(x) length(x) == 1L && (is.character(x) || is.numeric(x)) && !is.na(x)
  if (length(prices) > 0L && (!has_distinct_names(prices) || !all(vapply(prices, is_price, NA)))) {
    abort(
      "`prices` must name goods, and give each a column's name or one number, as in ",
      "`c(fuel = \"price_fuel\")`."
    )
  }
  check_known(names(prices), goods, "prices", "a good of `amounts`")
  replace(stats::setNames(rep(list(1), length(goods)), goods), names(prices), as.list(prices))
}
