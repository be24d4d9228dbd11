# Every estimate is near the truth, and precise enough for that to mean something.
expect_recovered <- function(fit, truth) {
  se <- sqrt(diag(vcov(fit)))[names(truth)]
  expect_true(converged(fit))
  expect_setequal(names(truth), names(which(diag(vcov(fit)) > 0)))
  expect_lt(max(abs(coef(fit)[names(truth)] - truth) / se), 3.5)
  expect_lt(max(se), 0.1)
}

test_that("each distribution recovers its parameters", {
  tastes <- list(
    normal = function(n) rnorm(n, 0.5, 1), lognormal = function(n) rlnorm(n, 0.5, 1),
    neg_lognormal = function(n) -rlnorm(n, 0.5, 1),
    censored = function(n) pmax(0, rnorm(n, 0.5, 1)),
    uniform = function(n) runif(n, -0.5, 1.5), triangular = function(n) 0.5 + runif(n) - runif(n)
  )
  for (name in names(tastes)) {
    data <- taste_panel(function(n) cbind(tastes[[name]](n), -1), 800, 10)
    fit <- fit_panel(data, c(x1 = name), draws = 128)
    expect_recovered(fit, c(x1 = 0.5, x2 = -1, sd.x1 = 1))
  }
})

test_that("a maximum on a censored draw's kink counts as converged", {
  fits <- lapply(1:10, function(seed) {
    data <- taste_panel(function(n) cbind(pmax(0, rnorm(n, 0.5)), -1), 200, 8, seed)
    fit_panel(data, c(x1 = "censored"), draws = rum_draws(64, importance = seed <= 5))
  })
  expect_true(all(vapply(fits, converged, NA)))
  kinked <- Find(function(fit) grepl("kink", fit$optimum$diagnostic), fits)
  problem <- problem_of(kinked)
  nearby <- optim(problem$par, function(par) -evaluate_problem(problem, par)$value)
  expect_lt(-nearby$value - kinked$loglik, 0.005)
})

correlated_panel <- function(n_people, n_tasks) {
  taste_panel(function(n) {
    z <- matrix(rnorm(2 * n), n)
    cbind(0.5 + z[, 1], runif(n, -2, 0), exp(-0.5 - 0.4 * z[, 1] + 0.5 * z[, 2]))
  }, n_people, n_tasks)
}

fit_correlated <- function(data, ...) {
  fit_panel(data, c(x1 = "n", x2 = "u", x3 = "ln"), correlated = c("x1", "x3"), ...)
}

test_that("chosen coefficients recover their correlation", {
  expect_recovered(fit_correlated(correlated_panel(1000, 10), draws = 128), c(
    x1 = 0.5, x2 = -1, x3 = -0.5, "chol.x1:x1" = 1, sd.x2 = 1,
    "chol.x1:x3" = -0.4, "chol.x3:x3" = 0.5
  ))
})

test_that("an error component and a random constant are recovered", {
  data <- withr::with_seed(1, {
    x <- cbind(rnorm(24000), c(0, 1, 1), c(0, 0, 1))
    choose_from(x, cbind(-1, rnorm(800, 0, 1.5), rnorm(800, 0.5, 0.8)), 800, 10, 3)
  })
  fit <- rum(
    choice ~ x1 + x2, data, "obs", "alt", "id", random = c(x2 = "n", "(Intercept):3" = "n"),
    fixed = c(x2 = 0, "(Intercept):2" = 0), draws = 128
  )
  expect_recovered(fit, c(x1 = -1, sd.x2 = 1.5, "(Intercept):3" = 0.5, "sd.(Intercept):3" = 0.8))
})

test_that("willingness-to-pay space is recovered with a fixed and with a lognormal scale", {
  panel <- function(scale) {
    taste_panel(function(n) scale(n) * cbind(rnorm(n, 1, 0.6), -0.5, -1), 800, 10)
  }
  values <- c(x1 = 1, x2 = -0.5, sd.x1 = 0.6)
  fit <- fit_panel(panel(function(n) 1.5), c(x1 = "n"), wtp = "x3", draws = 128)
  expect_recovered(fit, c(values, scale = 1.5))
  data <- panel(function(n) rlnorm(n, 0.3, 0.5))
  fit <- fit_panel(data, c(x1 = "n", scale = "ln"), wtp = "x3", draws = 128)
  expect_recovered(fit, c(values, scale = 0.3, sd.scale = 0.5))
})

