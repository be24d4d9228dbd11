# Objectives for maximize(), in plain R. `passes()` lists the evaluations made so far.

new_objective <- function(evaluate, n_obs = 1, n_units = n_obs, hessian_cost = 2, has_bhhh = FALSE,
                          n_draws = 0L, draw_step = "none") {
  log <- list()
  list(
    evaluate = function(theta, want, n_draws) {
      log[[length(log) + 1L]] <<- list(theta = theta, want = want, n_draws = n_draws)
      evaluate(theta, want, n_draws)[c("value", "variance", want)]
    },
    passes = function() log, n_obs = n_obs, n_units = n_units, hessian_cost = hessian_cost,
    has_bhhh = has_bhhh, n_draws = n_draws, draw_step = draw_step
  )
}

# From an expression in the parameters `names`.
symbolic_objective <- function(expression, names, ...) {
  f <- stats::deriv(expression, names, function.arg = names, hessian = TRUE)
  new_objective(function(theta, want, n_draws) {
    value <- suppressWarnings(do.call(f, as.list(theta)))
    list(
      value = c(value), variance = 0, gradient = c(attr(value, "gradient")),
      hessian = attr(value, "hessian")[1, , ]
    )
  }, ...)
}

rosenbrock_objective <- function(...) {
  symbolic_objective(quote(-100 * (y - x^2)^2 - (1 - x)^2), c("x", "y"), ...)
}

# g'x - x'Bx/2
quadratic_objective <- function(g, b) {
  new_objective(function(theta, want, n_draws) {
    slope <- drop(b %*% theta)
    list(value = sum(theta * (g - slope / 2)), variance = 0, gradient = g - slope, hessian = -b)
  })
}

binary_data <- function(n = 500, seed = 1) {
  x <- cbind(a = 1, stats::qnorm(rum_points(n, 2, "mc", seed)))
  colnames(x) <- c("a", "b", "c")
  p <- stats::plogis(drop(x %*% c(0.5, -1, 0.7)))
  list(x = x, y = as.double(rum_points(n, 1, "mc", seed, stream = 2) < p))
}

binary_objective <- function(data = binary_data(), ...) {
  new_objective(function(theta, want, n_draws) {
    v <- drop(data$x %*% theta)
    p <- stats::plogis(v)
    scores <- data$x * (data$y - p)
    list(
      value = sum(stats::plogis((2 * data$y - 1) * v, log.p = TRUE)), variance = 0,
      gradient = colSums(scores), bhhh = crossprod(scores),
      hessian = -crossprod(data$x * sqrt(p * (1 - p)))
    )
  }, n_obs = nrow(data$x), has_bhhh = TRUE, ...)
}

# Binomial counts out of 8, with a logit of a + b x + sd z and a normal z for each person.
mixed_objective <- function(n = 150, n_draws = 512L, draw_step = "any", ...) {
  normal <- function(count, stream) stats::qnorm(rum_points(count, 1, "mc", stream = stream)[, 1])
  x <- normal(n, 1)
  y <- stats::qbinom(stats::pnorm(normal(n, 2)), 8, stats::plogis(0.5 - x + 1.2 * normal(n, 3)))
  all_z <- matrix(normal(n * n_draws, 4), n)
  new_objective(function(theta, want, n_draws) {
    z <- all_z[, seq_len(n_draws)]
    p <- stats::plogis(theta[[1]] + theta[[2]] * x + theta[[3]] * z)
    likelihood <- p^y * (1 - p)^(8 - y)
    weight <- likelihood / rowSums(likelihood)
    terms <- list(1, x, z)
    scores <- sapply(terms, function(term) rowSums(weight * (y - 8 * p) * term))
    second <- weight * ((y - 8 * p)^2 - 8 * p * (1 - p))
    list(
      value = sum(log(rowMeans(likelihood))), variance = sum(weight^2) - n / n_draws,
      gradient = colSums(scores), bhhh = crossprod(scores),
      hessian = if ("hessian" %in% want) {
        outer(terms, terms, Vectorize(function(a, b) sum(second * a * b))) - crossprod(scores)
      }
    )
  }, n_obs = 8 * n, n_units = n, has_bhhh = TRUE, n_draws = n_draws, draw_step = draw_step, ...)
}
