from <- c(a = 0, b = 0, sd = 0.1)
fit_mixed <- function(objective, ..., start = from) {
  maximize(objective, start, rum_control(...), lower = c(-Inf, -Inf, 0), scale = rep(3, 3))
}
draws_used <- function(objective) vapply(objective$passes(), `[[`, 0L, "n_draws")

test_that("every schedule and model ends at the maximum on all the draws", {
  objective <- mixed_objective(n_draws = 256L)
  part <- function(name) function(theta) -objective$evaluate(theta, "gradient", 256L)[[name]]
  reference <- nlminb(c(0, 0, 1), part("value"), part("gradient"))
  for (draw_step in c("none", "any", "doubling")) {
    objective$draw_step <- draw_step
    for (method in c("auto", "btrda")) {
      for (hessian in hessian_models) {
        optimum <- fit_mixed(objective, method, hessian)
        expect_true(optimum$converged)
        expect_lt(abs(optimum$value + reference$objective), 1e-4)
      }
    }
  }
})

test_that("only the numbers of draws that the point set allows are used", {
  for (method in c("auto", "btrda")) {
    doubling <- mixed_objective(n_draws = 500L, draw_step = "doubling")
    fit_mixed(doubling, method)
    expect_length(setdiff(draws_used(doubling), c(32L, 64L, 128L, 256L, 500L)), 0L)
    whole <- mixed_objective(n_draws = 100L, draw_step = "none")
    fit_mixed(whole, method)
    expect_setequal(draws_used(whole), 100L)
  }
})

test_that("fewer draws save work, and the ladder evaluates no point twice", {
  objectives <- sapply(trust_methods, function(method) {
    objective <- mixed_objective(n_draws = 1024L)
    fit_mixed(objective, method, start = c(a = 3, b = 3, sd = 0.1))
    objective
  }, simplify = FALSE)
  work <- sapply(objectives, function(objective) sum(draws_used(objective)))
  expect_lt(work[["btrda"]], work[["btr"]] / 1.5)
  expect_lte(sum(draws_used(objectives$auto) == 1024L), 4L)
  expect_false(anyDuplicated(lapply(objectives$auto$passes(), `[[`, "theta")) > 0)
})

test_that("the candidate number of draws follows Algorithm 3 of Bastin, Cirillo and Toint", {
  # From 200 draws, a step gains 1/2 and the error is 1 / (2 tau).
  candidate <- function(tau) {
    objective <- new_objective(function(theta, want, n_draws) {
      list(
        value = theta - theta^2 / 2, gradient = 1 - theta, hessian = -1,
        variance = (0.5 / tau / qnorm(0.95))^2 * 200 / n_draws
      )
    }, n_draws = 2000L, draw_step = "any")
    maximize(objective, c(x = 0), rum_control("btrda"))
    draws_used(objective)[1:2]
  }
  expect_identical(candidate(10), c(200L, 36L))
  expect_equal(candidate(1.5)[2], ceiling(200 / 1.5^2))
  expect_equal(candidate(0.7)[2], ceiling(0.7 * ceiling(200 / 0.7^2)))
  expect_equal(candidate(0.15)[2], 0.15 * 2000, tolerance = 0.01)
  expect_identical(candidate(0.05)[2], 2000L)
})

test_that("a step that fails only through the bias of fewer draws is revised (Algorithm 4)", {
  objective <- new_objective(function(theta, want, n_draws) {
    variance <- 40000 / n_draws
    list(
      value = 300 * (theta - theta^2 / 2) - variance / 2, gradient = 300 * (1 - theta),
      hessian = -300, variance = variance
    )
  }, n_draws = 2000L, draw_step = "any")
  optimum <- maximize(objective, c(x = 0), rum_control("btrda"))
  expect_equal(draws_used(objective)[1:3], c(200, 36, ceiling(40000 / (2 * 150))))
  expect_identical(optimum$iterations$draws[2], 134L)
  # The point is now stationary on few draws, which must not end the run.
  expect_identical(tail(optimum$iterations$draws, 1), 2000L)
})

test_that("a run cut short on few draws reports the value on all of them", {
  objective <- mixed_objective()
  optimum <- fit_mixed(objective, max_iter = 2)
  expect_false(optimum$converged)
  expect_identical(optimum$value, objective$evaluate(optimum$par, NULL, 512L)$value)
})

test_that("a spread that starts at zero moves away from it", {
  for (cost in c(3, NA)) {
    optimum <- maximize(mixed_objective(hessian_cost = cost), 0 * from, rum_control())
    expect_gt(abs(optimum$par[["sd"]]), 1)
  }
})

test_that("a restart near the maximum takes two passes", {
  objective <- mixed_objective(n_draws = 128L, draw_step = "none")
  near <- fit_mixed(objective)$par + 1e-4
  expect_identical(fit_mixed(objective, start = near)$n_evaluations, 2L)
})

test_that("a costly Hessian is kept through the closing steps, and renewed at the last", {
  with_hessian <- function(cost) {
    objective <- mixed_objective(n_draws = 128L, draw_step = "none", hessian_cost = cost)
    near <- fit_mixed(mixed_objective(n_draws = 128L))$par + 0.01
    expect_true(fit_mixed(objective, start = near)$converged)
    vapply(objective$passes(), function(pass) "hessian" %in% pass$want, NA)
  }
  costly <- with_hessian(3)
  expect_identical(which(costly), c(1L, max(3L, length(costly))))
  expect_identical(with_hessian(1.2), c(TRUE, TRUE, TRUE))
})
