data <- family_data
travel <- fit_travel()

test_that("the delta method and Krinsky-Robb agree with the formulas for a ratio", {
  b <- coef(travel)[c("wait", "gcost")]
  v <- vcov(travel, "robust")[names(b), names(b)]
  slope <- c(1, -b[[1]] / b[[2]]) / b[[2]]
  table <- wtp(travel, "gcost", "wait", vcov = "robust")
  expect_equal(c(table$estimate, table$se), c(-b[[1]] / b[[2]], sqrt(slope %*% v %*% slope)))
  expect_equal(delta_method(travel, c(wait = "-wait / gcost"), vcov = "robust"), table)
  z2 <- qnorm(0.975)^2
  fieller <- polyroot(c(b[1]^2 - z2 * v[1], 2 * (prod(b) - z2 * v[2]), b[2]^2 - z2 * v[4]))
  withr::local_seed(1)
  before <- .Random.seed
  drawn <- wtp(travel, "gcost", "wait", "krinsky_robb", vcov = "robust", replications = 4096)
  expect_equal(c(drawn$lower, drawn$upper), sort(Re(fieller)), tolerance = 0.04)
  expect_identical(.Random.seed, before)
  same <- fit_travel(wtp = "gcost")
  expect_equal(wtp(same), wtp(travel, "gcost"), tolerance = 1e-4)
})

test_that("fixed parameters have no error, and bad expressions are refused", {
  fit <- fit_travel(fixed = c(gcost = -0.02))
  table <- delta_method(fit, list(~gcost, ~ wait / gcost))
  expect_equal(table$se, c(0, sqrt(vcov(fit)[5, 5]) / 0.02))
  expect_refused(delta_method(fit, ~ wiat / gcost), "Did you mean `wait`")
  expect_refused(delta_method(fit, ~ "a"), "must give numbers")
  expect_refused(delta_method(fit, ~wait, vcov = diag(2)), "`vcov` must be")
  expect_refused(delta_method(fit, ~wait, level = 95), "between 0 and 1")
  expect_refused(wtp(fit), "Name the coefficient")
})

test_that("a ratio without a finite mean gives a warning", {
  weak <- fit_travel(choice ~ vcost + wait)
  expect_warning(wtp(weak, "vcost"), "cannot be told from zero", class = "rumfit_no_mean")
  expect_warning(delta_method(weak, ~ wait / vcost), class = "rumfit_no_mean")
  expect_warning(wtp(fit_travel(choice ~ gcost + gcost:size), "gcost"), "only parts of a taste")
  normal <- fit_at(c(family_values, sd.x2 = 0.1), random = c(x2 = "n"), draws = 32)
  expect_warning(ratio <- wtp(normal, "x2", vcov = 0 * vcov(normal, "bhhh")), "ratios of the mean")
  expect_equal(ratio$estimate, c(1.5, 0.75))
  expect_refused(consumer_surplus(normal, data, "x2"), "no finite mean")
})

without_errors <- function(f, fit, ...) f(fit, ..., vcov = replace(vcov(fit), TRUE, 0))

describe_sample_of <- function(x) {
  cbind(colMeans(x), apply(x, 2, median), apply(x, 2, sd), colMeans(x > 0))
}

z <- qnorm(rum_points(2^16, 3))

test_that("correlated coefficients have the moments and the ratios of their draws", {
  factor <- matrix(c(0.8, 0.3, -0.5, 0, 0.4, 0.2, 0, 0, 0.6), 3)
  names <- paste0("chol.x", col(factor), ":x", row(factor))
  start <- c(family_values, setNames(factor, names)[lower.tri(factor, TRUE)])
  index <- t(family_values + factor %*% t(z))
  for (first in c("n", "cn")) {
    random <- c(x1 = first, x2 = "-ln", x3 = "cn")
    fit <- fit_at(start, random = random, correlated = TRUE, draws = 32)
    floor <- if (first == "n") -Inf else 0
    b <- cbind(pmax(index[, 1], floor), -exp(index[, 2]), pmax(index[, 3], 0))
    found <- without_errors(random_coefficients, fit)
    expect_lt(max(abs(found$estimate - describe_sample_of(b))), 2e-3)
    expect_lt(max(abs(found$correlation - cor(b))), 1e-3)
    ratios <- colMeans(-b[, -2] / b[, 2])
    expect_equal(without_errors(wtp, fit, "x2")$estimate, ratios, tolerance = 1e-3)
  }
  turned <- fit
  turned$basis <- mirrored_basis(rotated_basis(fit$basis, fit$model, coef(fit)), names[1:3])
  turned$coefficients[names[1:3]] <- -coef(fit)[names[1:3]]
  expect_equal(without_errors(random_coefficients, turned), found)
})

