city <- destinations(1500, 30, seed = 3)
city$alternatives$half <- city$alternatives$zone %% 2
travel <- .chosen ~ time + cost + log_jobs + transit + bike + car_owner | 0

draw_zones <- function(size, logsum_size, method = "independent", trips = city$trips, ...) {
  add_travel(sample_alternatives(
    trips, city$alternatives, c("zone", "mode"), size, destination_weights(city$zones), method,
    unit = "zone", strata = if (method == "stratified") "half", logsum_size = logsum_size, ...
  ), city$zones)
}
by_mode <- function(...) nesting("mode", shared = TRUE, ...)
at_truth <- function(data, ..., start = city$truth) {
  rum(travel, data, nests = by_mode(...), start = start, control = at_start)
}

test_that("the corrected likelihood equals plain R, and has the right gradient", {
  for (logsum_size in c(6, 0)) for (normalised in c(TRUE, FALSE)) on_every_path({
    sampled <- draw_zones(6, logsum_size, "without_replacement", city$trips[1:40, ])
    fit <- at_truth(sampled, correct_bias = TRUE, normalised = normalised)
    data <- fit$model$data
    rows <- cbind(sampled[data$choices$row, ], w = exp(data$log_expansion), swing = data$swing)
    log_p <- function(rows, step) {
      y <- exp(drop(as.matrix(rows[names(city$truth)[1:6]]) %*% city$truth[1:6]) / 0.6^normalised)
      m <- 1 + step * rows$swing
      own <- if (logsum_size == 0) m else 1 + 0 * m
      term <- y * ave(rows$w * m * y, rows$mode, FUN = sum)^-0.4 * exp(rows$.correction) * own
      (own * log(term / sum(term[rows$.in_set])))[rows$.chosen]
    }
    expected <- vapply(split(rows, rows$.obs), function(rows) {
      log_p(rows, 0) - (log_p(rows, 0.8) - 2 * log_p(rows, 0) + log_p(rows, -0.8)) / (2 * 0.8^2)
    }, 0)
    expect_equal(fit$loglik, sum(expected))
    problem <- problem_of(fit)
    value <- function(par) evaluate_problem(problem, par)$value
    expect_equal(
      unname(fit$optimum$gradient), drop(difference_jacobian(value, problem$par)), tolerance = 1e-6
    )
  })
})

test_that("swings have the variance of a sampled sum under every method", {
  one_origin <- city$trips[rep(1, 3000), ]
  for (method in sampling_methods) {
    sampled <- draw_zones(2, 7, method, one_origin)
    data <- at_truth(sampled, correct_bias = TRUE)$model$data
    rows <- sampled[data$choices$row, ]
    term <- with(rows, .expansion * bike * exp(log_jobs - 0.03 * time))
    noise <- rowsum(term * data$swing, rows$.obs)
    ratio <- mean(noise^2) / var(drop(rowsum(term, rows$.obs)))
    # With replacement the number of distinct units varies, and is taken for chance.
    expect_gt(ratio, 0.85)
    if (method != "replacement") expect_lt(ratio, 1.15)
  }
})

test_that("the correction brings lambda towards that of the full set, by the bias reported", {
  full <- coef(rum(travel, draw_zones(30, 0), nests = by_mode(whole = TRUE)))[["lambda"]]
  for (second in c(4, 0)) {
    gaps <- vapply(1:4, function(seed) {
      sampled <- draw_zones(4, second, "without_replacement", seed = seed)
      plain <- rum(travel, sampled, nests = by_mode())
      corrected <- rum(travel, sampled, nests = by_mode(correct_bias = TRUE))
      c(coef(plain)[[7]] - full, coef(corrected)[[7]] - full, logsum_bias(plain)["lambda", "bias"])
    }, numeric(3))
    gap <- rowMeans(gaps)
    expect_lt(abs(gap[2]), 0.5 * gap[1])
    expect_equal(gap[3] / (gap[1] - gap[2]), 1, tolerance = 0.3)
  }
})

test_that("summary() reports the bias when it matters, and when it cannot be told", {
  notes <- function(data, ...) toString(summary(rum(travel, data, nests = by_mode(...)))$notes)
  expect_match(notes(draw_zones(3, 3)), "bias the estimates.*\\+[0-9.]+ in lambda.*correct_bias")
  expect_identical(notes(draw_zones(20, 20)), "")
  expect_identical(notes(draw_zones(8, 8), correct_bias = TRUE), "")
  expect_match(notes(draw_zones(4, 4, "uniform"), correct_bias = TRUE), "removed in full")
  expect_match(notes(draw_zones(6, 2, "stratified")), "rest on one draw")
})

test_that("the bias of many choosers is estimated from some of them", {
  fit <- rum(travel, draw_zones(4, 4, "without_replacement"), nests = by_mode())
  from_half <- logsum_bias(fit, bias_sample(fit, 750))
  expect_equal(from_half["lambda", 1] / logsum_bias(fit)["lambda", 1], 1, tolerance = 0.4)
})

test_that("the order of the rows changes nothing, and whole samples need no correction", {
  sampled <- draw_zones(5, 5, trips = city$trips[1:100, ])
  fit <- at_truth(sampled, correct_bias = TRUE)
  expect_output(print(fit), "bias of the sampled logsums is removed")
  reversed <- sampled[rev(seq_len(nrow(sampled))), ]
  expect_equal(at_truth(reversed, correct_bias = TRUE)$loglik, fit$loglik)
  expect_equal(predict(fit), predict(at_truth(sampled)))
  all <- draw_zones(5, 30, trips = city$trips[1:100, ])
  expect_equal(at_truth(all, correct_bias = TRUE)$loglik, at_truth(all)$loglik)
})

test_that("what cannot be corrected is refused by name", {
  few <- city$trips[1:50, ]
  sampled <- draw_zones(5, 5, trips = few)
  corrected <- by_mode(correct_bias = TRUE)
  expect_error(rum(travel, sampled, nests = corrected, classes = 2), "combined with classes")
  expect_error(rum(travel, sampled, nests = corrected, random = c(time = "n")), "random coeff")
  expect_error(
    rum(travel, draw_zones(4, 2, "stratified", few), nests = corrected), "one draw in a stratum",
    class = "rumfit_error"
  )
  expect_error(by_mode(correct_bias = "yes"), "correct_bias", class = "rumfit_error")
  nests <- nesting(list(public = c("bus", "train")), correct_bias = TRUE)
  expect_warning(fit_long(choice ~ gcost, travel_mode, nests = nests), "no effect")
})