test_that("principal components give the same model as the Cholesky factor", {
  data <- correlated_panel(150, 8)
  cholesky <- fit_correlated(data)
  pca <- fit_correlated(data, draws = rum_draws(factor = "pca"))
  se <- sqrt(diag(vcov(cholesky)))
  expect_lt(abs(logLik(pca) - logLik(cholesky)), 0.2)
  expect_lt(max(abs(coef(pca) - coef(cholesky)) / se), 0.1)
  expect_within_factor(sqrt(diag(vcov(pca))), se, 1.05)
  expect_equal(predict(pca), predict(cholesky), tolerance = 0.01)
  expect_false(refit(pca, draws = 64)$basis$rotated)
})

test_that("the principal components are orthogonal, and the largest comes first", {
  start <- c("chol.x1:x1" = 0.5, "chol.x1:x2" = -0.7, "chol.x2:x2" = 1.2)
  fit <- fit_panel(normal_panel(50, 4), correlated = TRUE, start = start, control = at_start,
                   draws = plain_draws(32, factor = "pca"))
  spreads <- fit$basis$spreads
  factor <- matrix(0, 2, 2)
  factor[cbind(spreads$coef, spreads$dim)] <- evaluate_calls(spreads$value, coef(fit))
  covariance <- tcrossprod(matrix(c(0.5, -0.7, 0, 1.2), 2))
  expect_equal(tcrossprod(factor), covariance)
  expect_equal(crossprod(factor), diag(eigen(covariance)$values))
  expect_derivatives(fit)
})

test_that("spreads that start negative end positive, and the estimates reproduce the fit", {
  data <- normal_panel(150, 6)
  starts <- list(c(sd.x1 = -1, sd.x2 = 1), c("chol.x1:x1" = -1, "chol.x2:x2" = -1))
  for (draws in list(plain_draws(50, "mc"), plain_draws(256))) {
    for (i in 1:2) {
      fit <- fit_panel(data, correlated = i == 2, start = starts[[i]], draws = draws)
      again <- fit_panel(data, correlated = i == 2, start = coef(fit), draws = draws,
                         control = at_start)
      expect_true(all(coef(fit)[names(starts[[i]])] > 0.5))
      expect_equal(logLik(again), logLik(fit), tolerance = 1e-12)
    }
  }
})

test_that("on plain draws the estimates give the fit's log-likelihood, whatever their signs were", {
  data <- normal_panel(150, 4, 3, sd = c(1, 0, 0), seed = 4)
  start <- c(x1 = 0, x2 = 0, x3 = 0, sd.x1 = -1, sd.x2 = -0.2, sd.x3 = 0.2)
  cases <- list(
    list(draws = plain_draws(50, "mc")), list(draws = plain_draws(128), start = start),
    list(draws = plain_draws(64, "halton"), correlated = TRUE),
    list(draws = plain_draws(128, factor = "pca"), correlated = c("x1", "x2"))
  )
  for (case in cases) {
    fit <- suppressMessages(suppressWarnings(do.call(fit_panel, c(list(data), case))))
    expect_true(converged(fit))
    expect_true(all(coef(fit)[grep("^sd", names(coef(fit)))] >= 0))
    expect_true(all(is.finite(vcov(fit))))
    case[c("start", "control")] <- list(coef(fit), at_start)
    again <- suppressWarnings(do.call(fit_panel, c(list(data), case)))
    expect_equal(again$loglik, fit$loglik, tolerance = 1e-12)
  }
})

test_that("every type of points gives the same fit, with and without importance sampling", {
  data <- normal_panel(100, 6)
  exact <- fit_panel(data, draws = 4096)
  se <- sqrt(diag(vcov(exact)))
  for (type in point_types) {
    for (importance in c(FALSE, TRUE)) {
      fit <- fit_panel(data, draws = rum_draws(512, type, importance = importance))
      expect_true(converged(fit))
      expect_lt(max(abs(coef(fit) - coef(exact)) / se), 0.3)
      expect_lt(abs(logLik(fit) - logLik(exact)), if (type == "mc") 3 else 1)
    }
  }
})

test_that("a restricted spread ends positive, and is not caught on a bound at zero", {
  data <- electricity[electricity$id <= 30, ]
  spread <- function(seed, ...) {
    fit <- suppressWarnings(classes = "rumfit_noisy_errors", fit_long(
      electricity_formula, data, id = "id", random = c(cl = "n"),
      draws = plain_draws(32, "mc", seed), ...
    ))
    coef(fit)[["sd.cl"]]
  }
  expect_equal(spread(1, upper = c(sd.cl = 0.05), start = c(sd.cl = -0.3)), 0.05)
  for (seed in 1:4) {
    from_zero <- spread(seed, lower = c(sd.cl = 0), start = c(sd.cl = 0))
    expect_equal(from_zero, spread(seed), tolerance = 1e-3)
  }
})
