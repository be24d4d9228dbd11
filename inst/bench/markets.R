# The market simulator, for 1,000 respondents with 20 random part-worths and 10 products.
#
#   Rscript inst/bench/markets.R

library(rumfit)
set.seed(1)
levels <- c(
  lapply(c(a = 5, b = 5, c = 5, d = 5, e = 2, f = 2, g = 2), function(n) letters[seq_len(n)]),
  list(price = seq(1, 5.75, by = 0.25))
)
profiles <- function(n) as.data.frame(lapply(levels, sample, n, replace = TRUE))
cards <- cbind(id = rep(1:1000, each = 36), task = rep(1:12000, each = 3), alt = 1:3)
cards <- cbind(cards, profiles(36000))
worths <- colnames(model.matrix(~ a + b + c + d + e + f + g, cards))[-1]
truth <- c(
  setNames(rnorm(19, 0, 0.5), worths), setNames(rep(0.6, 19), paste0("sd.", worths)),
  price = -0.2, sd.price = 0.3, "(Intercept):none" = -2
)
model <- rum_model(
  ~ a + b + c + d + e + f + g + price | 0, cards, truth, obs = "task", alt = "alt", id = "id",
  outside = "none", random = c(setNames(rep("normal", 19), worths), price = "neg_lognormal")
)
cards$choice <- simulate(model, seed = 1)$sim_1
fit <- rum(
  choice ~ a + b + c + d + e + f + g + price | 0, cards, obs = "task", alt = "alt", id = "id",
  outside = "none", random = c(setNames(rep("normal", 19), worths), price = "neg_lognormal")
)
offers <- market(cbind(product = paste0("p", 1:10), profiles(10), cost = 1, firm = 1:5))

seconds <- function(work, times = 1) {
  min(replicate(times, system.time(suppressWarnings(work()), gcFirst = FALSE)[["elapsed"]]))
}
figures <- t(vapply(c(population = FALSE, own = TRUE), function(own) {
  gc(reset = TRUE)
  scenario <- function() shares(fit, offers, conditional = own)
  c(
    first_scenario = seconds(scenario), next_scenario = seconds(scenario, 5),
    prices = seconds(
      function() best_prices(fit, offers, "price", "cost", "firm", conditional = own)
    ),
    best_product = seconds(function() best_products(fit, offers, levels, conditional = own)),
    peak_megabytes = sum(gc()[, 6])
  )
}, numeric(5)))
cat("Seconds, on", fit$draws$n, "draws and", prod(lengths(levels)), "candidates\n")
print(round(figures, 3))
