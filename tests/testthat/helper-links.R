# The links' probabilities in plain R, and choices simulated from their definitions.

# Errors of alternatives 1 to 5, whose differences from the first have the factor `probit_factor`.
probit_factor <- rbind(
  c(1, 0, 0, 0), c(0.6, 0.9, 0, 0), c(-0.3, 0.5, 1.2, 0), c(0.4, -0.5, 0.3, 0.7)
)
probit_covariance <- rbind(0, cbind(0, tcrossprod(probit_factor)))

factor_values <- function(factor, others = seq_len(nrow(factor)) + 1) {
  cells <- which(lower.tri(factor, diag = TRUE), arr.ind = TRUE)
  setNames(factor[cells], paste0("error.", others[cells[, 2]], ":", others[cells[, 1]]))
}

# The covariance of the rivals' errors less that of row `i`.
rival_covariance <- function(covariance, i) {
  difference <- diag(nrow(covariance))[-i, , drop = FALSE]
  difference[, i] <- -1
  difference %*% covariance %*% t(difference)
}

probit_shares <- function(v, rows, covariance = probit_covariance) {
  if (length(v) == 1) return(1)
  vapply(seq_along(v), function(i) {
    sigma <- rival_covariance(covariance[rows$alt, rows$alt], i)
    mvtnorm::pmvnorm(upper = v[i] - v[-i], sigma = sigma, algorithm = mvtnorm::Miwa())[1]
  }, 0)
}

# The integral over the largest utility, in pieces so that no narrow peak is missed.
heteroscedastic_shares <- function(v, scales) {
  ends <- sort(c(outer(scales, c(-4, -2, 0, 3, 10, 40)) + v))
  vapply(seq_along(v), function(i) {
    density <- function(u) {
      w <- outer(-v, u, "+") / scales
      exp(-w[i, ] - colSums(exp(-w))) / scales[i]
    }
    sum(mapply(function(from, to) {
      integrate(density, from, to, rel.tol = 1e-11, abs.tol = 1e-17)$value
    }, ends[-length(ends)], ends[-1]))
  }, 0)
}

regrets <- function(x, beta) {
  vapply(seq_len(nrow(x)), function(i) {
    sum(log1p(exp(beta * (t(x[-i, , drop = FALSE]) - x[i, ]))))
  }, 0)
}

# Simulated long data of four alternatives. `total(x, taste)` gives one situation's utilities with
# their errors, where `taste` is the person's standard normal.
simulate_link <- function(total, n_people, n_tasks = 1, seed = 1) {
  withr::with_seed(seed, {
    n <- n_people * n_tasks
    data <- data.frame(
      id = rep(seq_len(n_people), each = 4 * n_tasks), obs = rep(seq_len(n), each = 4), alt = 1:4,
      x1 = rnorm(4 * n), x2 = rnorm(4 * n)
    )
    x <- as.matrix(data[c("x1", "x2")])
    taste <- rep(rnorm(n_people), each = n_tasks)
    best <- vapply(seq_len(n), function(t) which.max(total(x[4 * t - 3:0, ], taste[t])), 0L)
    cbind(data, choice = data$alt == best[data$obs])
  })
}

gumbel <- function(n) -log(rexp(n))

# Every free estimate is within 3.5 standard errors of the truth, which are small enough to matter.
expect_recovery <- function(fit, truth, largest_se = 0.3) {
  free <- names(truth)[!fit$model$parameters$fixed[match(names(truth), names(coef(fit)))]]
  se <- sqrt(diag(vcov(fit)))[free]
  testthat::expect_true(converged(fit))
  testthat::expect_lt(max(abs(coef(fit)[free] - truth[free]) / se), 3.5)
  testthat::expect_lt(max(se), largest_se)
}

# Compares a fit with a model of the Apollo reference results. `names` maps their names to the
# fit's.
expect_apollo_model <- function(fit, model, names) {
  expected <- utils::read.csv(shared_file("apollo", "expected.csv"))
  expected <- expected[expected$model == model, ]
  testthat::expect_lt(abs(logLik(fit) - expected$estimate[expected$parameter == "loglik"]), 0.01)
  expected <- expected[expected$parameter != "loglik", ]
  own <- names[expected$parameter]
  testthat::expect_lt(max(abs(coef(fit)[own] - expected$estimate) / expected$se), 0.02)
  testthat::expect_lt(max(abs(sqrt(diag(vcov(fit, "hessian")))[own] / expected$se - 1)), 0.02)
  testthat::expect_lt(max(abs(sqrt(diag(vcov(fit, "robust")))[own] / expected$robust_se - 1)), 0.02)
}

# Each available row's probability under `shares(v, rows)`, for utilities linear in x1, x2 and x3.
row_shares <- function(data, beta, shares) {
  offered <- data[data$av == 1, ]
  unsplit(lapply(split(offered, offered$obs), function(rows) {
    shares(linear_in_x(rows, beta), rows)
  }), offered$obs)
}
