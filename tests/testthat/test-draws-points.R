randomised_types <- setdiff(point_types, "halton")

radical_inverse <- function(index, base, multiplier = 1) {
  digits <- outer(index, base^(0:30), `%/%`) %% base
  drop(((digits * multiplier) %% base) %*% base^-(1:31))
}

# Whether every box with base^digits[d] slices along coordinate d holds equally many points.
evenly_filled <- function(u, base, digits) {
  slices <- base^digits
  box <- floor(u %*% diag(slices)) %*% cumprod(c(1, slices))[seq_along(slices)]
  all(tabulate(box + 1, prod(slices)) == nrow(u) / prod(slices))
}

test_that("unrandomised Sobol' and Halton points equal those of qrng", {
  skip_if_not_installed("qrng")
  index <- 0:4095
  gray <- bitwXor(index, index %/% 2L) + 1L
  # From the fourth dimension on, qrng has other direction numbers.
  expect_identical(rum_points(4096, 3, randomize = FALSE)[gray, ], qrng::sobol(4096, 3))
  # qrng always shifts the digits of its Halton points, so the shift is read from the first point.
  bases <- c(2, 3, 5, 7, 11, 13, 17, 19, 23, 29)
  for (type in c("halton", "halton_fl")) {
    method <- if (type == "halton") "halton" else "generalized"
    theirs <- withr::with_seed(1, qrng::ghalton(201, 10, method))
    ours <- rum_points(200, 10, type, randomize = FALSE)
    for (d in 1:10) {
      digits <- function(u) floor(outer(u + 1e-13, bases[d]^(1:5))) %% bases[d]
      moved <- sweep(digits(theirs[-1L, d]), 2L, digits(theirs[1L, d])) %% bases[d]
      expect_identical(digits(ours[, d]), moved)
    }
  }
})

test_that("Sobol' points equal those of Boost.Random in every dimension", {
  # Point 2,730 of boost::random::sobol(1111), whose Gray code 4,095 takes in twelve columns.
  point <- rum_points(4096, 1111, randomize = FALSE)[4096L, ] * 4096
  boost <- c(3327, 2937, 4057, 1303, 639, 1743, 3751, 2341, 719, 1753)
  expect_identical(point[c(4:10, 100, 500, 1111)], boost)
  expect_identical(sum(point * seq_along(point)), 1273811228)
})

test_that("Halton streams are consecutive blocks of the radical inverse", {
  expected <- sapply(c(2, 3, 5, 7), radical_inverse, index = 201:300)
  expect_equal(rum_points(100, 4, "halton", stream = 3), expected, tolerance = 1e-14)
  expect_equal(rum_points(1, 1000, "halton")[, 1000], 1 / 7919)
  moved <- (rum_points(50, 4, "halton_shift") - rum_points(50, 4, "halton")) %% 1
  expect_lt(max(apply(moved, 2L, stats::sd)), 1e-14)
  expect_equal(rum_points(99, 3, "halton_fl", randomize = FALSE)[, 3], radical_inverse(1:99, 5, 3))
})

test_that("unrandomised Faure points follow the powers of Pascal's matrix", {
  digits <- t(outer(0:124, 5^(0:2), `%/%`) %% 5)
  expected <- sapply(0:4, function(d) {
    pascal <- outer(0:2, 0:2, function(j, k) choose(k, j) * d^pmax(k - j, 0))
    colSums((pascal %*% digits) %% 5 / 5^(1:3))
  })
  expect_equal(rum_points(125, 5, "faure", randomize = FALSE), expected)
})

test_that("nets keep their stratification after scrambling", {
  splits <- as.matrix(expand.grid(rep(list(0:4), 3)))
  splits <- splits[rowSums(splits) == 4, ]
  plain <- rum_points(256, 8, randomize = FALSE)
  for (seed in 1:3) {
    u <- rum_points(256, 8, seed = seed)
    for (pair in list(1:2, c(3, 8), 5:6)) {
      even <- function(x) {
        outer(0:8, 0:8, Vectorize(function(a, b) evenly_filled(x[, pair], 2, c(a, b))))
      }
      expect_identical(even(u), even(plain))
    }
    expect_true(all(vapply(0:8, function(a) evenly_filled(u[, 1:2], 2, c(a, 8 - a)), NA)))
    faure <- rum_points(81, 3, "faure", seed = seed)
    expect_true(all(apply(splits, 1L, evenly_filled, u = faure, base = 3)))
    latin <- rum_points(37, 4, "mlhs", seed = seed)
    expect_equal(apply(floor(latin * 37), 2L, sort), matrix(0:36, 37, 4))
  }
})

