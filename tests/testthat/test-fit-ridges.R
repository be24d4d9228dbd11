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
