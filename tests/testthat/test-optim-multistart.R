test_that("starts are seeded, within bounds, and leave R's random state alone", {
  withr::local_seed(1)
  state <- .Random.seed
  start <- c(a = 0, lambda = 1)
  scatter <- function(seed) perturbed_starts(start, 50, c(2, 1), c(-Inf, 0), c(Inf, 1), seed)
  points <- do.call(rbind, scatter(1))
  expect_identical(points[1, ], start)
  expect_true(all(points[-1, "lambda"] > 0 & points[-1, "lambda"] < 1))
  expect_equal(sd(points[, "a"]), 1, tolerance = 0.3)
  expect_identical(scatter(1), scatter(1))
  expect_false(identical(scatter(1), scatter(2)))
  expect_identical(.Random.seed, state)
})

test_that("distinct optima are counted, and a failing run does not sink the others", {
  objective <- symbolic_objective(quote(x / 4 - (x^2 - 1)^2 - y^2), c("x", "y"))
  fit_one <- function(x) {
    if (is.na(x)) stop("no start")
    maximize(objective, c(x = x, y = 1), rum_control(), scale = c(0.1, 1))
  }
  best <- multistart(list(-1, NA, 1.2, -1.3), fit_one)
  peaks <- range(Re(polyroot(c(1 / 4, 4, 0, -4))))[2:1]
  expect_equal(best$par[["x"]], peaks[1], tolerance = 1e-6)
  expect_equal(best$optima, data.frame(
    loglik = c(peaks / 4 - (peaks^2 - 1)^2, NA), count = c(1L, 2L, 1L),
    converged = c(TRUE, TRUE, FALSE)
  ))
  expect_error(multistart(list(NA, NA), fit_one), "no start")
})
