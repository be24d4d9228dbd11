wide <- route_choices()
long <- as_long(wide, "route")
dearer <- transform(long, cost = cost + 1)
quicker <- transform(long, time = time - 1)

test_that("each person's surplus is in their own money", {
  b <- c(cost = -0.9, time = -0.5, `cost:business` = 0.4)
  model <- route_model(route ~ cost + time + cost:business | 0, b)
  expect_equal(consumer_surplus(model, dearer, "cost"), -1)
  expect_equal(consumer_surplus(model, quicker, "cost"), mean(0.5 / c(0.9, 0.5)))
  expect_warning(wtp(model, "cost", "time"), "tastes(", fixed = TRUE)
  b <- c(cost = 0, time = -0.5, sd.cost = 0.5, cost.income = -0.2)
  mixed <- route_model(route ~ cost + time | 0, b, random = c(cost = "-ln"), traits = ~income)
  for (conditional in c(FALSE, TRUE)) {
    expect_equal(consumer_surplus(mixed, dearer, "cost", conditional = conditional), -1)
    expect_equal(
      consumer_surplus(mixed, quicker, "cost", conditional = conditional),
      -tastes(mixed, money = "cost", conditional = conditional)$mean, tolerance = 5e-3
    )
  }
})

test_that("a coefficient gives the units of its term, and columns those of the data", {
  utilities <- both_routes("t * time.# + (b + g * business) * cost.# / 100")
  model <- rum_model(utilities, wide, c(t = -0.5, b = -90, g = 40))
  after <- transform(wide, cost.a = cost.a + 1, cost.b = cost.b + 1)
  expect_equal(consumer_surplus(model, after, "b"), -0.01)
  expect_equal(consumer_surplus(model, after, c("cost.a", "cost.b")), -1)
  tape <- rum_model(
    both_routes("t * time.# - exp(m + s * z + g * income) * cost.#"), wide,
    c(t = -0.5, m = 0, s = 0.5, g = -0.2), choice = "route", id = "id", random = c(z = "normal")
  )
  expect_equal(consumer_surplus(tape, after, c("cost.a", "cost.b"), conditional = TRUE), -1)
  expect_refused(consumer_surplus(tape, after, "m"), "own columns")
})

test_that("a marginal utility that varies with the price is said to, and is right at the margin", {
  model <- route_model(route ~ log(cost) + time | 0, c(`log(cost)` = -2, time = -0.5))
  for (price in c("cost", "log(cost)")) {
    expect_warning(
      loss <- consumer_surplus(model, transform(long, cost = cost + 1e-4), price),
      "the price itself"
    )
    expect_equal(loss, -1e-4, tolerance = 1e-3)
  }
  expect_warning(wtp(model, "log(cost)"), class = "rumfit_partial")
})

test_that("a class that ignores the price leaves a ratio of means, and no surplus", {
  b <- c(class1.cost = -1, class2.cost = 0, time = -0.5, `member2.(Intercept)` = 0)
  model <- route_model(route ~ cost + time | 0, b, classes = latent(2, common = "time"))
  expect_warning(found <- wtp(model, "cost"), class = "rumfit_no_mean")
  expect_equal(found$estimate, c(-1, -0.5, NA))
  expect_refused(consumer_surplus(model, dearer, "cost"), "no finite mean")
})
