panel <- normal_panel(100, 8)
panel$group <- panel$id %% 2

test_that("a scale whose group shares no coefficient is named, whatever the draws", {
  data <- transform(panel, x3 = x1 * group, x4 = x2 * group)
  data[c("x1", "x2")] <- data[c("x1", "x2")] * (1 - data$group)
  for (draws in list(rum_draws(256), rum_draws(64, seed = 2), plain_draws(64))) {
    expect_warning(
      fit <- suppressWarnings(
        fit_panel(data, c(x1 = "n", x3 = "n"), scale = "group", draws = draws), "rumfit_unconverged"
      ),
      "flat in a direction", class = "rumfit_flat"
    )
    errors <- sqrt(diag(vcov(fit)))
    expect_setequal(names(errors)[is.na(errors)], c("x3", "x4", "sd.x3", "scale.1"))
  }
})

test_that("coefficients that only one person informs keep their standard errors", {
  data <- panel
  data$id[data$id <= 8] <- 1
  data$group <- data$id %% 2
  own <- withr::with_seed(1, matrix(rnorm(3 * nrow(data)), ncol = 3)) * (data$id == 1)
  data[c("x3", "x4", "x5")] <- own
  fit <- expect_no_warning(fit_panel(data, c(x1 = "n", x2 = "n"), scale = "group", draws = 256))
  expect_false(anyNA(vcov(fit)))
})

test_that("so do they where no draw moves that person's scores", {
  data <- panel
  data$id[data$id <= 8] <- 1
  own <- withr::with_seed(1, matrix(rnorm(3 * nrow(data)), ncol = 3)) * (data$id == 1)
  data[c("x3", "x4", "x5")] <- own
  fit <- expect_no_warning(fit_panel(data, c(x1 = "n"), fixed = c(sd.x1 = 0), draws = 64))
  logit <- fit_long(choice ~ x1 + x2 + x3 + x4 + x5 | 0, data)
  expect_equal(vcov(fit)[1:5, 1:5], vcov(logit), tolerance = 1e-4)
  data$x1[data$id == 1] <- 0
  expect_false(anyNA(vcov(expect_no_warning(fit_panel(data, c(x1 = "n"), draws = 64)))))
})

test_that("people without weight inform nothing, here or on workers", {
  skip_on_cran()
  data <- normal_panel(30, 40)
  data[c("x3", "x4")] <- withr::with_seed(1, matrix(rnorm(2 * nrow(data)), ncol = 2))
  data$w <- as.numeric(data$id %in% c(1, 2, 30))
  workers <- parallel::makeCluster(2)
  withr::defer(parallel::stopCluster(workers))
  for (control in list(rum_control(), rum_control(workers = workers))) {
    fit <- expect_no_warning(fit_panel(
      data, c(x1 = "n"), fixed = c(sd.x1 = 0), weights = "w", draws = 32, control = control
    ))
    expect_false(anyNA(vcov(fit)))
  }
})
