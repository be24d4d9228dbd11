# A small panel for model files, with its likelihood in plain R.

bison_study <- function(seed = 1, n = 150, each = 4) {
  withr::local_seed(seed)
  d <- data.frame(ID = rep(seq_len(n), each = each), one = 1, LAST = c(0, 1), W = c(0.3, 0.7))
  d[paste0("X", 1:3)] <- round(rnorm(3 * nrow(d)), 3)
  taste <- rnorm(n, -1, 1) * (runif(n) > 0.2)
  v <- taste[d$ID] * as.matrix(d[paste0("X", 1:3)]) + rep(c(0, 0.5, -0.4), each = nrow(d))
  d$CHOICE <- max.col(v - log(rexp(length(v))))
  d
}

bison_file <- function(..., b = "B", beta = NULL, draws = 1024, env = parent.frame()) {
  path <- file.path(withr::local_tempdir(.local_envir = env), "study.mod")
  writeLines(con = path, c(
    "[Choice] CHOICE", "[Beta]", "A2 0.3 -9 9 0", "A3 -0.2 -9 9 0", "B -0.5 -9 9 0",
    if (b != "B") "S 0.8 -9 9 0", beta, "[Utilities]", paste("1 a one", b, "* X1"),
    paste("2 b one A2 * one +", b, "* X2"), paste("3 c one A3 * one +", b, "* X3"), "[Model] $MNL",
    paste("[Draws]", draws), ...
  ))
  path
}

# Matrix of rows by values of the coefficient `b`: the probability of the choice.
bison_chances <- function(d, p, b, choice = d$CHOICE) {
  vapply(b, function(value) {
    e <- exp(
      value * as.matrix(d[paste0("X", 1:3)]) + rep(c(0, p[["A2"]], p[["A3"]]), each = nrow(d))
    )
    e[cbind(seq_len(nrow(d)), choice)] / unname(rowSums(e))
  }, numeric(nrow(d)))
}

# The fit has the plain likelihood's value, maximum and curvature, and its .res file restarts there.
expect_plain_fit <- function(path, d, loglik, tolerance = 2e-3, ...) {
  fit <- run_biogeme(path, d, output = dirname(path), ...)
  p <- coef(fit)
  expect_true(converged(fit))
  expect_equal(fit$loglik, loglik(p), tolerance = tolerance / 5)
  covariance <- solve(-optimHess(p, loglik))
  slope <- drop(difference_jacobian(loglik, p))
  expect_lt(sum(slope * covariance %*% slope), 20 * tolerance)
  expect_equal(sqrt(diag(vcov(fit))), sqrt(diag(covariance)), tolerance = 20 * tolerance)
  res <- grep("[.]res$", fit$files, value = TRUE)
  again <- run_biogeme(res, d, control = rum_control(max_iter = 0))
  expect_equal(again$loglik, fit$loglik, tolerance = tolerance / 5)
  fit
}
