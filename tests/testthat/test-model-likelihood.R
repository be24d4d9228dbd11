panel <- ragged_panel(12)
beta <- c(x1 = 0.4, x2 = -0.7, x3 = 0.2)

test_that("the logit with constants, weights and an offset equals plain R", {
  constants <- c(0, 0.3, -0.2, 0.5, 0.1)
  by_age <- c(0, 0.1, 0.2, -0.3, 0.4)
  expected <- exact_likelihoods(panel, function(rows) {
    with(rows, 0.4 * x1 - 0.7 * x2 + x3 + constants[alt] + by_age[alt] * age)
  })
  start <- c(
    beta[1:2], setNames(constants[-1], paste0("(Intercept):", 2:5)),
    setNames(by_age[-1], paste0("age:", 2:5))
  )
  expect_likelihood(
    expected, start, formula = choice ~ x1 + x2 + offset(x3) | age, weights = "w",
    weight = panel$w[!duplicated(panel$id)]
  )
})

test_that("correlated normals with fixed constants equal plain R on the same draws", {
  for (type in c("sobol", "mc")) {
    expected <- mixed_likelihoods(panel, function(rows, u) {
      z <- qnorm(u)
      linear_in_x(rows, beta + c(0.9 * z[1], 0, -0.4 * z[1] + 0.6 * z[2])) + 0.3 * (rows$alt == 4)
    }, 11, 2, type = type)
    constants <- setNames(c(0, 0, 0.3, 0), paste0("(Intercept):", 2:5))
    expect_likelihood(
      expected, c(beta, constants, "chol.x1:x1" = 0.9, "chol.x1:x3" = -0.4, "chol.x3:x3" = 0.6),
      formula = choice ~ x1 + x2 + x3, random = c(x3 = "n", x1 = "n"), correlated = TRUE,
      draws = plain_draws(11, type)
    )
  }
})

spreads <- c(sd.x1 = 0.8, sd.x2 = 0.5, sd.x3 = 1.1)

test_that("lognormal, uniform and triangular coefficients equal plain R", {
  triangular <- function(u) if (u < 0.5) sqrt(2 * u) - 1 else 1 - sqrt(2 * (1 - u))
  expected <- mixed_likelihoods(panel, function(rows, u) {
    index <- beta + spreads * c(qnorm(u[1]), 2 * u[2] - 1, triangular(u[3]))
    linear_in_x(rows, c(-exp(index[1]), index[2:3]))
  }, 35, 3)
  expect_likelihood(
    expected, c(beta, spreads), random = c(x1 = "neg_lognormal", x2 = "u", x3 = "t"),
    draws = plain_draws(35)
  )
})

test_that("a censored coefficient equals plain R", {
  expected <- mixed_likelihoods(panel, function(rows, u) {
    linear_in_x(rows, c(max(0, 0.4 + 0.8 * qnorm(u)), beta[2:3]))
  }, 9, 1)
  fit <- evaluated(c(beta, spreads[1]), random = c(x1 = "censored"), draws = plain_draws(9))
  expect_equal(fit$loglik, sum(log(expected)))
  expect_derivatives(fit, hessian = FALSE)
})

test_that("the Hessian of a censored coefficient has the curvature of its kink", {
  fit <- evaluated(c(beta, spreads[1]), random = c(x1 = "censored"), draws = plain_draws(2^15))
  problem <- problem_of(fit)
  gradient <- function(x) evaluate_problem(problem, x, "gradient")$gradient
  expect_equal(
    unname(fit$hessian), central_differences(gradient, problem$par, 0.03), tolerance = 0.01
  )
})

test_that("willingness-to-pay space equals plain R, with and without draws", {
  expected <- mixed_likelihoods(panel, function(rows, u) {
    z <- qnorm(u)
    exp(-0.2 + 0.5 * z[2]) * linear_in_x(rows, c(exp(0.4 + 0.8 * z[1]), -1, 0.2))
  }, 10, 2)
  expect_likelihood(
    expected, c(beta[-2], scale = -0.2, sd.x1 = 0.8, sd.scale = 0.5), wtp = "x2",
    random = c(x1 = "ln", scale = "ln"), draws = plain_draws(10)
  )
  expected <- exact_likelihoods(panel, function(rows) 0.6 * linear_in_x(rows, c(0.4, -1, 0.2)))
  expect_likelihood(expected, c(beta[-2], scale = 0.6), wtp = "x2")
})

test_that("derivatives hold with centred draws and with the bias correction", {
  random <- c(x1 = "ln", x2 = "u", x3 = "n")
  on_every_path({
    for (draws in list(rum_draws(40, importance = TRUE), plain_draws(40, correct_bias = TRUE))) {
      expect_derivatives(evaluated(c(beta, spreads), random = random, draws = draws))
    }
  })
})

