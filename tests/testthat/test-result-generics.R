d <- simulated_survey()

test_that("the model matrix gives the utilities, in the order of the data", {
  d <- d[rev(seq_len(nrow(d))), ]
  d$open <- d$choice == 1 | d$size > 1
  fit <- survey_fit(choice ~ brand + price | age | size, d, avail = "open")
  x <- model.matrix(fit)
  expect_identical(colnames(x), names(coef(fit)))
  expect_equal(c(x %*% coef(fit)), ifelse(d$open, predict(fit, type = "utility"), NA))
  expect_equal(model.matrix(fit, d[1:8, ]), x[1:8, ])
  mixed <- survey_fit(
    choice ~ brand + price | 0, d, wtp = "price", random = c(brandD = "n"),
    control = rum_control(max_iter = 0)
  )
  expect_equal(model.matrix(mixed), model.matrix(~ brand + price, d)[, -1], ignore_attr = TRUE)
  expect_identical(colnames(model.matrix(mixed))[3:4], c("brandD", "price"))

  fit <- rum(Species ~ Sepal.Width, iris)
  expect_equal(c(model.matrix(fit) %*% coef(fit)), c(t(predict(fit, type = "utility"))))
  expect_identical(rownames(model.matrix(fit))[4], "2.setosa")
})

test_that("na.action() and weights() are of the rows of the data", {
  fit <- survey_fit(choice ~ price, d)
  expect_null(na.action(fit))
  expect_null(weights(fit))
  d$price[6] <- NA
  fit <- rum(choice ~ price, d, "obs", "alt", weights = "w", subset = id != 2)
  expect_identical(na.action(fit), structure(5:8, names = 5:8, class = "omit"))
  expect_identical(weights(fit), replace(d$w, d$obs == 2 | d$id == 2, NA))
})

test_that("terms are dropped, added and stepped through as by update()", {
  own_control <- rum_control(threads = 1)
  d$noise <- sin(seq_len(nrow(d)))
  fit <- rum(ranks(rank) ~ brand + price + noise | 0, d, "obs", control = own_control)
  without <- update(fit, . ~ . - brand)
  table <- drop1(fit, test = "Chisq")
  expect_equal(table["brand", "AIC"], AIC(without))
  expect_equal(table["brand", "Pr(>Chi)"], anova(without, fit)[2, "Pr(>Chisq)"])
  expect_equal(add1(without, ~ . + brand)["brand", "AIC"], AIC(fit))
  expect_named(coef(step(fit, trace = 0)), c("brandB", "brandC", "brandD", "price"))
  expect_equal(deviance(fit), -2 * fit$loglik)
  expect_identical(labels(fit), c("brand", "price", "noise"))
  expect_identical(variable.names(fit), names(coef(fit)))
  expect_refused(sigma(fit), "no meaning")
})

test_that("car's tests of terms are those of the same Cox model", {
  skip_if_not_installed("car")
  skip_if_not_installed("survival")
  strata <- survival::strata
  fit <- survey_fit(ranks(rank) ~ brand * price + size | 0, d)
  peer <- survival::coxph(survival::Surv(rank) ~ brand * price + size + strata(obs), d)
  for (type in 2:3) {
    expected <- suppressMessages(car::Anova(peer, type = type, test.statistic = "Wald"))
    own <- car::Anova(fit, type = type)
    expect_equal(own$Chisq, expected[rownames(own), "Chisq"], tolerance = 1e-4)
    expect_identical(own$Df, c(3, 1, 1, 3))
  }
  fit <- survey_fit(choice ~ brand + price | age, d, fixed = c(brandB = 0), scale = "wave")
  table <- car::Anova(fit, vcov. = "robust")
  expect_identical(table$Df, c(2, 1, 3))
  expect_equal(table["price", "Chisq"], coef(summary(fit, "robust"))["price", 3]^2)
  expect_refused(car::vif(fit), "vif")
})

test_that("sandwich's other entry points are right", {
  skip_if_not_installed("sandwich")
  fit <- survey_fit(choice ~ size + price, d, fixed = c(size = 0.2))
  expect_equal(sandwich::vcovHC(fit, sandwich = FALSE), sandwich::meat(fit))
  free <- names(coef(fit)) != "size"
  expect_equal(sandwich::vcovOPG(fit), vcov(fit, "bhhh")[free, free])
  for (kind in names(survey_responses)) {
    fit <- rum(survey_formula(kind, quote(size + price | 0)), d, "obs")
    expect_equal(sandwich::vcovCL(fit, ~id, cadjust = FALSE), vcov(fit, cluster = "id"))
  }
})
