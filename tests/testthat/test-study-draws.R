data <- normal_panel(60, 4)
fit <- at_truth(data)

test_that("Monte Carlo's errors and rate are those that quadrature predicts", {
  grid <- normal_grid(2, 0.25)
  f <- likelihoods_on_grid(data, 0.5 + grid$z)
  relative <- colSums(f^2 * grid$weight) / colSums(f * grid$weight)^2 - 1
  data$w <- 1 + data$id %% 3
  w <- 1 + 1:60 %% 3
  n <- c(128, 512, 2048)
  result <- compare_draws(at_truth(data, weights = "w"), "mc", importance = FALSE, n = n,
                          replicates = 60, at = 1000)
  expect_equal(result$errors$n, n)
  expect_within_factor(result$errors$variance, sum(w^2 * relative) / n, 1.2)
  expect_within_factor(result$errors$bias, -sum(w * relative) / n / 2, 1.2)
  expect_equal(result$rates$rate, 1, tolerance = 0.1)
  expected <- sum(w^2 * relative) / 1000 + (sum(w * relative) / 2000)^2
  expect_within_factor(result$rates$mse, expected, 1.15)
})

test_that("a large mean squared error is that against quadrature", {
  long <- normal_panel(60, 20)
  grid <- normal_grid(2, 0.2, 5)
  exact <- sum(log(colSums(likelihoods_on_grid(long, 0.5 + grid$z) * grid$weight)))
  fit <- at_truth(long)
  error <- colSums(replicated_logliks(fit, plain_draws(32, seed = 2), 200)) - exact
  result <- compare_draws(fit, "sobol", importance = FALSE, n = 32, replicates = 50)
  expect_within_factor(result$errors$mse[2], mean(error^2), 1.3)
  expect_equal(result$rates$mse, result$errors$mse)
})

test_that("kinds of draws are labelled, ranked, printed and plotted", {
  own <- plain_draws(1, "lattice", weights = 0.5)
  result <- compare_draws(fit, "sobol", mine = own, own, n = c(256, 64),
                          importance = c(FALSE, TRUE))
  expect_equal(result$rates$draws, c("mc", "sobol", "sobol, importance for all", "mine", "lattice"))
  expect_equal(result$rates$reduction[1], 1)
  expect_true(all(result$rates$reduction[-1] > 10 & result$rates$rate[-1] > 1.2))
  expect_output(print(result), "Fitted at 256 points")
  withr::local_pdf(NULL)
  before <- par("mfrow", "mar", "oma")
  expect_identical(plot(result, lwd = 2), result)
  expect_equal(par("mfrow", "mar", "oma"), before)
})

test_that("either factor can be tried on a fit with either", {
  tastes <- function(n) 0.5 + rnorm(n) + matrix(rnorm(n * 4, sd = 0.5), n)
  data <- taste_panel(tastes, 200, 3)
  lower <- t(chol(1 + diag(0.25, 4)))
  pairs <- which(lower != 0, arr.ind = TRUE)
  start <- setNames(lower[pairs], paste0("chol.x", pairs[, 2], ":x", pairs[, 1]))
  variances <- sapply(c("cholesky", "pca"), function(factor) {
    fit <- fit_panel(data, correlated = TRUE, start = start, control = at_start,
                     draws = plain_draws(64, factor = factor))
    result <- compare_draws(fit, a = plain_draws(1), b = plain_draws(1, factor = "pca"), "sobol",
                            n = 256, importance = FALSE)
    setNames(result$errors$variance, result$errors$draws)
  })
  expect_equal(variances["sobol", ], diag(variances[c("a", "b"), ]), ignore_attr = TRUE)
  expect_equal(variances[2:3, 1], variances[2:3, 2])
  expect_lt(variances[3, 1], 0.8 * variances[2, 1])
})

test_that("what cannot be compared is refused", {
  refused <- function(pattern, ...) {
    expect_error(compare_draws(...), pattern, class = "rumfit_error")
  }
  refused("no random", fit_panel(data, character()))
  refused("not random", fit, "halton")
  refused("\"lattice\"", fit, "sobel")
  refused("name of a type", fit, 64)
  refused("correct_bias", fit, rum_draws(correct_bias = TRUE))
  refused("whole", fit, n = 10.5)
  refused("at most 1,048,576", fit, "lattice", n = 2^21)
  refused("one value", fit, n = 64, at = 100)
  refused("importance", fit, importance = "yes")
})
