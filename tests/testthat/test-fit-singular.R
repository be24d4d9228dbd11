# Three tastes that vary along one line, and a first one that hardly varies.
line_panel <- taste_panel(function(n) 0.5 + outer(rnorm(n), c(0.05, 1, -1, 0.8)), 150, 10, seed = 3)

fit_line <- function(..., data = line_panel) {
  suppressMessages(fit_panel(data, correlated = TRUE, draws = rum_draws(256, ...)))
}

covariance_of <- function(fit) {
  factor <- diag(4)
  factor[upper.tri(factor, diag = TRUE)] <- coef(fit)[-(1:4)]
  crossprod(factor)
}

test_that("a singular maximum is told with its rank, and the rest has standard errors", {
  expect_message(
    fit <- fit_panel(line_panel, correlated = TRUE, draws = 256), "singular at the maximum"
  )
  singular <- fit$optimum$singular
  expect_true(converged(fit))
  expect_identical(qr(covariance_of(fit), tol = 1e-9)$rank, singular$rank)
  expect_lt(singular$rank, 4)
  expect_true(all(coef(fit)[singular$held] == 0))
  table <- coef(summary(fit))
  expect_identical(names(which(is.na(table[, 2]))), singular$held)
  expect_output(print(fit), paste("rank\\s+is\\s+", singular$rank, "\\s+of\\s+4", sep = ""))
  expect_output(print(summary(fit)), "chol.x4:x4 .* singular")
})

test_that("the order of the coefficients and the seed change nothing but the simulation error", {
  fit <- fit_line()
  expect_false(is.null(fit$working))
  reversed <- line_panel
  reversed[paste0("x", 1:4)] <- line_panel[paste0("x", 4:1)]
  other <- fit_line(seed = 2, data = reversed)
  expect_lt(abs(fit$loglik - other$loglik), 0.3)
  expect_equal(covariance_of(fit), covariance_of(other)[4:1, 4:1], tolerance = 0.02)
  expect_within_factor(diag(vcov(fit))[1:4], diag(vcov(other))[4:1], 1.05)
  expect_within_factor(diag(vcov(fit, "robust"))[1:4], diag(vcov(other, "robust"))[4:1], 1.05)
  sd_error <- function(fit, entries) {
    slope <- coef(fit)[entries] / sqrt(sum(coef(fit)[entries]^2))
    sqrt(drop(slope %*% vcov(fit)[entries, entries] %*% slope))
  }
  expect_within_factor(sd_error(fit, 11:14), sd_error(other, 5), 1.05)
})

test_that("a fit that worked in another order has the scores, forecasts and value of its own", {
  fit <- fit_line()
  expect_equal(crossprod(unit_scores(fit)), fit$meat, tolerance = 1e-6)
  again <- fit_panel(
    line_panel, correlated = TRUE, start = coef(fit), control = at_start, draws = 256
  )
  expect_lt(abs(again$loglik - fit$loglik), 0.3)
  expect_equal(predict(again), predict(fit))
  expect_equal(conditionals(again), conditionals(fit), tolerance = 1e-6)
  expect_lt(max(simulation_error(fit, 3)$coef[1:4] / sqrt(diag(vcov(fit)))[1:4]), 0.05)
})

test_that("a covariance of full rank is left alone", {
  expect_silent(fit <- fit_panel(normal_panel(100, 10, 3), correlated = TRUE, draws = 128))
  expect_null(fit$optimum$singular)
  expect_true(all(diag(vcov(fit)) > 0))
})
