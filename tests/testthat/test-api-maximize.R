banana <- function(p) -100 * (p[2] - p[1]^2)^2 - (1 - p[1])^2
poisson_x <- model.matrix(~ wool + tension, warpbreaks)
poisson_values <- function(p, x) dpois(warpbreaks$breaks, exp(drop(x %*% p)), log = TRUE)
poisson_scores <- function(p, x) x * (warpbreaks$breaks - exp(drop(x %*% p)))
poisson_glm <- glm(breaks ~ wool + tension, poisson, warpbreaks, control = list(epsilon = 1e-13))
poisson_start <- 0 * coef(poisson_glm)

test_that("Rosenbrock's function is solved with numerical derivatives", {
  for (method in c("auto", "btr", "newton", "bfgs", "dfp")) {
    fit <- rum_maximize(banana, start = c(-1.2, 1), control = rum_control(method))
    expect_true(converged(fit))
    expect_equal(coef(fit), c(p1 = 1, p2 = 1), tolerance = 1e-4)
  }
})

test_that("problems of Hock and Schittkowski (1981) reach their published minima", {
  problems <- list(
    hs21 = list(
      f = function(x) 0.01 * x[1]^2 + x[2]^2 - 100, start = c(-1, -1), lower = c(2, -50),
      upper = 50, constraints = "10 * p1 - p2 >= 10", minimum = -99.96
    ),
    hs24 = list(
      f = function(x) ((x[1] - 3)^2 - 9) * x[2]^3 / (27 * sqrt(3)), start = c(1, 0.5), lower = 0,
      constraints = c("p1 / 1.7320508076 >= p2", "p1 + 1.7320508076 * p2 <= 6"), minimum = -1
    ),
    hs35 = list(
      f = function(x) {
        9 - sum(c(8, 6, 4) * x) + sum(c(2, 2, 1) * x^2) + 2 * x[1] * (x[2] + x[3])
      },
      start = rep(0.5, 3), lower = 0, constraints = "p1 + p2 + 2 * p3 <= 3", minimum = 1 / 9
    ),
    hs37 = list(
      f = function(x) -prod(x), start = rep(10, 3), lower = 0, upper = 42,
      constraints = "p1 + 2 * p2 + 2 * p3 <= 72", minimum = -3456
    ),
    hs45 = list(
      f = function(x) 2 - prod(x) / 120, start = rep(2, 5), lower = 0, upper = 1:5, minimum = 1
    ),
    hs48 = list(
      f = function(x) (x[1] - 1)^2 + (x[2] - x[3])^2 + (x[4] - x[5])^2, start = c(3, 5, -3, 2, -2),
      constraints = c("p1 + p2 + p3 + p4 + p5 = 5", "p3 - 2 * (p4 + p5) = -3"), minimum = 0
    )
  )
  for (problem in problems) {
    for (method in c("auto", "newton", "bfgs")) {
      fit <- rum_maximize(
        function(x) -problem$f(x), start = problem$start, lower = problem$lower,
        upper = problem$upper, constraints = problem$constraints, control = rum_control(method)
      )
      expect_true(converged(fit))
      expect_equal(-c(logLik(fit)), problem$minimum, tolerance = 1e-7)
    }
  }
})

test_that("estimates and covariances match glm, however the derivatives come", {
  total <- function(p, x) sum(poisson_values(p, x))
  gradient <- function(p, x) colSums(poisson_scores(p, x))
  ways <- list(
    list(total, NULL), list(total, gradient), list(poisson_values, NULL),
    list(poisson_values, poisson_scores)
  )
  for (units in list(rep(1, 4), c(1, 1e7, 1e-6, 1))) {
    for (way in ways) {
      x <- sweep(poisson_x, 2, units, "*")
      fit <- rum_maximize(way[[1]], way[[2]], poisson_start, x = x)
      expect_true(converged(fit))
      expect_equal(coef(fit) * units, coef(poisson_glm), tolerance = 1e-6)
      expect_equal(vcov(fit) * tcrossprod(units), vcov(poisson_glm), tolerance = 1e-5)
    }
  }
  fit <- rum_maximize(poisson_values, start = poisson_start, x = poisson_x)
  expect_equal(BIC(fit), BIC(poisson_glm))
  expect_equal(coef(summary(fit)), coef(summary(poisson_glm)), tolerance = 1e-5)
  skip_if_not_installed("sandwich")
  expect_equal(vcov(fit, "robust"), sandwich::sandwich(poisson_glm), tolerance = 1e-5)
  expect_equal(vcov(fit, "bhhh"), sandwich::vcovOPG(poisson_glm), tolerance = 1e-5)
})

