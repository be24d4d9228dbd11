# Simulated answers on a scale of four levels, by people with a constant of their own.
rated <- function(n_people = 60, n_each = 3, seed = 1, sd = 1) {
  withr::local_seed(seed)
  n <- n_people * n_each
  data <- data.frame(
    id = rep(seq_len(n_people), each = n_each), x = rnorm(n), z = runif(n),
    group = sample(c("a", "b", "c", "d"), n, TRUE), w = rep(runif(n_people, 0.5, 2), each = n_each)
  )
  index <- data$x - data$z + (data$group == "b") + rnorm(n_people, sd = sd)[data$id]
  data$y <- findInterval(index + rlogis(n), c(-1.5, 0, 1)) + 1
  data
}

# The probability of each answer `y`, given a vector or a matrix of indices.
level_probability <- function(y, index, thresholds, cdf = stats::plogis) {
  cdf(c(thresholds, Inf)[y] - index) - cdf(c(-Inf, thresholds)[y] - index)
}
