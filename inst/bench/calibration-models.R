# Models for simulation-based calibration (Talts, Betancourt, Simpson, Vehtari and Gelman, 2018).
# Each draws parameters from its prior and answers from its likelihood, in plain R, and returns the
# `truth` and the `fit`. If the sampler is right, the truth has a uniform rank among its draws.

calibration_choices <- function(beta, n_tasks = 4) {
  n <- nrow(beta)
  d <- expand.grid(alt = 1:3, task = seq_len(n_tasks), id = seq_len(n))
  d[c("a", "b")] <- stats::rnorm(2 * nrow(d))
  u <- rowSums(d[c("a", "b")] * beta[d$id, ]) - log(stats::rexp(nrow(d)))
  d$choice <- u == stats::ave(u, d$id, d$task, FUN = max)
  d
}

calibration_factor <- function(df, scale) {
  t(chol(solve(stats::rWishart(1, df, solve(scale))[, , 1])))
}

calibration_models <- list(
  hierarchical = function(mcmc) {
    mean <- stats::rnorm(2)
    factor <- calibration_factor(3, diag(4 * stats::rgamma(2, 0.5, 1 / 0.7^2)))
    d <- calibration_choices(t(mean + factor %*% matrix(stats::rnorm(60), 2)))
    list(truth = c(mean, factor[-3]), fit = rum(
      choice ~ a + b | 0, d, "task", "alt", "id", random = c(a = "n", b = "n"), correlated = TRUE,
      prior = rum_prior(sd = 1, scale = 0.7), mcmc = mcmc
    ))
  },
  lognormal = function(mcmc) {
    mean <- stats::rnorm(2, 0, 0.5)
    factor <- calibration_factor(6, diag(2, 2))
    index <- t(mean + factor %*% matrix(stats::rnorm(60), 2))
    d <- calibration_choices(cbind(index[, 1], -exp(index[, 2])))
    list(truth = c(mean, factor[-3]), fit = rum(
      choice ~ a + b | 0, d, "task", "alt", "id", random = c(a = "n", b = "-ln"), correlated = TRUE,
      prior = rum_prior(sd = 0.5, covariance = "wishart", df = 6, scale = 2), mcmc = mcmc
    ))
  },
  ordered = function(mcmc) {
    centre <- c(x = 0, `1|2` = -1, `2|3` = 1)
    repeat {
      truth <- c(stats::rnorm(3, centre, 0.5), abs(0.5 * stats::rt(1, 2)))
      d <- data.frame(id = rep(1:25, each = 4), x = stats::rnorm(100))
      index <- truth[1] * d$x + stats::rnorm(25, 0, truth[4])[d$id] + stats::rlogis(100)
      d$y <- 1 + (index > truth[2]) + (index > truth[3])
      # To select by the answers leaves each posterior as it is.
      if (truth[2] < truth[3] && all(1:3 %in% d$y)) break
    }
    fit <- rum_ordered(
      y ~ x, d, id = "id", random = c(`(Intercept)` = "n"), mcmc = mcmc,
      prior = rum_prior(centre, 0 * centre + 0.5, scale = 0.5)
    )
    names(truth) <- c(names(centre), "sd.(Intercept)")
    list(truth = truth[colnames(as.matrix(fit))], fit = fit)
  }
)

# Matrix of replications by parameters: the share of the draws that lie below the truth.
calibration_ranks <- function(model, n, draws) {
  t(sapply(seq_len(n), function(seed) {
    set.seed(seed)
    run <- suppressWarnings(model(rum_mcmc(warmup = 100, draws = draws, seed = seed)))
    colMeans(t(t(as.matrix(run$fit)) < run$truth))
  }))
}

# The smallest p value, over the parameters, of the test that their ranks are uniform in some bins.
calibration_p <- function(ranks, bins) {
  min(apply(ranks, 2, function(rank) {
    stats::chisq.test(tabulate(pmin(floor(rank * bins) + 1, bins), bins))$p.value
  }))
}
