test_that("collinear columns are named, and only they", {
  data <- transform(travel_mode, total = 2 * gcost - wait)
  formula <- choice ~ gcost + travel + wait + total
  expect_error(
    fit_long(formula, data), "`gcost`, `wait` and `total` are", class = "rumfit_collinear"
  )
  expect_equal(
    fit_long(formula, data, fixed = c(total = 0))$loglik,
    fit_long(choice ~ gcost + travel + wait, data)$loglik
  )
  expect_error(
    fit_long(choice ~ I(alt == "car"), data), "`\\(Intercept\\):car`", class = "rumfit_collinear"
  )
})

test_that("separation names the coefficient that diverges", {
  data <- transform(travel_mode, hint = choice * (obs <= 5))
  expect_warning(
    fit <- fit_long(choice ~ gcost + hint, data), "as `hint` diverges", class = "rumfit_separation"
  )
  expect_false(converged(fit))
  expect_warning(
    fit_long(choice ~ gcost + hint, transform(data, hint = choice)), "`hint`",
    class = "rumfit_separation"
  )
})

test_that("an alternative that nobody chose is named with its constant", {
  by_bus <- with(travel_mode, obs[alt == "bus" & choice == 1])
  expect_warning(
    fit <- fit_long(choice ~ gcost, travel_mode, subset = !obs %in% by_bus),
    "as `\\(Intercept\\):bus` diverges. Nobody chose `bus`", class = "rumfit_separation"
  )
  expect_true(is.finite(summary(fit)$statistics[["constants"]]))
})

test_that("a flat direction is named, and the other errors survive", {
  # The members of this nest are never available together.
  data <- transform(travel_mode, av = choice == 1 | !alt %in% c("bus", "train"))
  expect_warning(
    fit <- fit_long(choice ~ gcost | 0, data, avail = "av", nests = list(n = c("bus", "train")),
                    upper = c(lambda.n = Inf)),
    "involves `lambda.n`", class = "rumfit_flat"
  )
  logit <- fit_long(choice ~ gcost | 0, data, avail = "av")
  expect_equal(vcov(fit, "robust")[1, 1], vcov(logit, "robust")[1, 1], tolerance = 1e-4)
  expect_output(print(summary(fit)), "not identified")
})

test_that("a fit that runs out of iterations warns and keeps its last iterate", {
  for (random in list(NULL, six_normals)) {
    expect_warning(
      fit <- fit_long(electricity_formula, electricity, id = "id", random = random, draws = 256,
                      control = rum_control(max_iter = 2)),
      class = "rumfit_unconverged"
    )
    expect_false(converged(fit))
    expect_identical(max(iterations(fit)$iteration), 2L)
    again <- update(fit, start = coef(fit), control = at_start)
    expect_equal(again$loglik, fit$loglik)
  }
})

test_that("weights that vary within a person are refused for mixtures only", {
  data <- transform(ragged_panel(), w = obs)
  expect_true(converged(fit_long(choice ~ x1, data, id = "id", weights = "w")))
  expect_error(
    fit_long(choice ~ x1, data, id = "id", weights = "w", random = c(x1 = "n")), "vary within",
    class = "rumfit_error"
  )
})

test_that("a price with the wrong sign gives a negative scale, not a divergence", {
  data <- transform(travel_mode, profit = -gcost)
  expect_warning(fit <- fit_long(choice ~ wait + profit, data, wtp = "profit"), "is negative")
  plain <- fit_long(choice ~ wait + gcost, travel_mode)
  expect_equal(coef(fit)[["scale"]], coef(plain)[["gcost"]], tolerance = 1e-4)
})

test_that("separation is reported however far the optimiser has run", {
  by_bus <- with(travel_mode, obs[alt == "bus" & choice == 1])
  data <- travel_mode[!travel_mode$obs %in% by_bus, ]
  for (step in c("wolfe", "golden")) {
    expect_warning(
      fit <- fit_long(choice ~ gcost + wait, data, control = rum_control("bhhh", step = step)),
      "`(Intercept):bus` diverges", fixed = TRUE
    )
    expect_false(converged(fit))
  }
  expect_warning(fit <- rum(Species ~ Petal.Length, iris), class = "rumfit_separation")
  expect_false(converged(fit))
})

test_that("nearly collinear columns are flat, not separated", {
  data <- transform(travel_mode, twin = gcost + 4e-4 * sin(seq_along(gcost)))
  expect_warning(fit_long(choice ~ gcost + twin + wait, data), class = "rumfit_flat")
})

test_that("the units of the weights do not decide when a fit stops", {
  plain <- fit_long(choice ~ gcost + wait, travel_mode)
  tiny <- fit_long(choice ~ gcost + wait, transform(travel_mode, w = 1e-9), weights = "w")
  expect_equal(coef(tiny), coef(plain), tolerance = 1e-6)
  expect_equal(iterations(tiny)$loglik * 1e9, iterations(plain)$loglik)
  expect_equal(vcov(tiny), vcov(plain, "robust"), tolerance = 1e-6)
})
