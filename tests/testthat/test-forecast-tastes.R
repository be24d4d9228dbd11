wide <- route_choices()
long <- as_long(wide, "route")
people <- wide[!duplicated(wide$id), ]

test_that("a taste takes in interactions, logarithms and weights", {
  b <- c(`log(cost)` = -2, time = -0.5, `time:business` = -0.25)
  model <- route_model(route ~ log(cost) + time + time:business | 0, b, weights = "w")
  found <- tastes(model)
  expect_identical(found$attribute, c("cost", "time"))
  expect_named(found, c("attribute", "level", "mean", "sd", "positive", "q10", "q50", "q90"))
  time <- -0.5 - 0.25 * long$business
  expect_equal(found$mean, c(weighted.mean(-2 / long$cost, long$w), weighted.mean(time, long$w)))
  expect_equal(found$sd[2], sqrt(weighted.mean((time - found$mean[2])^2, long$w)))
  expect_equal(c(found$q10[2], found$q90[2], found$positive), c(-0.75, -0.5, 0, 0))
  worth <- tastes(model, money = "cost", by = "business")
  expected <- sapply(split(cbind(long, time2 = time), long$business), function(d) {
    weighted.mean(d$time2 * d$cost / 2, d$w)
  })
  expect_equal(worth$mean, unname(expected))
  expect_identical(worth$business, 0:1)
})

test_that("people count equally however many rows they have, in any order of rows", {
  uneven <- wide[wide$business == 1 | !duplicated(wide$id), ]
  b <- c(cost = -1, time = -0.5, `time:business` = -0.5)
  model <- route_model(route ~ cost + time + time:business | 0, b, data = uneven)
  expect_equal(tastes(model, "time")$mean, -0.75)
  expect_equal(tastes(model, newdata = model$data[rev(seq_len(nrow(model$data))), ]), tastes(model))
})

test_that("random tastes have their closed forms, also far out in a lognormal's tail", {
  b <- c(
    cost = 0.2, time = -0.5, `chol.cost:cost` = 1.4, `chol.cost:time` = 0.3, `chol.time:time` = 0.4
  )
  model <- route_model(
    route ~ cost + time | 0, b, random = c(cost = "neg_lognormal", time = "normal"),
    correlated = TRUE
  )
  found <- tastes(model)
  exact <- random_coefficients(model)$estimate
  expect_equal(
    as.matrix(found[c("mean", "q50", "sd", "positive")]), exact, tolerance = 5e-4,
    ignore_attr = TRUE
  )
  expect_equal(found$q90[2], qnorm(0.9, -0.5, 0.5), tolerance = 5e-3)
  expect_equal(tastes(model, money = "cost")$mean, wtp(model, "cost")$estimate, tolerance = 2e-3)
  for (shape in c("uniform", "triangular", "censored")) {
    model <- route_model(
      route ~ cost + time | 0, c(cost = -1, time = 0.3, sd.time = 1), random = c(time = shape)
    )
    expect_equal(
      unlist(tastes(model, "time")[c("mean", "q50", "sd", "positive")]),
      random_coefficients(model)$estimate[1, ],
      tolerance = 1e-3, ignore_attr = TRUE
    )
  }
})

test_that("without a mean the quantiles stand", {
  b <- c(cost = -1, time = -0.5, sd.cost = 0.2)
  model <- route_model(route ~ cost + time | 0, b, random = c(cost = "normal"))
  expect_warning(found <- tastes(model, money = "cost"), class = "rumfit_no_mean")
  expect_identical(c(found$mean, found$sd), c(NA_real_, NA_real_))
  expect_equal(c(found$q10, found$q50), 0.5 / qnorm(c(0.9, 0.5), -1, 0.2), tolerance = 1e-3)
  bounded <- route_model(route ~ cost + time | 0, b, random = c(cost = "uniform"))
  expect_equal(tastes(bounded, money = "cost")$mean, -0.5 * log(1.5) / 0.4, tolerance = 1e-5)
})

