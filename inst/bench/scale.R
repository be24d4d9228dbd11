# How time and memory grow. Run one part at a time, so that peak memory is that part's:
#
#   Rscript inst/bench/scale.R growth | people | constants | cells

source(system.file("bench", "measure.R", package = "rumfit"))

# `fit` is a call, which is timed here.
report <- function(fit, data_megabytes) {
  seconds <- system.time(print_summary(fit))[["elapsed"]]
  cat(
    "seconds:", round(seconds, 1), " converged:", rumfit::converged(fit),
    " log-likelihood:", format(fit$loglik, nsmall = 2), "\npeak memory, MB:", peak_megabytes(),
    " of which the data:", round(data_megabytes), "\n"
  )
}

megabytes <- function(x) as.numeric(utils::object.size(x)) / 2^20

# Making a design takes more memory than fitting it, so another process makes it.
made_elsewhere <- function(expression) {
  file <- tempfile()
  code <- bquote({
    source(.(system.file("bench", "designs.R", package = "rumfit")))
    saveRDS(.(substitute(expression)), .(file), compress = FALSE)
  })
  system2(file.path(R.home("bin"), "Rscript"), "-", input = deparse(code))
  on.exit(unlink(file))
  readRDS(file)
}

growth <- function() {
  seconds <- function(people = 1000, draws = 1024, alternatives = 5) {
    set.seed(1)
    x <- matrix(rnorm(people * 4 * alternatives * 5), ncol = 5)
    data <- choose_from(x, matrix(rnorm(people * 5, 0.5), people), people, 4, alternatives)
    median_seconds(function() print_summary(fit_design(data, draws = draws)), 3)
  }
  base <- seconds()
  cat("1,000 people, 4 choices, 5 alternatives, 5 normals, 1,024 draws:", round(base, 2), "s\n")
  cat("Time at ten times the size, over that:\n")
  print(round(c(
    people = seconds(people = 10000), draws = seconds(draws = 10240),
    alternatives = seconds(alternatives = 50)
  ) / base, 1))
}

# 100,000 people with 10 choices each, 10 random coefficients and 2,000 draws.
people <- function() {
  data <- made_elsewhere(munger(10, 10, 1e5))
  report(fit <- fit_design(data, draws = 2000), megabytes(data))
  print(round(range(coef(fit)), 3))
}

# 2,000 constants on 2 million rows: each of 100,000 choices is among 20 of the alternatives.
constants <- function() {
  set.seed(1)
  truth <- c(0, rnorm(2000, sd = 0.5))
  alt <- as.vector(replicate(1e5, sample.int(2001, 20)))
  data <- data.frame(obs = rep(1:1e5, each = 20), alt, x = rnorm(2e6))
  utility <- truth[alt] + data$x - log(-log(runif(2e6)))
  best <- max.col(matrix(utility, ncol = 20, byrow = TRUE), "first")
  data$choice <- rep(1:20, 1e5) == best[data$obs]
  report(fit <- rumfit::rum(choice ~ x, data, obs = "obs", alt = "alt"), megabytes(data))
  cat("correlation with the true constants:", round(cor(coef(fit)[1:2000], truth[-1]), 3), "\n")
}

# More than 2^31 packed attributes, which takes 18 GB. One column stands for 1,100, so the
# log-likelihood must equal that of the one column.
cells <- function() {
  data <- made_elsewhere(large_logit(2e4, 100, 1))
  names <- paste0("x", 1:1100)
  wide <- list2DF(c(data[c("obs", "alt", "choice")], stats::setNames(rep(data["x1"], 1100), names)))
  loglik <- function(table, fixed) {
    formula <- stats::as.formula(paste("choice ~", paste(names(fixed), collapse = "+"), "| 0"))
    rumfit::rum(formula, table, obs = "obs", alt = "alt", fixed = fixed)$loglik
  }
  cat(
    "cells over 2^31:", round(1100 * 99 * 2e4 / 2^31, 3), " log-likelihoods:",
    format(
      c(loglik(wide, stats::setNames(rep(-0.5 / 1100, 1100), names)), loglik(data, c(x1 = -0.5))),
      nsmall = 6
    ), "\n"
  )
}

parts <- list(growth = growth, people = people, constants = constants, cells = cells)
parts[[match.arg(c(commandArgs(trailingOnly = TRUE), "growth")[1], names(parts))]]()
