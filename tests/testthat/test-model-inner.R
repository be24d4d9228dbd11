data <- wide_choices(6, 2)
utilities <- for_each_alternative(quote((p + q * z + r * u) * x + v * y))
values <- c(p = -1, q = 0.5, r = 1.5)
at <- function(draws, ...) {
  fit_wide(
    utilities, data, values, id = "id", random = c(z = "normal", u = "uniform", v = "normal"),
    per_obs = c("u", "v"), draws = draws, control = rum_control(max_iter = 0, ...)
  )
}

# Each choice's probability at a person's `z`, on average over the rows of the matrix `inner(row)`.
loglik_in_r <- function(z, inner) {
  by_row <- t(vapply(seq_len(nrow(data)), function(row) {
    points <- inner(row)
    grid <- expand.grid(inner = seq_len(nrow(points)), z = z(data$id[row]))
    rows <- cbind(
      data[rep(row, nrow(grid)), ], z = grid$z, u = 2 * points[grid$inner, 1] - 1,
      v = qnorm(points[grid$inner, 2])
    )
    colMeans(matrix(chosen_shares(utilities_in_r(utilities, rows, values), rows), nrow(points)))
  }, z(1)))
  sum(log(rowMeans(exp(rowsum(log(by_row), data$id)))))
}

test_that("with Halton points, each choice has the next block in the following bases", {
  expected <- loglik_in_r(
    function(id) qnorm(rum_points(10, 1, "halton", stream = id)[, 1]),
    function(row) rum_points(7, 3, "halton", stream = row)[, 2:3]
  )
  on_every_path({
    fit <- at(plain_draws(10, "halton", inner = 7))
    expect_equal(fit$loglik, expected, tolerance = 1e-11)
    expect_derivatives(fit)
  })
})

test_that("any number of inner draws converges to the integral, and 8 is the default", {
  grid <- rum_points(512, 2)
  expected <- loglik_in_r(function(id) qnorm((1:60 - 0.5) / 60), function(row) grid)
  for (inner in c(1, 6, 9, 32)) {
    expect_equal(at(plain_draws(4096, inner = inner))$loglik, expected, tolerance = 0.01)
  }
  expect_identical(at(plain_draws(32, inner = 8))$loglik, at(plain_draws(32))$loglik)
  expect_output(print(rum_draws(50, inner = 20)), "20 draws per choice")
  expect_refused(rum_draws(inner = 0), "`inner` must be at least 1")
})

test_that("the derivatives hold with nests and scales, and where probabilities underflow", {
  fit <- function(start, ...) {
    fit_wide(
      utilities, data, start, id = "id", random = c(z = "normal", u = "uniform", v = "normal"),
      per_obs = c("u", "v"), draws = plain_draws(8, inner = 40), control = at_start, ...
    )
  }
  layered <- c(values, lambda.ab = 0.7, scale.h = 1.3)
  expect_derivatives(fit(layered, nests = list(ab = c("a", "b")), scale = "group"))
  expect_derivatives(fit(c(p = -800, q = 1, r = 500)))
})
