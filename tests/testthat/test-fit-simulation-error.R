data <- normal_panel(60, 12, 3)

test_that("a fit takes more draws until their error is small, unless it is given a number", {
  plain <- function(...) {
    suppressWarnings(fit_panel(data, draws = rum_draws(..., type = "mc", importance = FALSE)))
  }
  chosen <- plain()
  expect_gt(chosen$draws$n, 1024)
  expect_output(print(chosen), paste(big_number(chosen$draws$n), ".*raised from 1,024"))
  expect_null(summary(chosen)$draws_needed)
  expect_identical(plain(1024)$draws$n, 1024L)
  expect_identical(fit_panel(data)$draws$n, 1024L)
  expect_identical(refit(plain(1024))$draws$n, 1024L)

  again <- fit_panel(
    data, draws = rum_draws(type = "mc", importance = FALSE), start = coef(chosen),
    control = at_start
  )
  expect_equal(again$loglik, chosen$loglik, tolerance = 1e-12)
})

test_that("the draws stop at their cap", {
  steps <- function(n, cells, centred = 1L) {
    now <- list(draws = list(n = n), n_centred = centred)
    raised_draws(list(now = now, size = list(cells = cells)), 2^20)
  }
  expect_identical(steps(1024L, 100), 16384L)
  expect_identical(steps(1024L, 100, centred = 0L), 4096L)
  expect_identical(steps(1024L, 2^18), 2048L)
  expect_null(steps(16384L, 100))
  expect_null(steps(1024L, 2^20))
})

test_that("the effective draws are those of the weights, and the poorest people are named", {
  data$id <- paste0("p", data$id + 100)
  fit <- at_truth(data, draws = plain_draws(256))
  effective <- vapply(1:2, function(replicate) {
    beta <- 0.5 + qnorm(rum_points(256, 3, stream = 7, replicate = replicate + 1))
    like <- likelihoods_on_grid(data[data$id == "p107", ], beta)
    sum(like^2) / sum(like)^2
  }, 0)
  expect_equal(simulation_error(fit, 2)$effective[["p107"]], 1 / mean(effective))
  poorest <- names(which.min(simulation_error(fit)$effective))
  expect_output(print(summary(fit)), paste0("is poor for \\d+ people:\\s+", poorest))
  expect_gt(min(simulation_error(at_truth(data, draws = 256))$effective), 128)
})
