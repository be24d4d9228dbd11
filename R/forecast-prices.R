#' The prices that owners would set
#'
#' Each owner maximises the profit of their products, given the prices of all others. With several
#' owners that is a Bertrand-Nash equilibrium.
#'
#' The search is the fixed point of Morrow and Skerlos (2011), finished by Newton's method. Each
#' owner's prices are then checked to be a maximum, near and far.
#'
#' If some people like higher prices, as under a normal price coefficient, or cannot turn to anyone
#' else, profit grows without end. A peak among sensible prices is then returned with a warning, and
#' if there is none, that is an error. A lognormal price coefficient and an opt-out avoid both.
#' @inheritParams share_curve
#' @param price String: the products' column of prices, from which the search starts.
#' @param cost String: their column of costs for a unit.
#' @param owner `NULL` if each product has an owner of its own, or the name of their column. A
#'   product whose owner is `NA` keeps its price.
#' @param lower,upper `NULL`, or numbers that bound the prices: one, or one for each product.
#' @return A data frame of `product`, `price`, `share`, and `profit` for each person in the market.
#'   An interval adds the `se`, `lower` and `upper` of the price.
#' @references Morrow, W. R. and Skerlos, S. J. (2011). Fixed-point approaches to computing
#'   Bertrand-Nash equilibrium prices under mixed-logit demand. *Operations Research*, 59, 328-345.
#' @examples
#' fit <- rum(choice ~ pf + cl + loc + wk + tod + seas | 0, electricity, obs = "obs", alt = "alt")
#' plans <- data.frame(
#'   product = c("ours", "theirs"), pf = 8, cl = 1, loc = 0:1, wk = 0, tod = 0, seas = 0, cost = 4
#' )
#' best_prices(fit, market(plans), "pf", "cost")
#' @export
best_prices <- function(fit, offers, price, cost, owner = NULL, lower = NULL, upper = NULL,
                        interval = c("none", "delta", "krinsky_robb"), level = 0.95, ...,
                        weights = NULL, conditional = FALSE, outcome = NULL) {
  given <- outcome_to_forecast(fit, outcome)
  plan <- interval_plan(fit, interval, level, ...)
  check_probabilities(given$model, "equilibrium of prices")
  products <- market_products(given, check_market(offers)$products)
  if (missing(price) || missing(cost)) abort("`best_prices()` needs `price` and `cost`.")
  game <- new_price_game(given, products, price, cost, owner, lower, upper)
  audience <- new_audience(given, offers, names(products), weights, NULL, conditional)
  found <- price_equilibrium(game, audience)
  prices <- replace(products[[game$price]], game$free, found$price)
  share <- price_view(game, audience, cbind(found$price))()$share[, 1L]
  names <- levels(products$.product)
  warn_beyond_data(given, game$price, stats::setNames(found$price, names[game$free]))
  result <- data.frame(
    product = names, price = prices, share = share, profit = share * (prices - products[[cost]])
  )
  if (is.null(plan)) return(result)
  plan$conditional <- conditional
  ends <- with_intervals(
    given, price_response(game, audience, found, plan), plan, FALSE, found$price
  )
  result[c("se", "lower", "upper")] <- list(0, prices, prices)
  result[game$free, c("se", "lower", "upper")] <- ends[-1L]
  result
}

#' A list of the `products`, the name of their `price`, and the rows that are `free`; for those,
#' their `cost`, `owner`, `lower` and `upper`; and `size`, a typical price
#' @noRd
new_price_game <- function(given, products, price, cost, owner, lower, upper) {
  price <- check_attribute(given, products, price, "price")
  column <- function(name, arg) {
    products[[check_known(check_string(name, arg), names(products), arg, "a column of `products`")]]
  }
  owners <- if (is.null(owner)) products$.product else column(owner, "owner")
  free <- which(!is.na(owners))
  if (length(free) == 0L) abort("Every `owner` is `NA`, so no price can change.")
  costs <- column(cost, "cost")
  if (!is.numeric(products[[price]]) || !is.numeric(costs) || !all(is.finite(costs[free]))) {
    abort("`", price, "` and `", cost, "` must hold a number for each product that has an owner.")
  }
  bound <- function(x, arg, none) {
    if (!is.null(names(x))) {
      check_known(names(x), levels(products$.product), arg, "a product")
      x <- unname(x[levels(products$.product)])
    }
    if (!is.numeric(x %||% 0) || !length(x) %in% c(0L, 1L, nrow(products))) {
      abort("`", arg, "` must be one number, or one for each product.")
    }
    x <- rep_len(as.double(x %||% NA), nrow(products))[free]
    replace(x, is.na(x), none)
  }
  game <- list(
    products = products, price = price, free = free, cost = costs[free],
    owner = as_labels(owners[free]), lower = bound(lower, "lower", -Inf),
    upper = bound(upper, "upper", Inf),
    size = typical_size(values_in_data(given, price, products[[price]]))
  )
  if (any(game$lower > game$upper)) abort("`lower` must not be above `upper`.")
  game
}

# A function from all parameters to the prices. To first order they follow from one Newton step.
price_response <- function(game, audience, found, plan) {
  first <- profit_slopes(game, audience, cbind(found$price))
  function(theta) {
    if (plan$method == "delta") return(newton_prices(game, found, found$price, first(theta)$slope))
    price <- found$price
    for (step in seq_len(price_search$most_steps)) {
      before <- price
      slopes <- profit_slopes(game, audience, cbind(price))(theta)
      price <- zeta_prices(game, price, slopes)
      if (!all(is.finite(price)) || max(price) > price_search$runaway * game$size) break
      if (max(abs(price - before)) < price_search$near * game$size) return(price)
    }
    price * NA
  }
}
