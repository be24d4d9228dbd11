# Results after a fit by rum_utilities() equal those of the same model by rum().

long <- transform(subset(family_data, alt <= 3), x2 = abs(x2))
long <- long[long$obs %in% long$obs[long$choice == 1], ]
wide <- reshape(
  long[c("obs", "id", "alt", "x1", "x2", "av")], direction = "wide", idvar = c("obs", "id"),
  timevar = "alt", sep = "_"
)
wide$choice <- long$alt[long$choice == 1]

# `utility` is text in which # stands for the alternative.
fit_each <- function(utility, start, ..., alternatives = 1:3, data = wide, control = at_start) {
  each <- function(text) {
    lapply(setNames(nm = alternatives), function(j) reformulate(gsub("#", j, text)))
  }
  suppressWarnings(rum_utilities(
    each(utility), data, "choice", start, avail = each("av_#"), id = "id", control = control, ...
  ))
}

test_that("wide utilities give the results of the formula, in linear form and on the tape", {
  peer <- fit_at(
    c(x1 = 0.6, x2 = -0.4, sd.x2 = 0.5), random = c(x2 = "-ln"), formula = choice ~ x1 + x2 | 0,
    data = long
  )
  for (linear in c(TRUE, FALSE)) {
    withr::local_options(rumfit.linear = linear)
    fit <- fit_each(
      "b * x1_# - exp(m + s * z) * x2_#", c(b = 0.6, m = -0.4, s = 0.5), random = c(z = "n")
    )
    expect_equal(c(t(predict(fit, wide, conditional = TRUE))), predict(peer, conditional = TRUE))
    expect_equal(c(t(residuals(fit))), residuals(peer))
    expect_equal(logsum(fit), unname(logsum(peer)))
    effects <- elasticities(fit, paste0("x2_", 1:3))
    expect_equal(unname(effects), unname(elasticities(peer, "x2")), tolerance = 1e-7)
    expect_warning(
      loss <- consumer_surplus(fit, transform(wide, x2_1 = 2 * x2_1), "m"),
      if (linear) NA else "not linear"
    )
    expect_equal(loss, consumer_surplus(peer, transform(long, x2 = x2 * (1 + (alt == 1))), "x2"))
    expect_equal(c(conditionals(fit)$mean), c(conditionals(peer)$mean))
    expect_equal(random_coefficients(fit)$estimate[1], random_coefficients(peer)$estimate[1])
    if (linear) expect_equal(wtp(fit, "m")$estimate, wtp(peer, "x2")$estimate)
    if (!linear) expect_warning(wtp(fit, "m"), "not linear")
  }
  expect_setequal(names(model.frame(fit)), setdiff(names(wide), "obs"))
  expect_refused(update(fit, . ~ . + x), "no formula to change")
})

test_that("codes may be a list", {
  expect_identical(as_codes(list(b = 2, a = 1), c("a", "b")), c(a = 1, b = 2))
})

test_that("a subtracted price has the worth of an added one", {
  fit <- fit_each("b * x1_# - p * x2_#", c(b = 0.6, p = 0.4))
  expect_equal(suppressWarnings(wtp(fit, "p"))$estimate, 1.5)
  dearer <- transform(wide, x2_1 = x2_1 + 1, x2_2 = x2_2 + 1, x2_3 = x2_3 + 1)
  expect_equal(consumer_surplus(fit, dearer, "p"), -1)
})

test_that("a log-uniform price has its own moments, not those of a lognormal", {
  fit <- fit_each("b * x1_# - exp(m + s * u) * x2_#", c(b = 1, m = 0, s = 2), random = c(u = "u"))
  found <- random_coefficients(fit)$estimate[1, c("mean", "sd")]
  expect_equal(found, c(mean = -sinh(2) / 2, sd = sqrt(sinh(4) / 4 - sinh(2)^2 / 4)))
  expect_equal(wtp(fit, "m")$estimate, sinh(2) / 2)
})

test_that("probit predictions are those of the normal distribution", {
  two <- subset(wide, choice < 3 & av_1 & av_2)
  fit <- fit_each("b * x1_#", c(b = 0.6), link = "probit", alternatives = 1:2, data = two)
  lead <- 0.6 * (two$x1_1 - two$x1_2)
  expect_equal(predict(fit)[, "1"], pnorm(lead))
  effects <- elasticities(fit, "x1_1", type = "marginal", aggregate = FALSE)
  expect_equal(unname(effects[, 1, 1]), 0.6 * dnorm(lead), tolerance = 1e-7)
  best <- integrate(function(e) pmax(lead[1] + e, 0) * dnorm(e), -9, 9, rel.tol = 1e-9)$value
  expect_equal(logsum(fit)[1], 0.6 * two$x1_2[1] + best, tolerance = 1e-6)
  expect_refused(iia_test(fit, 1), "Only the plain logit")
})

test_that("a discrete coefficient has the moments of its points", {
  fit <- fit_each(
    "b * x1_#", c(low = -1, high = 2, w = 0.25), discrete = list(b = list(low ~ w, high ~ 1 - w))
  )
  expect_equal(c(random_coefficients(fit)$estimate), c(1.25, 2, 3 * sqrt(0.25 * 0.75), 0.75))
  mixed <- 0.25 * plain_logit(-long$x1, long) + 0.75 * plain_logit(2 * long$x1, long)
  expect_equal(c(t(predict(fit))), mixed)
})

test_that("people stay whole when their draws are made anew in each situation", {
  skip_if_not_installed("sandwich")
  fit <- fit_each(
    "(b + s * z) * x1_#", c(b = 0.5, s = 1), random = c(z = "n"), per_obs = "z", draws = 64,
    control = rum_control()
  )
  expect_equal(sandwich::sandwich(fit), vcov(fit, "robust"))
  expect_equal(sandwich::vcovCL(fit, ~id, cadjust = FALSE), vcov(fit, "robust"))
  people <- unique(wide$id)[resampled_people(length(unique(wide$id)), 1, 2)]
  again <- wide[unlist(lapply(people, function(id) which(wide$id == id))), ]
  again$id <- 1
  expected <- fit_each(
    "(b + s * z) * x1_#", coef(fit), random = c(z = "n"), per_obs = "z", draws = 64, data = again,
    control = rum_control()
  )
  expect_equal(bootstrap(fit, 2)$estimates[2, ], coef(expected), tolerance = 1e-3)
})
