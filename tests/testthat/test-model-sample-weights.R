# The corrected likelihoods against plain R, on samples of every awkward shape.

panel <- ragged_panel(12, n_alts = 6)
panel <- panel[panel$av == 1, ]
withr::with_seed(2, {
  panel$.in_set <- panel$choice == 1 | runif(nrow(panel)) < 0.6
  panel$.correction <- rnorm(nrow(panel))
  panel$.expansion <- rexp(nrow(panel)) * (runif(nrow(panel)) < 0.6 & panel$obs %% 7 != 0)
})
beta <- c(x1 = 0.4, x2 = -0.7, x3 = 0.2)

likelihoods_under <- function(terms, data = panel) {
  utility <- function(rows) linear_in_x(rows, beta)
  exact_likelihoods(data, utility, function(v, rows) within_set(terms(v, rows), rows))
}

# The probabilities within D, from terms that are proportional to those on the full set.
within_set <- function(terms, rows) {
  terms <- ifelse(rows$.in_set, terms * exp(rows$.correction), 0)
  terms / sum(terms)
}

# The weights after the rule for an empty D*. `nests` is a list of alternatives.
filled_weights <- function(rows, nests) {
  empty <- Filter(function(nest) sum(rows$.expansion[rows$alt %in% nest]) == 0, nests)
  stand_in <- exp(rows$.correction) / mean(exp(rows$.correction[rows$.in_set]))
  ifelse(rows$.in_set & rows$alt %in% unlist(empty), stand_in, rows$.expansion)
}

# y times the derivative of a cross-nested generating function. `alpha` is alternatives by nests.
cross_nested <- function(alpha, lambda, normalised = TRUE) {
  function(v, rows) {
    w <- filled_weights(rows, apply(alpha > 0, 2, which, simplify = FALSE))
    by_nest <- vapply(seq_along(lambda), function(m) {
      y <- (alpha[rows$alt, m] * exp(v))^(if (normalised) 1 / lambda[m] else 1)
      ifelse(y > 0, y * sum(w * y)^(lambda[m] - 1), 0)
    }, v)
    rowSums(matrix(by_nest, length(v))) + exp(v) * (rowSums(alpha)[rows$alt] == 0)
  }
}

two_nests <- list(a = 1:3, b = 4:5)
in_two <- cbind(1:6 %in% 1:3, 1:6 %in% 4:5) + 0
lambdas <- c(lambda.a = 0.5, lambda.b = 0.8)

test_that("the logit on a sample equals plain R, on the fused kernel", {
  expected <- likelihoods_under(function(v, rows) exp(v + 0.3 * (rows$alt == 4)))
  start <- c(beta[1:2], setNames(c(0, 0, 0.3, 0, 0), paste0("(Intercept):", 2:6)))
  formula <- choice ~ x1 + x2 + offset(0.2 * x3)
  expect_likelihood(expected, start, formula = formula)
  engine <- problem_of(evaluated(start, formula = formula))$now$likelihood$engine
  expect_true(engine$fused)
  expect_identical(max(engine$sets$first_row), sum(panel$.in_set))
})

test_that("a nested model starts from the logit on the sampled set", {
  on_every_path({
    logit <- evaluated(beta)
    nested <- problem_of(evaluated(c(beta, lambdas), nests = two_nests))
    start <- evaluate_logit(nested$now$likelihood, unname(beta), "hessian")
    expect_equal(start$value, logit$loglik)
    expect_equal(start$hessian, unname(logit$hessian))
  })
})

test_that("neither a group's scale nor that of money multiplies the correction", {
  scales <- c(a = 1, b = 1.7, c = 0.4)
  expected <- likelihoods_under(function(v, rows) exp(v * scales[rows$group]))
  expect_likelihood(expected, c(beta, scale.b = 1.7, scale.c = 0.4), scale = "group")

  expected <- mixed_likelihoods(panel, function(rows, u) {
    exp(-0.2 + 0.5 * qnorm(u)) * linear_in_x(rows, c(0.4, -1, 0.2))
  }, 10, 1, function(v, rows) within_set(exp(v), rows))
  expect_likelihood(
    expected, c(beta[-2], scale = -0.2, sd.scale = 0.5), wtp = "x2", random = c(scale = "ln"),
    draws = plain_draws(10)
  )
})

test_that("nested logit equals plain R, normalised or not, where D* may be empty", {
  for (normalised in c(TRUE, FALSE)) {
    expected <- likelihoods_under(cross_nested(in_two, lambdas, normalised))
    expect_likelihood(expected, c(beta, lambdas), nests = nesting(two_nests, FALSE, normalised))
  }
  expect_gt(evaluated(c(beta, lambdas), nests = two_nests)$model$sample$n_filled, 5)
})

