#' Amounts of several goods: the MDCEV model
#'
#' An outcome for [rum_joint()], in which people share a budget among goods and may leave some
#' unbought, as they do with the hours of a day. This is the multiple discrete-continuous extreme
#' value model of Bhat (2008), in its gamma profile.
#'
#' @section Model:
#' The amounts `x` maximise the sum over goods of `gamma * psi * log(x / gamma + 1)`, given that
#' they spend the budget. `psi = exp(baseline + sigma * error)`, with independent standard extreme
#' value errors. A larger `gamma` means slower satiation. An `outside` good has `psi * log(x)`
#' instead, and so is always consumed. Only differences of the baselines matter, so one good has no
#' constant.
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
#' the exact algorithm of Pinjari and Bhat (2011). They are never negative, and spend the budget.
#' [shares()] gives the mean over rows of each good's share of the budget, and [elasticities()] the
#' response of the amounts with the budget held. Logsums, consumer surplus and willingness to pay
#' are those of discrete choices, and are refused.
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
#' @return A list of class `"rum_outcome"`.
#' @references
#' Bhat, C. R. (2008). The multiple discrete-continuous extreme value (MDCEV) model: role of utility
#' function parameters, identification considerations, and model extensions. *Transportation
#' Research Part B*, 42, 274-303.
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
                          estimate_sigma = FALSE, once = FALSE, rows = NULL) {
  if (missing(amounts) || missing(baseline)) abort("MDCEV needs `amounts` and `baseline`.")
  refuse_arguments(match.call(expand.dots = FALSE)$..., "outcome_mdcev", NULL)
  check_quoted(c("outside", "budget"))
  amounts <- as_amounts(amounts)
  goods <- names(amounts)
  if (!is.null(outside)) check_known(check_string(outside, "outside"), goods, "outside", "a good")
  market <- list(
    amounts = amounts, outside = outside, prices = as_prices(prices, goods),
    budget = if (!is.null(budget)) check_string(budget, "budget")
  )
  new_outcome(
    "mdcev_outcome", as_baselines(baseline, goods), unique(c(amounts, market_columns(market))),
    c("baseline", "amounts"), once, rows, "mdcev", market = market,
    estimate_sigma = check_flag(estimate_sigma, "estimate_sigma")
  )
}

#' @export
finish_outcome.mdcev_outcome <- function(outcome, model, rows, table) { # nolint: object_name.
  add_satiation(model, outcome$market, outcome$estimate_sigma, table, rows$choices)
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
