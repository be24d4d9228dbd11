small <- fit_travel()
large <- fit_travel(choice ~ gcost + wait + travel)

test_that("sandwich() is the robust covariance, and vcovCL() the clustered one", {
  skip_if_not_installed("sandwich")
  data <- family_data[withr::with_seed(1, sample(nrow(family_data))), ]
  data$town <- letters[1 + data$id %% 7]
  logit <- rum(choice ~ x1 + x2 | 0, data, "obs", "alt", avail = "av")
  panel <- update(logit, id = "id", weights = "w", fixed = c(x2 = 0.3))
  for (fit in list(logit, panel, update(panel, random = c(x1 = "n"), draws = 32))) {
    expect_equal(sandwich::sandwich(fit), vcov(fit, "robust"))
    expected <- vcov(fit, cluster = "town") * 7 / 6
    expect_equal(sandwich::vcovCL(fit, cluster = data$town), expected)
    expect_equal(sandwich::vcovCL(fit, cluster = ~town), expected)
  }
  expect_equal(sandwich::vcovCL(logit, data$town[data$choice == 1]), sandwich::vcovCL(logit, ~town))
  expect_refused(sandwich::vcovCL(panel, cluster = ~obs), "same within each person")
  expect_refused(sandwich::vcovCL(logit, cluster = data$alt), "same within each choice situation")
  expect_equal(sandwich::vcovHC(logit, "HC1"), sandwich::sandwich(logit, adjust = TRUE))
  part <- update(logit, subset = id > 7)
  expect_equal(sandwich::vcovCL(part, data$town, cadjust = FALSE), vcov(part, cluster = "town"))
  expect_equal(sandwich::vcovCL(part, ~town, cadjust = FALSE), vcov(part, cluster = "town"))
})

test_that("clustered errors agree with survival::clogit()", {
  skip_if_not_installed("survival")
  withr::local_package("survival")
  data <- electricity[electricity$id <= 60, ]
  peer <- clogit(choice ~ pf + cl + loc + strata(obs), data, cluster = id, method = "efron")
  fit <- rum(choice ~ pf + cl + loc | 0, data, "obs", "alt", "id")
  expect_equal(vcov(fit, "robust"), vcov(peer), tolerance = 1e-5)
})

test_that("lmtest and car test a fit", {
  skip_if_not_installed("lmtest")
  expect_equal(lmtest::coeftest(large)[, ], coef(summary(large)))
  expect_true(is.na(lmtest::coeftest(update(small, fixed = c(wait = -0.1)))["wait", 4]))
  ratio <- anova(small, large)$Chisq[2]
  expect_equal(lmtest::lrtest(small, large)$Chisq[2], ratio)
  expect_equal(lmtest::lrtest(large, "travel")$Chisq[2], ratio)
  wald <- coef(summary(large))["travel", 3]^2
  expect_equal(lmtest::waldtest(large, small)$Chisq[2], wald)
  expect_equal(lmtest::waldtest(large, . ~ . - travel)$Chisq[2], wald)
  skip_if_not_installed("car")
  equal <- equality_tests(large, c("gcost", "wait"))$z^2
  expect_equal(car::linearHypothesis(large, "gcost = wait")$Chisq[2], equal)
})

test_that("broom and texreg make tables of fits", {
  tidied <- generics::tidy(large, conf.int = TRUE, vcov = "robust")
  expect_equal(as.matrix(tidied[2:5]), coef(summary(large, vcov = "robust")), ignore_attr = TRUE)
  expect_equal(tidied$conf.high, unname(confint(large, vcov = "robust")[, 2]))
  shown <- c("final", "aic", "bic", "rho_square", "adjusted_rho_square")
  statistics <- summary(large)$statistics[shown]
  expect_equal(unlist(generics::glance(large)[1:5]), statistics, ignore_attr = TRUE)
  expect_equal(generics::augment(large)$.resid, residuals(large))
  expect_equal(generics::augment(large, travel_mode[1:4, -3])$.fitted, fitted(large)[1:4])
  skip_if_not_installed("broom")
  skip_if_not_installed("texreg")
  expect_equal(broom::tidy(large), generics::tidy(large))
  table <- texreg::screenreg(list(small, large))
  expect_match(table, "wait +-0.10 \\*\\*\\* +-0.10 \\*\\*\\*")
  expect_match(table, "Log Likelihood +-199.98")
})

test_that("dfidx data forecast as plain data do", {
  skip_if_not_installed("dfidx")
  indexed <- dfidx::dfidx(travel_mode, idx = c("obs", "alt"))
  fit <- rum(choice ~ gcost + wait, indexed)
  expect_equal(predict(fit, indexed), predict(small))
  expect_equal(elasticities(fit, "gcost"), elasticities(small, "gcost"))
  expect_equal(generics::augment(fit)$.fitted, fitted(small))
  expect_setequal(names(model.frame(fit)), names(model.frame(small)))
  expect_equal(logLik(update(fit, . ~ . + travel)), logLik(large))
})
