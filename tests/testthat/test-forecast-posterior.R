test_that("forecasts of a logit are means and quantiles over its draws", {
  fit <- fit_long(choice ~ gcost + wait, travel_mode[1:240, ], mcmc = TRUE)
  draws <- as.matrix(fit)
  e <- exp(model.matrix(fit) %*% t(draws))
  p <- e / rowsum(e, fit$data$obs)[fit$data$obs, ]
  expect_equal(predict(fit), unname(rowMeans(p)), tolerance = 0.01)
  found <- shares(fit, interval = "delta")
  by_draw <- rowsum(p, fit$data$alt) / 60
  expect_identical(found$estimate, unname(shares(fit)))
  expect_equal(found$lower, unname(apply(by_draw, 1, quantile, 0.025)), tolerance = 0.05)
  both <- delta_method(fit, ~ gcost + wait)
  expect_equal(both$estimate, sum(coef(fit)[c("gcost", "wait")]))
  expect_equal(both$se, sd(draws[, "gcost"] + draws[, "wait"]), tolerance = 0.07)
  expect_equal(confint(fit, "wait")[[2]], unname(quantile(draws[, "wait"], 0.975)))
  expect_identical(shares(rum_model(fit)), shares(fit))
  for (use in list(bootstrap, anova, estfun.rum, iterations)) expect_refused(use(fit), "posterior")
  expect_refused(vcov(fit, "robust"), "one covariance")
  withr::local_pdf(NULL)
  expect_identical(dim(plot(fit, "trace", "wait")), c(dim(as.array(fit))[1:2], 1L))
})

test_that("people's own draws agree with their conditional distribution at the maximum", {
  random <- c(cl = "n", loc = "n", wk = "ln")
  fit <- sample_homes(random = random, correlated = TRUE)
  fit$optimum$converged <- TRUE
  maximum <- fit_long(
    electricity_formula, small_homes, id = "id", random = random, correlated = TRUE
  )
  own <- conditionals(fit)
  expect_equal(own$mean, conditionals(maximum)$mean, tolerance = 0.08)
  expect_equal(
    predict(fit, conditional = TRUE), predict(maximum, conditional = TRUE), tolerance = 0.04
  )
  chosen <- small_homes$choice == 1
  chances <- predict(fit, conditional = TRUE)[chosen]
  expect_equal(own$rlh, c(exp(tapply(log(chances), small_homes$id[chosen], mean))))
  expect_equal(part_worths(fit, wide = TRUE)$loc.1, unname(own$mean[, "loc"]))
  expect_equal(
    tastes(fit, "loc", conditional = TRUE)$mean, mean(own$mean[, "loc"]), tolerance = 0.02
  )
  expect_equal(tastes(fit, "cl")$mean, coef(fit)[["cl"]], tolerance = 1e-3)
  file <- withr::local_tempfile()
  saveRDS(fit, file)
  expect_identical(conditionals(readRDS(file)), own)

  skip_if_not_installed("posterior")
  skip_if_not_installed("loo")
  expect_identical(posterior::variables(posterior::as_draws_array(fit)), names(coef(fit)))
  left_out <- suppressWarnings(loo::loo(fit))
  expect_identical(nrow(left_out$pointwise), 80L)
  expect_lt(abs(left_out$estimates["looic", 1] - AIC(maximum)), 25)
})
