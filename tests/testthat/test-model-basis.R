correlated <- fit_panel(normal_panel(40, 5, 3), correlated = TRUE, draws = 64)

covariance_in <- function(basis, theta) {
  slots <- model_slots(in_basis(correlated$model, basis))
  spreads <- in_basis(correlated$model, basis)$spreads
  factor <- matrix(0, 3, 3)
  factor[cbind(spreads$coef, spreads$dim)] <- evaluate_calls(slots, theta)[-(1:3)]
  tcrossprod(factor)
}

test_that("every basis gives the coefficients the same covariance", {
  model <- correlated$model
  theta <- coef(correlated)
  plain <- new_basis(rep(1, length(theta)))
  expected <- covariance_in(plain, theta)
  expect_equal(covariance_in(rotated_basis(plain, model, theta), theta), expected)
  reordered <- reordered_basis(plain, model, c(3L, 1L, 2L))
  par <- reordered_factor(theta, factor_cells(model)$at, c(3L, 1L, 2L))
  expect_equal(covariance_in(reordered, par), expected)
  expect_equal(out_of_basis(par, model, reordered), theta)
})

test_that("mirroring twice is no change", {
  expect_identical(mirrored_basis(mirrored_basis(new_basis(), "a"), "a"), new_basis())
})

test_that("a fit leaves its model as the front end built it", {
  data <- taste_panel(function(n) 0.5 + outer(rnorm(n), c(0.05, 1, -1)), 40, 6, seed = 3)
  fit <- function(...) suppressMessages(fit_panel(data, correlated = TRUE, draws = 64, ...))
  singular <- fit()
  expect_false(is.null(singular$working))
  expect_equal(singular$model, fit(control = at_start)$model)
})
