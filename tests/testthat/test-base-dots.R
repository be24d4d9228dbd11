d <- simulated_survey()
fit <- survey_fit(choice ~ size + price, d)

test_that("the arguments of other packages' methods are honoured", {
  chosen <- predict(fit)[d$choice == 1]
  expect_equal(fitted(fit, type = "outcome"), chosen, ignore_attr = TRUE)
  expect_equal(residuals(fit, outcome = TRUE), 1 - fitted(fit, outcome = TRUE))
  expect_identical(fitted(fit, outcome = FALSE), predict(fit))
  expect_identical(fitted(fit, type = "linpred"), predict(fit, type = "utility"))

  odds <- generics::tidy(fit, TRUE, exponentiate = TRUE, cluster = "id")
  expect_equal(odds$estimate, exp(coef(fit)), ignore_attr = TRUE)
  expect_equal(odds$conf.low, exp(confint(fit, vcov = vcov(fit, cluster = "id"))[, 1]),
               ignore_attr = TRUE)
  expect_identical(generics::augment(fit, data = d[1:4, ]), generics::augment(fit, d[1:4, ]))
  expect_identical(nrow(model.frame(fit, data = d[1:4, ])), 4L)

  expect_identical(vcov(fit, robust = TRUE), vcov(fit, "robust"))
  expect_identical(coef(summary(fit, robust = TRUE)), coef(summary(fit, "robust")))
  expect_refused(vcov(fit, "bhhh", robust = TRUE), "contradicts")
})

test_that("other arguments give a warning, unless callers pass them to every method", {
  for (method in c(coef, vcov, logLik, nobs, summary, fitted, residuals, model.frame, weights)) {
    expect_warning(method(fit, unheard = 1), "`unheard`", class = "rumfit_unused")
  }
  expect_warning(vcov(fit, clusters = "id"), "Did you mean `cluster`")
  expect_warning(generics::tidy(fit, conf_level = 0.9), "Did you mean `conf.level`")
  expect_no_warning(c(vcov(fit, complete = FALSE), nobs(fit, use.fallback = TRUE)))
  expect_no_warning(generics::tidy(fit, effects = "fixed"))
})

test_that("print() names a parameter that is on its bound", {
  expect_output(print(survey_fit(choice ~ price, d, upper = c(price = -1))), "On a bound: price")
  expect_no_match(capture_output(print(fit)), "bound")
})
