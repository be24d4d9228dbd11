# People who choose among three offers and an opt-out, with tastes that follow their age.
market_study <- function(coef = NULL, ..., formula = ~ brand + price + size + price:old | 0) {
  set.seed(4)
  n <- 150 * 6 * 3
  cards <- data.frame(
    id = rep(1:150, each = 18), task = rep(1:900, each = 3), alt = 1:3,
    brand = sample(c("A", "B", "C"), n, TRUE), price = sample(1:8, n, TRUE),
    size = sample(1:3, n, TRUE), old = rep(0:1, each = 18), w = rep(1:3, each = 18)
  )
  base <- c("(Intercept):none" = -2, brandB = 0.5, brandC = -0.3, price = -0.7, size = 0.4)
  base <- c(base, if ("old" %in% all.vars(formula)) c("price:old" = 0.2))
  model <- rum_model(
    formula, cards, c(base[setdiff(names(base), names(coef))], coef), obs = "task", alt = "alt",
    id = "id", outside = "none", weights = "w", ...
  )
  cards$choice <- simulate(model, seed = 1)$sim_1
  rum_model(model, cards)
}
shelf <- data.frame(
  product = c("a", "b", "c"), brand = c("A", "B", "C"), price = c(3, 5, 2), size = c(1, 3, 2),
  cost = c(1, 2, 1), firm = c("x", "x", "y")
)
as_cards <- function(model, products) {
  people <- unique(model$data[c("id", "old", "w")])
  cards <- merge(people, products)
  cbind(cards, task = cards$id, alt = cards$product)
}
mixed_study <- function() {
  market_study(c(sd.brandB = 1, sd.size = 0.5), random = c(brandB = "normal", size = "normal"))
}

test_that("a market is its long table, with either kind of tastes", {
  model <- mixed_study()
  for (own in c(FALSE, TRUE)) {
    long <- shares(model, as_cards(model, shelf), conditional = own, by = "old")
    found <- shares(model, market(shelf), conditional = own, by = "old")
    expect_identical(colnames(found), c("a", "b", "c", "none"))
    expect_equal(found, long[, colnames(found)], tolerance = 1e-10)
  }
  expect_equal(
    elasticities(model, "price", market(shelf)),
    elasticities(model, "price", as_cards(model, shelf))[, c("a", "b", "c", "none")],
    ignore_attr = TRUE
  )
  expect_equal(unname(rowSums(predict(model, market(shelf)))), rep(1, 150))
  dearer <- market(transform(shelf, price = price + 1))
  expect_lt(consumer_surplus(model, dearer, "price", market(shelf)), -0.5)
})

test_that("first choices follow the highest utility, and ties share", {
  model <- market_study(formula = ~ brand + price + size | 0)
  twins <- market(rbind(shelf, transform(shelf[3, ], product = "d")))
  expect_equal(
    shares(model, twins, rule = "first_choice"), c(a = 0, b = 0, c = 0.5, d = 0.5, none = 0)
  )
  model <- market_study(
    c(sd.brandB = 1), random = c(brandB = "normal"), formula = ~ brand + price + size | 0
  )
  found <- shares(model, market(shelf), rule = "first_choice")
  expect_equal(found[["b"]], pnorm(-1.8 + 0.9), tolerance = 0.02)
})

test_that("a difference has the interval of the difference", {
  fit <- rum(choice ~ gcost + wait, travel_mode, obs = "obs", alt = "alt")
  toll <- transform(travel_mode, gcost = gcost + 20 * (alt == "car"))
  found <- shares(fit, list(now = NULL, toll = toll), baseline = "now", interval = "delta")
  gap <- function(theta) diff(shares(rum_model(fit, coef = theta), list(a = NULL, b = toll)))[1, ]
  slopes <- difference_jacobian(gap, coef(fit))
  expect_equal(found$se, c(0, 0, 0, 0, sqrt(diag(slopes %*% vcov(fit) %*% t(slopes)))),
    tolerance = 1e-6, ignore_attr = TRUE
  )
})

