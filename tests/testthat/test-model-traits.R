panel <- ragged_panel(25, 4)
panel$old <- factor(panel$id %% 2, labels = c("no", "yes"))
panel$wait <- 1 + panel$obs %% 5
means <- c(x1 = 0.4, x2 = -0.3, x3 = 0.2)

at_values <- function(start, ..., draws = plain_draws(48), data = panel) {
  suppressWarnings(fit_long(
    choice ~ x1 + x2 + x3 | 0, data, id = "id", avail = "av", start = start, control = at_start,
    draws = draws, ...
  ))
}

loglik_in_r <- function(utility, dim) {
  sum(log(mixed_likelihoods(panel, function(rows, u) utility(rows, qnorm(u)), 48, dim)))
}

test_that("traits shift the means before their links", {
  start <- c(
    means, sd.x1 = 0.5, sd.x2 = 0.3, x1.age = 0.2, x1.oldyes = -0.4, x2.age = 0.1, x3.age = 0.3
  )
  traits <- list(x1 = ~ age + old, x2 = ~age, x3 = ~age)
  utility <- function(rows, z) {
    age <- rows$age[1]
    linear_in_x(rows, c(
      0.4 + 0.5 * z[1] + 0.2 * age - 0.4 * (rows$old[1] == "yes"),
      -exp(0.3 * z[2] - 0.3 + 0.1 * age), 0.2 + 0.3 * age
    ))
  }
  on_every_path({
    fit <- at_values(start, random = c(x1 = "n", x2 = "-ln"), traits = traits)
    expect_named(coef(fit), names(start))
    expect_equal(fit$loglik, loglik_in_r(utility, 2))
    expect_derivatives(fit)
  })
  expect_identical(fit$hessian_kind, "analytic")
  centred <- at_values(
    start, random = c(x1 = "n", x2 = "-ln"), traits = traits, draws = rum_draws(2048)
  )
  plain <- at_values(
    start, random = c(x1 = "n", x2 = "-ln"), traits = traits, draws = plain_draws(16384)
  )
  expect_equal(centred$hessian, plain$hessian, tolerance = 0.01)
  expect_derivatives(centred, hessian = FALSE)
})

test_that("traits and scales have exact derivatives beside nests, classes and a multiplier", {
  cases <- list(
    list(nests = list(n = 1:2), scale = ~ log(wait)), list(wtp = "x3", scale = ~ old + wait),
    list(link = "heteroscedastic", scale = ~wait), list(classes = 2)
  )
  for (case in cases) {
    model <- do.call(at_values, c(list(NULL, random = c(x1 = "n"), traits = ~age), case))
    start <- coef(model)[is_free(model$model)]
    fit <- do.call(
      at_values,
      c(list(start + 0.1 * sin(seq_along(start))^2, random = c(x1 = "n"), traits = ~age), case)
    )
    expect_derivatives(fit, hessian = is.null(case$classes))
  }
})

test_that("a formula for the scale multiplies the utilities", {
  start <- c(means, scale.oldyes = 0.5, `scale.log(wait)` = -0.3)
  scale <- function(rows) exp(0.5 * (rows$old == "yes") - 0.3 * log(rows$wait))
  fit <- at_values(start, scale = ~ old + log(wait))
  expect_equal(
    predict(fit), plain_logit(scale(panel) * linear_in_x(panel, means), panel), ignore_attr = TRUE
  )
  expect_derivatives(fit, hessian = FALSE)
  mixed <- at_values(c(start, sd.x1 = 0.5), scale = ~ old + log(wait), random = c(x1 = "n"))
  utility <- function(rows, z) scale(rows) * linear_in_x(rows, means + c(0.5 * z, 0, 0))
  expect_equal(mixed$loglik, loglik_in_r(utility, 1))
  trips <- transform(travel_mode, party = size > 1)
  by_group <- fit_travel(data = trips, scale = "party")
  by_formula <- fit_travel(data = trips, scale = ~party)
  expect_equal(
    exp(coef(by_formula)[["scale.partyTRUE"]]), coef(by_group)[["scale.TRUE"]], tolerance = 1e-4
  )
  expect_refused(fit_travel(scale = ~wait), "constant for each situation")
})

