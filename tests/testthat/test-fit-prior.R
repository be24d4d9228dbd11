no_bus <- subset(travel_mode, !obs %in% obs[choice == 1 & alt == "bus"])
modes <- choice ~ gcost + wait

test_that("a prior gives the mode and curvature of a plain R posterior, where no maximum exists", {
  prior <- rum_prior(c(wait = -0.1), c(3, wait = 0.02))
  expect_no_warning(fit <- fit_long(modes, no_bus, prior = prior))
  x <- model.matrix(fit)
  loglik <- function(b) {
    v <- drop(x %*% b)
    sum(v[no_bus$choice == 1]) - sum(log(rowsum(exp(v), no_bus$obs)))
  }
  density <- function(b) loglik(b) + sum(dnorm(b, c(0, 0, 0, 0, -0.1), c(3, 3, 3, 3, 0.02), TRUE))
  expect_true(converged(fit))
  expect_lt(max(abs(difference_jacobian(density, coef(fit)))), 1e-3)
  steps <- list(ndeps = rep(1e-5, 5))
  expect_equal(vcov(fit), solve(-optimHess(coef(fit), density, control = steps)),
               tolerance = 1e-3, ignore_attr = TRUE)
  expect_equal(c(logLik(fit)), loglik(coef(fit)))
  expect_output(print(summary(fit)), "wait: normal\\(-0.1, 0.02\\)")
  expect_true(all(abs(bootstrap(fit, 3)$estimates[, "(Intercept):bus"]) < 8))
})

test_that("a prior on the covariance has the right density, and keeps its mode regular", {
  factor <- matrix(c(1.2, 0.4, 0, 0.7), 2)
  for (kind in c("wishart", "half_t")) {
    block <- list(kind = kind, df = 4, scale = diag(c(2, 3)))
    plain <- function(l) {
      sigma <- tcrossprod(matrix(c(l[1:2], 0, l[3]), 2))
      inverse <- diag(solve(sigma))
      log(l[1]^2 * l[3]) + if (kind == "wishart") {
        -3.5 * log(det(sigma)) - sum(c(2, 3) * inverse) / 2
      } else {
        -4 * log(det(sigma)) - 3 * sum(log(4 * inverse + c(2, 3)^-2))
      }
    }
    found <- block_prior_density(block, factor)
    expect_equal(found$value, plain(factor[-3]))
    expect_equal(found$gradient[-3], c(difference_jacobian(plain, factor[-3])), tolerance = 1e-7)
  }
  panel <- taste_panel(function(n) 0.5 + outer(rnorm(n), c(0.05, 1, -1)), 40, 6, seed = 3)
  fit <- fit_panel(panel, correlated = TRUE, prior = rum_prior(covariance = "wishart"))
  expect_true(converged(fit))
  expect_gt(min(eigen(random_coefficients(fit)$covariance)$values), 0.1)
})

test_that("priors that cannot be meant are refused", {
  expect_refused(fit_long(modes, no_bus, prior = rum_prior(sd = c(wiat = 1))), "`wait`")
  expect_refused(fit_long(modes, no_bus, prior = rum_prior()), "says nothing")
  expect_refused(fit_long(modes, no_bus, prior = rum_prior(c(wait = 1))), "no `sd`")
  expect_refused(fit_long(modes, no_bus, prior = rum_prior(sd = 0)), "`fixed`")
  expect_refused(fit_long(modes, no_bus, prior = rum_prior(df = 3)), "random coefficients")
  expect_refused(rum_prior(sd = 1:2), "names of parameters")
})
