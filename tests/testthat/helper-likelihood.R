# Slow likelihoods in plain R, which share no code with the package.

logit_shares <- function(v, ...) exp(v - max(v)) / sum(exp(v - max(v)))

# Probabilities of the alternatives `alt` under the generating function `g`, by its derivatives
# along the imaginary axis.
gev_shares <- function(v, alt, g, n_alts = 5) {
  y <- replace(rep(1e-30, n_alts), alt, exp(v))
  slopes <- vapply(alt, function(j) Im(g(y * (1 + 1e-20i * (seq_len(n_alts) == j)))) / 1e-20, 0)
  slopes / sum(slopes)
}

# A nest's part of a generating function.
ces <- function(y, lambda) sum(y^(1 / lambda))^lambda

# The likelihood of one person's rows. `utility(rows)` and `shares(v, rows)` work on a situation.
panel_likelihood <- function(rows, utility, shares = logit_shares) {
  prod(vapply(split(rows, rows$obs), function(situation) {
    shares(utility(situation), situation)[situation$choice == 1]
  }, 0))
}

# Each person's likelihood, averaged over that person's points: `utility(rows, u)` gets one point.
mixed_likelihoods <- function(data, utility, n, dim, shares = logit_shares, type = "sobol") {
  people <- split(data[data$av == 1, ], data$id[data$av == 1])
  vapply(seq_along(people), function(i) {
    points <- rum_points(n, dim, type, stream = i)
    mean(apply(points, 1, function(u) {
      panel_likelihood(people[[i]], function(rows) utility(rows, u), shares)
    }))
  }, 0)
}

exact_likelihoods <- function(data, utility, shares = logit_shares) {
  mixed_likelihoods(data, function(rows, u) utility(rows), 1, 1, shares)
}

linear_in_x <- function(rows, beta) drop(as.matrix(rows[c("x1", "x2", "x3")]) %*% beta)

central_differences <- function(f, x, step = 1e-5) {
  sapply(seq_along(x), function(k) {
    move <- step * (seq_along(x) == k)
    (f(x + move) - f(x - move)) / (2 * step)
  })
}

# Checks the gradient, scores and Hessian of a pass at a fit's coefficients against differences.
expect_derivatives <- function(fit, hessian = TRUE) {
  problem <- problem_of(fit)
  # On centred draws the Hessian is an estimate of the true one: see test-mixing-transport.R.
  hessian <- hessian && !is.na(problem$hessian$cost) && fit$n_centred == 0L
  at <- function(par, want) evaluate_problem(problem, par, want)
  par <- problem$par
  exact <- at(par, c("scores", "bhhh", if (hessian) "hessian"))
  scores <- central_differences(function(x) at(x, "loglik")$loglik, par)
  weight <- engine_sets(fit$model)$weight %||% 1
  testthat::expect_equal(exact$scores, scores, tolerance = 1e-6)
  testthat::expect_equal(exact$gradient, colSums(scores * weight), tolerance = 1e-6)
  testthat::expect_equal(exact$bhhh, crossprod(scores * sqrt(weight)), tolerance = 1e-6)
  if (hessian) {
    curvature <- central_differences(function(x) at(x, "gradient")$gradient, par)
    one_sided <- problem$hessian$differenced && !is_joint(fit$model)
    testthat::expect_equal(exact$hessian, curvature, tolerance = if (one_sided) 1e-5 else 1e-6)
  }
}

# A model at its starting values, by default on the calling file's `panel`.
evaluated <- function(start, ..., formula = choice ~ x1 + x2 + x3 | 0,
                      data = get("panel", parent.frame())) {
  avail <- if ("av" %in% names(data)) "av"
  suppressWarnings(
    rum(formula, data, "obs", "alt", "id", avail, start = start, control = at_start, ...),
    "rumfit_sample"
  )
}

expect_likelihood <- function(likelihoods, start, ..., weight = 1,
                              data = get("panel", parent.frame())) {
  force(data)
  on_every_path({
    fit <- evaluated(start, ..., data = data)
    testthat::expect_equal(fit$loglik, sum(weight * log(likelihoods)), tolerance = 1e-11)
    expect_derivatives(fit)
  })
}
