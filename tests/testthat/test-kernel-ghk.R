panel <- ragged_panel(12)
beta <- c(x1 = 0.4, x2 = -0.7, x3 = 0.2)
truth <- c(beta, factor_values(probit_factor))
chosen <- panel$choice[panel$av == 1] == 1
probit <- function(start = truth, ..., data = panel) {
  evaluated(start, link = "probit", ..., data = data)
}
situation_logliks <- function(fit) {
  problem <- problem_of(fit)
  evaluate_problem(problem, problem$par, "loglik")$loglik
}

test_that("probabilities equal the multivariate normal integral in unequal choice sets", {
  skip_if_not_installed("mvtnorm")
  expected <- row_shares(panel, beta, probit_shares)
  on_every_path({
    fit <- probit()
    expect_lt(max(abs(predict(fit)[panel$av == 1] - expected)), 1e-3)
    expect_lt(max(abs(exp(situation_logliks(fit)) - expected[chosen])), 1e-3)
    expect_equal(unname(c(rowsum(predict(fit), panel$obs))), rep(1, max(panel$obs)))
  })
})

test_that("the likelihood is GHK on each situation's own points, and exact for two rows", {
  ghk <- function(rows, stream) {
    own <- which(rows$choice == 1)
    lead <- linear_in_x(rows, beta)[own] - linear_in_x(rows, beta)[-own]
    if (length(lead) == 0) return(1)
    root <- t(chol(rival_covariance(probit_covariance[rows$alt, rows$alt], own)))
    mean(apply(cbind(rum_points(37, 3, stream = stream), 0.5), 1, function(u) {
      x <- chance <- 0 * lead
      for (k in seq_along(lead)) {
        chance[k] <- pnorm((lead[k] - sum(root[k, ] * x)) / root[k, k])
        x[k] <- qnorm(u[k] * chance[k])
      }
      prod(chance)
    }))
  }
  situations <- split(panel[panel$av == 1, ], panel$obs[panel$av == 1])
  expect_true(all(2:5 %in% vapply(situations, nrow, 0L)))
  expected <- mapply(ghk, situations, seq_along(situations))
  expect_likelihood(expected, truth, link = "probit", draws = 37)
})

test_that("the gradient is exact with random coefficients, classes, scales and bias correction", {
  on_every_path({
    expect_derivatives(probit(c(truth, sd.x2 = 0.6), random = c(x2 = "n"), draws = plain_draws(9)))
  })
  expect_derivatives(probit(truth[-(1:3)], classes = 2, scale = "group", draws = 16))
  expect_derivatives(probit(draws = rum_draws(32, correct_bias = TRUE), weights = "w"))
})

test_that("a normal coefficient gives the probit whose covariance includes it", {
  skip_if_not_installed("mvtnorm")
  expected <- row_shares(panel, beta, function(v, rows) {
    covariance <- probit_covariance
    covariance[rows$alt, rows$alt] <- covariance[rows$alt, rows$alt] + 0.6^2 * tcrossprod(rows$x2)
    probit_shares(v, rows, covariance)
  })
  fit <- probit(c(truth, sd.x2 = 0.6), random = c(x2 = "n"), data = transform(panel, id = obs))
  expect_lt(max(abs(predict(fit)[panel$av == 1] - expected)), 2e-3)
  expect_lt(max(abs(exp(situation_logliks(fit)) - expected[chosen])), 2e-3)
})

test_that("probabilities far in the tail keep their logarithms and slopes", {
  independent <- factor_values(t(chol((diag(2) + 1) / 2)))
  for (lead in c(-9, -40, -1e4)) {
    data <- data.frame(
      id = 1, obs = rep(1:2, each = 3), alt = 1:3, choice = c(1, 0, 0), x1 = c(lead, 0, 0)
    )
    log_density <- function(e) dnorm(e, log = TRUE) + 2 * pnorm(sqrt(2) * lead + e, log.p = TRUE)
    peak <- -sqrt(2) * lead * 2 / 3
    area <- integrate(function(e) exp(log_density(peak + e) - log_density(peak)), -8, 8)$value
    on_every_path({
      fit <- probit(c(x1 = 1, independent), formula = choice ~ x1 | 0, data = data)
      expect_lt(abs(fit$loglik / 2 - log(area) - log_density(peak)), 0.05)
      expect_equal(sum(predict(fit)), 2)
      expect_derivatives(fit)
    })
  }
})

