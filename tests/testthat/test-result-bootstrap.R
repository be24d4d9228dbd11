small <- fit_travel()

test_that("a bootstrap sample is a fit to resampled people", {
  data <- family_data
  fit <- rum(choice ~ x1 + x2 | 0, data, "obs", "alt", "id", "av", nests = list(a = 1:3))
  withr::local_seed(1)
  before <- .Random.seed
  samples <- bootstrap(fit, 3, seed = 5)
  expect_identical(.Random.seed, before)
  data$times <- tabulate(resampled_people(max(data$id), 5, 3), max(data$id))[data$id]
  weighted <- on_any_bound(update(fit, weights = "times"))
  expect_equal(samples$estimates[3, ], coef(weighted), tolerance = 1e-4)
  skip_on_cran()
  workers <- parallel::makeCluster(2)
  withr::defer(parallel::stopCluster(workers))
  expect_identical(bootstrap(fit, 3, seed = 5, workers = workers), samples)
  mixed <- update(fit, nests = NULL, random = c(x1 = "n"), draws = 32)
  expect_identical(bootstrap(mixed, 2, workers = workers), bootstrap(mixed, 2))
})

test_that("bootstrap errors are near the robust ones, and failures are counted", {
  samples <- bootstrap(small, 150)
  expect_lt(max(abs(sqrt(diag(vcov(samples)) / diag(vcov(small, "robust"))) - 1)), 0.2)
  quartiles <- quantile(samples$estimates[, 5], c(0.25, 0.75), names = FALSE)
  expect_equal(c(confint(samples, "wait", 0.5)), quartiles)
  expect_equal(delta_method(small, ~wait, vcov = samples)$se, sd(samples$estimates[, 5]))
  expect_output(print(samples), "150 samples")
  rare <- fit_travel(choice ~ gcost + I(wait * (obs %in% c(1, 7))))
  expect_warning(failing <- bootstrap(rare, 20), "failed in")
  expect_true(anyNA(failing$estimates) && !anyNA(vcov(failing)))
})
