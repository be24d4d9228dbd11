goods <- c("home", "a", "b", "c")
outings <- function(n, ...) {
  set.seed(1)
  d <- data.frame(home = 7, a = 1, b = 1, c = 1, x = rnorm(n), p = 1, can = 1, money = 10)
  transform(d, ...)
}
spending <- function(data, start, ..., control = rum_control(max_iter = 0), draws = 256) {
  outcome <- outcome_mdcev(
    setNames(goods, goods), list(a = ~ k + m * x, b = ~k, c = ~ k - m * x), "home", c(a = "p"),
    budget = "money", avail = list(c = "can"), ...
  )
  suppressWarnings(rum_joint(list(t = outcome), data, start, control = control, draws = draws))
}
hybrid <- c(k = -1, m = 0.5, t.gamma.a = 2, t.gamma.b = 1, t.gamma.c = 3, t.alpha = -0.4)

test_that("every profile, with nests, recovers what it simulates", {
  alpha <- c(hybrid[1:2], setNames(c(-0.3, 0.5, 0.2, 0.6), paste0("t.alpha.", goods)))
  for (case in list(list(hybrid, "hybrid"), list(alpha, "alpha"), list(hybrid[-6], "gamma"))) {
    truth <- c(case[[1]], t.lambda.out = 0.5)
    fit <- function(...) spending(..., profile = case[[2]], nests = list(out = c("a", "c")))
    d <- outings(
      3000, p = runif(3000, 0.5, 2), can = rbinom(3000, 1, 0.8), money = runif(3000, 5, 30)
    )
    model <- fit(outings(5), truth)
    d[goods] <- as.data.frame(simulate(model, seed = 1, newdata = d)$sim_1)
    expect_equal(with(d, home + p * a + b + c), d$money)
    expect_equal(colMeans(predict(model, d)), colMeans(d[goods]), tolerance = 0.03)
    found <- fit(d, c(k = 0, m = 0), control = rum_control())
    expect_true(converged(found))
    expect_lt(
      max(abs(coef(found)[names(truth)] - truth) / sqrt(diag(vcov(found)))[names(truth)]), 3.5
    )
  }
})

test_that("the nested density is that of Pinjari and Bhat", {
  d <- outings(1, home = 5, a = 2, b = 0, c = 3)
  model <- spending(
    rbind(d, outings(1)), c(hybrid, t.lambda.out = 0.6), profile = "hybrid",
    nests = list(out = c("a", "c"))
  )
  shifted <- c(5, 4, 1, 6)
  v <- c(0, -1 + 0.5 * d$x, -1, -1 - 0.5 * d$x) - 1.4 * log(shifted / c(1, 2, 1, 3))
  inner <- exp(v[c(2, 4)] / 0.6)
  share <- proportions(c(exp(v[1]), sum(inner)^0.6, exp(v[3])))
  errors <- prod(proportions(inner)) * share[1] * (2 * share[2]^2 + (1 / 0.6 - 1) * share[2])
  jacobian <- prod(1.4 / shifted[-3]) * sum(shifted[-3] / 1.4)
  expect_equal(c(logLik(rum_model(model, d))), log(errors * jacobian))
})

test_that("amounts and compensation solve the consumer's problem", {
  d <- outings(1)
  model <- spending(d, c(hybrid, t.sigma = 1e-4), profile = "hybrid", estimate_sigma = TRUE)
  psi <- exp(c(0, -1 + 0.5 * d$x, -1, -1 - 0.5 * d$x))
  best <- function(price, money) {
    amounts <- function(z) money * proportions(c(1, z^2)) / c(1, price, 1, 1)
    loss <- function(z) {
      sum(psi * c(1, 2, 1, 3) * ((amounts(z) / c(1, 2, 1, 3) + c(0, 1, 1, 1))^-0.4 - 1)) / 0.4
    }
    found <- optim(c(1, 1, 1), loss, method = "BFGS", control = list(reltol = 1e-14))
    list(amounts = amounts(found$par), utility = -found$value)
  }
  expect_equal(c(predict(model)), best(1, 10)$amounts, tolerance = 1e-3)
  needed <- uniroot(
    function(money) best(2, money)$utility - best(1, 10)$utility, c(10, 20), tol = 1e-8
  )$root
  expect_equal(consumer_surplus(model, transform(d, p = 2)), 10 - needed, tolerance = 1e-3)
  expect_equal(consumer_surplus(model, transform(d, money = 12)), 2)
  expect_lt(consumer_surplus(model, transform(d, can = 0)), 0)
  expect_error(spending(outings(2, can = 0:1), hybrid[1:2]), "`c`.*not available")
})