test_that("the summary marks active bounds and constraints, and the covariance respects them", {
  fit <- rum_maximize(
    poisson_values, poisson_scores, poisson_start, x = poisson_x, lower = c(woolB = 0),
    constraints = "tensionM = tensionH"
  )
  pooled <- glm(breaks ~ I(tension != "L"), poisson, warpbreaks, control = list(epsilon = 1e-13))
  expect_equal(unname(vcov(fit)[c(1, 3), c(1, 4)]), unname(vcov(pooled)), tolerance = 1e-6)
  expect_equal(AIC(fit), AIC(pooled))
  expect_output(print(summary(fit)), "lower bound: woolB\nActive constraints: tensionM = tensionH")
})

test_that("starts that are wrong by orders of magnitude still lead to the maximum", {
  normal <- function(p) if (p[2] > 0) dnorm(precip, p[1], p[2], log = TRUE) else NaN
  exact <- c(p1 = mean(precip), p2 = sqrt(mean((precip - mean(precip))^2)))
  for (start in list(c(0, 1), c(1e4, 1e-3), c(0, 1e5))) {
    fit <- rum_maximize(normal, start = start)
    expect_equal(coef(fit), exact, tolerance = 1e-5)
    expect_identical(iterations(fit)$iteration, seq_len(nrow(iterations(fit))) - 1L)
  }
  expect_warning(rum_maximize(exp, start = 1), "did not converge")
})

test_that("a flat direction is named", {
  x <- cbind(poisson_x, again = poisson_x[, "woolB"])
  fit <- rum_maximize(poisson_values, start = c(poisson_start, again = 0), x = x)
  expect_warning(vcov(fit), "`woolB` and `again`", class = "rumfit_warning")
})

test_that("several starts find the higher peak", {
  peaks <- function(x) x / 4 - (x^2 - 1)^2
  expect_lt(coef(rum_maximize(peaks, start = -0.5)), 0)
  fit <- rum_maximize(peaks, start = -0.5, control = rum_control(starts = 20))
  expect_gt(coef(fit), 0)
  expect_identical(nrow(summary(fit)$optima), 2L)
  expect_output(print(summary(fit)), "Results from 20 starts")
})

test_that("the user's error arrives as it is, with the last iterate", {
  fragile <- function(p) if (p[1] > 0) stop("too far") else banana(p)
  error <- expect_error(rum_maximize(fragile, start = c(-1.2, 1)), "too far")
  expect_gt(banana(error$last_iterate), banana(c(-1.2, 1)))
})

test_that("bad input is refused in the user's terms", {
  expect_refused(rum_maximize(banana, c(1, 1)), "`start = `")
  expect_refused(rum_maximize(banana), "`start` must")
  expect_refused(rum_maximize(banana, start = c(a = 1, b = NA)), "`b`")
  expect_refused(rum_maximize(function(p) "1", start = 1), "`fn` must return")
  expect_refused(rum_maximize(function(p) NA, start = 1), "not finite at the starting values")
  expect_refused(rum_maximize(function(p) if (p == 1) 1:2 else 1:3, start = 1), "2 values at first")
  expect_refused(rum_maximize(banana, function(p) 1:3, c(0, 0)), "`gr` must return 2 numbers")
  expect_refused(rum_maximize(banana, start = c(0, 0), lower = 1:3), "`lower` must")
  expect_refused(rum_maximize(banana, start = c(0, 0), upper = c(p11 = 1)), "Did you mean `p1`")
  expect_refused(
    rum_maximize(banana, start = c(0, 0), control = rum_control("bhhh")), "needs the scores"
  )
  expect_refused(vcov(rum_maximize(banana, start = c(0, 0)), "robust"), "each observation")
  expect_refused(converged(1), "must be a fit")
})

test_that("iterations hold the path and, on request, the Hessians", {
  control <- rum_control("newton", keep_hessians = TRUE)
  fit <- rum_maximize(banana, start = c(-1.2, 1), control = control)
  path <- iterations(fit, hessians = TRUE)
  expect_named(iterations(fit), c("iteration", "loglik", "gradient", "draws", "step", "seconds"))
  expect_equal(path$loglik[1], -24.2)
  expect_false(is.unsorted(path$loglik))
  expect_equal(unname(path$hessian[[1]]), -matrix(c(1330, 480, 480, 200), 2), tolerance = 1e-3)
  expect_error(iterations(rum_maximize(banana, start = c(0, 0)), hessians = TRUE), "keep_hessians")
  withr::local_pdf(NULL)
  plot(path)
  expect_lt(par("usr")[3], -24.2)
})
