trips <- choice ~ gcost + wait | income

test_that("two alternatives give the exact binary probit", {
  pairs <- simulate_link(function(x, taste) x %*% c(1, -0.5) + c(rnorm(1), 0, -Inf, -Inf), 300)
  pairs <- pairs[pairs$alt <= 2, ]
  second <- pairs$alt == 2
  gap <- as.matrix(pairs[second, c("x1", "x2")] - pairs[!second, c("x1", "x2")])
  expected <- glm(pairs$choice[second] ~ gap, binomial("probit"), epsilon = 1e-12)
  fit <- fit_long(choice ~ x1 + x2, pairs, link = "probit")
  expect_equal(unname(coef(fit)), unname(coef(expected)), tolerance = 1e-5)
  expect_equal(fit$loglik, c(logLik(expected)))
  expect_equal(simulation_error(fit)$sd, 0)
  generic <- fit_long(choice ~ x1 + x2 | 0, pairs, link = "probit")
  expect_error(predict(generic, data.frame(obs = 1, alt = 1:3, x1 = 0, x2 = 0)), "third")
})

test_that("the reference alternative and the units change the fit by no more than its error", {
  fit <- fit_long(trips, travel_mode, link = "probit", draws = 256)
  other <- fit_long(
    trips, transform(travel_mode, gcost = 1e4 * gcost), link = "probit", draws = 256,
    reference = "car"
  )
  expect_lt(abs(fit$loglik - other$loglik), simulation_error(fit)$sd)
  expect_equal(fitted(fit), fitted(other), tolerance = 1e-3)
  expect_equal(coef(other)[["error.air:air"]], 1)
})

test_that("the simulation error is the spread over seeds", {
  fit <- fit_long(trips, travel_mode, link = "probit", draws = 128)
  seeds <- vapply(2:21, function(seed) {
    again <- refit(fit, draws = rum_draws(128, seed = seed))
    c(again$loglik, coef(again)[["wait"]])
  }, numeric(2))
  error <- simulation_error(fit)
  expect_within_factor(c(error$sd, error$coef[["wait"]]), apply(seeds, 1, sd), 1.7)
})

test_that("written utilities give the formula's fit under each link", {
  wide <- reshape(
    travel_mode[c("obs", "alt", "gcost", "wait")], direction = "wide", idvar = "obs",
    timevar = "alt"
  )
  wide$mode <- travel_mode$alt[travel_mode$choice == 1]
  utilities <- list(
    air = ~ b * gcost.air + w * wait.air, train = ~ b * gcost.train + w * wait.train,
    bus = ~ b * gcost.bus + w * wait.bus, car = ~ b * gcost.car
  )
  values <- list(
    probit = c("error.train:car" = 0.1, "error.bus:bus" = 1.4),
    heteroscedastic = c(error_scale.bus = 2)
  )
  for (link in names(values)) {
    expected <- fit_long(
      choice ~ gcost + wait | 0, travel_mode, link = link, control = at_start,
      start = c(gcost = -0.01, wait = -0.02, values[[link]])
    )
    for (linear in c(TRUE, FALSE)) {
      fit <- withr::with_options(list(rumfit.linear = linear), rum_utilities(
        utilities, wide, "mode", c(b = -0.01, w = -0.02, values[[link]]), link = link,
        control = at_start
      ))
      expect_equal(fit$loglik, expected$loglik)
      expect_equal(shares(fit), shares(expected))
      expect_derivatives(fit)
    }
  }
  expect_error(rum_utilities(utilities, wide, "mode", c(b = 0), link = "regret"), "Use `rum")
})

test_that("the Mode data have mlogit's estimates", {
  skip_if_not_installed("mlogit")
  utils::data("Mode", package = "mlogit", envir = environment())
  wide <- as.data.frame(Mode)
  long <- reshape(wide, direction = "long", varying = 2:9, timevar = "alt", idvar = "obs")
  fit <- fit_long(choice ~ cost + time, long, link = "probit")
  # mlogit's are on 100 pseudo-random draws, whose error is what the two may differ by.
  error <- simulation_error(suppressWarnings(refit(fit, draws = rum_draws(100, "mc"))))
  expect_lt(abs(fit$loglik + 347.9), 2 * error$sd)
  expect_lt(abs(coef(fit)[["cost"]] + 0.41), 0.005 + 2 * error$coef[["cost"]])
  expect_lt(abs(coef(fit)[["time"]] + 0.047), 0.0005 + 2 * error$coef[["time"]])
})
