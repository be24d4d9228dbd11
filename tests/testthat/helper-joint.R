# Simulated: an attitude affects three choices, a rating and an amount of each person.
hybrid_data <- function(n_people = 40, seed = 1) {
  data <- wide_choices(n_people, 3, seed)
  withr::local_seed(seed)
  age <- rnorm(n_people)
  attitude <- 0.6 * age + rnorm(n_people)
  data$age <- age[data$id]
  data$rating <- (findInterval(1.5 * attitude + rlogis(n_people), c(-1, 0, 1)) + 1)[data$id]
  data$amount <- (2 + attitude + rnorm(n_people, sd = 0.7))[data$id]
  v <- -data[c("xa", "xb", "xc")] - log(rexp(3 * nrow(data)))
  v$xa <- v$xa + attitude[data$id]
  v$xc[!data$av] <- -Inf
  data$choice <- c("a", "b", "c")[max.col(v, "first")]
  data
}

hybrid_utilities <- list(a = quote(b * xa + lambda * lv), b = quote(b * xb), c = quote(k + b * xc))

hybrid_outcomes <- function(utilities = hybrid_utilities, index = ~ zeta * lv,
                            mean = ~ mu + load * lv, link = "logit", ...) {
  list(
    mode = outcome_choice("choice", utilities, avail = list(c = "av"), ...),
    worry = outcome_ordered("rating", index, link, once = TRUE),
    gift = outcome_normal("amount", mean, once = TRUE)
  )
}

hybrid_start <- c(b = -0.8, k = 0.2, lambda = 0.7, zeta = 1.2, mu = 1.8, load = 0.9, g = 0.5)
hybrid_own <- c("worry.1|2" = -1, "worry.2|3" = 0.1, "worry.3|4" = 0.9, gift.sigma = 0.8)

fit_hybrid <- function(data = hybrid_data(), outcomes = hybrid_outcomes(), start = hybrid_start,
                       define = list(lv = ~ g * age + eta), draws = plain_draws(40), ...) {
  rum_joint(outcomes, data, start, "id", c(eta = "normal"), define, draws = draws, ...)
}

hybrid_at <- function(..., start = c(hybrid_start, hybrid_own)) {
  fit_hybrid(..., start = start, control = at_start)
}

# For one person, a list of their latent variable at each of `eta`, and the likelihood there of each
# outcome. A missing answer counts as 1.
hybrid_in_r <- function(rows, eta, theta = c(hybrid_start, hybrid_own),
                        utilities = hybrid_utilities, cdf = stats::plogis) {
  lv <- theta[["g"]] * rows$age[1] + eta
  known <- function(x) replace(x, is.na(x), 1)
  given <- function(x) x[!is.na(x)][1]
  thresholds <- unname(theta[startsWith(names(theta), "worry")])
  list(
    lv = lv,
    mode = vapply(lv, function(lv) {
      prod(known(chosen_shares(utilities_in_r(utilities, rows, c(theta, lv = lv)), rows)))
    }, 0),
    worry = known(level_probability(given(rows$rating), theta[["zeta"]] * lv, thresholds, cdf)),
    gift = known(
      dnorm(given(rows$amount), theta[["mu"]] + theta[["load"]] * lv, theta[["gift.sigma"]])
    )
  )
}

# The same for every person, on the draws of `hybrid_at()`.
hybrid_people_in_r <- function(data, ...) {
  lapply(split(data, data$id), function(rows) {
    hybrid_in_r(rows, qnorm(rum_points(40, 1, stream = rows$id[1])[, 1]), ...)
  })
}

hybrid_loglik_in_r <- function(data, ...) {
  people <- hybrid_people_in_r(data, ...)
  sum(vapply(people, function(x) log(mean(x$mode * x$worry * x$gift)), 0))
}
