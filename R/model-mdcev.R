# Amounts of goods that spend a budget; see src/kernel/mdcev.h.
#
# A `market` is a list of `amounts`, the column of each good; `prices`, a column or a number for
# each; and, or `NULL`, the name of the `outside` good and the column of the `budget`. Its
# `profile` and `nests` are the user's.

#' The model with the parameters of its profile and its nests, and perhaps `sigma`
#' @param model A model description with the kernel `"mdcev"`.
#' @param estimate_sigma Logical.
#' @param table A data frame.
#' @param choices Its choices.
#' @noRd
add_satiation <- function(model, market, estimate_sigma, table, choices) {
  goods <- names(market$amounts)
  amount <- read_amounts(market, table, choices)
  typical <- vapply(seq_along(goods), function(k) {
    stats::median(amount[choices$alt == k & amount > 0])
  }, 0)
  if (anyNA(typical)) {
    abort("Nobody consumes ", enumerate(goods[is.na(typical)]), ", so leave it out of `amounts`.")
  }
  inside <- !goods %in% market$outside
  profile <- market$profile
  gammas <- if (profile != "alpha") paste0("gamma.", goods[inside])
  alphas <- switch(profile, alpha = paste0("alpha.", goods), hybrid = "alpha")
  nests <- market$nests
  thetas <- sprintf("lambda.%s", names(nests))
  slots <- as.list(as.double(inside))
  if (profile != "alpha") slots[inside] <- lapply(gammas, symbol_of)
  slots <- c(slots, if (estimate_sigma) quote(sigma) else 1)
  if (profile != "gamma" || length(nests) > 0L) {
    slots <- c(
      slots, rep_len(if (profile == "gamma") 0 else lapply(alphas, symbol_of), length(goods))
    )
  }
  if (length(nests) > 0L) {
    nest <- c(rep(seq_along(nests), lengths(nests)), 0)
    slots <- c(slots, nest[match(goods, unlist(nests), length(nest))], lapply(thetas, symbol_of))
  }
  model <- add_rule(
    model, slots, "mdcev_rule", market = market,
    n_forecast_errors = length(goods) + 2L * length(nests),
    columns = unique(c(market_columns(market), if (is.null(market$budget)) market$amounts))
  )
  model <- add_parameters(
    model, gammas, "satiation", typical[inside] / 2, lower = 1e-6 * typical[inside]
  )
  model <- add_parameters(model, alphas, "curvature", 0, upper = 1 - smallest_scale)
  model <- add_parameters(model, thetas, "similarity", 0.9, lower = smallest_scale, upper = 1)
  if (estimate_sigma) add_parameters(model, "sigma", "sigma", 1, lower = smallest_scale) else model
}

#' @export
check_rule.mdcev_rule <- function(rule, table) { # nolint: object_name.
  bad <- table$role == "curvature" & table$start >= 1
  if (any(bad)) abort(enumerate(table$name[bad]), " must be below 1.")
  bad <- table$role == "similarity" & (table$start <= 0 | table$start > 1)
  if (any(bad)) abort(enumerate(table$name[bad]), " must be above 0 and at most 1.")
}

# Character: the columns of the prices and the budget.
market_columns <- function(market) {
  unlist(c(Filter(is.character, market$prices), market$budget), use.names = FALSE)
}

#' Double, parallel to `choices$row`
#' @param sources List or vector: for each good, a column's name or a number.
#' @noRd
by_good <- function(sources, table, choices) {
  values <- numeric(length(choices$row))
  for (k in seq_along(sources)) {
    own <- which(choices$alt == k)
    rows <- replace(choices, "row", list(choices$row[own]))
    source <- sources[[k]]
    values[own] <- if (is.character(source)) numeric_answers(table, source, rows) else source
  }
  values
}

#' Fails if any row is `bad`, naming the first such good and its rows
#' @param ... The rest of the message, after the good.
#' @noRd
refuse_goods <- function(bad, what, sources, choices, ...) {
  if (!any(bad)) return(invisible())
  k <- min(choices$alt[bad])
  column <- if (is.character(sources[[k]])) paste0(" (column `", sources[[k]], "`)")
  abort(
    "The ", what, " `", choices$alternatives[k], "`", column, ..., " in ",
    name_rows(sort(source_rows(choices)[bad & choices$alt == k])), "."
  )
}

read_amounts <- function(market, table, choices) {
  amount <- by_good(market$amounts, table, choices)
  refuse_goods(amount < 0, "amount of", market$amounts, choices, " is negative")
  amount
}

# The density needs an outside good in every row, or else some good.
check_consumption <- function(market, amount, spent, choices) {
  refuse_goods(
    amount == 0 & (choices$alternatives %in% market$outside)[choices$alt], "outside good",
    market$amounts, choices, " must always be consumed, but is 0"
  )
  if (any(spent == 0)) {
    abort(
      "No good is consumed in ", name_rows(sort(choices$obs[spent == 0])), ". Add an `outside` ",
      "good for the rest of the budget, or leave such rows out."
    )
  }
}

check_unavailable <- function(market, table, choices, likelihood) {
  if (length(choices$unavailable) == 0L) return(invisible())
  absent <- replace(choices, "row", list(choices$unavailable))
  absent$alt <- (absent$row - 1L) %/% n_table_rows(choices) + 1L
  if (!likelihood && !is.null(market$budget)) return(invisible())
  consumed <- vapply(seq_along(market$amounts), function(k) {
    table_column(as_table(table), market$amounts[[k]]) > 0
  }, logical(n_table_rows(choices)))[absent$row] %in% TRUE
  refuse_goods(
    consumed, "good", market$amounts, absent, " is consumed though it is not available",
    if (!likelihood) ", and no column `budget` says what there is to spend,"
  )
}

#' Double, by situation
#' @param spent `NULL`, or what the budgets must equal.
#' @noRd
read_budget <- function(market, spent, table, choices) {
  if (is.null(market$budget)) return(spent)
  budget <- numeric_answers(table, market$budget, choices)[leading_rows(choices)]
  refuse <- function(bad, problem) {
    if (!any(bad)) return(invisible())
    abort("The budget `", market$budget, "` ", problem, name_rows(sort(choices$obs[bad])), ".")
  }
  refuse(budget < 0, "is negative in ")
  refuse(abs(budget - spent) > 1e-4 * budget, "is not the sum of the prices times the amounts in ")
  budget
}

#' @export
observed_values.mdcev_rule <- function(rule, rows, table, likelihood) { # nolint: object_name.
  market <- rule$market
  choices <- rows$choices
  price <- by_good(market$prices, table, choices)
  refuse_goods(
    !(price > 0 & price < Inf), "price of", market$prices, choices, " must be positive, but is not"
  )
  amount <- 0 * price
  spent <- NULL
  if (likelihood || is.null(market$budget)) {
    amount <- read_amounts(market, table, choices)
    spent <- as.vector(rowsum(price * amount, situation_of_rows(choices), reorder = FALSE))
  }
  if (likelihood) check_consumption(market, amount, spent, choices)
  check_unavailable(market, table, choices, likelihood)
  budget <- read_budget(market, spent, table, choices)
  list(amount = amount, price = price, budget = budget[situation_of_rows(choices)])
}

# A budget that is only what a row spent must not move with the prices.
#' @export
held_values.mdcev_rule <- function(rule, model, theta, base) { # nolint: object_name.
  if (is.null(rule$market$budget)) list(budget = base$data$observed$budget)
}
