# A Monte Carlo study of nested logit on sampled destinations: 4,000 trips, 100 zones, modes above
# destinations, lambda 0.6. Each replicate is a new city with new choices and new samples.
#
#   Rscript sampling-study.R [replicates = 100] [sampled zones = 8 16 32]
#
# corrected     logsums from a second sample D* of the same size
# iterative     logsums from D, with expansion factors found by iteration
# debiased      either of these with `correct_bias = TRUE`
# unexpanded    logsums from D as if it were the whole nest; McFadden's correction is still applied
# uncorrected   an ordinary nested logit on D, with McFadden's correction as an offset

library(rumfit)
source(system.file("bench", "destinations.R", package = "rumfit"))

given <- as.integer(commandArgs(trailingOnly = TRUE))
replicates <- c(given, 100L)[1L]
sizes <- if (length(given) > 1L) given[-1L] else c(8, 16, 32)

plain <- .chosen ~ time + cost + log_jobs + transit + bike + car_owner | 0
with_offset <- .chosen ~ time + cost + log_jobs + transit + bike + car_owner + offset(mcfadden) | 0

as_ordinary <- function(sampled) {
  sampled$mcfadden <- sampled$.correction
  sampled[setdiff(names(sampled), c(".in_set", ".correction", ".expansion"))]
}

fit_sample <- function(sampled, formula = plain, ...) {
  nests <- nesting("mode", shared = TRUE, ...)
  fit <- rum(formula, sampled, nests = nests, control = rum_control(threads = 1))
  data.frame(
    parameter = names(coef(fit)), estimate = coef(fit), std_error = sqrt(diag(vcov(fit))),
    converged = converged(fit)
  )
}

one_replicate <- function(seed) {
  city <- destinations(seed = seed)
  draw <- function(size, logsum_size) {
    add_travel(sample_alternatives(
      city$trips, city$alternatives, c("zone", "mode"), size, destination_weights(city$zones),
      unit = "zone", logsum_size = logsum_size, seed = seed
    ), city$zones)
  }
  full <- fit_sample(as_ordinary(draw(100, 0)))
  results <- lapply(sizes, function(zones) {
    twice <- draw(zones, zones)
    alone <- draw(zones, 0)
    rbind(
      cbind(zones, method = "corrected", fit_sample(twice)),
      cbind(zones, method = "corrected, debiased", fit_sample(twice, correct_bias = TRUE)),
      cbind(zones, method = "iterative", fit_sample(alone)),
      cbind(zones, method = "iterative, debiased", fit_sample(alone, correct_bias = TRUE)),
      cbind(zones, method = "unexpanded", fit_sample(alone, whole = TRUE)),
      cbind(zones, method = "uncorrected", fit_sample(as_ordinary(alone), with_offset))
    )
  })
  results <- do.call(rbind, c(results, list(cbind(zones = 100, method = "full set", full))))
  results$full <- full[results$parameter, "estimate"]
  results$truth <- city$truth[results$parameter]
  results
}

# `worst` is the parameter whose mean is furthest from that on the full set, by `off_percent`. The
# coverage, in percent, is that of the true values by 95% intervals.
summarise <- function(runs) {
  mean_of <- function(x) tapply(x, runs$parameter, mean)
  off <- 100 * (mean_of(runs$estimate) / mean_of(runs$full) - 1)
  covered <- 100 * mean_of(abs(runs$estimate - runs$truth) < qnorm(0.975) * runs$std_error)
  lambda <- runs[runs$parameter == "lambda", ]
  data.frame(
    runs[1L, c("zones", "method")], lambda = mean(lambda$estimate), sd = sd(lambda$estimate),
    std_error = mean(lambda$std_error), lambda_off_percent = off[["lambda"]],
    lambda_coverage = covered[["lambda"]], worst = names(which.max(abs(off))),
    off_percent = off[[which.max(abs(off))]], least_coverage = min(covered),
    most_coverage = max(covered), unconverged = sum(!lambda$converged)
  )
}

runs <- do.call(rbind, lapply(seq_len(replicates), one_replicate))
table <- do.call(rbind, lapply(split(runs, runs[c("method", "zones")], drop = TRUE), summarise))
cat(replicates, "replicates\n")
print(table, digits = 3, row.names = FALSE, width = 160)
