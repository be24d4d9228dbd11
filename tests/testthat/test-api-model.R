cards <- ragged_panel(30, 4)
unanswered <- cards[names(cards) != "choice"]
values <- c(x1 = 0.5, x2 = -1, x3 = 0.25)

given_model <- function(coef = values, ..., x = ~ x1 + x2 + x3 | 0, data = unanswered) {
  rum_model(x, data, coef, obs = "obs", alt = "alt", id = "id", avail = "av", ...)
}

by_hand <- function(v, data = cards) {
  weight <- ifelse(data$av == 1, exp(v), 0)
  weight / ave(weight, data$obs, FUN = sum)
}

with_tram <- rbind(travel_mode, transform(subset(travel_mode, alt == "train"), alt = "tram"))
with_tram$choice <- NULL

test_that("a formula with values predicts without choices, and has a likelihood with them", {
  p <- by_hand(linear_in_x(cards, values))
  expect_equal(predict(given_model()), unname(p))
  answered <- given_model(x = choice ~ x1 + x2 + x3 | 0, data = cards)
  expect_equal(c(logLik(answered)), sum(log(p[cards$choice == 1])))
  expect_refused(logLik(given_model()), "needs people's choices")
  expect_refused(bootstrap(answered), "given parameters")
})

test_that("a missing or unknown parameter is named", {
  expect_refused(given_model(values[-2]), "no value for `x2`")
  expect_refused(given_model(c(values, x11 = 1)), "x11")
  expect_refused(given_model(random = c(x1 = "normal")), "sd.x1")
  expect_refused(given_model(start = values), "no `start`")
  expect_refused(given_model(clases = 2), "clases")
  expect_refused(rum_model(fit_travel(), coef = c(gcots = 1)), "gcost")
})

test_that("utilities with values are the formula's model", {
  trips <- wide_trips()
  utilities <- list(train = ~ a + b * gcost.train, car = ~ b * gcost.car)
  model <- rum_model(utilities, trips[names(trips) != "mode"], c(a = 0.3, b = -2))
  expected <- plogis(0.3 - 2 * (trips$gcost.train - trips$gcost.car))
  expect_equal(predict(model)[, "train"], expected)
  expect_error(rum_model(utilities, trips, c(a = 0.3)), "`b`", class = "rumfit_error")
})

test_that("a model prints, and gives the same after saving", {
  model <- given_model(c(values, sd.x1 = 0.7), random = c(x1 = "normal"))
  expect_output(print(model), "given parameters")
  expect_output(print(summary(model)), "sd.x1")
  file <- withr::local_tempfile()
  saveRDS(model, file)
  expect_identical(shares(readRDS(file)), shares(model))
  expect_identical(simulate(readRDS(file), seed = 2), simulate(model, seed = 2))
})

test_that("simulated answers give the values back", {
  design <- ragged_panel(400, 4)
  truth <- c(values, sd.x1 = 0.8)
  model <- given_model(truth, random = c(x1 = "normal"), data = design)
  design$choice <- simulate(model, seed = 1)$sim_1
  fit <- fit_long(
    choice ~ x1 + x2 + x3 | 0, design, id = "id", avail = "av", random = c(x1 = "normal")
  )
  expect_recovery(fit, truth)
})

test_that("intervals need a covariance, which a changed fit loses", {
  fit <- fit_travel()
  expect_equal(shares(rum_model(fit), interval = "delta"), shares(fit, interval = "delta"))
  changed <- rum_model(fit, coef = c(gcost = -0.03))
  expect_identical(coef(changed), replace(coef(fit), "gcost", -0.03))
  expect_refused(shares(changed, interval = "delta"), "vcov")
  expect_true(is.na(wtp(changed, "gcost", "wait")$se))
  robust <- rum_model(fit, vcov = "robust")
  expect_equal(vcov(robust), vcov(fit, "robust"), ignore_attr = TRUE)
  expect_refused(rum_model(fit, vcov = -vcov(fit)), "no covariance")
})

test_that("a twin takes its original's coefficients, with a constant of its own", {
  fit <- fit_travel(choice ~ wait | income | gcost)
  p <- predict(fit)
  train <- p[travel_mode$alt == "train"]
  for (old in c("train", "air")) {
    twin <- transform(subset(travel_mode, alt == old), alt = "tram")
    own <- p[travel_mode$alt == old]
    found <- predict(rum_model(fit, like = c(tram = old)), rbind(travel_mode, twin))
    expect_equal(tail(found, 210), own / (1 + own))
  }
  constant <- c(`(Intercept):tram` = coef(fit)[["(Intercept):train"]] + log(2))
  found <- predict(rum_model(fit, coef = constant, like = c(tram = "train")), with_tram)
  expect_equal(tail(found, 210), 2 * train / (1 + 2 * train))
  expect_refused(rum_model(fit, like = c(bus = "train")), "already has")
  expect_refused(rum_model(fit, like = c(tram = "trian")), "train")
})

test_that("twins have equal shares in every family, and none leaves the others as they were", {
  quiet <- function(...) suppressMessages(suppressWarnings(fit_travel(..., draws = 32)))
  fits <- list(
    quiet(nests = list(ground = c("train", "bus", "car"))), quiet(link = "heteroscedastic"),
    quiet(wtp = "gcost"), quiet(wtp = "gcost", random = c(wait = "normal")),
    quiet(random = c(`(Intercept):train` = "normal")), quiet(link = "regret"),
    quiet(classes = 2, control = rum_control(starts = 1, max_iter = 5))
  )
  coach <- transform(subset(with_tram, alt == "tram"), alt = "coach")
  for (fit in fits) {
    model <- suppressWarnings(rum_model(fit, like = c(tram = "train")))
    expect_equal(shares(model)[1:4], suppressWarnings(shares(fit)))
    found <- shares(rum_model(model, like = c(coach = "tram")), rbind(with_tram, coach))
    expect_equal(unname(found[c("tram", "coach")]), rep(found[["train"]], 2))
  }
})

test_that("every kind of fit forecasts alike as a model, and no use changes its description", {
  for (fit in fit_every_kind()) {
    expect_identical(validate_model(fit$model), fit$model)
    model <- suppressWarnings(rum_model(fit))
    for (use in list(predict, logsum, conditionals, function(x) simulate(x, seed = 1))) {
      results <- lapply(list(fit, model), use_fit, list(use))
      if (inherits(results[[1]][[1]], "error")) next
      expect_equal(results[[2]], results[[1]])
    }
  }
})
