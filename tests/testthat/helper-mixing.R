# Simulated panels and plain-R integrals for the tests of simulation.

# `tastes(n)` draws a matrix of coefficients with a row for each person. Three alternatives.
taste_panel <- function(tastes, n_people, n_tasks, seed = 1) {
  withr::with_seed(seed, {
    beta <- tastes(n_people)
    x <- matrix(rnorm(n_people * n_tasks * 3 * ncol(beta)), ncol = ncol(beta))
    choose_from(x, beta, n_people, n_tasks, 3)
  })
}

normal_panel <- function(n_people, n_tasks, dim = 2, sd = 1, seed = 1) {
  taste_panel(function(n) matrix(rnorm(n * dim, 0.5, sd), n, byrow = TRUE), n_people, n_tasks, seed)
}

# A model of all the attributes x1, x2, ...; by default each is normal.
fit_panel <- function(data, random = NULL, ...) {
  names <- grep("^x", names(data), value = TRUE)
  formula <- as.formula(paste("choice ~", paste(names, collapse = " + "), "| 0"))
  random <- random %||% setNames(rep("normal", length(names)), names)
  rum(formula, data, "obs", "alt", "id", random = random, ...)
}

# The model of `normal_panel()` at its true parameters.
at_truth <- function(data, sd = 1, ...) {
  names <- grep("^x", names(data), value = TRUE)
  start <- c(rep(0.5, length(names)), rep_len(sd, length(names)))
  names(start) <- c(names, paste0("sd.", names))
  suppressWarnings(fit_panel(data, start = start, control = at_start, ...), "rumfit_warning")
}

# Matrix, rows of `beta` by people: the likelihood of each person's choices.
likelihoods_on_grid <- function(data, beta) {
  odds <- exp(as.matrix(data[grep("^x", names(data))]) %*% t(beta))
  chosen <- data$choice == 1
  t(exp(rowsum(log(odds[chosen, , drop = FALSE] / rowsum(odds, data$obs)), data$id[chosen])))
}

# The midpoint rule for standard normals on a grid: the points `z` and their `weight`. `step` is
# recycled over the dimensions.
normal_grid <- function(dim, step, reach = 6) {
  axes <- lapply(rep_len(step, dim), function(step) seq(step / 2 - reach, reach, by = step))
  z <- as.matrix(expand.grid(axes))
  weight <- exp(-rowSums(z^2) / 2)
  list(z = z, weight = weight / sum(weight))
}

# Matrix, people by replicates: each person's simulated log-likelihood.
replicated_logliks <- function(fit, draws, replicates) {
  problem <- problem_of(fit, draws)
  do.call(cbind, lapply(seq_len(replicates), function(i) {
    evaluate_problem(problem, problem$par, "loglik", replicate = i)$loglik
  }))
}

expect_within_factor <- function(actual, expected, factor) {
  testthat::expect_lt(max(abs(log(actual / expected))), log(factor))
}
