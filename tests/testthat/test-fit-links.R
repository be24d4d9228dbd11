trips <- choice ~ gcost + wait | income
# Where the covariance is in doubt, simulation may move the standard errors too.
doubtful <- function(...) {
  suppressWarnings(rum(..., obs = "obs", alt = "alt"), "rumfit_noisy_errors")
}

test_that("nests, samples and a regret without attributes are refused by name", {
  ground <- list(ground = c("train", "bus", "car"))
  for (link in c("probit", "heteroscedastic", "regret")) {
    expect_error(
      fit_long(trips, travel_mode, link = link, nests = ground),
      paste0("Nests need the logit link.*", link), class = "rumfit_error"
    )
    expect_error(
      fit_long(trips, transform(travel_mode, .correction = 0), link = link),
      "sample of alternatives", class = "rumfit_error"
    )
  }
  expect_error(fit_long(choice ~ 1 | income, travel_mode, link = "regret"), "first part")
  expect_error(fit_long(trips, travel_mode, link = "regret", wtp = "gcost"), "willingness to pay")
  expect_error(fit_long(trips, travel_mode, link = "tobit"), "\"heteroscedastic\"")
})

test_that("a covariance that the data cannot identify is refused, with its cause", {
  for (link in c("probit", "heteroscedastic")) {
    expect_error(
      fit_long(choice ~ 1, travel_mode, link = link), "1 kind of situation",
      class = "rumfit_unidentified"
    )
  }
  chosen <- ave(ifelse(travel_mode$choice == 1, as.character(travel_mode$alt), ""),
                travel_mode$obs, FUN = max)
  dropped <- ifelse(chosen == "bus" | chosen != "car" & travel_mode$obs %% 2 == 0, "car", "bus")
  apart <- travel_mode[travel_mode$alt != dropped, ]
  expect_error(
    fit_long(trips, apart, link = "probit"), "offers `bus` with `car`.*error.bus:car",
    class = "rumfit_unidentified"
  )
  held <- suppressWarnings(
    fit_long(trips, apart, link = "probit", fixed = c("error.bus:car" = 0), draws = 64)
  )
  expect_true(is.finite(held$loglik))
})

test_that("a random constant needs a panel to differ from the covariance", {
  expect_error(
    fit_long(trips, travel_mode, link = "probit", random = c("(Intercept):bus" = "n")),
    "one choice per person.*sd..Intercept.:bus", class = "rumfit_unidentified"
  )
})

test_that("a covariance that rests on the chooser's traits alone gives a warning", {
  for (link in c("probit", "heteroscedastic")) {
    expect_warning(
      doubtful(choice ~ 1 | income, travel_mode, link = link, draws = 32),
      "covariance of the errors", class = "rumfit_warning"
    )
  }
})

test_that("a singular covariance is an error when given and a warning when estimated", {
  expect_error(
    fit_long(trips, travel_mode, link = "probit", fixed = c("error.car:car" = 0)),
    "error.car:car.*singular", class = "rumfit_singular"
  )
  twins <- simulate_link(function(x, taste) x %*% c(1, -0.5) + rnorm(3)[c(1, 2, 3, 3)], 500)
  expect_warning(
    doubtful(choice ~ x1 + x2 | 0, twins, link = "probit", draws = 256), "singular",
    class = "rumfit_singular"
  )
  expect_warning(
    fit_long(trips, travel_mode, link = "heteroscedastic"), "error of `car` vanishes",
    class = "rumfit_singular"
  )
})
