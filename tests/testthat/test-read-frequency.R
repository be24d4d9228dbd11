d <- simulated_survey(people = 40)
more <- repeated_rows(d)

expect_same_results <- function(fit, whole) {
  expect_same_fit(fit, whole, 1e-6)
  for (type in c("hessian", "robust", "bhhh")) {
    expect_equal(vcov(fit, type), vcov(whole, type), tolerance = 1e-4, label = type)
  }
  expect_equal(vcov(fit), vcov(whole), tolerance = 1e-4)
  expect_equal(vcov(fit, cluster = "age"), vcov(whole, cluster = "age"), tolerance = 1e-4)
  expect_equal(generics::glance(fit), generics::glance(whole), tolerance = 1e-6)
  same <- c("null", "constants", "bic")
  expect_equal(summary(fit)$statistics[same], summary(whole)$statistics[same], tolerance = 1e-6)
  expect_identical(summary(fit)$description, summary(whole)$description)
  expect_equal(shares(fit), shares(whole), tolerance = 1e-5)
  expect_equal(shares(fit, d, "w"), shares(whole, more, "w"), tolerance = 1e-5)
  expect_equal(elasticities(fit, "price"), elasticities(whole, "price"), tolerance = 1e-4)
}

test_that("a frequency gives the results of the repeated rows", {
  skip_if_not_installed("sandwich")
  formulas <- c(choice ~ brand + price, lapply(names(survey_responses), survey_formula))
  for (formula in formulas) {
    for (id in list(NULL, "id")) {
      weights <- if (is.null(id)) "w"
      fit <- survey_fit(formula, d, id = id, weights = weights, frequency = "f")
      whole <- survey_fit(formula, more, id = id, weights = weights)
      expect_same_results(fit, whole)
      expect_equal(bootstrap(fit, 2)$estimates, bootstrap(whole, 2)$estimates, tolerance = 1e-5)
      expect_equal(sandwich::sandwich(fit), vcov(whole, "robust"), tolerance = 1e-4)
      expect_equal(
        sandwich::vcovCL(fit, d$age), sandwich::vcovCL(whole, more$age), tolerance = 1e-4
      )
    }
  }
})

test_that("in mixtures, repeats are one person's with an id and different people's without", {
  formula <- choice ~ size + price | 0
  random <- c(size = "normal")
  fit <- survey_fit(formula, d, id = "id", random = random, draws = 64, frequency = "f")
  whole <- survey_fit(formula, more, id = "id", random = random, draws = 64)
  expect_same_results(fit, whole)
  expect_equal(conditionals(fit), conditionals(whole), tolerance = 1e-5)

  classes <- function(data, ...) {
    survey_fit(
      ranks(rank) ~ size + price | 0, data, classes = latent(2, common = "price"),
      start = c(class1.size = 1, class2.size = -1, price = -0.4), ...
    )
  }
  expect_same_results(classes(d, frequency = "f"), classes(more))
})

test_that("a table of counts equals multinom()", {
  skip_if_not_installed("nnet")
  table <- as.data.frame(HairEyeColor)
  fit <- rum(Eye ~ Hair + Sex, table, frequency = "Freq")
  peer <- nnet::multinom(Eye ~ Hair + Sex, table, weights = Freq, trace = FALSE, reltol = 1e-14)
  expect_equal(BIC(fit), deviance(peer) + 15 * log(592))
  expect_equal(
    sqrt(diag(vcov(fit))), c(summary(peer)$standard.errors), tolerance = 1e-4, ignore_attr = TRUE
  )
  expect_no_warning(anova(update(fit, . ~ . - Sex), fit))
  expect_equal(rowSums(simulate(fit, seed = 1)$sim_1), table$Freq)
})

test_that("frequencies must be whole, not negative, and one to a situation", {
  refuse <- function(rows, value, message) {
    expect_error(
      survey_fit(choice ~ price, with_cells(d, "f", rows, value), frequency = "f"), message,
      class = "rumfit_error"
    )
  }
  refuse(5:8, 1.5, "not a whole number in situation 2")
  refuse(5:8, -1, "negative in situation 2")
  refuse(5, 9, "varies within situation 2")
  refuse(TRUE, 0, "zero in every situation")
})
