# Munger et al. (2012) on their design with 5 coefficients and one choice a person: the reduction
# factors of their Table 1, and the ANOVA of their section 4.2.
# Run with: Rscript inst/bench/munger.R
library(rumfit)
source(system.file("bench", "measure.R", package = "rumfit"))

fit <- at_true_values(munger(5, 1), 1)
parts <- integrand_anova(fit, n = 2048)
show_table("Share of the variance by order", data.frame(
  parts$orders["order"], paper = c(0.70, 0.23, 0.057, 0.011, 0.0014), share = parts$orders$share,
  se = parts$orders$se / parts$total, paper_weight = c(NA, 1, 0.11, 0.021, 0.0057),
  weight = c(NA, parts$weights$order$order[-1])
))
cat("Geometric weight:", signif(parts$weights$geometric$geometric, 2), "(paper: 0.18)\n")

# The paper fits from 256 to 16,384 points, with lattices of prime size.
measure <- function(n, ...) {
  compare_draws(fit, ..., n = n, importance = FALSE, replicates = 8, at = 1e4)$rates
}
nets <- measure(2^(8:14), "halton_shift", "halton_fl", "sobol")
lattices <- lapply(c(list("0.1" = 0.1), parts$weights), function(weights) {
  rum_draws(type = "lattice", weights = weights, importance = FALSE)
})
names(lattices) <- paste("lattice,", names(lattices))
primes <- c(257, 509, 1021, 2053, 4093, 8191, 16381)
rates <- rbind(nets, do.call(measure, c(list(primes), lattices))[-1, ])
rates$paper <- c(NA, 43, 150, 300, 230, NA, NA, NA)
rates$met <- rates$reduction >= rates$paper / 2
show_table(
  "Reduction of the mean squared error at 10,000 points",
  rates[c("draws", "rate", "reduction", "paper", "met")]
)
