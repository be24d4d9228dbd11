city <- destinations(400, 20)
travel <- .chosen ~ time + cost + log_jobs + transit + bike + car_owner | 0
by_mode <- nesting("mode", shared = TRUE)
by_zone <- nesting("zone", shared = TRUE)

draw <- function(size, logsum_size = size, ..., unit = "zone", trips = city$trips) {
  add_travel(sample_alternatives(
    trips, city$alternatives, c("zone", "mode"), size, destination_weights(city$zones, 0.1),
    unit = unit, logsum_size = logsum_size, ...
  ), city$zones)
}

without <- function(data, ...) data[setdiff(names(data), c(...))]
described <- function(...) toString(rum(travel, ..., control = at_start)$model$sample$description)

everything <- draw(20)
full <- without(everything, ".in_set", ".correction", ".expansion", ".inclusion", ".unit")
sampled <- draw(8)

test_that("sampling everything gives the fit on the full set", {
  tight <- rum_control(tol = 1e-10)
  expanded <- nesting("mode", shared = TRUE, whole = FALSE)
  for (nests in list(NULL, by_mode, expanded)) {
    exact <- rum(travel, full, nests = nests, control = tight)
    for (data in list(everything, without(everything, ".expansion"))) {
      fit <- rum(travel, data, nests = nests, control = tight)
      expect_equal(coef(fit), coef(exact), tolerance = 1e-7)
      expect_equal(logLik(fit), logLik(exact), tolerance = 1e-12)
      expect_equal(vcov(fit), vcov(exact, "robust"), tolerance = 1e-5)
      expect_equal(predict(fit), predict(exact), tolerance = 1e-7)
    }
  }
})

test_that("a logit on a user's own sample is the logit with an offset", {
  own <- sampled[rev(which(sampled$.in_set)), ]
  own <- with(own, data.frame(trip = .obs, .chosen, time, cost, .correction))
  fit <- rum(.chosen ~ time + cost | 0, own, obs = "trip")
  names(own)[5] <- "known"
  plain <- rum(.chosen ~ time + cost + offset(known) | 0, own, obs = "trip")
  expect_equal(coef(fit), coef(plain))
  expect_equal(coef(rum(.chosen ~ time + cost | 0, sampled)), coef(plain))
  expect_equal(predict(fit), predict(plain))
  at_zero <- update(plain, start = c(time = 0, cost = 0), control = at_start)
  expect_equal(null_loglik(fit$model), at_zero$loglik)
  expect_output(print(fit), "Sampled alternatives: [0-9.]+ per choice, with McFadden's correction")
  expect_match(described(without(sampled, ".correction")), "taken as uniform")
})

test_that("nests that are sampled whole are recognised", {
  own <- without(sampled, ".unit")
  offered <- with(own, .chosen | mode != "bike" | .obs %% 2 == 0)
  whole <- "All nests sampled whole"
  expect_match(described(own, nests = by_zone), whole)
  expect_match(described(own, nests = split(1:60, city$alternatives$zone)), whole)
  expect_match(described(cbind(own, offered), avail = "offered", nests = by_zone), whole)
  expect_match(described(sampled[offered, ], nests = by_zone), whole)
  expect_warning(described(own[offered, ], nests = by_zone), "whole = TRUE")
  expect_match(described(own[offered, ], nests = nesting("zone", TRUE, whole = TRUE)), whole)
  expect_error(nesting("zone", whole = "yes"), "`whole` must be", class = "rumfit_error")

  # The correction is then an offset, since it is the same throughout a nest.
  start <- city$truth
  set <- transform(sampled[sampled$.in_set, ], known = .correction)
  plain <- rum(
    .chosen ~ time + cost + log_jobs + transit + bike + car_owner + offset(known) | 0,
    set[c(names(full), "known")], nests = by_zone, start = start, control = at_start
  )
  fit <- rum(travel, own, nests = by_zone, start = start, control = at_start)
  expect_equal(fit$loglik, plain$loglik)
})

