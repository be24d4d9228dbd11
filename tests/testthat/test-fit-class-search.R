some_people <- electricity[electricity$id <= 60, ]
fit_power <- function(..., data = some_people) {
  rum(choice ~ pf + cl + loc + wk + tod + seas | 0, data, "obs", "alt", "id", ...)
}
starts_of <- function(fit) sum(fit$optimum$optima$count)

test_that("the search passes a poor maximum that most starts agree on", {
  # About half of the starts end at -4146.6.
  for (seed in 2:3) {
    fit <- fit_power(classes = 4, data = electricity, control = rum_control(seed = seed))
    expect_equal(fit$loglik, -4138.64, tolerance = 2e-6)
    optima <- fit$optimum$optima
    expect_identical(which.max(optima$loglik), 1L)
    expect_gt(optima$count[1], 1)
    expect_output(
      print(summary(fit)), paste("reached from", optima$count[1], "of", starts_of(fit), "starts")
    )
  }
})

test_that("the search stops when the best has stood for long enough, or at its cap", {
  problem <- list(weight = 1, simulated = FALSE)
  stops <- function(...) has_searched(problem, lapply(c(...), function(x) list(value = x)))
  expect_false(stops(rep(-5, 8)))
  expect_true(stops(rep(-5, 16)))
  expect_false(stops(rep(-5, 14), -4, -4))
  expect_false(stops(-4, rep(-5, 100)))
  expect_true(stops(-4, rep(-5, 14), -4.001))
  expect_true(stops(-(1:128)))
})

test_that("`starts` counts the starts, and a full `start` is the only one", {
  fit <- fit_power(classes = 2, control = rum_control(starts = 11))
  expect_identical(starts_of(fit), 11L)
  expect_null(fit_power(classes = 2, control = rum_control(starts = 1))$optimum$optima)
  swapped <- setNames(c(coef(fit)[c(7:12, 1:6)], -coef(fit)[13]), names(coef(fit)))
  again <- fit_power(classes = 2, start = swapped)
  expect_null(again$optimum$optima)
  expect_equal(coef(again), swapped, tolerance = 1e-4)
  expect_identical(starts_of(fit_power(classes = 2, start = swapped[c(1, 7)])), 10L)
})

test_that("`max_iter` limits a start's EM steps and its climb together", {
  expect_warning(
    fit <- fit_power(classes = 3, control = rum_control(max_iter = 6, starts = 2)),
    "limit of 6 iterations", class = "rumfit_unconverged"
  )
  expect_identical(max(iterations(fit)$iteration), 6L)
})

test_that("the order of the rows, units and the size of the weights change nothing", {
  control <- rum_control(starts = 12)
  fit <- fit_power(classes = 3, control = control)
  other <- transform(some_people, pf = 100 * pf, w = 1 / 1024)[rev(seq_len(nrow(some_people))), ]
  other <- fit_power(classes = 3, control = control, data = other, weights = "w")
  expect_equal(other$loglik * 1024, fit$loglik)
  expect_identical(other$optimum$optima$count[1], fit$optimum$optima$count[1])
})

test_that("fixed values, bounds and constraints hold from every start", {
  fit <- fit_power(
    classes = 2, fixed = c(class2.cl = 0), upper = c(class1.loc = 1),
    constraints = "class1.tod = class2.tod", control = rum_control(starts = 6)
  )
  expect_true(converged(fit))
  expect_false(anyNA(fit$optimum$optima$loglik))
  expect_identical(coef(fit)[["class2.cl"]], 0)
  expect_lte(coef(fit)[["class1.loc"]], 1)
  expect_equal(coef(fit)[["class1.tod"]], coef(fit)[["class2.tod"]])
})
