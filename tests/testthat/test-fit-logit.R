large <- withr::with_seed(1, {
  data <- data.frame(obs = rep(1:28000, each = 10), alt = 1:10, x1 = rnorm(28e4), x2 = runif(28e4))
  utility <- 0.8 * data$x1 - data$x2 - log(rexp(28e4))
  data$choice <- data$alt == max.col(matrix(utility, ncol = 10, byrow = TRUE), "first")[data$obs]
  data$w <- 1 + data$obs %% 4
  data
})

# The default fit, which must equal that from zero on the whole sample. Returns its start.
checked_start <- function(formula, data = large, ...) {
  fit <- fit_long(formula, data, ...)
  free <- !fit$model$parameters$fixed & fit$model$parameters$role == "coefficient"
  whole <- fit_long(formula, data, ..., start = 0 * coef(fit)[free])
  expect_true(converged(fit))
  expect_lt(max(abs(coef(fit) - coef(whole)) / sqrt(diag(vcov(fit))), na.rm = TRUE), 2e-3)
  expect_equal(vcov(fit, "robust"), vcov(whole, "robust"), tolerance = 1e-3)
  fit$start
}

test_that("a large sample starts from a part of it, and ends where it would have", {
  start <- checked_start(choice ~ x1 + x2 | 0)
  expect_lt(max(abs(start - c(0.8, -1))), 0.2)
  fit <- fit_long(choice ~ x1 + x2 | 0, large, control = rum_control(threads = 1))
  expect_identical(fit$start, start)
  at_start <- fit_long(choice ~ x1 + x2 | 0, large, fixed = start)
  expect_equal(summary(fit)$statistics[["initial"]], at_start$loglik)
  expect_gt(checked_start(choice ~ x1 + offset(-x2) | 0, weights = "w")[["x1"]], 0.6)
  expect_gt(checked_start(choice ~ x1 + x2 | 0, fixed = c(x2 = -2))[["x1"]], 0.6)
  expect_gt(on_any_bound(checked_start(choice ~ x1 + x2 | 0, nests = list(a = 1:4)))[["x1"]], 0.6)
})

test_that("a part that is unlike the whole sample is not used", {
  large$rare <- large$obs %in% c(1, 700:705) & large$alt <= 5
  expect_equal(unname(checked_start(choice ~ x1 + rare | 0, large)), c(0, 0))
  large$x2[large$obs == 700 & !large$choice][1] <- -1e6
  expect_equal(unname(checked_start(choice ~ x1 + x2 | 0, large)), c(0, 0))
  large$x3 <- large$x1 - large$alt
  expect_refused(fit_long(choice ~ x1 + x3 + alt | 0, large), "collinear")
})

test_that("a large sample that is only evaluated, or fitted by a named method, starts from zero", {
  for (control in list(rum_control(max_iter = 0), rum_control("newton"))) {
    expect_equal(unname(fit_long(choice ~ x1 + x2 | 0, large, control = control)$start), c(0, 0))
  }
})
