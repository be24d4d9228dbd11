panel <- ragged_panel(12)
beta <- c(x1 = 0.4, x2 = -0.7, x3 = 0.2)
scale_values <- function(scales) setNames(scales, paste0("error_scale.", seq_along(scales)))
unequal <- c(1, 0.5, 2, 1.3, 0.8)
heteroscedastic <- function(start, ..., data = panel) {
  evaluated(start, link = "heteroscedastic", ..., data = data)
}

test_that("probabilities equal integrate(), also when scales differ tenfold or a thousandfold", {
  few <- panel[panel$obs <= 12, ]
  for (scales in list(unequal, c(1, 0.1, 10, 1, 3), c(1, 0.03, 30, 0.03, 30))) {
    expected <- row_shares(few, beta, function(v, rows) heteroscedastic_shares(v, scales[rows$alt]))
    on_every_path({
      fit <- heteroscedastic(c(beta, scale_values(scales)), data = few)
      expect_lt(max(abs(predict(fit)[few$av == 1] - expected)), 1e-8)
      expect_lt(abs(fit$loglik - sum(log(expected[few$choice[few$av == 1] == 1]))), 1e-7)
      expect_derivatives(fit)
    })
  }
})

test_that("equal scales give the logit, at any size of utility and with random coefficients", {
  for (size in c(1, 30, 1e4)) {
    fit <- heteroscedastic(size * beta)
    logit <- evaluated(size * beta)
    expect_equal(fit$loglik, logit$loglik, tolerance = 1e-9)
    expect_equal(predict(fit), predict(logit), tolerance = 1e-9)
    expect_equal(logsum(fit), logsum(logit), tolerance = 1e-9)
  }
  mixed <- function(link) {
    evaluated(c(beta, sd.x1 = 0.8), random = c(x1 = "n"), draws = plain_draws(40), link = link)
  }
  expect_equal(mixed("heteroscedastic")$loglik, mixed("logit")$loglik)
})

test_that("draws give the mean of the fixed model, with an exact gradient", {
  one <- panel[panel$id == 1, ]
  start <- c(beta, scale_values(c(1, 0.2, 4, 1.3, 0.8)))
  z <- qnorm(rum_points(5, 1))
  one$av <- 1
  at_draw <- function(z) heteroscedastic(replace(start, "x2", -0.7 + 0.6 * z), data = one)$loglik
  on_every_path({
    fit <- heteroscedastic(
      c(start, sd.x2 = 0.6), random = c(x2 = "n"), draws = plain_draws(5), data = one
    )
    expect_equal(fit$loglik, log(mean(exp(vapply(z, at_draw, 0)))), tolerance = 1e-9)
    expect_derivatives(
      heteroscedastic(c(start, sd.x2 = 0.6), random = c(x2 = "n"), draws = plain_draws(5))
    )
  })
  expect_derivatives(heteroscedastic(scale_values(unequal), classes = 2, scale = "group"))
})

test_that("the logsum is the expected maximum utility, less Euler's constant", {
  rows <- panel[panel$obs == 1 & panel$av == 1, ]
  v <- linear_in_x(rows, beta)
  below <- function(u) exp(-colSums(exp(-outer(-v, u, "+") / unequal[rows$alt])))
  expected <- integrate(function(u) 1 - below(u), -20, 100, rel.tol = 1e-10)$value - 20 + digamma(1)
  fit <- heteroscedastic(c(beta, scale_values(unequal)))
  expect_equal(unname(logsum(fit, rows)), expected, tolerance = 1e-8)
})

test_that("the parameters are recovered, also with a random coefficient", {
  total <- function(spread) {
    function(x, taste) x %*% c(1.5, -1 + spread * taste) + unequal[1:4] * gumbel(4)
  }
  expected <- c(x1 = 1.5, x2 = -1, scale_values(unequal[1:4]))
  formula <- choice ~ x1 + x2 | 0
  fit <- fit_long(formula, simulate_link(total(0), 3000), link = "heteroscedastic")
  expect_recovery(fit, expected)
  mixed <- fit_long(
    formula, simulate_link(total(0.8), 200, 6), id = "id", link = "heteroscedastic",
    random = c(x2 = "n"), draws = 32
  )
  expect_recovery(mixed, c(expected, sd.x2 = 0.8))
})

test_that("ModeCanada's fit is near mlogit's, whose quadrature is fixed", {
  skip_if_not_installed("mlogit")
  utils::data("ModeCanada", package = "mlogit", envir = environment())
  trips <- as.data.frame(ModeCanada)
  by_bus <- trips$case[trips$alt == "bus" & trips$choice == 1]
  trips <- trips[trips$noalt == 4 & trips$alt != "bus" & !trips$case %in% by_bus, ]
  fit <- rum(
    choice ~ freq + cost + ivt + ovt | urban + income, trips, "case", "alt", reference = "car",
    link = "heteroscedastic"
  )
  expect_lt(abs(fit$loglik + 1838.1), 1)
  scales <- c("error_scale.train", "error_scale.air")
  expect_lt(max(abs(coef(fit)[scales] - c(1.24, 0.54)) / sqrt(diag(vcov(fit)))[scales]), 1)
})
