test_that("the fits that earlier releases saved give the same results", {
  files <- list.files(test_path("fixtures"), "^fits-.*[.]rds$", full.names = TRUE)
  expect_gt(length(files), 0)
  for (saved in unlist(lapply(files, readRDS), recursive = FALSE)) {
    fit <- saved$fit
    found <- list(
      coefficients = coef(summary(fit)), robust = vcov(fit, "robust"), loglik = logLik(fit),
      probability = predict(fit)
    )
    expect_equal(found, saved$expected[names(found)], tolerance = 1e-7)
    if (!is.null(saved$expected$scores)) {
      expect_equal(estfun.rum(fit), saved$expected$scores, tolerance = 1e-7)
    }
    # Each person's draws are centred again, so these agree only within the simulation error.
    expect_equal(shares(fit, fit$data, conditional = TRUE), saved$expected$shares, tolerance = 2e-3)
  }
})

test_that("a saved fit of every kind gives the results that it gave", {
  files <- list.files(test_path("fixtures"), "^kinds-.*[.]rds$", full.names = TRUE)
  expect_gt(length(files), 0)
  saved <- unlist(lapply(files, readRDS), recursive = FALSE)
  for (i in seq_along(saved)) {
    expected <- saved[[i]]$results
    found <- stored_results(saved[[i]]$fit)[names(expected)]
    # A later release may add to a result.
    found$tastes <- found$tastes[names(expected$tastes)]
    expect_equal(found, expected, tolerance = 1e-6, label = names(saved)[i])
  }
})

test_that("saved posteriors, models, markets and designs give the results that they gave", {
  files <- list.files(test_path("fixtures"), "^study-.*[.]rds$", full.names = TRUE)
  expect_gt(length(files), 0)
  for (saved in unlist(lapply(files, readRDS), recursive = FALSE)) {
    expect_equal(suppressWarnings(eval(saved$call, saved["x"])), saved$value, tolerance = 1e-6)
  }
})

test_that("a saved fit summarises and predicts in a process that has neither data nor functions", {
  skip_if_not_installed("callr")
  fit <- local({
    homes <- electricity[electricity$id <= 30, ]
    years <- 2
    per_term <- function(x) x / years
    rum(
      choice ~ pf + per_term(cl) + loc + tod + seas | 0, homes, "obs", "alt", "id",
      random = c(loc = "normal"), draws = 64
    )
  })
  file <- withr::local_tempfile()
  saveRDS(fit, file)
  results <- function(file) {
    loadNamespace("rumfit")
    fit <- readRDS(file)
    list(
      coef(summary(fit)), predict(fit),
      predict(fit, rumfit::electricity[1:8, ], conditional = TRUE),
      rumfit::elasticities(fit, "cl"), coef(update(fit, random = NULL))
    )
  }
  elsewhere <- callr::r(results, list(file))
  expect_equal(elsewhere, results(file))
  expect_equal(elsewhere[[2]], predict(fit))
})
