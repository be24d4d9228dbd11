# simulation_error() against Tables 1 and 2 of Bastin, Cirillo and Toint (2006), and against the
# spread over seeds. Run with: Rscript inst/bench/simulation-error.R
library(rumfit)
source(system.file("bench", "measure.R", package = "rumfit"))
options(width = 120)

plain <- function(n, type, ...) rum_draws(n, type, importance = FALSE, ...)

paper <- data.frame(
  people = c(5000L, 1000L), choices = c(1L, 5L), paper_sd = c(0.0004914, 0.0008258),
  paper_bias = c(-0.0006044, -0.0016966)
)
errors <- t(mapply(function(people, choices) {
  fit <- fit_design(bastin(people, choices), draws = plain(1000, "mc"))
  unlist(simulation_error(fit)[c("sd", "bias")]) / nobs(fit)
}, paper$people, paper$choices))
met <- apply(abs(errors / paper[c("paper_sd", "paper_bias")] - 1) < 0.15, 1, all)
show_table(
  "Error per choice at the estimates, 1,000 Monte Carlo draws",
  cbind(paper, errors, met)
)

# Fits with 50 seeds; the reported errors are those of the first.
over_seeds <- function(draws, data, start) {
  fits <- lapply(1:50, function(seed) {
    draws$seed <- seed
    fit_design(data, draws = draws, start = start)
  })
  reported <- simulation_error(fits[[1]])
  spread <- sd(vapply(fits, logLik, 0))
  ratios <- reported$coef / apply(vapply(fits, coef, start), 1, sd)
  data.frame(
    converged = sum(vapply(fits, converged, NA)), reported = reported$sd, spread,
    ratio = reported$sd / spread, met = abs(log(reported$sd / spread)) < log(1.5),
    coef_ratio_min = min(ratios), coef_ratio_max = max(ratios)
  )
}
kinds <- list(
  mc = plain(512, "mc"), sobol = plain(512, "sobol"), lattice = plain(509, "lattice"),
  importance = rum_draws(512, importance = TRUE)
)
designs <- list("bastin(1000, 5)" = bastin(1000, 5), electricity = electricity)
for (name in names(designs)) {
  rows <- lapply(kinds, over_seeds, designs[[name]], coef(fit_design(designs[[name]])))
  show_table(
    paste0(name, ", 512 draws: sd reported and over 50 seeds"),
    data.frame(draws = names(kinds), do.call(rbind, rows))
  )
}
