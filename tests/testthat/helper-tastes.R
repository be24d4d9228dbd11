# Two routes on a panel. Business travellers mind time more and cost less.
route_choices <- function(n = 200, each = 6, seed = 1) {
  withr::local_seed(seed)
  id <- rep(seq_len(n), each = each)
  d <- data.frame(id, business = rep(0:1, length.out = n)[id], income = runif(n, 1, 4)[id])
  d$w <- (1 + seq_len(n) %% 3)[id]
  d[c("time.a", "time.b", "cost.a", "cost.b")] <- runif(4 * length(id), 1, 6)
  time <- -exp(-0.7 + 0.6 * d$business + 0.5 * rnorm(n)[id])
  gap <- time * (d$time.a - d$time.b) + (0.4 * d$business - 0.9) * (d$cost.a - d$cost.b)
  transform(d, route = ifelse(gap + rlogis(length(id)) > 0, "a", "b"))
}

both_routes <- function(text) {
  lapply(c(a = "a", b = "b"), function(j) stats::reformulate(gsub("#", j, text)))
}

# A model of the routes in long form, with given parameters.
route_model <- function(formula, coef, ..., data = route_choices()) {
  rum_model(formula, as_long(data, "route"), coef, id = "id", ...)
}

# Each person's posterior mean of `f(z, person)` for a standard normal z, by a fine grid.
route_posterior <- function(data, gap, f) {
  z <- seq(-7, 7, 0.02)
  vapply(split(data, data$id), function(rows) {
    like <- vapply(z, function(z) prod(plogis(ifelse(rows$route == "a", 1, -1) * gap(rows, z))), 0)
    stats::weighted.mean(f(z, rows[1, ]), like * dnorm(z))
  }, 0, USE.NAMES = FALSE)
}