test_that("every randomised point is uniform, and streams, replicates and seeds are independent", {
  for (type in randomised_types) {
    spec <- point_spec(rum_draws(19, type), 3L)
    last_point <- function(stream, replicate = 0L, seed = 1L) {
      spec$seed <- seed
      .Call(ffi_points, spec, stream, replicate, 19L)[19L, ]
    }
    u <- t(sapply(0:2000, last_point))
    for (d in 1:3) expect_gt(stats::ks.test(u[, d], "punif")$p.value, 1e-4)
    others <- cbind(
      u[-1L, ], u[-2001L, ], t(sapply(1:2000, last_point, replicate = 1L)),
      t(sapply(1:2000, last_point, seed = 2L))
    )
    correlation <- stats::cor(others)
    expect_lt(max(abs(correlation[upper.tri(correlation)])), 4.5 / sqrt(2000))
  }
})

test_that("integrals are unbiased, and more accurate than Monte Carlo's", {
  # The integral of prod(3 u^2) is 1, and its variance (9/5)^3 - 1.
  for (type in randomised_types) {
    spec <- point_spec(rum_draws(if (type == "faure") 243 else 256, type), 3L)
    error <- vapply(1:400, function(stream) {
      u <- .Call(ffi_points, spec, stream, 0L, spec$n)
      mean(27 * (u[, 1L] * u[, 2L] * u[, 3L])^2) - 1
    }, 0)
    expect_lt(abs(mean(error)), 4 * stats::sd(error) / 20)
    ratio <- stats::var(error) / ((1.8^3 - 1) / spec$n)
    if (type == "mc") expect_equal(ratio, 1, tolerance = 0.25)
    if (type != "mc") expect_lt(ratio, if (type == "mlhs") 0.7 else 0.2)
  }
})

test_that("fewer points or dimensions are the first of more", {
  for (type in point_types) {
    spec <- point_spec(rum_draws(300, type), 5L)
    all_points <- .Call(ffi_points, spec, 4L, 1L, 300L)
    expect_true(all(all_points > 0 & all_points < 1))
    for (count in c(1L, 2L, 7L, 16L, 17L, 32L, 63L, 256L)) {
      first <- .Call(ffi_points, spec, 4L, 1L, count)
      expect_identical(first, all_points[seq_len(count), , drop = FALSE])
    }
  }
  for (type in c("mc", "sobol", "halton_shift", "halton_fl")) {
    expect_identical(rum_points(40, 2, type), rum_points(100, 6, type)[1:40, 1:2])
  }
})

test_that("each type works at its limit of dimensions, and errors state the limits", {
  for (type in point_types) {
    limit <- point_sets[type, ]
    u <- rum_points(5, limit$dim, type)
    expect_true(all(u > 0 & u < 1))
    expect_error(rum_points(5, limit$dim + 1, type), big_number(limit$dim), class = "rumfit_error")
    expect_error(rum_draws(limit$n + 1, type), big_number(limit$n), class = "rumfit_error")
  }
  expect_error(rum_points(2^24, 100), "268,435,456", class = "rumfit_error")
  expect_error(rum_points(8, 2, "sobel"), "\"mc\", .* or \"lattice\"", class = "rumfit_error")
  expect_error(rum_points(8, 2, randomise = FALSE), "`randomize`", class = "rumfit_error")
  expect_error(rum_points(8.5, 2), "whole number", class = "rumfit_error")
  expect_error(rum_points(8, 0), "at least 1", class = "rumfit_error")
})

test_that("R's random state is neither used nor changed", {
  make_all <- function() lapply(point_types, function(type) rum_points(33, 3, type))
  withr::local_seed(1)
  before <- get(".Random.seed", globalenv())
  first <- make_all()
  expect_identical(get(".Random.seed", globalenv()), before)
  expect_identical(withr::with_seed(2, make_all()), first)
})

test_that("draws are checked again when edited, and print their settings", {
  draws <- rum_draws(509, "lattice", weights = 0.5)
  expect_identical(as_rum_draws(draws), draws)
  expect_identical(as_rum_draws(500), rum_draws(500))
  expect_output(print(draws), "509 lattice points per person.*geometric, 0.5")
  draws$n <- -1
  expect_error(as_rum_draws(draws), "at least 1", class = "rumfit_error")
  expect_error(rum_draws(type = "halton", correct_bias = TRUE), "random", class = "rumfit_error")
})
