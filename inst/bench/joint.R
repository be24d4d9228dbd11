# Ordered, joint and hybrid models, from the data to summary(), on two threads.
#
#   Rscript inst/bench/joint.R [FOLDER]
#
# FOLDER holds apollo_drugChoiceData.csv.gz and apollo_swissRouteChoiceData.csv.gz, exported from
# the apollo package (Hess and Palma, 2019). Without it, only simulated data are used.

source(system.file("bench", "measure.R", package = "rumfit"))
library(rumfit)

control <- rum_control(threads = 2)
halton <- function(n, ...) rum_draws(n, "halton", importance = FALSE, ...)
seconds <- function(fit, times = 3) median_seconds(function() summary(fit()), times)
loaded <- function(name, latent) bquote(.(as.name(name)) * .(as.name(latent)))

# One latent variable, four ordered indicators and ten choices among four drugs.
fit_drugs <- function(data, draws) {
  utilities <- lapply(stats::setNames(nm = 1:4), function(j) {
    column <- function(name) as.name(paste0(name, "_", j))
    v <- bquote(
      b_fast * (.(column("char")) == "fast acting") + b_risk * .(column("side_effects")) +
        b_double * (.(column("char")) == "double strength") + b_price * .(column("price"))
    )
    if (j <= 2) bquote(b_branded + lambda * lv + .(v)) else v
  })
  questions <- c("quality", "ingredients", "patent", "dominance")
  indicators <- lapply(stats::setNames(nm = questions), function(name) {
    outcome_ordered(paste0("attitude_", name), loaded(paste0("z_", name), "lv"), once = TRUE)
  })
  start <- c(
    b_branded = 0, b_fast = 0, b_double = 0, b_risk = 0, b_price = 0, lambda = 1, g1 = 0, g2 = 0,
    g3 = 0, stats::setNames(c(1, -1, 1, -1), paste0("z_", questions))
  )
  lv <- ~ g1 * regular_user + g2 * university_educated + g3 * over_50 + eta
  rum_joint(
    c(list(drug = outcome_choice("best", utilities)), indicators), data, start, "ID",
    c(eta = "normal"), list(lv = lv), draws = draws, control = control
  )
}

# Tastes that vary between people and within them.
fit_routes <- function(data) {
  rum_utilities(
    list(
      "1" = ~ b_tt * tt1 + b_tc * tc1 + b_hw * hw1 + b_ch * ch1,
      "2" = ~ b_tt * tt2 + b_tc * tc2 + b_hw * hw2 + b_ch * ch2
    ),
    data, "choice", id = "ID", random = c(z1 = "n", z2 = "n", w = "n"), per_obs = "w",
    c(mu_tt = -2.2, s_tt = 0.5, s_w = 0.3, mu_tc = -1.5, s_tc = 1, b_hw = -0.05, b_ch = -1.6),
    define = list(b_tt = ~ -exp(mu_tt + s_tt * z1 + s_w * w), b_tc = ~ -exp(mu_tc + s_tc * z2)),
    draws = halton(50, inner = 20), control = control
  )
}

folder <- commandArgs(trailingOnly = TRUE)
if (length(folder) > 0) {
  read <- function(name) utils::read.csv(file.path(folder, paste0("apollo_", name, "Data.csv.gz")))
  drugs <- read("drugChoice")
  routes <- read("swissRouteChoice")
  times <- data.frame(
    model = c("hybrid, 100 Halton draws", "hybrid, default draws", "within people, 50 x 20 draws"),
    seconds = c(
      seconds(function() fit_drugs(drugs, halton(100))),
      seconds(function() fit_drugs(drugs, rum_draws()), 1),
      seconds(function() fit_routes(routes), 1)
    )
  )
  show_table("Apollo's examples", times)
}

# Simulated: one attitude, five binary choices and `n_indicators` ratings.
simulated_hybrid <- function(n_people, n_indicators, n_draws) {
  set.seed(1)
  people <- data.frame(id = seq_len(n_people), age = stats::rnorm(n_people))
  attitude <- 0.5 * people$age + stats::rnorm(n_people)
  names <- paste0("q", seq_len(n_indicators))
  for (name in names) people[[name]] <- findInterval(attitude + stats::rlogis(n_people), -1:1)
  data <- cbind(people[rep(people$id, 5), ], x = stats::rnorm(5 * n_people))
  data$choice <- ifelse(attitude[data$id] - data$x + stats::rlogis(nrow(data)) > 0, "a", "b")
  outcomes <- lapply(stats::setNames(nm = names), function(name) {
    outcome_ordered(name, loaded(paste0("z", name), "lv"), once = TRUE)
  })
  outcomes$mode <- outcome_choice("choice", list(a = ~ b * x + lambda * lv, b = 0))
  start <- c(b = 0, lambda = 0, g = 0, stats::setNames(rep(0.5, n_indicators), paste0("z", names)))
  function() {
    rum_joint(
      outcomes, data, start, "id", c(eta = "normal"), list(lv = ~ g * age + eta),
      draws = rum_draws(n_draws), control = control
    )
  }
}

base <- c(n_people = 1000, n_indicators = 4, n_draws = 256)
at_size <- function(size, times) seconds(do.call(simulated_hybrid, as.list(size)), times)
growth <- data.frame(ten_times = names(base), before = at_size(base, 3))
growth$after <- vapply(seq_along(base), function(k) at_size(replace(base, k, 10 * base[k]), 1), 0)
growth$ratio <- growth$after / growth$before
growth$met <- growth$ratio < 15
show_table("Ten times the size", growth)

set.seed(1)
x <- matrix(stats::rnorm(1e7), 1e6)
ratings <- data.frame(x, y = ordered(findInterval(x %*% (1:10 / 10) + stats::rlogis(1e6), -1:2)))
ordered <- data.frame(rumfit = seconds(function() rum_ordered(y ~ ., ratings, control = control)))
if (requireNamespace("ordinal", quietly = TRUE)) {
  ordered$clm <- seconds(function() ordinal::clm(y ~ ., data = ratings), 1)
  ordered$ratio <- ordered$clm / ordered$rumfit
  ordered$met <- ordered$ratio > 20
}
show_table("Ordered logit on a million simulated rows", ordered)
