city <- destinations(n_trips = 300, n_zones = 40)
city$alternatives$band <- city$alternatives$zone %% 3L
nearby <- destination_weights(city$zones)

sample_city <- function(prob = nearby, ..., trips = city$trips, options = city$alternatives) {
  sample_alternatives(trips, options, c("zone", "mode"), 6, prob, unit = "zone", ...)
}

test_that("zones bring all their modes, and rows carry the columns of both tables", {
  s <- sample_city(logsum_size = 5)
  expect_identical(names(s), c(sample_columns, ".unit", "origin", "owner", "zone", "mode", "band"))
  expect_true(all(table(s$.obs, s$zone) %in% c(0L, 3L)))
  expect_identical(nrow(unique(s[c(".obs", "zone", sample_columns[4:7])])) * 3L, nrow(s))
  expect_equal(s[names(city$alternatives)], city$alternatives[s$.alt, ], ignore_attr = TRUE)
  expect_identical(s$origin, city$trips$origin[s$.obs])
  expect_equal(s[s$.chosen & s$.in_set, names(city$trips)], city$trips, ignore_attr = TRUE)
  expect_true(all(sample_city()$.expansion == 0))
  expect_equal(s[s$.in_set, -6L], sample_city()[, -6L], ignore_attr = TRUE)
})

test_that("each chooser is sampled with that chooser's own weights", {
  s <- sample_city()
  q <- t(apply(nearby(city$trips), 1L, function(w) {
    pmin(1, w * stats::uniroot(function(f) sum(pmin(1, f * w)) - 6, c(0, 1), tol = 1e-15)$root)
  }))
  expect_equal(s$.correction, -log(q[cbind(s$.obs, s$zone)]))
})

test_that("the sample depends on the seed, and not on blocks, threads or R's random state", {
  withr::local_seed(1)
  before <- get(".Random.seed", globalenv())
  expect_identical(sample_city(), sample_city())
  expect_false(identical(sample_city(), sample_city(seed = 2)))
  expect_identical(get(".Random.seed", globalenv()), before)
  for (method in sampling_methods) {
    frame <- sampling_frame(city$alternatives, "zone", if (method == "stratified") "band", method)
    protocol <- sampling_protocol(frame, method, 6)
    draw <- function(block_size, threads) {
      settings <- list(set = protocol, logsum = protocol, seed = 1L, threads = threads)
      weights_of <- weight_source(nearby, city$trips, city$alternatives, frame)
      blocks <- sample_blocks(settings, weights_of, city$trips$zone, block_size)
      sampled_rows(blocks, frame$unit, city$trips$zone)
    }
    expect_equal(draw(1, 1L), draw(300, 2L), tolerance = 1e-12)
    expect_identical(draw(77, 1L), draw(77, 2L))
  }
})

test_that("an unusually large independent sample is kept whole", {
  s <- sample_options(data.frame(alt = 1:50, w = 1), rep(1, 1e5), "independent", 1)
  sizes <- tabulate(s$.obs)
  expect_gt(max(sizes), 6L)
  expect_identical(anyDuplicated(s$.obs * 50 + s$alt), 0L)
  expect_true(all(s$.correction == log(50)))
})

test_that("the function of weights never sees the full table", {
  largest <- 0L
  prob <- function(block) {
    largest <<- max(largest, nrow(block))
    matrix(1L, nrow(block), 20000)
  }
  options <- data.frame(alt = 1:20000, w = 1)
  s <- sample_options(options, 1:107, "uniform", 3, prob = prob)
  expect_lt(largest, 60L)
  expect_identical(s, sample_options(options, 1:107, "uniform", 3, prob = NULL))
})

test_that("weights may be a column, or a matrix by unit, by name or by row", {
  options <- transform(city$alternatives, w = city$zones$jobs[zone] * as.integer(mode))
  by_column <- sample_city("w", options = options)
  rows_of <- function(w) function(x) t(w)[rep(1L, nrow(x)), ]
  same <- function(w) expect_equal(sample_city(rows_of(w), options = options), by_column)
  same(city$zones$jobs)
  same(options$w)
  same(rev(stats::setNames(city$zones$jobs, 1:40)))
  one <- sample_city(rows_of(options$w), options = options, trips = city$trips[1L, ])
  expect_equal(one, by_column[by_column$.obs == 1L, ])
})

test_that("keys match across types, and shared names are told apart", {
  options <- data.frame(id = c(1e5, 2e5, 3e15), x = 1:3)
  people <- data.frame(id = factor(c("3000000000000000", "100000")), x = 8:9, day = Sys.Date())
  people$pair <- diag(2)
  s <- sample_alternatives(people, options, "id", 3)
  expect_identical(s$id[s$.chosen], c(3e15, 1e5))
  expect_identical(s$x, rep(1:3, 2))
  expect_identical(s$x.chooser, rep(8:9, each = 3))
  expect_s3_class(s$day, "Date")
  expect_identical(s$pair, diag(2)[s$.obs, ])
  skip_if_not_installed("tibble")
  expect_identical(sample_city(trips = tibble::as_tibble(city$trips)), sample_city())
})

