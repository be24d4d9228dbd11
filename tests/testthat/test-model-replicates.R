# Only 20 of the people have `x3`. One in 20 has a longer panel, which plain draws serve worse.
crowd <- local({
  data <- normal_panel(4000, 6, 3)
  data$x3[data$id %% 200 != 7] <- 0
  data$w <- 1 + data$id %% 3
  data[data$id %% 20 == 7 | data$obs %% 6 < 2, ]
})

fit_crowd <- function(...) {
  suppressWarnings(
    fit_panel(crowd, c(x1 = "n", x2 = "n"), weights = "w", ...), "rumfit_noisy_errors"
  )
}

test_that("a sample of the people gives the error that all of them give", {
  ratios <- sapply(1:4, function(seed) {
    fit <- fit_crowd(draws = plain_draws(128, seed = seed))
    parts <- function(error) c(error$sd, error$bias, error$coef, median(error$effective))
    parts(simulation_error(fit)) / parts(simulation_error(fit, 8))
  })
  # Twenty people tell the error of `x3` only roughly, sampled or not.
  rare <- rownames(ratios) == "x3"
  expect_within_factor(rowMeans(ratios)[!rare], 1, 1.25)
  expect_within_factor(rowMeans(ratios)[rare], 1, 2)
})

test_that("the sample has the few who inform a parameter, and its weights count everyone", {
  problem <- problem_of(fit_crowd(draws = plain_draws(64)))
  measure_simulation(problem, problem$par)
  state <- problem$now$likelihood$replicates
  expect_lt(length(state$people), 1500)
  expect_gt(mean(seq(7, 4000, 200) %in% state$people), 0.8)
  expect_within_factor(sum(state$expansion), 4000, 1.05)
})

test_that("the fit's last pass serves, and workers give the same error", {
  fit <- fit_crowd(draws = plain_draws(64))
  again <- fit
  again$simulation <- NULL
  expect_equal(simulation_error(again), simulation_error(fit))
  split <- fit_crowd(draws = plain_draws(64), control = rum_control(workers = local_cluster()))
  expect_equal(simulation_error(split), simulation_error(fit), tolerance = 1e-6)
})
