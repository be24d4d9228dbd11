data <- family_data

test_that("elasticities equal differences of predict(), through transformations and interactions", {
  formula <- choice ~ x1 + x2 + x3 + I(x1^2) + x1:age | 0
  for (fit in family_fits(formula)) {
    fit$coefficients[grepl("\\^|:age", names(coef(fit)))] <- 0.2
    moved <- function(h) transform(data, x1 = x1 * exp(h * (alt == 2)))
    slope <- function(f) (log(f(fit, moved(1e-4))) - log(f(fit, moved(-1e-4)))) / 2e-4
    each <- elasticities(fit, "x1", aggregate = FALSE, alternatives = 2)[, "x1:2", ]
    expect_equal(c(t(each)), replace(slope(predict), data$av == 0, NA), tolerance = 1e-6)
    expected <- slope(function(...) shares(..., weights = "w"))
    expect_equal(elasticities(fit, "x1", weights = "w")["x1:2", ], expected, tolerance = 1e-6)
    older <- function(h) shares(fit, transform(data, age = age + h))
    expected <- (older(1e-4) - older(-1e-4)) / 2e-4
    expect_equal(elasticities(fit, "age", type = "marginal")["age", ], expected, tolerance = 1e-6)
  }
})

test_that("the logit's effects have their closed form, also on a subset", {
  fit <- fit_travel(choice ~ log(gcost) + wait, subset = obs > 50)
  p <- matrix(predict(fit)[travel_mode$obs > 50], ncol = 4, byrow = TRUE)
  each <- elasticities(fit, "gcost", aggregate = FALSE)
  expect_equal(rownames(each), as.character(51:210))
  b <- coef(fit)[["log(gcost)"]]
  expect_equal(unname(each[, "gcost:bus", "bus"]), b * (1 - p[, 3]), tolerance = 1e-8)
  expect_equal(unname(each[, "gcost:bus", "air"]), -b * p[, 3], tolerance = 1e-8)
  expected <- coef(fit)[["wait"]] * (diag(colMeans(p)) - crossprod(p) / nrow(p))
  expect_equal(unname(elasticities(fit, "wait", type = "marginal")), expected, tolerance = 1e-7)
})

test_that("the error of an elasticity is that of its closed form", {
  fit <- fit_travel(choice ~ gcost | 0)
  x <- travel_mode$gcost[1:4]
  own <- function(theta) theta[[1]] * x[1] * (1 - logit_shares(theta[[1]] * x)[1])
  table <- elasticities(fit, "gcost", travel_mode[1:4, ], alternatives = "air", interval = "delta")
  expect_equal(table[1, -(1:2)], delta_method(fit, own), tolerance = 1e-3, ignore_attr = TRUE)
})

test_that("what has no derivative is refused", {
  fit <- fit_travel(choice ~ gcost + I(wait >= 35) | factor(pmin(size, 2)))
  expect_refused(elasticities(fit, "wait"), "no derivative by `wait`")
  expect_refused(elasticities(fit, "size"), "no derivative by `size`")
  expect_refused(elasticities(fit, "income"), "not a variable of the model")
  expect_refused(elasticities(fit, "cost"), "Did you mean")
  expect_refused(elasticities(fit, "alt"), "not a numeric column")
  expect_refused(elasticities(fit, "gcost", alternatives = "boat"), "not an alternative")
})
