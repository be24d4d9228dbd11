data <- normal_panel(80, 6)

test_that("the reported errors match the spread of fits over seeds", {
  kinds <- list(
    plain_draws(64, "mc"), plain_draws(64), plain_draws(61, "lattice"),
    rum_draws(64, importance = TRUE), plain_draws(64, "mc", correct_bias = TRUE)
  )
  first <- fit_panel(data, draws = 64)
  for (draws in kinds) {
    fits <- lapply(1:40, function(seed) {
      suppressWarnings(refit(first, draws = replace(draws, "seed", seed)), "rumfit_noisy_errors")
    })
    error <- simulation_error(fits[[1]])
    expect_within_factor(error$sd, sd(sapply(fits, logLik)), 1.5)
    expect_within_factor(error$coef, apply(sapply(fits, coef), 1, sd), 1.5)
    expect_equal(error$radius, 1.645 * error$sd, tolerance = 1e-3)
  }
})

test_that("the reported bias is that against quadrature, and the correction removes most of it", {
  grid <- normal_grid(2, 0.25)
  data$w <- 1 + data$id %% 3
  weight <- 1 + 1:80 %% 3
  exact <- log(colSums(likelihoods_on_grid(data, 0.5 + grid$z) * grid$weight))
  fit <- at_truth(data, weights = "w", draws = plain_draws(64, "mc"))
  errors <- function(draws) colSums(weight * (replicated_logliks(fit, draws, 1000) - exact))
  plain <- errors(fit$draws)
  expect_within_factor(simulation_error(fit, 50)$bias, mean(plain), 1.25)
  expect_within_factor(simulation_error(fit, 50)$sd, sd(plain), 1.15)
  corrected <- plain_draws(64, "mc", correct_bias = TRUE)
  expect_lt(abs(mean(errors(corrected)) / mean(plain)), 0.2)
  expect_equal(simulation_error(at_truth(data, draws = corrected))$bias, 0)
})

test_that("Monte Carlo's error is right for classes, and when few draws carry a likelihood", {
  draws <- plain_draws(32, "mc")
  fits <- list(
    suppressWarnings(fit_panel(data, classes = 2, draws = draws, control = at_start)),
    at_truth(normal_panel(50, 30, 3), draws = draws)
  )
  for (fit in fits) {
    spread <- sd(colSums(replicated_logliks(fit, replace(draws, "seed", 2L), 300)))
    expect_within_factor(simulation_error(fit)$sd, spread, 1.2)
  }
})

test_that("the errors per choice are those of Bastin et al., Table 2", {
  panel <- withr::with_preserve_seed(bastin(1000, 5))
  error <- simulation_error(at_truth(panel, draws = plain_draws(1000, "mc")), 2)
  expect_within_factor(c(error$sd, error$bias) / 5000, c(0.0008258, -0.0016966), 1.15)
})

test_that("the summary advises more draws when they are needed, and the advice suffices", {
  few <- summary(fit_panel(data, draws = plain_draws(32, "mc")))
  expect_gt(few$draws_needed, 32)
  expect_output(print(few), paste0("about\\s+", big_number(few$draws_needed), "\\s+draws"))
  enough <- summary(fit_panel(data, draws = plain_draws(few$draws_needed, "mc")))
  expect_null(enough$draws_needed)
  expect_output(print(enough), "under\\s+a\\s+tenth")
})

test_that("fixed parameters and exact models have no error, and Halton points are refused", {
  error <- simulation_error(fit_panel(data, fixed = c(x2 = 0.5), draws = 64))
  expect_equal(error$coef > 0, c(x1 = TRUE, x2 = FALSE, sd.x1 = TRUE, sd.x2 = TRUE))
  expect_true(all(unlist(simulation_error(fit_panel(data, character()))) == 0))
  halton <- fit_panel(data, draws = plain_draws(64, "halton"))
  expect_error(simulation_error(halton), "not random", class = "rumfit_error")
  expect_null(summary(halton)$simulation)
  expect_error(simulation_error(at_truth(data), 1), "at least 2", class = "rumfit_error")
})
