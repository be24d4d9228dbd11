test_that("a Hessian that simulation moves is taken again on more draws", {
  data <- normal_panel(60, 5, 3, sd = 0.1, seed = 11)
  errors <- function(n) sqrt(diag(vcov(fit_panel(data, draws = rum_draws(n, seed = 11)))))
  expect_within_factor(errors(128), errors(8192), 1.6)
})

test_that("a Hessian on a part of the draws is kept only if its error is small", {
  skip_if_not_installed("mlogit")
  data("Mode", package = "mlogit", envir = environment())
  fit <- rum(choice ~ cost + time, as_long(Mode, "choice"), link = "probit")
  expect_lt(max(fit$se_error), 0.05)
})

test_that("an error that a sixteenth of the draws overstate is measured on a quarter", {
  problem <- problem_of(
    fit_panel(normal_panel(60, 5, 3, sd = 0.1, seed = 2), draws = rum_draws(1024, seed = 2))
  )
  inverted <- function(...) inverted_hessian(problem, problem$par, NULL, ...)
  rough <- change_in_errors(inverted(), inverted(n_draws = 64L, replicate = 1L))
  expect_false(is_steady(rough))
  expect_true(is_steady(hessian_error(problem, problem$par, inverted(), NULL)))
})

test_that("a spread that plain draws hold at zero keeps its standard error", {
  expect_warning(
    fit <- fit_panel(normal_panel(60, 5, 3, sd = 0, seed = 1), draws = plain_draws(16)),
    "Use more draws: 256 should"
  )
  expect_true(any(coef(fit) == 0))
  expect_true(all(diag(vcov(fit)) > 0))
})
