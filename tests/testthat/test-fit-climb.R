test_that("proposals are fitted again until the fit stops moving", {
  data <- normal_panel(60, 60, 3, sd = 3, seed = 2)
  expect_lt(abs(logLik(fit_panel(data, draws = 64)) - logLik(fit_panel(data, draws = 1024))), 2)
})

test_that("a pivot that vanishes only on all the draws is still put last", {
  data <- taste_panel(function(n) 0.5 + outer(rnorm(n), c(0.05, 1, -1)), 40, 6, seed = 3)
  fit <- suppressMessages(fit_panel(data, correlated = TRUE, draws = 64))
  expect_true(fit$working$basis$order[1] != 1L)
  expect_lt(fit$optimum$singular$rank, 3L)
})
