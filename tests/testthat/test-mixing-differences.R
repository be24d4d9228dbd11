panel <- ragged_panel(12)

mixed_at <- function(..., start = c(x1 = 0.4, x2 = -0.3, x3 = 0.6), formula = choice ~ x1 + x2 + x3,
                     random = c(x1 = "ln", x2 = "n"), draws = plain_draws(24), data = panel) {
  evaluated(start, formula = formula, random = random, draws = draws, data = data, ...)
}

test_that("the Hessian of one pass is the gradient's derivative under every kernel and layer", {
  fits <- list(
    mixed_at(nests = "nest", scale = "group", weights = "w", correlated = TRUE),
    mixed_at(nests = nesting(list(a = 1:3, b = 3:4), shared = TRUE)),
    mixed_at(nests = nesting("nest", normalised = FALSE)),
    mixed_at(nests = "nest", wtp = "x1", start = c(scale = -0.5, x2 = 1)),
    mixed_at(link = "regret"), mixed_at(link = "heteroscedastic"),
    mixed_at(link = "probit", draws = plain_draws(24, inner = 3))
  )
  for (fit in fits) {
    expect_false(is.na(problem_of(fit)$hessian$cost))
    on_every_path(expect_derivatives(fit))
  }
})

test_that("the units of a column change no standard error", {
  errors <- function(unit) {
    data <- transform(ragged_panel(), x2 = x2 * unit, x3 = x3 / unit)
    fit <- rum(
      choice ~ x1 + x2 + x3 | 0, data, "obs", "alt", "id", "av", random = c(x2 = "n"),
      scale = "group", draws = 64
    )
    sqrt(diag(vcov(fit)))[c("x2", "sd.x2", "x3", "scale.b")] * c(unit, unit, 1 / unit, 1)
  }
  expect_equal(errors(1e6), errors(1), tolerance = 1e-4)
})

test_that("on centred draws it is the Hessian of the likelihood on very many plain ones", {
  at <- function(draws) {
    mixed_at(
      nests = "nest", scale = "group", formula = choice ~ x1 + x2 + x3 | 0, draws = draws,
      random = c(x1 = "n", x2 = "n"),
      start = c(x1 = 0.4, x2 = -0.3, x3 = 0.6, lambda.odd = 0.6, lambda.even = 0.8, scale.b = 1.5)
    )
  }
  plain <- problem_of(at(plain_draws(8192)))
  gradient <- function(x) evaluate_problem(plain, x, "gradient")$gradient
  exact <- central_differences(gradient, plain$par)
  centred <- at(rum_draws(8192, importance = TRUE))
  expect_equal(centred$n_centred, 12L)
  expect_lt(max(abs(centred$hessian - exact) / sqrt(tcrossprod(abs(diag(exact))))), 0.01)
})
