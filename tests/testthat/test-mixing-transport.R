# The analytic Hessian on centred draws, against second differences of a likelihood by quadrature.

expect_true_hessian <- function(data, beta_of, start, ..., within = 0.01, step = 0.2) {
  grid <- normal_grid(2, step)
  loglik <- function(theta) {
    sum(log(colSums(likelihoods_on_grid(data, beta_of(theta, grid$z)) * grid$weight)))
  }
  slope <- function(theta) drop(central_differences(loglik, theta, 1e-4))
  exact <- central_differences(slope, start, 1e-4)
  on_every_path({
    fit <- evaluated(start, ..., data = data, draws = rum_draws(16384, importance = TRUE))
    expect_identical(fit$hessian_kind, "analytic")
    found <- fit$hessian[names(start), names(start)]
    expect_lt(max(abs(found - exact) / sqrt(tcrossprod(abs(diag(exact))))), within)
  })
}

test_that("the Hessian is right with correlation and a fixed coefficient, also at a zero pivot", {
  data <- normal_panel(6, 8, 3)
  beta_of <- function(p, z) cbind(p[1] + p[4] * z[, 1], p[2] + p[5] * z[, 1] + p[6] * z[, 2], p[3])
  for (pivot in c(0.8, 0)) {
    start <- c(
      x1 = 0.4, x2 = 0.6, x3 = 0.5, "chol.x1:x1" = 1, "chol.x1:x2" = -0.5, "chol.x2:x2" = pivot
    )
    expect_true_hessian(
      data, beta_of, start, random = c(x1 = "n", x2 = "n"), correlated = TRUE, step = 0.3
    )
  }
})

test_that("the Hessian is right with links, bounded draws and a random scale", {
  data <- normal_panel(6, 8)
  two <- choice ~ x1 + x2 | 0
  expect_true_hessian(
    data, function(p, z) cbind(exp(p[1] + p[3] * z[, 1]), p[2] + p[4] * (2 * pnorm(z[, 2]) - 1)),
    c(x1 = -0.5, x2 = 0.5, sd.x1 = 0.6, sd.x2 = 1.5), random = c(x1 = "ln", x2 = "u"), formula = two
  )
  data$x1 <- -data$x1
  expect_true_hessian(
    data, function(p, z) exp(p[1] + p[3] * z[, 1]) * cbind(-1, p[2] + p[4] * z[, 2]),
    c(scale = -0.5, x2 = 1, sd.scale = 0.6, sd.x2 = 1), random = c(x1 = "ln", x2 = "n"),
    wtp = "x1", formula = two
  )
})

test_that("on very long panels few draws give the errors of a sample of known coefficients", {
  beta <- withr::with_seed(2, matrix(rnorm(40 * 2, 0.5), 40))
  fit <- fit_panel(taste_panel(function(n) beta, 40, 300), draws = 32)
  spread <- apply(beta, 2, sd)
  expect_within_factor(sqrt(diag(vcov(fit))), c(spread / sqrt(40), spread / sqrt(80)), 1.15)
})