test_that("the general path agrees with the fused one", {
  fit <- function() {
    evaluated(c(beta, spreads[1:2]), random = c(x1 = "n", x2 = "ln"), draws = plain_draws(70))
  }
  fused <- fit()
  general <- withr::with_options(list(rumfit.fused = FALSE), fit())
  expect_identical(c(fused$hessian_kind, general$hessian_kind), c("analytic", "differences"))
  expect_equal(general$loglik, fused$loglik, tolerance = 1e-10)
  expect_equal(general$hessian, fused$hessian, tolerance = 1e-6)
})

test_that("three levels with scales and a random coefficient equal plain R", {
  g <- function(y) ces(c(y[1], ces(y[2:3], 0.4)), 0.7) + y[4] + y[5]
  scales <- c(a = 1, b = 1.5, c = 0.6)
  shares <- function(v, rows) gev_shares(v * scales[rows$group], rows$alt, g)
  nests <- list(outer = list(1, inner = 2:3))
  start <- c(beta, lambda.outer = 0.7, lambda.inner = 0.4, scale.b = 1.5, scale.c = 0.6)
  expected <- exact_likelihoods(panel, function(rows) linear_in_x(rows, beta), shares)
  expect_likelihood(expected, start, nests = nests, scale = "group")
  unscaled <- evaluated(start[1:5], formula = choice ~ x1 + x2 + x3, nests = nests, weights = "w")
  expect_identical(unscaled$hessian_kind, "analytic")
  on_every_path(expect_derivatives(unscaled))
  expected <- mixed_likelihoods(panel, function(rows, u) {
    linear_in_x(rows, beta + c(0, 0.5 * qnorm(u), 0))
  }, 5, 1, shares)
  expect_likelihood(
    expected, c(start, sd.x2 = 0.5), nests = nests, scale = "group", random = c(x2 = "n"),
    draws = plain_draws(5)
  )
})

test_that("a network equals plain R", {
  g <- function(y) {
    low <- ces(c(y[1], 0.3 * y[2]), 0.3)
    ces(c(0.6 * low, y[3]), 0.5) + ces(c(0.4 * low, 0.7 * y[2], y[4]), 0.8) + y[5]
  }
  expected <- exact_likelihoods(
    panel, function(rows) linear_in_x(rows, beta), function(v, rows) gev_shares(v, rows$alt, g)
  )
  start <- c(
    beta, lambda.low = 0.3, lambda.a = 0.5, lambda.b = 0.8, "alpha.low:2" = 0.3, "alpha.b:2" = 0.7,
    "alpha.a:low" = 0.6, "alpha.b:low" = 0.4
  )
  expect_likelihood(expected, start, nests = list(a = c("low", 3), b = c("low", 2, 4), low = 1:2))
})

test_that("the non-normalised form by a column equals plain R", {
  shares <- function(v, rows) {
    logsum <- log(ave(exp(v), rows$nest, FUN = sum))
    logit_shares(v + (0.6 - 1) * logsum)
  }
  expected <- exact_likelihoods(panel, function(rows) linear_in_x(rows, beta), shares)
  expect_likelihood(
    expected, c(beta, lambda = 0.6), nests = nesting("nest", shared = TRUE, normalised = FALSE)
  )
})

test_that("panel latent classes equal plain R, with and without draws", {
  second <- plogis(0.3 - 0.8 * panel$age[!duplicated(panel$id)])
  start <- c(
    class1.x1 = 0.4, class1.x2 = -0.7, class2.x1 = -1, class2.x2 = 0.9, x3 = 0.2,
    "member2.(Intercept)" = 0.3, member2.age = -0.8
  )
  classes <- latent(2, ~age, common = "x3")
  within <- function(beta, sd, n) {
    mixed_likelihoods(
      panel, function(rows, u) linear_in_x(rows, beta + c(sd * qnorm(u), 0, 0)), n, 1
    )
  }
  mixed <- function(sd, n) {
    (1 - second) * within(beta, sd[1], n) + second * within(c(-1, 0.9, 0.2), sd[2], n)
  }
  expect_likelihood(mixed(c(0, 0), 1), start, classes = classes)
  expect_likelihood(
    mixed(c(0.5, 1.2), 6), c(start, class1.sd.x1 = 0.5, class2.sd.x1 = 1.2), classes = classes,
    random = c(x1 = "n"), draws = plain_draws(6)
  )
  fit <- evaluated(start, classes = classes)
  expect_equal(unname(class_probabilities(fit, "prior")[, 2]), second)
  expect_equal(
    unname(class_probabilities(fit)[, 2]),
    second * within(c(-1, 0.9, 0.2), 0, 1) / mixed(c(0, 0), 1)
  )
})

