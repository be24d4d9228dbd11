# Benchmark workloads and simulation designs. Each function returns long data
# with the columns id, obs, alt, choice and the attributes.

# Draws the choices: `beta` has one row per person, or one row for everyone.
choose_from <- function(x, beta, n_people, n_tasks, n_alts) {
  id <- rep(seq_len(n_people), each = n_tasks * n_alts)
  obs <- rep(seq_len(n_people * n_tasks), each = n_alts)
  alt <- rep(seq_len(n_alts), n_people * n_tasks)
  v <- if (nrow(beta) == 1) drop(x %*% beta[1, ]) else rowSums(x * beta[id, , drop = FALSE])
  utility <- matrix(v - log(-log(runif(length(v)))), ncol = n_alts, byrow = TRUE)
  colnames(x) <- paste0("x", seq_len(ncol(x)))
  data.frame(id, obs, alt, choice = as.integer(alt == max.col(utility, "first")[obs]), x)
}

# Bastin, Cirillo and Toint, section 4: five alternatives, the last one null,
# coefficients N(0.5, 1).
bastin <- function(n_people = 5000, n_tasks = 1, n_vars = 5, seed = 1) {
  set.seed(seed)
  x <- matrix(rnorm(n_people * n_tasks * 5 * n_vars), ncol = n_vars)
  x[seq(5, nrow(x), by = 5), ] <- 0
  choose_from(x, matrix(rnorm(n_people * n_vars, 0.5), n_people), n_people, n_tasks, 5)
}

# Munger et al., section 4.2: four alternatives, coefficients N(1, 1).
munger <- function(n_vars, n_tasks, n_people = 500, seed = 1) {
  set.seed(seed)
  x <- matrix(rnorm(n_people * n_tasks * 4 * n_vars, c(1, 1, 0.5, 0.5)), ncol = n_vars)
  choose_from(x, matrix(rnorm(n_people * n_vars, 1), n_people), n_people, n_tasks, 4)
}

# Fixed coefficients, a million rows by default; `nest` halves the alternatives.
large_logit <- function(n_obs = 1e5, n_alts = 10, n_vars = 20, seed = 2) {
  set.seed(seed)
  x <- matrix(rnorm(n_obs * n_alts * n_vars), ncol = n_vars)
  data <- choose_from(x, t(seq(-0.5, 0.5, length.out = n_vars)), n_obs, 1, n_alts)
  data$nest <- 1 + (data$alt > n_alts / 2)
  data
}

# A conjoint study: dummy attributes whose part-worths are correlated normals.
conjoint_covariance <- function(n_vars) {
  0.6 * 0.7^abs(outer(1:n_vars, 1:n_vars, "-")) + diag(0.4, n_vars)
}

conjoint <- function(n_vars, n_people = 300, n_tasks = 12, n_alts = 3, seed = 2) {
  set.seed(seed)
  beta <- matrix(rnorm(n_people * n_vars), n_people) %*% chol(conjoint_covariance(n_vars)) +
    rep(seq(-1, 1, length.out = n_vars), each = n_people)
  x <- matrix(rbinom(n_people * n_tasks * n_alts * n_vars, 1, 0.4), ncol = n_vars)
  choose_from(x, beta, n_people, n_tasks, n_alts)
}
