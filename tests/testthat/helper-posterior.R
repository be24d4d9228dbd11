short_chains <- function(draws = 300, ...) rum_mcmc(warmup = 150, draws = draws, ess = 50, ...)

# Short chains are not `converged()`, and say so.
unmixed <- function(code) {
  suppressWarnings(code, classes = c("rumfit_unconverged", "rumfit_unreliable"))
}

small_homes <- electricity[electricity$id <= 80, ]

sample_homes <- function(..., mcmc = short_chains()) {
  unmixed(fit_long(electricity_formula, small_homes, id = "id", mcmc = mcmc, ...))
}

# With many answers and weak priors, a posterior is near the maximum and its errors.
expect_near_maximum <- function(fit, maximum, within = 0.8) {
  se <- sqrt(diag(vcov(maximum)))[is_free(fit$model)]
  expect_lt(max(abs(coef(fit) - coef(maximum))[names(se)] / se), within)
  expect_lt(max(abs(log(sqrt(diag(vcov(fit)))[names(se)] / se))), within / 2)
}