test_that("twenty independent errors give the one-dimensional integral", {
  data <- data.frame(id = 1, obs = 1, alt = 1:20, choice = 1:20 == 7, x1 = seq(-1, 1, length = 20))
  lead <- sqrt(2) * (data$x1[7] - data$x1[-7])
  density <- function(e) dnorm(e) * apply(pnorm(outer(lead, e, "+")), 2, prod)
  fit <- probit(c(x1 = 1), formula = choice ~ x1 | 0, data = data, draws = 8192)
  expect_equal(exp(fit$loglik), integrate(density, -8, 8)$value, tolerance = 0.01)
})

test_that("the logsum is the expected maximum utility", {
  errors <- cbind(0, qnorm(rum_points(2^15, 4)) %*% t(probit_factor))
  few <- panel[panel$obs <= 6 & panel$av == 1, ]
  expected <- vapply(split(few, few$obs), function(rows) {
    total <- t(t(errors[, rows$alt, drop = FALSE]) + linear_in_x(rows, beta))
    mean(do.call(pmax, as.data.frame(total)))
  }, 0)
  expect_lt(max(abs(logsum(probit(), few) - expected)), 2e-3)
})

test_that("row order and threads change nothing", {
  shuffled <- withr::with_seed(1, panel[sample(nrow(panel)), ])
  expect_equal(probit(data = shuffled)$loglik, probit()$loglik, tolerance = 1e-13)
  by_threads <- vapply(1:2, function(threads) {
    control <- rum_control(max_iter = 0, threads = threads)
    rum(choice ~ x1, panel, "obs", "alt", link = "probit", control = control)$loglik
  }, 0)
  expect_identical(by_threads[1], by_threads[2])
})

test_that("the parameters are recovered, also with a random coefficient", {
  factor <- probit_factor[1:3, 1:3]
  total <- function(spread) {
    function(x, taste) x %*% c(1, -0.5 + spread * taste) + c(0, factor %*% rnorm(3))
  }
  expected <- c(x1 = 1, x2 = -0.5, factor_values(factor))
  formula <- choice ~ x1 + x2 | 0
  fit <- fit_long(formula, simulate_link(total(0), 2000), link = "probit", draws = 64)
  expect_recovery(fit, expected)
  mixed <- fit_long(
    formula, simulate_link(total(0.7), 200, 6), id = "id", link = "probit", random = c(x2 = "n"),
    draws = 32
  )
  expect_recovery(mixed, c(expected, sd.x2 = 0.7))
})

test_that("more inner points make a mixed probit more accurate", {
  error <- function(inner) {
    fit <- probit(c(truth, sd.x2 = 0), random = c(x2 = "n"), draws = plain_draws(8, inner = inner))
    simulation_error(fit, 8)$sd
  }
  expect_lt(error(128), error(2) / 8)
})

test_that("probits in a joint model multiply, each with its own covariance", {
  wide <- reshape(panel[c("id", "obs", "alt", "x1")], direction = "wide", idvar = c("id", "obs"),
                  timevar = "alt")
  wide$first <- panel$alt[panel$choice == 1]
  wide$second <- 1 + wide$obs %% 3
  outcome <- function(choice, n) {
    utilities <- lapply(paste0("~ (b + s * z) * x1.", seq_len(n)), as.formula)
    outcome_choice(choice, setNames(utilities, seq_len(n)), link = "probit")
  }
  joint <- function(outcomes, data = cbind(wide, z = 0), start = NULL, ...) {
    rum_joint(outcomes, data, c(b = 0.4, start), "id", fixed = c(s = 0), ..., control = at_start)
  }
  outcomes <- list(a = outcome("first", 5), b = outcome("second", 3))
  start <- c("b.error.2:3" = -0.4)
  both <- joint(outcomes, start = start)
  expect_equal(both$loglik, joint(outcomes[1])$loglik + joint(outcomes[2], start = start)$loglik)
  expect_derivatives(both)
  mixed <- joint(outcomes, wide, start, random = c(z = "normal"), draws = plain_draws(256))
  expect_lt(abs(mixed$loglik - both$loglik), 0.1)
  expect_derivatives(mixed)
  expect_equal(predict(mixed, outcome = "b"), predict(both, outcome = "b"), tolerance = 5e-3)
  expect_error(joint(outcomes, start = c("b.error.3:3" = 0)), class = "rumfit_singular")
})