test_that("products may share an alternative, with its constant and nest", {
  fit <- rum(choice ~ gcost + wait, travel_mode, obs = "obs", alt = "alt",
    nests = list(public = c("train", "bus"))
  )
  modes <- data.frame(
    product = c("car", "fast", "slow"), alt = c("car", "train", "train"), gcost = 80,
    wait = c(0, 20, 40)
  )
  b <- coef(fit)
  constant <- c(b, "(Intercept):air" = 0)[paste0("(Intercept):", modes$alt)]
  v <- unname(constant + b[["gcost"]] * 80 + b[["wait"]] * modes$wait)
  lambda <- b[[length(b)]]
  nest <- sum(exp(v[-1] / lambda))^lambda
  expect_equal(shares(fit, market(modes))[["car"]], exp(v[1]) / (exp(v[1]) + nest))
  expect_error(shares(fit, market(modes[-2])), "`fast`")
})

test_that("the logit's diversion and markups are their closed forms", {
  model <- market_study(formula = ~ brand + price + size | 0)
  s <- shares(model, market(shelf))
  expected <- outer(1 / (1 - s), s)
  diag(expected) <- NA
  expect_equal(diversion(model, market(shelf)), expected, ignore_attr = TRUE)
  expect_equal(
    diversion(model, market(shelf), "price"), expected[1:3, ], ignore_attr = TRUE, tolerance = 1e-6
  )
  found <- best_prices(model, market(shelf), "price", "cost", "firm")
  firm <- ave(found$share, shelf$firm, FUN = sum)
  expect_equal(found$price - shelf$cost, 1 / (0.7 * (1 - firm)), tolerance = 1e-7)
})

test_that("one owner's price maximises their profit, with people's own tastes too", {
  model <- mixed_study()
  offers <- transform(shelf, firm = c("x", NA, NA))
  for (own in c(FALSE, TRUE)) {
    profit <- function(p) {
      (p - 1) * shares(model, market(transform(shelf, price = c(p, 5, 2))), conditional = own)[[1]]
    }
    found <- best_prices(model, market(offers), "price", "cost", "firm", conditional = own)
    expect_equal(
      found$price, c(optimize(profit, c(1, 8), maximum = TRUE, tol = 1e-8)$maximum, 5, 2),
      tolerance = 1e-6
    )
  }
})

test_that("profit without a maximum is said to have none", {
  model <- market_study(c(sd.price = 0.7), random = c(price = "normal"))
  expect_error(best_prices(model, market(shelf), "price", "cost"), "no maximum")
  expect_error(best_prices(model, market(shelf), "price", "cost", upper = 20), "no maximum")
  mild <- market_study(c(sd.price = 0.19), random = c(price = "normal"))
  expect_warning(best_prices(mild, market(shelf), "price", "cost"), "local peak")
})

test_that("calibration meets its targets, and keeps people's own tastes", {
  model <- mixed_study()
  target <- c(a = 0.1, b = 0.5, c = 0.15, none = 0.25)
  for (own in c(FALSE, TRUE)) {
    real <- calibrate_shares(model, target, market(shelf), conditional = own)
    expect_equal(shares(real, market(shelf), conditional = own), target, tolerance = 1e-9)
  }
  fit <- rum(
    choice ~ gcost + wait, travel_mode, obs = "obs", alt = "alt",
    nests = list(public = c("train", "bus"))
  )
  target <- c(air = 0.14, train = 0.13, bus = 0.09, car = 0.64)
  real <- calibrate_shares(fit, target)
  expect_identical(names(coef(real)), names(coef(fit)))
  found <- shares(real, interval = "delta")
  expect_equal(found$estimate, unname(target[found$alternative]))
  expect_lt(max(found$se), 1e-5)
  expect_error(calibrate_shares(fit, target * 0.9), "sum to 1")
  few <- subset(travel_mode, alt != "car" | obs <= 50)
  expect_error(calibrate_shares(fit, target, few), "`car`.*available")
})