test_that("nests that are not sampled whole are not taken to be", {
  expect_no_match(described(sampled, nests = by_mode), "whole")
  singly <- add_travel(sample_alternatives(
    city$trips, city$alternatives, c("zone", "mode"), 10, method = "uniform"
  ), city$zones)
  expect_no_match(described(singly, nests = by_zone), "whole")
  one_for_all <- transform(full[full$zone <= 10, ], .expansion = 2)
  one_for_all <- one_for_all[ave(one_for_all$.chosen, one_for_all$.obs, FUN = any), ]
  expect_no_match(described(one_for_all, nests = by_mode), "whole")
})

test_that("without D*, the expansion factors and the estimates agree", {
  alone <- draw(8, 0)
  fit <- rum(travel, alone, nests = by_mode, control = rum_control(tol = 1e-8))
  expect_output(print(fit), "found by iteration")
  w <- replace(numeric(nrow(alone)), fit$model$data$choices$row, exp(fit$expansion))

  lambda <- coef(fit)[["lambda"]]
  y <- exp(drop(as.matrix(alone[names(coef(fit))[1:6]]) %*% coef(fit)[1:6]) / lambda)
  term <- y * ave(w * y, alone$.obs, alone$mode, FUN = sum)^(lambda - 1)
  zone <- ave(term / ave(w * term, alone$.obs, FUN = sum), alone$.obs, alone$zone, FUN = sum)
  expect_equal(w, 1 / (zone + (1 - zone) * alone$.inclusion), tolerance = 1e-6)
  given <- rum(travel, transform(alone, .expansion = w), nests = by_mode)
  expect_equal(coef(given), coef(fit), tolerance = 1e-4)

  expect_warning(
    derived <- rum(travel, without(alone, ".inclusion"), nests = by_mode), "exp\\(-.correction\\)"
  )
  expect_equal(coef(derived), coef(fit), tolerance = 1e-4)
  expect_error(
    rum(travel, without(alone, ".inclusion", ".correction"), nests = by_mode), "needs `.expansion`",
    class = "rumfit_error"
  )
})

test_that("every method fits with and without D*, and an inclusion of 0 does no harm", {
  exact <- rum(travel, full, nests = by_mode)
  expect_near <- function(data) {
    fit <- rum(travel, data, nests = by_mode)
    expect_true(converged(fit))
    expect_lt(max(abs(coef(fit) - coef(exact)) / sqrt(diag(vcov(exact)))), 2)
  }
  for (method in c("replacement", "without_replacement", "uniform")) {
    expect_near(draw(12, 12, method = method))
    expect_near(draw(12, 0, method = method))
  }
  expect_near(transform(draw(12, 0), .inclusion = ifelse(zone == 3 | .obs == 1, 0, .inclusion)))
})

test_that("the expansion factors settle where one unit dominates the sample", {
  banded <- transform(city$alternatives, band = pmin(zone, 3))
  strata <- add_travel(sample_alternatives(
    city$trips, banded, c("zone", "mode"), 3, method = "stratified", unit = "zone", strata = "band"
  ), city$zones)
  expect_true(converged(rum(travel, strata, nests = by_mode)))
  expect_true(converged(rum(travel, draw(1, 0), nests = by_mode)))
})

test_that("a fit on samples predicts the full set, with alternatives that it never saw", {
  chose_others <- city$trips[city$trips$zone != 1, ]
  partial <- subset(draw(8, trips = chose_others), zone != 1)
  listed <- nesting(split(1:60, city$alternatives$mode), shared = TRUE)
  for (nests in list(NULL, by_mode, by_zone, listed)) {
    fit <- on_any_bound(rum(travel, partial, nests = nests))
    exact <- rum(travel, full, nests = nests, start = coef(fit), control = at_start)
    expect_equal(predict(fit, full), predict(exact))
  }
  expect_error(rum(travel, sampled, nests = list(a = c("car", "bike"))), "`car`, which is not")
})

test_that("expanded predictions estimate the shares and logsums of the full set", {
  for (nests in list(NULL, by_mode, by_zone)) {
    truth <- city$truth[seq_len(6 + !is.null(nests))]
    fit <- rum(travel, full, nests = nests, start = truth, control = at_start)
    mode_shares <- function(data) tapply(predict(fit, data), data$mode, sum) / 400
    for (data in list(draw(14), draw(14, 0), draw(14, 0, method = "uniform"))) {
      expect_lt(max(abs(mode_shares(data) - mode_shares(full))), 0.01)
      expect_lt(abs(mean(logsum(fit, data) - logsum(fit, full))), 0.12)
    }
  }
})

