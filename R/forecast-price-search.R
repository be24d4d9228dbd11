# The search for an equilibrium of prices. `game` is a result of `new_price_game()`.

price_search <- list(
  draws = 8192, # enough to come within reach of Newton's method on all draws
  most_steps = 300L,
  near = 1e-4, # a step of the fixed point, in typical prices, at which Newton's method takes over
  exact = 1e-7, # and one of Newton's that ends the search; the error left is far smaller
  step = 1e-4, # of the differences, in typical prices
  runaway = 1e3, # typical prices, beyond which a search is heading for infinity
  far = c(2^(-4:4 / 2), 2^(3:10)), # the multiples of their margins that owners try in the end
  gain = 0.01 # the part of their profit that they must gain there; less is within the draws' error
)

#' A function from all parameters, or none, to matrices of free products by points: the `slope` of
#' its owner's profit by each price, and `lambda`, the part of a share's slope that is its own
#' @param points Matrix: the free prices at each point.
#' @noRd
profit_slopes <- function(game, audience, points) {
  n <- nrow(points)
  step <- price_search$step * game$size
  at <- rep(seq_len(ncol(points)), each = n)
  moves <- diag(step, n)[, rep(seq_len(n), ncol(points)), drop = FALSE]
  centres <- points[, at, drop = FALSE]
  view <- price_view(game, audience, cbind(centres + moves, centres - moves))
  ahead <- seq_along(at)
  own <- cbind(rep(seq_len(n), ncol(points)), ahead)
  margins <- (centres - game$cost) * outer(game$owner, game$owner[own[, 1L]], "==")
  function(theta = NULL) {
    found <- view(theta)
    up <- found$share[game$free, ahead, drop = FALSE]
    down <- found$share[game$free, -ahead, drop = FALSE]
    slopes <- (up - down) / (2 * step)
    # The logsum's slope is Morrow and Skerlos's lambda. Within nests a share reacts by more.
    lambda <- (found$logsum[ahead] - found$logsum[-ahead]) / (2 * step)
    list(
      slope = matrix((up[own] + down[own]) / 2 + colSums(margins * slopes), n),
      lambda = matrix(pmin(lambda, slopes[own], na.rm = TRUE), n)
    )
  }
}

within_bounds <- function(game, price) pmin(pmax(price, game$lower), game$upper)

#' One step of the fixed point. Where demand does not fall with the price, that rises.
#' @param damping Numeric: the part of the step to take.
#' @noRd
zeta_prices <- function(game, price, slopes, damping = 1) {
  reach <- pmax(abs(price), game$size)
  move <- ifelse(slopes$lambda < 0, -slopes$slope / slopes$lambda, reach * sign(slopes$slope))
  # A product that no one buys has no slopes, and gets cheaper.
  move[slopes$slope == 0 & slopes$lambda == 0] <- -Inf
  within_bounds(
    game, price + damping * pmin(pmax(c(move), -abs(price) / 2 - game$size / 100), reach)
  )
}

newton_prices <- function(game, found, price, slope) {
  open <- found$open
  if (any(open)) price[open] <- price[open] - least_norm_solution(found$jacobian, slope[open])
  within_bounds(game, price)
}

#' A list of the free products' `price`, which of them are `open` rather than on a bound, and for
#' those the `jacobian` of the profits' slopes
#' @noRd
price_equilibrium <- function(game, audience) {
  rough <- thinned_audience(audience, price_search$draws)
  price <- fixed_point_prices(game, rough)
  found <- list(open = price > game$lower & price < game$upper)
  open <- which(found$open)
  if (length(open) > 0L) {
    moves <- diag(10 * price_search$step * game$size, length(price))[, open, drop = FALSE]
    slopes <- profit_slopes(game, rough, cbind(price + moves, price - moves))()$slope
    ahead <- seq_along(open)
    found$jacobian <- (slopes[open, ahead, drop = FALSE] - slopes[open, -ahead]) / (2 * max(moves))
    price <- polished_prices(game, audience, found, price)
  }
  found$price <- price
  check_price_maximum(game, audience, rough, found)
  found
}