test_that("calibration takes hundreds of alternatives without constants", {
  set.seed(1)
  places <- data.frame(obs = rep(1:20, each = 300), alt = 1:300, x = rnorm(6000))
  model <- rum_model(
    ~ x | 0, places, c(x = 1, sd.x = 0.5), obs = "obs", alt = "alt", random = c(x = "normal"),
    draws = 32
  )
  target <- setNames(prop.table(rexp(300)), 1:300)
  expect_equal(shares(calibrate_shares(model, target)), target, tolerance = 1e-8)
})

test_that("the best products are those of a plain search, by either method", {
  model <- mixed_study()
  levels <- list(brand = c("A", "B", "C"), price = c(2, 4, 6), size = 1:3)
  grid <- expand.grid(levels, stringsAsFactors = FALSE)
  profit <- vapply(seq_len(nrow(grid)), function(k) {
    offers <- market(rbind(shelf[1:4], cbind(product = "new", grid[k, ])))
    shares(model, offers, conditional = TRUE)[["new"]] * (grid$price[k] - grid$size[k])
  }, 0)
  found <- best_products(
    model, market(shelf), levels, price = "price", cost = ~size, conditional = TRUE
  )
  expect_equal(found$profit, max(profit))
  expect_output(print(found), "enumeration of all 27")
  pair <- best_products(model, market(shelf), levels, 2, "price", ~size)
  usual <- product_search
  assignInNamespace("product_search", replace(usual, "most_rows", 0), "rumfit")
  on.exit(assignInNamespace("product_search", usual, "rumfit"))
  again <- best_products(model, market(shelf), levels, 2, "price", ~size)
  expect_identical(attr(again, "search"), "exchange")
  expect_equal(sum(again$profit), sum(pair$profit))
})

test_that("a share curve is a row of scenarios", {
  model <- mixed_study()
  curve <- share_curve(model, market(shelf), "b", "price")
  expect_equal(curve$share[curve$value == 5], shares(model, market(shelf))[["b"]])
  expect_true(all(diff(curve$share) < 0))
  pdf(NULL)
  on.exit(dev.off())
  expect_identical(nrow(plot(share_curve(model, market(shelf), "b", "brand"))), 3L)
  expect_warning(plot(share_curve(model, market(shelf), "b", "price", c(1, 20))), "extrapolates")
})

test_that("faults in a market are named", {
  model <- market_study()
  expect_error(market(shelf[c(1, 1), ]), "`a` twice")
  expect_error(shares(model, market(shelf[-3])), "`price`")
  expect_error(shares(model, market(transform(shelf, brand = "Z"))), "`Z`")
  expect_error(shares(model, market(transform(shelf, size = c(1, NA, 2)))), "`size`.*`b`")
  expect_error(shares(model, market(shelf, data.frame(age = 1))), "`old`")
})

test_that("a forecast that takes repeated cards once is the same", {
  given <- as_model(mixed_study())
  given <- rum_model(given, subset(given$data, price < 3 & brand != "C"))
  expect_lt(n_situations(choices_of(distinct_situations(given$model)$model)), 300)
  predictor <- new_predictor(given)
  first <- predictor()
  expect_equal(predictor(), first, tolerance = 1e-12)
})

test_that("written-out utilities have diversion and calibration", {
  utilities <- list(a = ~ k + b * x^l, b = ~ m + b * y^l, c = ~0)
  model <- rum_model(utilities, data.frame(x = 1, y = 2), c(k = 1, m = 2, b = -1, l = 0.5))
  s <- shares(model)
  expect_equal(diversion(model)["a", -1], s[-1] / (1 - s[[1]]))
  expect_equal(diversion(model, variable = "x")["a", -1], s[-1] / (1 - s[[1]]), tolerance = 1e-6)
  target <- c(a = 0.1, b = 0.2, c = 0.7)
  expect_equal(shares(calibrate_shares(model, target)), target)
})
