# A widely spread scale makes some people's choices all but certain, and second derivatives spikes.
funnel <- taste_panel(function(n) exp(rnorm(n, 0.5, 1.6)) * cbind(-1, rnorm(n, 1, 1)), 150, 10)

fit_funnel <- function(...) fit_panel(funnel, c(x1 = "ln", x2 = "n"), wtp = "x1", ...)

# Second differences of the likelihood by quadrature over the scale and the taste themselves, which
# stay put as the parameters move.
funnel_errors <- function(theta) {
  grid <- expand.grid(scale = seq(-5, 7, 0.2), taste = seq(-3, 5, 0.02))
  x <- as.matrix(funnel[c("x1", "x2")])
  x <- x - x[which(funnel$choice == 1)[funnel$obs], ]
  log_like <- vapply(split(seq_len(nrow(x)), funnel$id), function(rows) {
    odds <- exp(pmin(tcrossprod(x[rows, ], exp(grid$scale) * cbind(-1, grid$taste)), 600))
    -colSums(log(rowsum(odds, funnel$obs[rows])))
  }, numeric(nrow(grid)))
  like <- exp(log_like)
  loglik <- function(p) {
    sum(log(crossprod(like, dnorm(grid$scale, p[1], p[3]) * dnorm(grid$taste, p[2], p[4]))))
  }
  slope <- function(p) drop(central_differences(loglik, p, 1e-4))
  sqrt(diag(solve(-central_differences(slope, theta, 1e-4))))
}

test_that("a random scale has the standard errors of quadrature, from a formula and on a tape", {
  fit <- fit_funnel()
  exact <- funnel_errors(coef(fit))
  expect_within_factor(sqrt(diag(vcov(fit))), exact, 1.1)
  wide <- reshape(funnel[-4], direction = "wide", idvar = c("id", "obs"), timevar = "alt")
  wide$choice <- funnel$alt[funnel$choice == 1]
  utilities <- lapply(c("1" = 1, "2" = 2, "3" = 3), function(k) {
    as.formula(gsub("#", k, "~ exp(m + s * z) * ((w + t * e) * x2.# - x1.#)"))
  })
  written <- rum_utilities(
    utilities, wide, "choice", c(m = 0, w = 1, s = 1, t = 1), id = "id",
    random = c(z = "n", e = "n"), draws = 512
  )
  expect_within_factor(sqrt(diag(vcov(written))), exact, 1.15)
})

test_that("standard errors that are simulation noise are never given in silence", {
  for (seed in 1:3) {
    expect_warning(
      fit <- fit_funnel(draws = plain_draws(256, seed = seed)), "Do not rely on the standard error",
      class = "rumfit_noisy_errors"
    )
  }
  expect_output(print(summary(fit)), "Do not rely")
})

test_that("differences find the curvature in a censored coefficient's kinks", {
  wide <- withr::with_seed(1, {
    wide <- data.frame(x = rnorm(1500), z = rnorm(1500, sd = 1.5), y = rnorm(1500))
    wide$pick <- ifelse(wide$x + pmax(0, rnorm(1500, 1, 1.5)) * wide$z > rlogis(1500), "a", "b")
    wide
  })
  # The share at zero, and the midpoint rule for the rest.
  loglik <- function(par) {
    taste <- (1:400 - 0.5) / 25
    weight <- c(pnorm(0, par[2], par[3]), dnorm(taste, par[2], par[3]) / 25)
    lead <- ifelse(wide$pick == "a", 1, -1) * (par[1] * wide$x + outer(wide$z, c(0, taste)))
    sum(log(plogis(lead) %*% weight))
  }
  choice <- outcome_choice("pick", list(a = ~ k * x + pmax(0, m + s * e) * z, b = ~0))
  errors_over_exact <- function(outcomes, start, seed) {
    fit <- rum_joint(
      outcomes, wide, start, random = c(e = "normal"), draws = rum_draws(256, seed = seed)
    )
    sqrt(diag(vcov(fit))[1:3] / diag(solve(-optimHess(coef(fit)[1:3], loglik))))
  }
  for (seed in 1:2) {
    both <- list(choice = choice, y = outcome_normal("y", ~mu))
    joint <- errors_over_exact(both, c(k = 1, m = 1, s = 1, mu = 0), seed)
    tape <- withr::with_options(
      list(rumfit.linear = FALSE),
      errors_over_exact(both[1], c(k = 1, m = 1, s = 0.01), seed)
    )
    expect_lt(max(abs(c(joint, tape) - 1)), 0.04)
  }
})
