# The MDCEV model in plain R. Goods are columns, and a `gamma` of 0 marks an outside good.

goods <- c(home = "home", work = "work", shop = "shop", play = "play")

# Bhat's (2008) density of one row's amounts.
mdcev_density <- function(x, baseline, gamma, price = 1 + 0 * x, sigma = 1) {
  w <- (baseline - log(ifelse(gamma == 0, x, x / gamma + 1)) - log(price)) / sigma
  used <- x > 0
  m <- sum(used)
  prod(logit_shares(w)[used] / (x + gamma)[used]) * sum((price * (x + gamma))[used]) *
    factorial(m - 1) / sigma^(m - 1) / prod(price[gamma == 0])
}

# The best amounts, from the marginal utility of money at which they spend the budget.
mdcev_demand <- function(psi, gamma, price, budget) {
  unit <- ifelse(gamma == 0, 1, gamma)
  at <- function(log_lambda) pmax(0, unit * psi / price / exp(log_lambda) - gamma)
  at(uniroot(function(l) sum(price * at(l)) - budget, c(-40, 40), tol = 1e-13)$root)
}

mdcev_truth <- c(
  a_work = -1.5, a_shop = -2, a_play = -1, b = 0.8, time.gamma.home = 3, time.gamma.work = 4,
  time.gamma.shop = 0.5, time.gamma.play = 1.5
)
mdcev_baselines <- list(work = ~ a_work + b * x, shop = ~a_shop, play = ~ a_play - 0.5 * b * x)
baselines_at <- function(x, shift = 0) c(0, -1.5 + 0.8 * x + shift, -2, -1 - 0.4 * x)

# Simulated days. The price of shopping varies, and `spread` is that of a person's taste for work.
simulate_days <- function(n_people, n_days = 1, outside = TRUE, spread = 0, sigma = 1, seed = 1) {
  withr::with_seed(seed, {
    n <- n_people * n_days
    days <- data.frame(
      id = rep(seq_len(n_people), each = n_days), x = rnorm(n), cost = runif(n, 0.5, 2),
      budget = runif(n, 10, 30)
    )
    taste <- spread * rnorm(n_people)[days$id]
    amounts <- t(vapply(seq_len(n), function(i) {
      psi <- exp(baselines_at(days$x[i], taste[i]) + sigma * gumbel(4))
      mdcev_demand(psi, c(3 * !outside, 4, 0.5, 1.5), c(1, 1, days$cost[i], 2), days$budget[i])
    }, numeric(4)))
    cbind(days, setNames(as.data.frame(amounts), goods))
  })
}

time_use <- function(baseline = mdcev_baselines, outside = "home", ...) {
  list(time = outcome_mdcev(goods, baseline, outside, list(shop = "cost", play = 2), ...))
}