test_that("derivatives hold on random networks with random availability", {
  withr::local_seed(3)
  for (i in 1:12) {
    nests <- list()
    for (name in paste0("n", 1:4)) nests[[name]] <- sample(c(1:6, names(nests)), sample(2:3, 1))
    data <- ragged_panel(10, 7, seed = i)
    fit <- evaluated(beta, nests = nests, data = data)
    start <- coef(fit)
    start[grep("lambda", names(start))] <- runif(4, 0.2, 1)
    fit <- evaluated(start, nests = nests, data = data)
    expect_derivatives(fit)
    expect_equal(as.vector(rowsum(predict(fit), data$obs)), rep(1, max(data$obs)))
    expect_equal(sum(log(predict(fit)[data$choice == 1])), fit$loglik)
  }
})

test_that("huge utilities, a tiny lambda and long panels stay finite and right", {
  huge <- c(x1 = 1e4, x2 = -1e4, x3 = 0)
  rows <- panel[panel$av == 1, ]
  v <- linear_in_x(rows, huge)
  limit <- sum((v - ave(v, rows$obs, FUN = max))[rows$choice == 1])
  long <- withr::with_preserve_seed(munger(3, 1500, 2))
  long$av <- 1
  log_likelihoods <- vapply(1:2, function(i) {
    own <- long[long$id == i, ]
    by_draw <- vapply(qnorm(rum_points(40, 1, stream = i)), function(z) {
      v <- linear_in_x(own, beta + c(z, 0, 0))
      sum(v[own$choice == 1]) - sum(log(rowsum(exp(v), own$obs)))
    }, 0)
    max(by_draw) + log(mean(exp(by_draw - max(by_draw))))
  }, 0)
  on_every_path({
    expect_equal(evaluated(huge)$loglik, limit)
    mixed <- evaluated(c(huge, sd.x3 = 0), random = c(x3 = "n"), draws = 40)
    expect_equal(mixed$loglik, limit)
    nested <- evaluated(c(huge, lambda = 0.01), nests = nesting("nest", shared = TRUE))
    expect_true(all(is.finite(c(nested$loglik, nested$optimum$gradient, mixed$hessian))))
    fit <- evaluated(c(beta, sd.x1 = 1), data = long, random = c(x1 = "n"), draws = plain_draws(40))
    expect_equal(fit$loglik, sum(log_likelihoods))
  })
})

test_that("centred draws cover a posterior that ends in a wall", {
  data <- data.frame(obs = rep(1:20, each = 2), alt = 1:2, choice = 1:0, x = c(25, 0))
  fit <- fit_long(
    choice ~ x | 0, data, random = c(x = "n"), start = c(x = -1.4, sd.x = 1), control = at_start
  )
  exact <- integrate(function(z) plogis(25 * (z - 1.4)) * dnorm(z), -8, 8, rel.tol = 1e-10)$value
  expect_identical(fit$n_centred, 20L)
  expect_lt(abs(fit$loglik - 20 * log(exact)), 0.002)
})

test_that("stored draws give the same results, for some people or for all", {
  random <- c(x1 = "n", x2 = "u", x3 = "n")
  fit <- evaluated(c(beta, spreads), random = random, draws = plain_draws(70))
  for (bytes in c(2e4, 1e6)) {
    withr::local_options(rumfit.cache_bytes = bytes)
    problem <- problem_of(fit)
    slots <- problem_slots(problem, problem$par)
    passes <- replicate(
      6, evaluate_slots(problem$now$likelihood, slots, "scores"), simplify = FALSE
    )
    expect_identical(ncol(problem$now$likelihood$cache) < 12, bytes < 1e6)
    expect_identical(passes[[6]], passes[[1]])
  }
})

test_that("the analytic Hessian holds with scales, and with constants beside random coefficients", {
  formula <- choice ~ x1 + x2 | age | x3
  start <- c(x1 = 0.4, x2 = -0.3, "(Intercept):3" = 0.5, "age:2" = -0.4, "x3:4" = 0.7)
  fits <- list(
    evaluated(
      c(start, scale.b = 1.5, scale.c = 0.6), formula = formula, scale = "group", weights = "w"
    ),
    evaluated(start, formula = formula, random = c(x2 = "n"), draws = plain_draws(40)),
    evaluated(start, formula = formula, nests = nesting(list(a = 1:2, b = 3:4))),
    evaluated(
      c(start, scale.b = 1.5, scale.c = 0.6, lambda.a = 0.7, lambda.b = 0.4), formula = formula,
      nests = list(a = list(1, b = 2:3)), scale = "group", weights = "w"
    ),
    evaluated(
      c(start, scale.b = 1.5, lambda = 0.6), formula = choice ~ x1 + x2 + offset(x1^2) | age | x3,
      nests = nesting(list(a = 1:2, b = 3:4), shared = TRUE, normalised = FALSE), scale = "group"
    )
  )
  for (fit in fits) {
    expect_identical(fit$hessian_kind, "analytic")
    on_every_path(expect_derivatives(fit))
  }
})