test_that("one lambda without normalisation gives equation 15 of Daly, Hess and Dekker", {
  expected <- likelihoods_under(function(v, rows) {
    w <- filled_weights(rows, list(c(1, 3, 5), c(2, 4, 6)))
    exp(v + (0.6 - 1) * log(ave(w * exp(v), rows$nest, FUN = sum)))
  })
  expect_likelihood(expected, c(beta, lambda = 0.6), nests = nesting("nest", TRUE, FALSE))
})

test_that("cross-nested logit equals plain R", {
  alpha <- cbind(c(1, 1, 0.3, 0.6, 0, 0), c(0, 0, 0.7, 0.4, 1, 0))
  start <- c(
    beta, lambdas, "alpha.a:3" = 0.3, "alpha.b:3" = 0.7, "alpha.a:4" = 0.6, "alpha.b:4" = 0.4
  )
  for (normalised in c(TRUE, FALSE)) {
    expected <- likelihoods_under(cross_nested(alpha, lambdas, normalised))
    expect_likelihood(expected, start, nests = nesting(list(a = 1:4, b = 3:5), FALSE, normalised))
  }
})

test_that("mixed nested logit equals plain R", {
  terms <- cross_nested(in_two, lambdas)
  expected <- mixed_likelihoods(panel, function(rows, u) {
    linear_in_x(rows, beta + c(0.8 * qnorm(u), 0, 0))
  }, 11, 1, function(v, rows) within_set(terms(v, rows), rows))
  expect_likelihood(
    expected, c(beta, lambdas, sd.x1 = 0.8), nests = two_nests, random = c(x1 = "n"),
    draws = plain_draws(11)
  )
})

test_that("a whole nest within a sampled one is weighted from outside", {
  # Alternatives 1 and 2 are drawn together, and so are 3 and 4.
  paired <- transform(panel, .unit = c(1, 1, 2, 2, 3, 4)[alt])
  draw <- paste(paired$obs, paired$.unit)
  paired$.in_set <- ave(paired$.in_set, draw, FUN = any)
  weights <- c(".correction", ".expansion")
  paired[weights] <- paired[match(draw, draw), weights]
  lambda <- c(0.3, 0.5, 1)
  terms <- function(v, rows) {
    own <- c(lambda, 1)[rows$.unit]
    inner <- ave(exp(v / own), rows$.unit, FUN = sum)
    upper <- inner^(own / 0.7)
    counted <- !duplicated(rows$.unit) & rows$alt < 6
    total <- sum((filled_weights(rows, list(1:5)) * upper)[counted])
    ifelse(rows$alt < 6, exp(v / own) / inner * upper * total^(0.7 - 1), exp(v))
  }
  expect_likelihood(
    likelihoods_under(terms, paired), c(beta, lambda.top = 0.7, lambda.a = 0.3, lambda.b = 0.5),
    nests = list(top = list(a = 1:2, b = 3:4, 5)), data = paired
  )
})

test_that("whole and sampled nests can share a lambda", {
  mixed <- transform(panel, nest = c("a", "a", "a", "b", "b", "alone")[alt])
  expected <- likelihoods_under(cross_nested(in_two, c(0.6, 0.6)), mixed)
  expect_likelihood(expected, c(beta, lambda = 0.6), nests = nesting("nest", TRUE), data = mixed)
})

test_that("huge utilities and corrections stay finite", {
  extreme <- transform(panel, .correction = 1000 * .correction + 1e5)
  on_every_path({
    fit <- evaluated(c(1e4 * beta, lambdas), nests = two_nests, data = extreme)
    expect_true(all(is.finite(c(fit$loglik, fit$optimum$gradient))))
    expect_equal(as.vector(tapply(predict(fit), panel$obs, sum)), rep(1, nobs(fit)))
  })
})

test_that("predictions on a sample are expanded probabilities", {
  expected <- function(lambda) {
    unsplit(lapply(split(panel, panel$obs), function(rows) {
      y <- filled_weights(rows, list(1:6)) * exp(linear_in_x(rows, beta) / lambda)
      total <- ave(y, rows$nest, FUN = sum)
      unname(ifelse(y > 0, y * total^(lambda - 1), 0) / sum(total[!duplicated(rows$nest)]^lambda))
    }), panel$obs)
  }
  on_every_path({
    expect_equal(predict(evaluated(beta)), expected(1))
    nested <- evaluated(c(beta, lambda = 0.6), nests = nesting("nest", TRUE))
    expect_equal(predict(nested), expected(0.6))
    expect_equal(predict(nested, panel[names(panel) != "choice"]), expected(0.6))
  })
})