fixed_point_prices <- function(game, audience) {
  price <- within_bounds(game, as.double(game$products[[game$price]][game$free]))
  damping <- rep(1, length(price))
  last <- 0
  for (step in seq_len(price_search$most_steps)) {
    slopes <- profit_slopes(game, audience, cbind(price))()
    whole <- zeta_prices(game, price, slopes) - price
    if (max(abs(whole)) < price_search$near * game$size) return(price + whole)
    swings <- whole * last < 0 & abs(whole) > abs(last) / 2
    damping <- ifelse(swings, damping / 2, pmin(1, damping * 1.2))
    last <- whole
    price <- zeta_prices(game, price, slopes, damping)
    away <- price > price_search$runaway * game$size
    if (any(away)) abort(no_maximum_text(game$owner[away]), class = "rumfit_no_maximum")
  }
  abort("The prices did not settle in ", step, " steps. The owners may have no equilibrium.")
}

polished_prices <- function(game, audience, found, price) {
  last <- Inf
  for (step in seq_len(price_search$most_steps)) {
    before <- price
    price <- newton_prices(game, found, price, profit_slopes(game, audience, cbind(price))()$slope)
    size <- max(abs(price - before)) / game$size
    # The next step would be smaller by the same ratio as this one.
    if (size * (if (step > 1L) size / last else 1) < price_search$exact) return(price)
    if (size > last) break
    last <- size
  }
  fixed_point_prices(game, audience)
}

no_maximum_text <- function(owners) {
  paste0(
    "The profit of ", enumerate(unique(owners)), " has no maximum: it grows with the price ",
    "without end, because some people like higher prices, hardly mind them, or have nowhere else ",
    "to go. Give the price a coefficient that is negative for all, and the market an opt-out or a ",
    "rival."
  )
}

#' Fails, or warns, unless each owner's prices are their best
#' @param rough The thinned `audience`.
#' @noRd
check_price_maximum <- function(game, audience, rough, found) {
  owners <- unique(game$owner)
  for (owner in intersect(owners, game$owner[found$open])) {
    own <- game$owner[found$open] == owner
    block <- found$jacobian[own, own, drop = FALSE]
    values <- eigen(block + t(block), TRUE, TRUE)$values
    if (values[1L] > price_search$near * max(abs(values))) {
      abort("The search ended where the profit of `", owner, "` is no maximum. Try other prices.")
    }
  }
  margin <- pmax(found$price - game$cost, game$size / 100)
  profits <- function(audience, multiples, bounded) {
    tried <- expand.grid(multiple = multiples, owner = owners, stringsAsFactors = FALSE)
    own <- outer(game$owner, tried$owner, "==")
    prices <- found$price + own * outer(margin, tried$multiple - 1)
    if (bounded) prices[] <- within_bounds(game, prices)
    share <- price_view(game, audience, prices)()$share[game$free, , drop = FALSE]
    profit <- matrix(colSums(own * share * (prices - game$cost)), length(multiples))
    now <- profit[multiples == 1, ]
    colSums(profit > rep(now + price_search$gain * abs(now), each = nrow(profit))) > 0
  }
  # The few who like high prices are found only among all the draws.
  endless <- profits(audience, c(1, max(price_search$far)), FALSE)
  held <- owners %in% game$owner[found$price >= game$upper]
  if (any(endless & held)) {
    abort(no_maximum_text(owners[endless & held]), class = "rumfit_no_maximum")
  }
  better <- profits(rough, price_search$far, TRUE)
  capped <- !owners %in% game$owner[game$upper == Inf]
  if (any(endless & (better | !capped))) {
    warn(
      no_maximum_text(owners[endless]), " These prices are only a local peak.",
      class = "rumfit_no_maximum"
    )
  } else if (any(better)) {
    warn(
      "These prices are only a local maximum for ", enumerate(owners[better]), ", who would earn ",
      "more with very different ones.", class = "rumfit_no_maximum"
    )
  }
  bound <- as.character(game$products$.product[game$free][!found$open & game$lower < game$upper])
  if (length(bound) > 0L) message("The price of ", enumerate(bound), " is on its bound.")
}

#' As `new_market_view()`, with a `share` of all products by sets
#' @param prices Matrix: those of the free products in each set.
#' @noRd
price_view <- function(game, audience, prices) {
  n <- nrow(game$products)
  all <- plain_rows(game$products, rep(seq_len(n), ncol(prices)))
  all[[game$price]] <- c(replace(matrix(as.double(all[[game$price]]), n), cbind(
    game$free, c(col(prices))
  ), prices))
  view <- new_market_view(audience, all, rep(seq_len(ncol(prices)), each = n))
  function(theta = NULL) {
    found <- view(theta)
    list(share = matrix(found$share[seq_len(nrow(all))], n), logsum = c(found$logsum))
  }
}
