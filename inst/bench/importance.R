# What importance sampling gains, and the default fit of the electricity data.
# Run with: Rscript inst/bench/importance.R
library(rumfit)
source(system.file("bench", "measure.R", package = "rumfit"))
options(width = 120)

# The mean squared error over seeds at fixed parameters, against a value from 32,768 draws.
mean_squared_errors <- function(data, start, seeds = 1:30) {
  loglik <- function(n = 1024, ...) {
    control <- rum_control(max_iter = 0)
    c(logLik(fit_design(data, start = start, draws = rum_draws(n, ...), control = control)))
  }
  exact <- loglik(2^15, seed = 0)
  mse <- function(importance) {
    mean((vapply(seeds, function(seed) loglik(seed = seed, importance = importance), 0) - exact)^2)
  }
  data.frame(plain = mse(FALSE), default = mse(NA))
}
at_truth <- function(data, mean) mean_squared_errors(data, coef(at_true_values(data, mean)))

fits <- lapply(1:10, function(seed) fit_design(electricity, draws = rum_draws(seed = seed)))
errors <- rbind(
  electricity = mean_squared_errors(electricity, coef(fits[[1]])),
  "munger(10, 10)" = at_truth(munger(10, 10), 1), "munger(5, 1)" = at_truth(munger(5, 1), 1),
  "bastin()" = at_truth(bastin(), 0.5), "bastin(1000, 5)" = at_truth(bastin(1000, 5), 0.5)
)
errors$reduction <- errors$plain / errors$default
show_table(
  "Mean squared error of the log-likelihood on 1,024 Sobol' points",
  data.frame(data = rownames(errors), errors)
)

loglik <- vapply(fits, logLik, 0)
show_table("The default electricity fit", data.frame(
  seed = 1:10, loglik = sprintf("%.2f", loglik), converged = vapply(fits, converged, NA),
  met = abs(loglik + 3879) < 1
))