test_that("a random scale has the mean 1", {
  fit <- at_values(c(means, sd.x1 = 0.5, sd.scale = 0.8), random = c(scale = "lognormal", x1 = "n"))
  utility <- function(rows, z) {
    exp(0.8 * z[2] - 0.32) * linear_in_x(rows, means + c(0.5 * z[1], 0, 0))
  }
  expect_equal(fit$loglik, loglik_in_r(utility, 2))
  expect_derivatives(fit)
  expect_equal(random_coefficients(fit)$estimate["scale", "mean"], 1)
  expect_refused(at_values(NULL, random = c(scale = "normal")), "lognormal")
})

test_that("traits and a random scale are recovered, in any units", {
  truth <- c(cost = -1, time = -0.7, sd.time = 0.5, sd.scale = 0.6, time.income = 0.2)
  random <- c(time = "neg_lognormal", scale = "lognormal")
  model <- route_model(
    route ~ cost + time | 0, truth, random = random, traits = ~income,
    data = route_choices(600, 10)
  )
  data <- transform(model$data, route = simulate(model, seed = 1)$sim_1)
  fit <- rum(route ~ cost + time | 0, data, id = "id", random = random, traits = ~income)
  expect_recovery(fit, truth)
  cents <- update(fit, data = transform(data, income = 1e5 * income))
  expect_equal(coef(cents)[["time.income"]] * 1e5, coef(fit)[["time.income"]], tolerance = 1e-3)
})

test_that("a trait that varies or is missing is named with its people", {
  traits <- function(data, ...) at_values(NULL, random = c(x1 = "n"), data = data, ...)
  expect_refused(traits(panel, traits = ~wait), "`wait` must be constant for each person")
  gap <- transform(panel, age = ifelse(id == 7, NA, age))
  expect_refused(traits(gap, traits = ~age), "`age` is missing for `7`")
  expect_refused(traits(panel, traits = list(x11 = ~age)), "x11")
  expect_refused(traits(panel, traits = "age"), "one-sided formula")
  expect_refused(at_values(NULL, traits = ~age), "interaction")
  expect_refused(predict(traits(panel, traits = ~age), panel[names(panel) != "age"]), "`age`")
})

test_that("ordered scales and thresholds are those of ordinal::clm()", {
  skip_if_not_installed("ordinal")
  soup <- ordinal::soup
  for (link in c("logit", "probit")) {
    peer <- ordinal::clm(SURENESS ~ PROD, scale = ~PROD, nominal = ~DAY, data = soup, link = link)
    fit <- rum_ordered(SURENESS ~ PROD, soup, link, scale = ~PROD, thresholds = ~DAY)
    expect_equal(c(logLik(fit)), c(logLik(peer)))
    own <- c(paste0(1:5, "|", 2:6), paste0(1:5, "|", 2:6, ".DAY2"), "PRODTest", "scale.PRODTest")
    expect_equal(
      coef(fit)[own] * rep(c(1, -1), c(11, 1)), coef(peer), tolerance = 1e-4, ignore_attr = TRUE
    )
    expect_equal(diag(vcov(fit))[own], diag(vcov(peer)), tolerance = 1e-3, ignore_attr = TRUE)
    expect_equal(
      predict(fit), predict(peer, soup[c("PROD", "DAY")])$fit, tolerance = 1e-4, ignore_attr = TRUE
    )
  }
  mixed <- rum_ordered(
    SURENESS ~ PROD, soup, id = "RESP", random = c(`(Intercept)` = "n"), scale = ~PROD,
    thresholds = ~DAY,
    draws = plain_draws(32), start = coef(fit), control = at_start
  )
  expect_derivatives(mixed)
  expect_refused(predict(rum_model(fit, coef = c(`1|2.DAY2` = 5))), "thresholds cross")
})
