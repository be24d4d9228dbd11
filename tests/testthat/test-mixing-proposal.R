centred_draws <- function(n) rum_draws(n, importance = TRUE)

# Each person's likelihood over its value by quadrature has mean 1, and a small spread. `first`
# turns a standard normal into the first coefficient; the second is N(0.5, 1).
expect_unbiased <- function(data, distribution, first, b = 0.5, s = 1, step = c(0.05, 0.25),
                            most = 0.02) {
  grid <- normal_grid(2, step, 5)
  beta <- cbind(first(grid$z[, 1], b, s), 0.5 + grid$z[, 2])
  exact <- colSums(likelihoods_on_grid(data, beta) * grid$weight)
  fit <- suppressWarnings(fit_panel(
    data, c(x1 = distribution, x2 = "n"), start = c(x1 = b, x2 = 0.5, sd.x1 = s, sd.x2 = 1),
    draws = centred_draws(256), control = at_start
  ), "rumfit_warning")
  expect_equal(fit$n_centred, length(exact))
  ratio <- exp(replicated_logliks(fit, fit$draws, 200)) / exact
  spread <- apply(ratio, 1, sd)
  expect_lt(max(abs(rowMeans(ratio) - 1) / (spread / sqrt(200) + 1e-4)), 4)
  expect_lt(max(spread), most)
}

shapes <- list(
  normal = function(z, b, s) b + s * z,
  lognormal = function(z, b, s) exp(pmin(b + s * z, 4.5)),
  censored = function(z, b, s) pmax(0, b + s * z),
  uniform = function(z, b, s) b + s * (2 * pnorm(z) - 1),
  triangular = function(z, b, s) b + s * sign(z) * (1 - sqrt(2 * pnorm(-abs(z))))
)

test_that("centred draws are unbiased for every shape of posterior", {
  data <- normal_panel(8, 10)
  for (name in names(shapes)) expect_unbiased(data, name, shapes[[name]])
})

test_that("centred draws are unbiased for one choice, for 300 and for a spread of zero", {
  expect_unbiased(normal_panel(10, 1), "normal", shapes$normal, s = 3)
  expect_unbiased(normal_panel(1, 300), "normal", shapes$normal, step = 0.1)
  expect_unbiased(normal_panel(8, 10), "normal", shapes$normal, s = 0)
})

test_that("centred draws are unbiased when the choices lie beyond the distribution's range", {
  data <- taste_panel(function(n) cbind(rep(c(-1, 3), length.out = n), 0.5), 4, 30)
  expect_unbiased(data, "uniform", shapes$uniform)
  expect_unbiased(data, "censored", shapes$censored, step = c(0.02, 0.25))
})

test_that("centred draws cover both the shelf and the peak of a censored coefficient", {
  data <- taste_panel(function(n) cbind(c(-1, 0, 0.3, 2), 0.5), 4, 40)
  for (b in c(0.5, -1)) expect_unbiased(data, "censored", shapes$censored, b, step = c(0.02, 0.25))

  data <- taste_panel(function(n) cbind(pmax(0, rnorm(n)), rnorm(n), rnorm(n)), 30, 60)
  for (factor in c("cholesky", "pca")) {
    fit <- suppressWarnings(fit_panel(
      data, c(x1 = "cn", x2 = "n", x3 = "n"), correlated = TRUE, control = at_start,
      start = c(x1 = 0, "chol.x1:x1" = 1, "chol.x1:x2" = 0.7, "chol.x2:x2" = 0.7, "chol.x3:x3" = 1),
      draws = rum_draws(512, factor = factor)
    ), "rumfit_warning")
    expect_lt(simulation_error(fit)$sd, 0.15)
  }
})

test_that("the default centres long panels, and leaves single choices alone", {
  long <- compare_draws(at_truth(normal_panel(40, 30, 4)), "sobol", n = 256)$rates$mse
  expect_gt(long[2] / long[3], 300)
  single <- compare_draws(at_truth(normal_panel(300, 1, 4)), "sobol", n = 256)$rates$mse
  expect_lt(single[3] / single[2], 1.5)
})

test_that("long panels converge to the errors of a sample of known coefficients", {
  beta <- withr::with_seed(2, matrix(rnorm(60 * 3, 0.5), 60))
  fit <- fit_panel(taste_panel(function(n) beta, 60, 300))
  spread <- apply(beta, 2, sd)
  expect_true(converged(fit))
  expect_lt(max(abs(coef(fit) - c(colMeans(beta), spread))), 0.06)
  expect_within_factor(sqrt(diag(vcov(fit))), c(spread / sqrt(60), spread / sqrt(120)), 1.15)
})

test_that("proposals follow the parameters, far from where they were fitted", {
  problem <- problem_of(at_truth(normal_panel(20, 40, 3), draws = 256))
  far <- problem$par * c(3, -1, 2, 0.4, 2.5, 0.6)
  spread <- function() {
    sd(vapply(1:20, function(i) evaluate_problem(problem, far, replicate = i)$value, 0))
  }
  moved <- spread()
  centre_at(problem, far)
  expect_lt(moved, 3 * spread())
})

test_that("the electricity fit has the reference results", {
  fit <- rum(electricity_formula, electricity, "obs", "alt", "id", random = six_normals)
  expect_lt(abs(logLik(fit) + 3879), 1)
  skip_on_cran()
  reference <- c(-1.01, -0.24, 2.35, 1.67, -9.72, -9.88, 0.22, 0.41, 1.89, 1.25, 2.54, 1.58)
  for (importance in c(NA, FALSE)) {
    many <- update(fit, draws = rum_draws(16384, importance = importance), start = coef(fit))
    expect_lt(abs(logLik(many) + 3879), if (is.na(importance)) 0.3 else 4)
    expect_lt(max(abs(coef(many) - reference) / sqrt(diag(vcov(many)))), 1)
  }
})

test_that("mixtures, repeats and the cap give the integral, and the gradient of their value", {
  homes <- electricity[electricity$id <= 60, ]
  start <- c(scale = 0, cl = -0.2, loc = 2, sd.scale = 2, sd.cl = 0.5)
  fit <- suppressWarnings(fit_long(
    choice ~ pf + cl + loc | 0, homes, id = "id", wtp = "pf", random = c(scale = "ln", cl = "n"),
    start = start, draws = 256, control = at_start
  ))
  nodes <- (seq_len(256) - 0.5) / 256
  plain <- exp(integrand_at(problem_of(fit), as.matrix(expand.grid(nodes, nodes))))
  expect_lt(abs(fit$loglik - sum(log(colMeans(plain)))), 0.1)
  names <- c("cl", "loc", "wk", "tod", "seas")
  problem <- problem_of(suppressWarnings(fit_long(
    electricity_formula, homes, id = "id", wtp = "pf", draws = 256, control = at_start,
    random = c(scale = "ln", setNames(rep("n", 5), names)),
    start = c(scale = 0, sd.scale = 3, setNames(rep(4, 5), paste0("sd.", names)))
  )))
  expect_gt(max(problem$now$likelihood$proposal[1, ]), 2)
  # Away from where the proposals were fitted, and on few draws, the cap is reached.
  par <- problem$par * 1.6
  value <- function(par) evaluate_problem(problem, par, n_draws = 32L)$value
  expect_equal(
    evaluate_problem(problem, par, "gradient", 32L)$gradient, c(difference_jacobian(value, par)),
    tolerance = 1e-5
  )
})