test_that("a whole nest's weight multiplies its probability", {
  fit <- rum(travel, full, nests = by_zone, start = city$truth, control = at_start)
  p <- predict(fit)[match(paste(sampled$.obs, sampled$.alt), paste(full$.obs, full$.alt))]
  p <- p * sampled$.expansion
  expect_equal(predict(fit, sampled), p / ave(p, sampled$.obs, FUN = sum))
})

test_that("bad columns are errors that name the chooser", {
  expect_refused <- function(name, value, message, data = sampled) {
    data[[name]][data$.obs == 7 & data$.chosen] <- value
    expect_error(
      rum(travel, data, nests = by_mode), paste(message, "for the chooser in situation 7\\."),
      class = "rumfit_error"
    )
  }
  expect_refused(".in_set", FALSE, "`.in_set` leaves it out")
  expect_refused(".in_set", NA, "`.in_set` is missing")
  expect_refused(".in_set", 2, "yes/no, but is not")
  expect_refused(".correction", NA, "`.correction` is missing")
  expect_refused(".correction", -Inf, "`.correction` is infinite")
  expect_refused(".expansion", -1, "`.expansion` is negative")
  expect_refused(".expansion", NA, "`.expansion` is missing")
  expect_refused(".unit", NA, "`.unit` is missing")
  expect_refused(".inclusion", 1.5, "`.inclusion` is above 1", draw(8, 0))
  expect_error(rum(travel, transform(sampled, .expansion = "a")), "must be numeric")

  fit <- rum(travel, sampled)
  unread <- transform(sampled, .correction = ifelse(.in_set, .correction, NA))
  expect_identical(coef(rum(travel, unread)), coef(fit))
  sampled[sampled$.obs == 7, c(".in_set", ".expansion")] <- 0
  expect_error(predict(fit, sampled), "No row .* situation 7\\.", class = "rumfit_error")
})

test_that("mixtures on samples warn", {
  few <- draw(8, 0, trips = city$trips[1:60, ])
  expect_warning(
    rum(travel, few, random = c(time = "n"), nests = by_mode, draws = 16, control = at_start),
    "random coefficients, the consistency .* unproven", class = "rumfit_sample"
  )
  expect_warning(rum(travel, few, classes = 2, control = at_start), "classes, the consistency")
})

test_that("the people of a sample can be taken apart", {
  for (nests in list(NULL, by_mode)) {
    fit <- rum(travel, sampled, nests = nests)
    part <- function(people) {
      model <- fit$model
      model$data <- data_of_people(model$data, people)
      refit(fit, control = at_start, model = model)$loglik
    }
    expect_equal(part(1:150) + part(400:151), fit$loglik)
  }
})

test_that("shares and the bootstrap work on samples", {
  alone <- draw(8, 0)
  fit <- rum(travel, alone, nests = by_mode)
  expect_equal(shares(fit), c(tapply(predict(fit), alone$.alt, sum)) / 400)
  expect_identical(predict(fit), predict(fit, alone))
  expect_false(anyNA(bootstrap(fit, 3)$estimates))
})

test_that("sampling_error() is the spread of fits on fresh samples", {
  resample <- function(seed) draw(8, seed = seed)
  fit <- rum(travel, sampled, nests = by_mode, fixed = c(bike = -1))
  error <- sampling_error(fit, resample, 4)
  direct <- t(sapply(1:4, function(seed) coef(update(fit, data = resample(seed)))[-5]))
  expect_equal(attr(error, "estimates"), direct, tolerance = 1e-3)
  expect_equal(error$sd, unname(apply(direct, 2, sd)), tolerance = 0.01)
  expect_equal(error$share, error$sd^2 / unname(diag(vcov(fit))[rownames(error)]))

  expect_warning(sampling_error(fit, function(seed) sampled, 2), "use its seed")
  expect_error(sampling_error(fit, function(seed) sampled[sampled$.obs > 1, ]), "same choosers")
  expect_error(sampling_error(fit, function(seed) full), "has no `.in_set`")
  expect_error(sampling_error(fit, function(seed) without(sampled, "time")), "\\(1\\).*`time`")
  expect_error(sampling_error(fit, sampled), "must be a function")
  expect_error(sampling_error(rum(travel, full), resample), "not fitted on sampled")
})
