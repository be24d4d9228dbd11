d <- bison_study()

test_that("a curved equality gives the estimates and errors of the substituted model", {
  loglik <- function(p) {
    sum(log(bison_chances(d, c(p, A3 = -0.1 / p[["A2"]]), p[["B"]])))
  }
  path <- bison_file("[NonLinearEqualityConstraints] A2 * A3 + 0.1")
  for (method in c("auto", "bfgs", "bhhh", "newton")) {
    fit <- run_biogeme(path, d, control = rum_control(method))
    p <- coef(fit)[c("A2", "B")]
    expect_true(converged(fit))
    expect_equal(prod(coef(fit)[1:2]), -0.1, tolerance = 1e-12)
    expect_equal(fit$loglik, optim(p, loglik, control = list(fnscale = -1, reltol = 1e-12))$value)
    expect_equal(vcov(fit)[names(p), names(p)], solve(-optimHess(p, loglik)), tolerance = 1e-3)
  }
  expect_equal(attr(logLik(fit), "df"), 2)
  written <- run_biogeme(bison_file(), d, withr::local_tempdir(), constraints = "-A2 * A3 = 0.1")
  again <- run_biogeme(grep("[.]res$", written$files, value = TRUE), d)
  expect_equal(c(written$loglik, again$loglik), rep(fit$loglik, 2))
})

test_that("curves hold in formulas, with draws, bounds and linear constraints", {
  small <- subset(electricity, id <= 80)
  fit <- rum(
    choice ~ pf + cl + loc + wk | 0, small, "obs", "alt", "id", random = c(cl = "normal"),
    constraints = c("loc^2 + wk^2 = 2", "pf = 0.5 * cl"), lower = c(wk = 0.95), draws = 128
  )
  p <- coef(fit)
  expect_true(converged(fit))
  expect_equal(unname(c(p["loc"]^2 + p["wk"]^2, p["pf"] / p["cl"], p["wk"])), c(2, 0.5, 0.95))
  held <- update(fit, constraints = "pf = 0.5 * cl", fixed = p[c("loc", "wk")])
  expect_equal(vcov(fit), vcov(held), tolerance = 0.02)
})

test_that("rum_maximize() finds the nearest point of a circle, in any units", {
  for (unit in c(1, 1e4)) {
    fit <- rum_maximize(
      function(p) -sum((p / unit - c(3, 4))^2) / 2, start = c(x = 0, y = 0),
      constraints = paste("sqrt(x^2 + y^2 + 1e-20) =", unit)
    )
    expect_equal(unname(coef(fit)) / unit, c(0.6, 0.8), tolerance = 1e-5)
    # Along the circle the log-likelihood is 5 cos(angle).
    expect_equal(sum(diag(vcov(fit))) / unit^2, 1 / 5, tolerance = 1e-3)
  }
})

test_that("a curve that cannot be met is quoted", {
  path <- bison_file("[NonLinearEqualityConstraints]", "A2 * A3 + 0.1", "( B ^ 2 + 1 )")
  expect_error(run_biogeme(path, d), "`B \\^ 2 \\+ 1 = 0`.*study.mod", class = "rumfit_infeasible")
  expect_error(run_biogeme(bison_file(), d, constraints = "A2 * A3 = 100"), "A2 * A3", fixed = TRUE)
  expect_error(run_biogeme(bison_file(), d, constraints = "log(B) = 1"), "no value")
  expect_error(run_biogeme(bison_file(), d, constraints = "A2 * B <= 1"), "only an equality")
  expect_error(
    read_biogeme_model(bison_file("[NonLinearEqualityConstraints] A2 * X1")), "line 12.*`X1`"
  )
})
