# Each distribution's parameters, estimated on 40 simulated panels of 500 people with 8 choices.
# Run with: Rscript inst/bench/recovery.R
library(rumfit)
source(system.file("bench", "measure.R", package = "rumfit"))

# The first coefficient of n people, from its parameters b and s. The second is always -1.
tastes <- list(
  normal = function(n, b, s) rnorm(n, b, s),
  lognormal = function(n, b, s) rlnorm(n, b, s),
  neg_lognormal = function(n, b, s) -rlnorm(n, b, s),
  censored = function(n, b, s) pmax(0, rnorm(n, b, s)),
  uniform = function(n, b, s) runif(n, b - s, b + s),
  triangular = function(n, b, s) b + s * (runif(n) - runif(n))
)
spreads <- setNames(c(1, 0.7, 0.7, 1, 2, 2), names(tastes))

rows <- lapply(names(tastes), function(distribution) {
  truth <- c(x1 = 0.5, sd.x1 = spreads[[distribution]])
  fits <- lapply(1:40, function(seed) {
    set.seed(seed)
    beta <- cbind(tastes[[distribution]](500, truth[1], truth[2]), -1)
    data <- choose_from(matrix(rnorm(500 * 8 * 3 * 2), ncol = 2), beta, 500, 8, 3)
    rum(choice ~ x1 + x2 | 0, data, "obs", "alt", "id", random = c(x1 = distribution))
  })
  estimates <- vapply(fits, function(fit) coef(fit)[names(truth)], truth)
  se <- vapply(fits, function(fit) sqrt(diag(vcov(fit)))[names(truth)], truth)
  mean <- rowMeans(estimates)
  spread <- apply(estimates, 1, sd)
  data.frame(
    distribution, parameter = names(truth), truth, mean, spread, mean_se = rowMeans(se),
    converged = sum(vapply(fits, converged, NA)), met = abs(mean - truth) < 3 * spread / sqrt(40)
  )
})
show_table("Estimates", do.call(rbind, rows))
