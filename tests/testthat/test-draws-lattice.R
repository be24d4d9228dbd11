# The criterion as the paper writes it: a sum over all projections and all points.
brute_criterion <- function(z, n, weight_of) {
  x <- outer(seq_len(n) - 1, z) %% n / n
  kernel <- -(4 * pi^2)^2 / factorial(4) * (x^4 - 2 * x^3 + x^2 - 1 / 30)
  sets <- unlist(lapply(2:length(z), utils::combn, x = length(z), simplify = FALSE), FALSE)
  sum(vapply(sets, function(u) {
    weight_of(u) * mean(Reduce(`*`, lapply(u, function(j) kernel[, j])))
  }, 0))
}

generator_of <- function(n, dim, ...) attr(rum_points(n, dim, "lattice", ...), "generator")

by_set <- c("1,2" = 1, "2,3" = 0.5, "1,3,4" = 0.3, "1,2,3,4" = 0.1, "2,4" = 0.2)
kinds <- list(
  list(lattice_weights(), function(u) 0.1^length(u)),
  list(lattice_weights(0.8), function(u) 0.8^length(u)),
  list(lattice_weights(order = c(7, 1, 0.4)), function(u) c(7, 1 + 1e-6, 0.4, 0)[length(u)]),
  list(lattice_weights(projections = by_set), function(u) {
    sum(by_set[paste(u, collapse = ",")], 1e-6 * (length(u) == 2L), na.rm = TRUE)
  })
)

test_that("the criterion equals a brute-force sum, and each component minimises it", {
  for (n in c(61L, 64L, 90L)) {
    units <- Filter(function(z) !anyDuplicated((seq_len(n) * z) %% n), seq_len(n %/% 2L))
    for (kind in kinds) {
      z <- .Call(ffi_lattice, n, 4L, search_weights(kind[[1L]]))
      expect_equal(attr(z, "criterion"), brute_criterion(z, n, kind[[2L]]), tolerance = 1e-9)
      expect_identical(generator_of(n, 4, weights = kind[[1L]]), as.vector(z))
      for (d in 2:4) {
        earlier <- z[seq_len(d - 1L)]
        value <- function(last) brute_criterion(c(earlier, last), n, kind[[2L]])
        expect_equal(value(z[d]), min(vapply(setdiff(units, earlier), value, 0)), tolerance = 1e-9)
      }
    }
  }
})

test_that("a Fibonacci number of points gives the Fibonacci lattice", {
  expect_identical(generator_of(987, 2), c(1L, 377L))
  expect_identical(generator_of(4181, 2), c(1L, 1597L))
})

test_that("a limited search still beats vectors taken at random", {
  n <- 65536
  value <- function(z) brute_criterion(z, n, function(u) 0.1^length(u))
  z <- generator_of(n, 4)
  random <- withr::with_seed(1, replicate(10, value(c(1, 2 * sample(n / 2, 3) - 1))))
  expect_true(all(z %% 2L == 1L))
  expect_lt(value(z), min(random))
})

test_that("components differ, also where the weights say nothing, until none is left", {
  weights <- lattice_weights(projections = c("1,2" = 1, "2,3" = 1))
  expect_identical(anyDuplicated(generator_of(127, 8, weights = weights)), 0L)
  expect_identical(anyDuplicated(generator_of(1021, 250, weights = 5)), 0L)
  expect_setequal(generator_of(7, 5), 1:3)
  expect_identical(generator_of(1, 2), c(1L, 1L))
})

test_that("remembered vectors equal fresh ones", {
  long <- generator_of(509, 8)
  other <- generator_of(509, 8, weights = 2)
  expect_false(identical(long, other))
  lattice_cache$entries <- NULL
  expect_identical(generator_of(509, 3), long[1:3])
  expect_identical(generator_of(509, 8), long)
  expect_identical(generator_of(509, 5), long[1:5])
  expect_length(lattice_cache$entries, 2L)
})

test_that("points are the shifted and folded multiples of the generator", {
  z <- c(1, 39, 18)
  plain <- rum_points(101, 3, "lattice", randomize = FALSE, generator = z)
  expect_equal(plain, outer(0:100, z) %% 101 / 101, ignore_attr = TRUE)
  u <- rum_points(101, 3, "lattice", generator = z)
  for (d in 1:3) {
    miss <- function(shift) max(abs(1 - abs(2 * ((plain[, d] + shift) %% 1) - 1) - u[, d]))
    expect_lt(min(miss(u[1L, d] / 2), miss(1 - u[1L, d] / 2)), 1e-12)
  }
})

test_that("bad weights and generators are refused", {
  expect_refused(lattice_weights(0), "positive")
  expect_refused(lattice_weights(6), "at most 5")
  expect_refused(lattice_weights(0.1, order = 1:2), "only one")
  expect_refused(lattice_weights(order = c(1, -1)), "not negative")
  expect_refused(lattice_weights(order = 1), "two or more")
  expect_refused(lattice_weights(order = rep(1, 65)), "at most 64")
  expect_refused(lattice_weights(projections = 1), "named")
  expect_refused(lattice_weights(projections = c("1,1" = 1)), "\"1,1\"")
  expect_refused(lattice_weights(projections = c("a,b" = 1)), "\"a,b\"")
  expect_refused(lattice_weights(projections = c("1,2" = 1, "2, 1" = 2)), "twice")
  expect_refused(rum_draws(weights = 0.5), "only to type \"lattice\"")
  expect_refused(rum_draws(64, "lattice", weights = "a"), "`weights`")
  expect_refused(rum_draws(64, "lattice", weights = 1, generator = 1), "not both")
  expect_refused(rum_draws(64, "lattice", generator = c(1, 6)), "6, which shares a factor")
  expect_refused(rum_draws(64, "lattice", generator = 1.5), "whole numbers")
  expect_refused(rum_points(64, 3, "lattice", generator = c(1, 19)), "3 dimensions")
})

test_that("weights describe themselves", {
  expect_output(print(lattice_weights()), "geometric, 0.1")
  expect_match(format(lattice_weights(order = c(1, 0.5))), "by order, 1 and 0.5")
  expect_match(format(lattice_weights(projections = by_set)), "5 projections")
})
