panel <- ragged_panel(12)
beta <- c(x1 = 0.4, x2 = -0.3, x3 = 0.6)
scales <- c(a = 1, b = 1.5, c = 0.6)
by_group <- c(scale.b = 1.5, scale.c = 0.6)
two_nests <- list(first = 1:2, second = 3:4)

is_fused <- function(fit) problem_of(fit)$now$likelihood$engine$fused

expect_as_general <- function(fit) {
  expect_true(is_fused(fit))
  results <- function() {
    problem <- problem_of(fit)
    evaluate_problem(problem, problem$par, c("loglik", "scores"))[c("loglik", "scores")]
  }
  fused <- results()
  expect_true(all(is.finite(unlist(fused))))
  expect_equal(fused, withr::with_options(list(rumfit.fused = FALSE), results()), tolerance = 1e-9)
}

test_that("nests beside a loose alternative, with and without scales, equal plain R", {
  g <- function(y) ces(y[1:2], 0.4) + ces(y[3:4], 0.7) + y[5]
  utility <- function(rows, u) linear_in_x(rows, beta + c(0, 0.5 * qnorm(u), 0))
  start <- c(beta, sd.x2 = 0.5)
  nested <- c(start, lambda.first = 0.4, lambda.second = 0.7)
  check <- function(shares, start, ...) {
    expected <- mixed_likelihoods(panel, utility, 5, 1, shares)
    expect_likelihood(
      expected, start, random = c(x2 = "n"), draws = plain_draws(5), data = panel, ...
    )
    expect_true(is_fused(evaluated(start, random = c(x2 = "n"), draws = 5, data = panel, ...)))
  }
  check(function(v, rows) gev_shares(v, rows$alt, g), nested, nests = two_nests)
  check(
    function(v, rows) gev_shares(v * scales[rows$group], rows$alt, g), c(nested, by_group),
    nests = two_nests, scale = "group"
  )
  check(function(v, rows) logit_shares(v * scales[rows$group]), c(start, by_group), scale = "group")
})

test_that("long panels, huge utilities and tiny lambdas give the general path's results", {
  long <- panel[rep(seq_len(nrow(panel)), 40), ]
  long$obs <- long$obs + 1000 * rep(1:40, each = nrow(panel))
  long$id <- long$id %% 2
  at <- function(size, lambda, data = panel) {
    evaluated(
      c(size * beta, sd.x2 = size, lambda.first = lambda, lambda.second = 1, by_group),
      nests = two_nests, scale = "group", random = c(x2 = "n"), draws = plain_draws(40), data = data
    )
  }
  on_every_path({
    expect_as_general(at(1, 0.5, long))
    expect_as_general(at(1e4, 0.5))
    expect_as_general(at(60, 0.5))
    expect_as_general(at(3, 0.01))
  })
})

test_that("three levels and cross-nesting stay on the general path", {
  mixed <- function(nests) evaluated(beta, nests = nests, random = c(x2 = "n"), data = panel)
  expect_false(is_fused(mixed(list(outer = list(1, inner = 2:3)))))
  expect_false(is_fused(mixed(nesting(list(a = 1:3, b = 3:4), shared = TRUE))))
})