test_that("bad choices and weights get errors that name the chooser", {
  with_zone <- function(value) transform(city$trips, zone = replace(zone, 17, value))
  with_weight <- function(value) {
    function(x) replace(nearby(x), cbind(17, city$trips$zone[17]), value)
  }
  expect_refused(sample_city(trips = with_zone(99)), "chooser in row 17 chose zone = 99, mode = ")
  expect_refused(sample_city(trips = with_zone(NA)), "`zone` is missing in row 17 of `choosers`")
  for (value in c(-1, NA, NaN, Inf)) {
    expect_refused(sample_city(with_weight(value)), "chooser in row 17")
  }
  expect_refused(sample_city(with_weight(0)), "chooser in row 17 .* weight is zero")
  options <- data.frame(alt = 1:4, w = c(1, 0, 1, 1), band = 1)
  expect_refused(sample_options(options, c(1, 3, 2), "uniform", 2), "chooser in row 3 .* zero")
  expect_refused(
    sample_options(options[c(1:4, 3), ], c(1, 3), "uniform", 2), "3 and 5 .*chooser in row 2"
  )
  expect_refused(
    sample_options(transform(options, w = -w), 1, "uniform", 2), "negative .* rows 1, 3"
  )
  expect_refused(sample_options(transform(options, w = NA), 1, "uniform", 2), "`w` is missing")
  expect_refused(sample_options(transform(options, w = "1"), 1, "uniform", 2), "must hold numbers")
})

test_that("bad arguments are refused", {
  options <- data.frame(alt = 1:4, w = 1, band = c("a", "a", "b", "c"))
  expect_refused(sample_city(function(x) t(nearby(x))), "300 x 40 or 300 x 120, not 40 x 300")
  expect_refused(sample_city("bnad"), "Did you mean `band`")
  expect_refused(sample_city(1:40), "name of a column")
  expect_refused(sample_city(method = "poisson"), "\"independent\"")
  expect_refused(sample_city(method = "stratified"), "go together")
  expect_refused(sample_city(strata = "band"), "go together")
  expect_refused(sample_city(method = "stratified", strata = "mode"), "same `mode`")
  expect_refused(sample_city(logsum_size = 0.5), "0 or at least 1")
  expect_refused(sample_city(trips = city$trips[0L, ]), "some rows")
  expect_refused(sample_city(trips = cbind(city$trips, .obs = 1)), "`.obs`")
  expect_refused(sample_options(options, 1, "uniform", 2.5), "whole number")
  expect_refused(sample_options(options, 1, "uniform", 1), "at least 2")
  expect_refused(sample_options(options, 1, "replacement", 1e7), "at most 1,000,000")
  expect_refused(sample_options(options, 1, "stratified", 2), "3 strata")
  expect_refused(sample_options(options, 1, "stratified", 1:2), "one size for each")
  expect_refused(sample_options(options, 1, "stratified", c(a = 1, b = 1, d = 1)), "not a stratum")
  expect_refused(sample_options(options, 1, "stratified", c(1, 0, 1)), "at least 1")
  expect_refused(
    sample_options(data.frame(alt = 1:1e5), 1:1e5, "uniform", 1e5, prob = NULL), "rows"
  )
})

test_that("the packaged trips follow the documented model", {
  lambda <- 0.6
  full <- merge(unique(sim_trips[c("origin", "owner")]), expand.grid(
    zone = sim_zones$zone, mode = levels(sim_trips$mode)
  ))
  full <- add_travel(full, sim_zones)
  x <- as.matrix(full[names(destination_coefficients)])
  label <- function(rows) with(rows, paste(origin, owner, zone, mode))
  chosen <- match(label(sim_trips), label(full))
  chooser <- as.integer(interaction(full$origin, full$owner, drop = TRUE))
  nest <- 3L * (chooser - 1L) + as.integer(full$mode)
  log_probability <- function(theta) {
    v <- drop(x %*% theta[1:6]) / theta[7L]
    logsum <- log(rowsum(exp(v), nest))
    total <- colSums(matrix(exp(theta[7L] * logsum), 3L))
    (v + (theta[7L] - 1) * logsum[nest] - log(total)[chooser])[chosen]
  }
  truth <- c(-0.06, -0.25, 0.6, 0.6, -1, 1.5, lambda)
  scores <- apply(diag(1e-5, 7), 1L, function(h) {
    (log_probability(truth + h) - log_probability(truth - h)) / 2e-5
  })
  total <- colSums(scores)
  expect_lt(drop(total %*% solve(crossprod(scores), total)), stats::qchisq(0.999, 7))
  expect_identical(sim_trips$origin_x, sim_zones$x[sim_trips$origin])
})
