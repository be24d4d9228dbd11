truth_of <- function(outside) mdcev_truth[!outside | names(mdcev_truth) != "time.gamma.home"]
gammas <- function(outside) c(3 * !outside, 4, 0.5, 1.5)
random_work <- replace(mdcev_baselines, "work", list(~ a_work + b * x + s * z))
row_density <- function(days, i, outside, shift = 0, sigma = 1) {
  mdcev_density(
    unlist(days[i, goods]), baselines_at(days$x[i], shift), gammas(outside),
    c(1, 1, days$cost[i], 2), sigma
  )
}

test_that("the likelihood equals plain R, with and without an outside good", {
  for (outside in c(TRUE, FALSE)) {
    days <- simulate_days(40, outside = outside)
    expected <- vapply(1:40, row_density, 0, days = days, outside = outside, sigma = 0.7)
    on_every_path({
      fit <- rum_joint(
        time_use(outside = if (outside) "home", estimate_sigma = TRUE), days,
        c(truth_of(outside), time.sigma = 0.7), control = at_start
      )
      expect_equal(fit$loglik, sum(log(expected)), tolerance = 1e-11)
      expect_derivatives(fit)
    })
  }
})

test_that("the density and the chance of a corner sum to 1", {
  density <- function(x) {
    vapply(x, function(x) {
      day <- data.frame(rest = (10 - 3 * c(x, 1)) / 2, good = c(x, 1))
      outcome <- outcome_mdcev(names(day), list(good = ~a), "rest", c(rest = 2, good = 3))
      fit <- rum_joint(list(y = outcome), day, c(a = -0.5, y.gamma.good = 2), control = at_start)
      problem <- problem_of(fit)
      exp(evaluate_problem(problem, problem$par, "loglik")$loglik[1])
    }, 0)
  }
  expect_equal(density(0) + integrate(density, 0, 10 / 3)$value, 1, tolerance = 1e-6)
})

test_that("a random term in a baseline equals plain R on the same draws", {
  days <- simulate_days(6, 3)
  expected <- vapply(1:6, function(person) {
    mean(vapply(qnorm(rum_points(11, 1, stream = person)), function(z) {
      prod(vapply(which(days$id == person), row_density, 0, days = days, outside = TRUE, 0.9 * z))
    }, 0))
  }, 0)
  on_every_path({
    fit <- rum_joint(
      time_use(random_work), days, c(truth_of(TRUE), s = 0.9), "id", c(z = "normal"),
      draws = plain_draws(11), control = at_start
    )
    expect_equal(fit$loglik, sum(log(expected)), tolerance = 1e-11)
    expect_derivatives(fit)
  })
})

test_that("forecasts equal a general constrained optimiser on the same errors", {
  skip_if_not_installed("nloptr")
  errors <- -log(-log(rum_points(5, 4)))
  for (outside in c(TRUE, FALSE)) {
    days <- simulate_days(12, outside = outside)
    gamma <- gammas(outside)
    unit <- ifelse(gamma == 0, 1, gamma)
    best <- function(error, i) {
      psi <- logit_shares(baselines_at(days$x[i]) + error)
      price <- c(1, 1, days$cost[i], 2)
      nloptr::nloptr(
        days$budget[i] / price / 4, function(x) -sum(unit * psi * log(x + gamma)),
        function(x) -unit * psi / (x + gamma), lb = 1e-9 * (gamma == 0),
        eval_g_eq = function(x) sum(price * x) - days$budget[i], eval_jac_g_eq = function(x) price,
        opts = list(algorithm = "NLOPT_LD_SLSQP", xtol_rel = 1e-12, maxeval = 1000)
      )$solution
    }
    expected <- t(vapply(1:12, function(i) rowMeans(apply(errors, 1, best, i)), numeric(4)))
    on_every_path({
      fit <- rum_joint(
        time_use(outside = if (outside) "home"), days, truth_of(outside), draws = 5,
        control = at_start
      )
      expect_lt(max(abs(predict(fit, outcome = "time") - expected)), 1e-4)
    })
  }
})

test_that("forecasts are never negative and spend the budget, however large the baselines", {
  for (outside in c(TRUE, FALSE)) {
    days <- simulate_days(20, 2, outside = outside)
    fit <- rum_joint(
      time_use(random_work, if (outside) "home"), days, c(truth_of(outside), s = 0.9), "id",
      c(z = "normal"), draws = 32, control = at_start
    )
    for (size in c(1, 1e4)) {
      amounts <- predict(fit, transform(days, x = size * x), outcome = "time")
      expect_true(all(amounts >= 0))
      expect_equal(unname(rowSums(amounts * cbind(1, 1, days$cost, 2))), days$budget)
    }
  }
})

test_that("forecasts with a random term are the mean over it", {
  days <- simulate_days(12)
  fit <- function(data, ...) {
    rum_joint(time_use(random_work), data, c(truth_of(TRUE), s = 0.9), ..., control = at_start)
  }
  nodes <- qnorm(ppoints(400))
  fixed <- fit(transform(days, z = 0))
  expected <- colMeans(predict(fixed, cbind(days[1, ], z = nodes, row.names = NULL)))
  mixed <- fit(days, random = c(z = "normal"))
  expect_lt(max(abs(predict(mixed, outcome = "time")[1, ] - expected)), 0.01 * days$budget[1])
})

test_that("the parameters are recovered, also with a random term", {
  start <- c(a_work = 0, a_shop = 0, a_play = 0, b = 0)
  days <- simulate_days(1500, outside = FALSE, sigma = 0.7)
  fit <- rum_joint(time_use(outside = NULL, estimate_sigma = TRUE), days, start)
  expect_recovery(fit, c(mdcev_truth, time.sigma = 0.7), 0.7)
  mixed <- rum_joint(
    time_use(random_work), simulate_days(250, 5, spread = 0.9), c(start, s = 0.5), "id",
    c(z = "normal"), draws = 64
  )
  expect_recovery(mixed, c(truth_of(TRUE), s = 0.9), 0.7)
})

test_that("the time use diaries have Apollo's results", {
  days <- utils::read.csv(shared_file("data", "apollo_timeUseData.csv.gz"))
  hours <- function(...) rowSums(days[sprintf("t_a%02d", c(...))]) / 60
  days <- cbind(
    days, outside = hours(1, 6, 10:12), work = hours(2), school = hours(3), shopping = hours(4),
    private = hours(5), leisure = hours(7:9)
  )
  baseline <- list(
    work = ~ delta_work + b_work_fulltime * occ_full_time + b_work_weekend * weekend,
    school = ~delta_school, shopping = ~delta_shopping, private = ~delta_private,
    leisure = ~ delta_leisure + b_leisure_weekend * weekend
  )
  own <- setdiff(unlist(lapply(baseline, all.vars)), names(days))
  fit <- rum_joint(
    list(time = outcome_mdcev(c("outside", names(baseline)), baseline, "outside")), days,
    setNames(-3 * startsWith(own, "delta"), own), "indivID"
  )
  gamma <- setNames(paste0("time.gamma.", names(baseline)), paste0("gamma_", names(baseline)))
  expect_apollo_model(fit, "f", c(setNames(nm = own), gamma))
})
