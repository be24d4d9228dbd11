thresholds <- c("1|2" = -1, "2|3" = 0.2, "3|4" = 1.5)

test_that("both links give the likelihood and its derivatives, with weights and a factor", {
  data <- rated()
  beta <- c(x = 0.7, groupb = 0.4, groupc = -0.2, groupd = 0.1)
  index <- drop(model.matrix(~ x + group, data)[, -1] %*% beta) + data$z
  on_every_path(for (link in c("logit", "probit")) {
    fit <- rum_ordered(
      y ~ x + group + offset(z), data, link, weights = "w", start = c(beta, thresholds),
      control = at_start
    )
    cdf <- c(logit = plogis, probit = pnorm)[[link]]
    expect_equal(fit$loglik, sum(data$w * log(level_probability(data$y, index, thresholds, cdf))))
    expect_identical(fit$hessian_kind, "analytic")
    expect_derivatives(fit)
    expect_equal(predict(fit)[, "3"], level_probability(3, unname(index), thresholds, cdf))
  })
})

test_that("a random constant and slope give the mean over draws", {
  data <- rated(20)
  start <- c(x = 0.7, z = -1, sd.x = 0.4, "sd.(Intercept)" = 1.2, thresholds)
  on_every_path(for (link in c("logit", "probit")) {
    fit <- rum_ordered(
      y ~ x + z, data, link, "id", c(x = "normal", "(Intercept)" = "normal"), start = start,
      draws = plain_draws(40), control = at_start
    )
    by_person <- vapply(split(data, data$id), function(own) {
      draw <- qnorm(rum_points(40, 2, stream = own$id[1]))
      index <- outer(own$x, 0.7 + 0.4 * draw[, 1]) + outer(-own$z, 1.2 * draw[, 2], `+`)
      p <- level_probability(own$y, index, thresholds, c(logit = plogis, probit = pnorm)[[link]])
      mean(apply(p, 2, prod))
    }, 0)
    expect_equal(fit$loglik, sum(log(by_person)))
    expect_derivatives(fit)
  })
})

test_that("probabilities keep their digits far in both tails", {
  data <- data.frame(y = c(1:4, 1:4), x = rep(c(-1, 1), each = 4))
  bounds <- unname(c(-Inf, thresholds, Inf))
  for (link in c("logit", "probit")) for (slope in c(30, 1e4)) {
    cdf <- c(logit = plogis, probit = pnorm)[[link]]
    # Each interval is reflected into the lower tail, where R's logarithms are exact.
    ends <- data$x * (cbind(bounds[data$y], bounds[data$y + 1]) - slope * data$x)
    logs <- cdf(ends, log.p = TRUE)
    high <- pmax(logs[, 1], logs[, 2])
    expected <- high + log1p(-exp(pmin(logs[, 1], logs[, 2]) - high))
    fit <- rum_ordered(y ~ x, data, link, start = c(x = slope, thresholds), control = at_start)
    problem <- problem_of(fit)
    at <- evaluate_problem(problem, problem$par, c("loglik", "gradient"))
    expect_lt(max(abs(at$loglik - expected) / pmax(abs(expected), 1)), 1e-11)
    expect_true(all(is.finite(at$gradient)))
    if (slope == 30) expect_equal(log(predict(fit)[cbind(1:8, data$y)]), expected)
  }
})

test_that("thresholds out of order have no likelihood", {
  for (link in c("logit", "probit")) {
    problem <- problem_of(rum_ordered(y ~ x, rated(), link))
    expect_false(is.finite(evaluate_problem(problem, c(0, 1, 0, 2))$value))
  }
})

test_that("wide data with one utility for all levels give the same fit, linear or on a tape", {
  data <- rated()
  expected <- rum_ordered(y ~ x + z, data)
  for (linear in c(TRUE, FALSE)) {
    withr::local_options(rumfit.linear = linear)
    reader <- wide_reader(
      c("1" = 1, "2" = 2, "3" = 3, "4" = 4), "y", class = "utilities_reader", env = globalenv()
    )
    built <- utility_model(
      list(index = quote(a * x + b * z)), new_parameters(c("a", "b"), start = 0), reader, data,
      kernel = "ordered_logit"
    )
    model <- add_free_thresholds(built$model, built$rows$choices, "y")
    fit <- estimate(attach_data(model, built$rows, data), data = data)
    expect_equal(unname(coef(fit)), unname(coef(expected)), tolerance = 1e-5)
    expect_equal(predict(fit, data[1:5, c("x", "z")]), predict(expected)[1:5, ], tolerance = 1e-5)
  }
})
