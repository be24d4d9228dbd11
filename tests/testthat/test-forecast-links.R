data <- simulate_link(function(x, taste) x %*% c(1, -0.5) + c(1, 0.7, 1.5, 1) * gumbel(4), 400)
data$x2 <- data$x2 + 5
fits <- lapply(setNames(nm = c("probit", "heteroscedastic", "regret")), function(link) {
  fit_long(choice ~ x1 + x2 | 0, data, link = link, draws = 256)
})
dearer <- function(factor) transform(data, x2 = x2 * ifelse(alt == 2, factor, 1))

test_that("the summary shows the covariance of the differences with its errors", {
  shown <- summary(fits$probit, type = "robust")$error_covariances[[1]]
  expected <- delta_method(fits$probit, vcov = "robust", list(
    ~ `error.2:3`^2 + `error.3:3`^2, ~ `error.2:3` * `error.2:4` + `error.3:3` * `error.3:4`
  ))
  expect_equal(unname(shown$estimate[c("3", "4"), "3"]), expected$estimate)
  expect_equal(unname(shown$se[c("3", "4"), "3"]), expected$se, tolerance = 1e-6)
  expect_output(print(summary(fits$probit)), "per choice.*differences from 1.*Simulation error")
  expect_length(summary(fits$regret)$error_covariances, 0)
  expect_equal(rownames(summary(fits$heteroscedastic)$against_one), paste0("error_scale.", 2:4))
})

test_that("elasticities are those of the shares, and simulated choices follow these", {
  for (fit in fits) {
    expected <- log(shares(fit, dearer(1.001)) / shares(fit, dearer(1 / 1.001))) / log(1.001) / 2
    expect_equal(elasticities(fit, "x2")["x2:2", ], expected, tolerance = 1e-3)
    simulated <- tapply(rowMeans(simulate(fit, 50, seed = 1)), data$alt, mean)
    expect_lt(max(abs(simulated - shares(fit))), 0.012)
    expect_equal(sum(shares(fit, data[data$alt != 1, ])), 1)
  }
})

test_that("consumer surplus is the area under the demand curve", {
  for (fit in fits[c("probit", "heteroscedastic")]) {
    raised <- function(by) transform(data, x2 = x2 + by * (alt == 2))
    demand <- vapply(0:4 / 4, function(by) shares(fit, raised(by))[["2"]], 0)
    area <- sum(demand * c(1, 4, 2, 4, 1)) / 12
    expect_equal(consumer_surplus(fit, raised(1), "x2"), -area, tolerance = 2e-3)
    expect_equal(wtp(fit, "x2")$estimate, -coef(fit)[["x1"]] / coef(fit)[["x2"]])
  }
})

test_that("regret has no measures of value", {
  expect_error(wtp(fits$regret, "x2"), "regret.*willingness to pay", class = "rumfit_undefined")
  expect_error(logsum(fits$regret), "regret.*logsum", class = "rumfit_undefined")
  expect_error(consumer_surplus(fits$regret, data, "x2"), "regret.*consumer surplus")
})

test_that("a new alternative needs a link with no parameters of its own", {
  wider <- data.frame(obs = 1, alt = 1:5, x1 = 0, x2 = 0)
  expect_equal(predict(fits$regret, wider), rep(0.2, 5))
  expect_error(predict(fits$probit, wider), "`5`.*error", class = "rumfit_error")
  expect_error(predict(fits$heteroscedastic, wider), "`5`.*error", class = "rumfit_error")
})