test_that("bounded coefficients and classes have the moments of their draws", {
  start <- c(family_values, sd.x1 = 1, sd.x2 = 0.3)
  fit <- fit_at(start, random = c(x1 = "t", x2 = "u"), draws = 32)
  b <- cbind(0.6 + pnorm(z[, 1]) - pnorm(z[, 2]), -0.4 + 0.3 * (2 * pnorm(z[, 3]) - 1))
  found <- without_errors(random_coefficients, fit)
  expect_lt(max(abs(found$estimate - describe_sample_of(b))), 2e-3)
  expect_equal(without_errors(wtp, fit, "x2", "x1")$estimate, log(7), tolerance = 1e-6)

  start <- c(class_values, class1.sd.x1 = 0.5, class2.sd.x1 = 1)
  fit <- fit_at(start, random = c(x1 = "n"), classes = latent(2, ~age), draws = 32)
  share <- mean(plogis(-0.3 + 0.7 * data$age[!duplicated(data$id)]))
  second <- pnorm(z[, 2]) < share
  b <- t(matrix(class_values[1:6], 3))[1 + second, ]
  b[, 1] <- b[, 1] + z[, 1] * ifelse(second, 1, 0.5)
  found <- without_errors(random_coefficients, fit)
  expect_lt(max(abs(found$estimate - describe_sample_of(b))), 2e-3)
  expect_lt(max(abs(found$correlation - cor(b))), 1e-3)
  expected <- c(x3 = 0.75 * (1 - share) + share / 1.2, class1.x3 = 0.75, class2.x3 = 1 / 1.2)
  expect_equal(as.matrix(without_errors(wtp, fit, "x2", "x3"))[, 1], expected)
  expect_refused(random_coefficients(travel), "Everyone has the same")
})

test_that("the moments of a lognormal have the errors of their formulas", {
  fit <- fit_travel(random = c(wait = "-ln"), draws = 64)
  found <- random_coefficients(fit)
  expected <- delta_method(fit, list(~ -exp(wait + sd.wait^2 / 2), ~ -exp(wait)))
  expect_equal(unname(found$se[1, 1:2]), expected$se, tolerance = 1e-6)
  expect_output(print(found), "median")
})

test_that("classes in willingness-to-pay space are described by their values", {
  start <- setNames(abs(class_values), sub("x2", "scale", names(class_values)))
  fit <- fit_at(start, wtp = "x2", classes = latent(2, ~age))
  expect_equal(without_errors(wtp, fit, attributes = "x1")$estimate[-1], c(0.6, 0.5))
  expected <- class_probabilities(fit) %*% t(matrix(start[1:6], 3))
  expect_equal(conditionals(fit)$mean, expected, ignore_attr = TRUE)
})

test_that("a rise of every price by one costs everyone one, in every family", {
  fits <- family_fits()
  for (fit in fits) {
    loss <- consumer_surplus(fit, transform(data, x2 = x2 + 1), "x2", aggregate = FALSE)
    expect_equal(unname(loss), rep(-1, nobs(fit)))
  }
  fit <- fit_at(c(family_values, sd.x2 = 0.5), random = c(x2 = "-ln"), draws = 4096)
  fewer <- transform(data, av = av * (alt != 1 | choice))
  gain <- normal_mean(function(z) {
    price <- exp(-0.4 + 0.5 * z)
    v <- linear_in_x(data, c(0.6, -price, 0.3))
    (plain_logsum(v, fewer) - plain_logsum(v)) / price
  })
  backwards <- fewer[rev(seq_len(nrow(fewer))), ]
  expect_equal(consumer_surplus(fit, backwards, "x2", aggregate = FALSE), gain, tolerance = 2e-3)
  expect_equal(consumer_surplus(fit, data, "x2", fewer), -mean(gain), tolerance = 2e-3)
  expect_refused(consumer_surplus(fit, data[data$obs > 1, ], "x2"), "lacks `1`")
  expect_warning(consumer_surplus(fit, data, "x1"), "is positive")
  loose <- fit_at(family_values, nests = nesting(list(a = 1:3), normalised = FALSE))
  expect_refused(consumer_surplus(loose, data, "x2"), "Non-normalised")
})

test_that("a price that people like gives a warning, and a name may have backticks or not", {
  trips <- travel_mode
  trips$`the cost` <- trips$gcost
  fit <- fit_travel(choice ~ `the cost` + wait, trips)
  plain <- fit_travel()
  for (name in c("the cost", "`the cost`")) {
    expect_equal(wtp(fit, name, "wait"), wtp(plain, "gcost", "wait"))
    expect_equal(c(elasticities(fit, name)), c(elasticities(plain, "gcost")))
    expect_equal(c(confint(fit, name)), c(confint(plain, "gcost")))
  }
  expect_warning(wtp(fit_travel(choice ~ I(-gcost) + wait), "I(-gcost)"),
                 class = "rumfit_price_sign")
})

test_that("logitr's generic reaches the method", {
  skip_if_not_installed("logitr")
  expect_identical(logitr::wtp(fit_travel(), "gcost"), wtp(fit_travel(), "gcost"))
})
