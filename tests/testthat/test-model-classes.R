two_classes <- withr::with_seed(1, {
  age <- rnorm(800)
  second <- runif(800) < plogis(-0.8 + age)
  x <- matrix(rnorm(800 * 6 * 3 * 2), ncol = 2)
  data <- choose_from(x, cbind(ifelse(second, -1, 1.5), ifelse(second, 2, 0.5)), 800, 6, 3)
  transform(data, age = age[id], second = second[id])
})
fit_classes <- function(...) rum(choice ~ x1 + x2 | 0, two_classes, "obs", "alt", "id", ...)

test_that("classes and their membership are recovered, the largest first", {
  fit <- fit_classes(classes = latent(2, ~age))
  truth <- c(
    class1.x1 = 1.5, class1.x2 = 0.5, class2.x1 = -1, class2.x2 = 2, "member2.(Intercept)" = -0.8,
    member2.age = 1
  )
  expect_named(coef(fit), names(truth))
  expect_lt(max(abs(coef(fit) - truth) / sqrt(diag(vcov(fit)))), 3)
  posterior <- class_probabilities(fit)
  expect_gt(mean((posterior[, 2] > 0.5) == two_classes$second[!duplicated(two_classes$id)]), 0.95)
  expect_equal(colMeans(posterior), colMeans(class_probabilities(fit, "prior")), tolerance = 1e-5)
  expect_output(print(summary(fit)), "Class shares: 0.6.* starts")
})

test_that("the order of the classes does not depend on the starts, unless the user sets it", {
  fits <- lapply(1:4, function(seed) {
    coef(fit_classes(classes = 2, control = rum_control(starts = 3, seed = seed)))
  })
  for (other in fits[-1]) expect_equal(other, fits[[1]], tolerance = 1e-4)
  small_first <- fit_classes(classes = 2, upper = c(class1.x1 = 0))
  expect_equal(coef(small_first)[["class1.x2"]], fits[[1]][["class2.x2"]], tolerance = 1e-4)
})

test_that("bad classes are refused", {
  fails <- function(message, classes) {
    expect_error(fit_classes(classes = classes), message, class = "rumfit_error")
  }
  fails("`x1` must be constant for each person", latent(2, ~x1))
  fails("do not differ", latent(2, common = c("x1", "x2")))
  fails("Did you mean `x1`", latent(2, common = "x11"))
  fails("collinear", latent(2, ~ age + I(2 * age)))
  fails("whole number", 2.5)
})

test_that("classes keep their rotated draws when they are put in order", {
  start <- c(class1.x1 = -1, class2.x1 = 1.5)
  model <- fit_classes(
    classes = 2, random = c(x1 = "n", x2 = "n"), correlated = TRUE, control = at_start,
    draws = plain_draws(16)
  )$model
  problem <- new_problem(model, plain_draws(16, factor = "pca"), rum_control(starts = 1))
  found <- start_search(problem, list())
  found$start[names(start)] <- start
  optimum <- order_classes(problem, search_optimum(problem, found))$optimum
  expect_gt(optimum$par[["class1.x1"]], 1)
  expect_equal(evaluate_problem(problem, optimum$par)$value, optimum$value)
})
