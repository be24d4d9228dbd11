days <- simulate_days(300)
start <- c(a_work = 0, a_shop = 0, a_play = 0, b = 0)
fit <- rum_joint(time_use(), days, start, draws = 256)
with_cell <- function(column, value) replace(days, column, list(replace(days[[column]], 7, value)))

test_that("impossible amounts, prices and budgets are refused by good and row", {
  refused <- function(data, message, ...) {
    expect_error(rum_joint(time_use(...), data, start), message, class = "rumfit_error")
  }
  refused(with_cell("work", -1), "amount of `work`.*negative in row 7")
  refused(with_cell("work", Inf), "`work`.*finite.*row 7")
  refused(with_cell("cost", 0), "price of `shop` \\(column `cost`\\) must be positive.*row 7")
  refused(with_cell("home", 0), "outside good `home`.*consumed.*row 7")
  refused(transform(days, play = 0), "Nobody consumes `play`")
  refused(with_cell("budget", 1), "budget.*not the sum.*row 7", budget = "budget")
  days[7, goods] <- 0
  refused(days, "No good is consumed in row 7", outside = NULL)
  expect_error(predict(fit, with_cell("cost", -2)), "price of `shop`", class = "rumfit_error")
})

test_that("wrong arguments are refused by name", {
  expect_error(outcome_mdcev(c(a = "a"), list(a = ~0)), "two or more goods")
  expect_error(outcome_mdcev(c(a = "x", b = "x"), list(a = ~0)), "`x` twice")
  expect_error(outcome_mdcev(goods, list(work = ~a)), "no formula for `home`, `shop` and `play`")
  expect_error(outcome_mdcev(goods, mdcev_baselines, "hom"), "Did you mean `home`")
  expect_error(outcome_mdcev(goods, mdcev_baselines, prices = c(shops = 2)), "Did you mean `shop`")
  expect_error(outcome_mdcev(goods, mdcev_baselines, prices = 2), "`prices` must name goods")
})

test_that("the order of rows and goods and the unit of money change nothing", {
  other <- outcome_mdcev(
    rev(goods), mdcev_baselines, "home", list(home = 100, work = 100, shop = "cents", play = 200)
  )
  again <- rum_joint(list(time = other), transform(days, cents = 100 * cost)[300:1, ], start)
  expect_equal(again$loglik, fit$loglik)
  expect_equal(coef(again)[names(coef(fit))], coef(fit), tolerance = 1e-4)
})

test_that("simulated amounts spend the budget and have the forecast's mean", {
  simulated <- simulate(fit, 40, seed = 1)
  expect_equal(unname(rowSums(simulated$sim_1 * cbind(1, 1, days$cost, 2))), days$budget)
  expect_true(any(simulated$sim_1 == 0))
  expect_equal(colMeans(Reduce(`+`, simulated)) / 40, colMeans(predict(fit)), tolerance = 0.02)
  expect_equal(residuals(fit), as.matrix(days[goods]) - predict(fit), ignore_attr = TRUE)
})

test_that("shares are those of the budget", {
  expect_equal(shares(fit), colMeans(predict(fit) * cbind(1, 1, days$cost, 2) / days$budget))
})

test_that("a satiation that is not positive is refused, and a missing amount drops its row", {
  expect_error(rum_joint(time_use(), days, start, fixed = c(time.gamma.work = 0)), "positive")
  gap <- rum_joint(time_use(), with_cell("work", NA), start, draws = 8)
  expect_equal(nobs(gap), 299)
  expect_equal(which(is.na(predict(gap)[, "home"])), 7, ignore_attr = TRUE)
})

test_that("elasticities to a price hold the budget", {
  held <- rum_joint(time_use(budget = "budget"), days, start, draws = 256)
  few <- days[1:20, ]
  at <- function(factor) {
    log(colMeans(predict(held, transform(few, cost = cost * factor)[c("x", "cost", "budget")])))
  }
  expected <- (at(1.001) - at(1 / 1.001)) / (2 * log(1.001))
  expect_equal(elasticities(fit, "cost", few)[1, ], expected, tolerance = 1e-3)
  expect_equal(elasticities(held, "cost", few)[1, ], expected, tolerance = 1e-3)
})

test_that("the welfare measures of discrete choices are refused", {
  expect_error(wtp(fit, "b"), "MDCEV.*willingness to pay", class = "rumfit_error")
  expect_error(logsum(fit), "MDCEV", class = "rumfit_error")
  expect_error(consumer_surplus(fit, days, "b"), "MDCEV", class = "rumfit_error")
})