test_that("traits, definitions and tapes agree", {
  right <- with(people, mean(-exp(-0.7 + 0.6 * business + 0.125)))
  formula <- route_model(
    route ~ cost + time | 0, c(cost = -1, time = -0.7, sd.time = 0.5, time.business = 0.6),
    random = c(time = "neg_lognormal"), traits = ~business
  )
  given <- function(text, ...) {
    coef <- c(m = -0.7, s = 0.5, g = 0.6, b = -1)
    rum_model(
      both_routes(text), wide, coef, choice = "route", id = "id", random = c(z = "normal"), ...
    )
  }
  tape <- given("b * cost.# - exp(m + s * z + g * business) * time.#")
  defined <- given("b * cost.# + t * time.#", define = list(t = ~ -exp(m + g * business + s * z)))
  expect_equal(tastes(formula, "time")$mean, right, tolerance = 1e-5)
  for (model in list(tape, defined)) {
    found <- tastes(model, c("time.a", "time.b"), money = c("cost.a", "cost.b"))
    expect_equal(found$mean, c(right, right), tolerance = 1e-4)
    expect_equal(found$sd[1], tastes(formula, "time")$sd, tolerance = 1e-3)
  }
  expect_equal(
    random_coefficients(defined)$estimate["t", ], random_coefficients(formula)$estimate["time", ]
  )
  expect_equal(random_coefficients(formula)$estimate[, "mean"], right)
  expect_equal(wtp(formula, "cost")$estimate, right)
  expect_warning(random_coefficients(tape), class = "rumfit_partial")

  time <- function(z, d) -exp(-0.7 + 0.6 * d$business + z / 2)
  own <- route_posterior(
    wide,
    function(d, z) d$cost.b - d$cost.a + time(z, d) * (d$time.a - d$time.b), time
  )
  expect_equal(tastes(formula, "time", conditional = TRUE)$mean, mean(own), tolerance = 1e-3)
  expect_equal(unname(conditionals(formula)$mean[, "time"]), own, tolerance = 2e-3)
  for (model in list(formula, tape, defined)) {
    column <- if (is.null(formula_of(model$model))) "time.a" else "time"
    worths <- part_worths(model, attributes = column)
    expect_equal(
      worths$worth[c(FALSE, TRUE)] / diff(range(model$data[[column]])), own, tolerance = 2e-3
    )
  }
})

test_that("scales are left out, and willingness-to-pay space gives its values", {
  b <- c(time = -0.5, scale = 2)
  for (model in list(
    route_model(route ~ time | 0, b, wtp = "cost"),
    route_model(route ~ time | 0, c(b, sd.scale = 1), wtp = "cost", random = c(scale = "ln")),
    route_model(
      route ~ time + cost | 0, c(time = -0.5, cost = -1, sd.scale = 1), random = c(scale = "ln")
    ),
    route_model(
      route ~ time + cost | 0, c(time = -0.5, cost = -1, scale.income = 1), scale = ~income
    )
  )) {
    expect_equal(tastes(model)$mean, c(-0.5, -1))
    expect_equal(tastes(model, money = "cost")$mean, -0.5)
    expect_equal(consumer_surplus(model, transform(long, cost = cost + 1), "cost"), -1)
  }
})

test_that("classes mix by each person's membership", {
  b <- c(
    class1.time = -1, class2.time = 0.5, cost = -1, `member2.(Intercept)` = -2, member2.income = 1
  )
  model <- route_model(route ~ time + cost | 0, b, classes = latent(2, ~income, "cost"))
  second <- plogis(people$income - 2)
  found <- tastes(model, "time")
  expect_equal(c(found$mean, found$positive), c(mean(1.5 * second - 1), mean(second)))
  own <- class_probabilities(model)[, 2]
  expect_equal(tastes(model, "time", conditional = TRUE)$positive, mean(own))
  expect_equal(class_probabilities(model, newdata = long), class_probabilities(model))
  expect_equal(
    class_probabilities(model, newdata = data.frame(income = 2:3))[, 2], plogis(0:1),
    ignore_attr = TRUE
  )
  expect_refused(class_probabilities(model, "posterior", data.frame(income = 2)), "newdata")
  table <- class_coefficients(model, wide = TRUE)
  expect_identical(table$parameter, c("(share)", "time", "cost"))
  expect_equal(table$class2, c(mean(second), 0.5, -1))
})

