test_that("the electricity logit has the published estimates", {
  fit <- fit_long(electricity_formula, electricity)
  expect_equal(as.numeric(logLik(fit)), -4958.6491, tolerance = 1e-8)
  published <- c(-0.625228, -0.108299, 1.442243, 0.995504, -5.462759, -5.840031)
  expect_equal(unname(coef(fit)), published, tolerance = 1e-6)
  expect_true(converged(fit))
  expect_identical(nobs(fit), 4308L)
  expect_equal(BIC(fit), 2 * 4958.6491 + 6 * log(4308), tolerance = 1e-8)
  expect_named(iterations(fit), c("iteration", "loglik", "gradient", "draws", "step", "seconds"))
})

test_that("Swissmetro has its reference results and statistics", {
  fit <- fit_swissmetro()
  expect_reference(fit, "logit")
  statistics <- summary(fit)$statistics
  expect_equal(statistics[["null"]], -6964.663, tolerance = 1e-7)
  expect_equal(statistics[["initial"]], statistics[["null"]])
  expect_equal(statistics[["likelihood_ratio"]], 3266.822, tolerance = 1e-6)
  expect_equal(round(statistics[c("rho_square", "adjusted_rho_square")], 3), c(0.235, 0.234),
               ignore_attr = TRUE)
  bounded <- fit_swissmetro(lower = c(time = -1))
  expect_reference(bounded, "bound")
  expect_output(print(summary(bounded)), "time .* lower bound")
})

test_that("a three-part formula agrees with mlogit", {
  skip_if_not_installed("mlogit")
  formula <- choice ~ vcost + wait | income | travel
  peer <- mlogit::mlogit(formula, dfidx::dfidx(travel_mode, idx = c("obs", "alt")))
  fit <- fit_long(formula, travel_mode)
  expect_equal(coef(fit), c(coef(peer)), tolerance = 1e-4)
  expect_equal(vcov(fit), vcov(peer)[, ], tolerance = 1e-4)
})

test_that("one row per choice agrees with nnet", {
  skip_if_not_installed("nnet")
  peer <- nnet::multinom(factor(gear) ~ mpg, mtcars, trace = FALSE, reltol = 1e-14)
  fit <- rum(factor(gear) ~ mpg, mtcars)
  expect_equal(unname(coef(fit)), c(coef(peer)), tolerance = 1e-4)
})

test_that("the constants-only model is also reached among many alternatives", {
  withr::local_seed(1)
  data <- data.frame(obs = rep(1:4000, each = 6), alt = c(replicate(4000, sample.int(160, 6))))
  data$x <- rnorm(nrow(data))
  utility <- rnorm(160, sd = 0.4)[data$alt] + data$x - log(rexp(nrow(data)))
  data$choice <- utility == ave(utility, data$obs, FUN = max)
  data$w <- 1 + data$obs %% 3
  fit <- fit_long(choice ~ x, data, weights = "w")
  result <- summary(fit)
  expect_equal(result$statistics[["constants"]], fit_long(choice ~ 1, data, weights = "w")$loglik)
  expect_equal(result$errors[, "robust"], sqrt(diag(vcov(fit, "robust"))))
})

test_that("the constants-only model is fitted when availability varies", {
  panel <- ragged_panel()
  constants <- fit_long(choice ~ 1, panel, avail = "av", weights = "w")
  fit <- fit_long(choice ~ x1 | 0, panel, avail = "av", weights = "w")
  expect_equal(summary(fit)$statistics[["constants"]], constants$loglik)
  expect_equal(summary(fit_long(choice ~ x1, panel))$statistics[["constants"]],
               fit_long(choice ~ 1, panel)$loglik)
})

test_that("whole weights equal repeated choices", {
  data <- transform(travel_mode, times = 1 + obs %% 2)
  again <- transform(data[data$times == 2, ], obs = obs + 1000)
  weighted <- fit_long(choice ~ gcost + wait, data, weights = "times")
  repeated <- fit_long(choice ~ gcost + wait, rbind(data, again))
  expect_equal(coef(weighted), coef(repeated), tolerance = 1e-6)
  expect_equal(vcov(weighted, "hessian"), vcov(repeated), tolerance = 1e-6)
  expect_identical(vcov(weighted), vcov(weighted, "robust"))
})