test_that("factors give differences from the first level, whatever their contrasts", {
  survey <- simulated_survey()
  plain <- survey_fit(choice ~ brand + size + price | 0, survey, id = "id")
  survey$brand <- C(factor(survey$brand), contr.sum)
  found <- tastes(
    survey_fit(choice ~ brand + size + price | 0, survey, id = "id"), interval = "delta"
  )
  expect_identical(
    paste0(found$attribute, replace(found$level, is.na(found$level), "")), names(coef(plain))
  )
  expect_equal(found$mean, unname(coef(plain)), tolerance = 1e-5)
  expect_equal(found$se, unname(sqrt(diag(vcov(plain)))), tolerance = 1e-4)
})

test_that("the alternatives, dummies, categories and ordered answers have tastes", {
  fit <- fit_travel(choice ~ gcost + wait | income)
  b <- coef(fit)
  expect_identical(tastes(fit)$attribute, c("gcost", "wait"))
  found <- tastes(fit, "alt")
  expected <- b[paste0("(Intercept):", found$level)] + b[paste0("income:", found$level)] * mean(
    travel_mode$income
  )
  expect_equal(found$mean, unname(expected))
  supply <- fit_long(choice ~ pf + factor(cl) + I(loc == 1) | 0, electricity)
  expect_equal(tastes(supply)$mean, unname(coef(supply)))
  expect_identical(tastes(supply)$level, c(NA, "1", "5", NA))
  homes <- rum_ordered(Sat ~ Infl + Cont, MASS::housing, frequency = "Freq")
  expect_equal(tastes(homes)$mean, unname(coef(homes)[1:3]))
})

test_that("what has no taste is refused by name", {
  fit <- fit_travel()
  expect_refused(tastes(fit, "gcots"), "gcost")
  expect_refused(tastes(fit, money = "income"), "income")
  expect_refused(tastes(fit, by = "sise"), "size")
  expect_refused(tastes(fit, probs = 2), "probs")
  expect_refused(tastes(fit_travel(choice ~ wait + I(gcost > 100)), "gcost"), "no taste")
  expect_refused(tastes(fit_travel(choice ~ I(gcost - ave(gcost, obs)) + wait)), "other rows")
  for (use in list(tastes, part_worths, importances)) {
    expect_refused(use(fit_travel(link = "regret")), "regret")
  }
})

test_that("part-worths give importances, and each result has a plot", {
  fit <- fit_long(
    choice ~ pf + factor(cl) + loc | 0, electricity[electricity$id <= 60, ], id = "id",
    random = c(`factor(cl)` = "n", loc = "n"), draws = 128
  )
  own <- conditionals(fit)$mean
  worths <- part_worths(fit, wide = TRUE)
  expect_named(worths, c("id", "pf.0", "pf.7", "pf.9", "cl.0", "cl.1", "cl.5", "loc.0", "loc.1"))
  expect_equal(as.matrix(worths[c("cl.1", "cl.5", "loc.1")]), own, ignore_attr = TRUE)
  ranges <- cbind(
    abs(9 * coef(fit)[["pf"]]), apply(cbind(0, own[, 1:2]), 1, function(x) diff(range(x))),
    abs(own[, 3])
  )
  share <- 100 * ranges / rowSums(ranges)
  expect_equal(importances(fit)$importance, colMeans(share))
  expect_equal(importances(fit)$sd, apply(share, 2, sd))
  centred <- part_worths(fit, centred = TRUE)
  by_attribute <- centred[c("id", "attribute")]
  expect_lt(max(abs(tapply(centred$worth, by_attribute, sum))), 1e-9)
  expect_equal(
    unname(rowMeans(tapply(centred$worth, by_attribute, function(x) diff(range(x))))), rep(100, 60)
  )
  expect_refused(importances(fit, by = "alt"), "varies for")
  withr::local_pdf(NULL)
  for (x in list(tastes(fit, by = "alt"), centred, importances(fit))) expect_identical(plot(x), x)
})

test_that("every kind of fit gives tastes and worths, or refuses", {
  uses <- list(tastes, part_worths, importances, function(x) tastes(x, conditional = TRUE))
  for (fit in fit_every_kind()) {
    for (found in use_fit(fit, uses)) {
      if (inherits(found, "error")) {
        expect_match(conditionMessage(found), "regret")
      } else {
        expect_true(all(is.finite(c(found$mean, found$worth, found$importance))))
      }
    }
  }
})