test_that("fixed parameters and constraints hold, and count in the degrees of freedom", {
  fixed <- fit_long(choice ~ gcost + wait, travel_mode, fixed = c(wait = -0.1))
  offset <- fit_long(choice ~ gcost + offset(-0.1 * wait), travel_mode)
  expect_equal(coef(fixed)[names(coef(offset))], coef(offset), tolerance = 1e-5)
  expect_identical(vcov(fixed)["wait", "wait"], 0)
  tied <- fit_long(choice ~ gcost + wait, travel_mode, constraints = "wait = 5 * gcost")
  merged <- fit_long(choice ~ I(gcost + 5 * wait), travel_mode)
  expect_equal(logLik(tied), logLik(merged))
  expect_equal(vcov(tied)["gcost", "gcost"], vcov(merged)[4, 4], tolerance = 1e-5)
  expect_output(print(summary(tied)), "constrained")
  held <- fit_long(choice ~ gcost + wait, travel_mode, fixed = coef(fixed))
  expect_equal(held$loglik, fixed$loglik)
  expect_output(print(summary(held)), "Estimated parameters: +0")
})

test_that("row order, units and threads change nothing", {
  panel <- ragged_panel(150)
  fit <- function(data, threads = 2) {
    rum(
      choice ~ x1 + x2 + x3, data, "obs", "alt", "id", "av", random = c(x1 = "n", x2 = "n"),
      draws = 512, control = rum_control(threads = threads)
    )[c("coefficients", "loglik", "hessian", "meat")]
  }
  tidy <- fit(panel)
  expect_identical(fit(panel, threads = 1), tidy)
  expect_identical(fit(panel[withr::with_seed(1, sample(nrow(panel))), ]), tidy)
  rescaled <- fit(transform(panel, x1 = x1 * 1e6, x3 = x3 / 1e4))
  expect_equal(rescaled$loglik, tidy$loglik, tolerance = 1e-9)
  expect_equal(
    rescaled$coefficients[["sd.x1"]] * 1e6, tidy$coefficients[["sd.x1"]], tolerance = 1e-5
  )
})

test_that("a fit leaves R's random state alone", {
  withr::local_seed(1)
  before <- .Random.seed
  summary(fit_long(choice ~ gcost + wait | 0, travel_mode, random = c(wait = "n"), classes = 2,
                   draws = 16, control = rum_control(starts = 2))) |> suppressWarnings()
  expect_identical(.Random.seed, before)
})

test_that("misspelt names get the nearest one", {
  fails <- function(message, ...) {
    expect_error(fit_long(choice ~ gcost + wait, travel_mode, ...), message, class = "rumfit_error")
  }
  fails("`random` names `wiat`.*Did you mean `wait`", random = c(wiat = "normal"))
  fails("`nromal`.*Did you mean `normal`", random = c(wait = "nromal"))
  fails("`start` names `gcots`.*Did you mean `gcost`", start = c(gcots = 1))
  fails("`fixed` names `sd.wiat`.*`sd.wait`", fixed = c(sd.wiat = 1), random = c(wait = "n"))
  fails("names `trian`.*Did you mean `train`", nests = list(public = c("trian", "bus")))
  fails("`wtp` names `gcots`", wtp = "gcots")
  fails("only random coefficients", random = c(wait = "u"), correlated = "wait")
  fails("fixed or \"lognormal\"", wtp = "gcost", random = c(gcost = "n"))
  fails("lower bound above", lower = c(wait = 1), upper = c(wait = 0))
  fails("`control` must be", control = 1)
})

test_that("a fit from a later format is refused", {
  fit <- fit_long(choice ~ gcost, travel_mode)
  fit$format <- fit$format + 1L
  expect_error(summary(fit), "later version", class = "rumfit_error")
})

test_that("a fit on plain draws does not stop at a false maximum of its early stages", {
  fit <- function(...) {
    rum(electricity_formula, electricity, "obs", "alt", "id", random = six_normals,
        correlated = TRUE, ...)
  }
  plain <- suppressWarnings(fit(draws = plain_draws(1024)), "rumfit_noisy_errors")
  expect_identical(plain$n_centred, 0L)
  expect_gt(fit(start = coef(plain), control = at_start)$loglik, fit()$loglik - 10)
})
