# The ANOVA of functions on a product grid, by conditional means. `f` has a column for each person.
grid_anova <- function(f, grid, weight = rep(1, ncol(f))) {
  f <- t(t(f) / colSums(f * grid$weight)) - 1
  sets <- list(1, 2, 3, 1:2, c(1, 3), 2:3, 1:3)
  parts <- list()
  for (set in sets) {
    cell <- as.integer(interaction(as.data.frame(grid$z[, set])))
    part <- (rowsum(f * grid$weight, cell) / drop(rowsum(grid$weight, cell)))[cell, ]
    inside <- vapply(sets[seq_along(parts)], function(other) all(other %in% set), NA)
    parts <- c(parts, list(Reduce(`-`, parts[inside], part)))
  }
  vapply(parts, function(part) weighted.mean(colSums(part^2 * grid$weight), weight), 0)
}

spread <- c(1.2, 0.8, 0.5)
grid <- normal_grid(3, 0.5, 5)

test_that("the integrand at given points equals plain R", {
  data <- normal_panel(5, 3, 3)
  u <- rum_points(37, 3)
  expected <- log(likelihoods_on_grid(data, t(0.5 + spread * t(qnorm(u)))))
  on_every_path({
    problem <- problem_of(at_truth(data, spread, draws = rum_draws(64, importance = TRUE)))
    expect_equal(integrand_at(problem, u), expected, ignore_attr = TRUE)
  })
})

test_that("the variances equal those of quadrature, with people's weights", {
  data <- normal_panel(8, 2, 3)
  data$w <- data$id
  exact <- grid_anova(likelihoods_on_grid(data, t(0.5 + spread * t(grid$z))), grid, 1:8)
  parts <- integrand_anova(at_truth(data, spread, weights = "w"), n = 2^15)
  expect_equal(parts$projections$projection, c("1", "2", "3", "1,2", "1,3", "2,3", "1,2,3"))
  expect_within_factor(parts$projections$variance, exact, 1.1)
  expect_lt(max(abs(parts$projections$variance - exact) / parts$projections$se), 4)
  expect_equal(parts$total, sum(exact), tolerance = 0.01)
  expect_equal(parts$orders$share, as.vector(rowsum(exact, c(1, 1, 1, 2, 2, 2, 3))) / sum(exact),
               tolerance = 0.01)

  kappa <- 45 / pi^4
  third <- kappa * exact[7] / mean(exact[4:6])
  expect_within_factor(parts$weights$projections$projections, exact[4:7] * kappa^c(2, 2, 2, 3), 1.1)
  expect_within_factor(parts$weights$order$order[2:3], c(1, third), 1.1)
  expect_within_factor(parts$weights$geometric$geometric, third, 1.1)
})

test_that("classes are mixed before the variance is split", {
  data <- normal_panel(8, 2, 3)
  fit <- suppressWarnings(fit_panel(data, classes = 2, control = at_start))
  b <- coef(fit)
  by_class <- lapply(paste0("class", 1:2, "."), function(class) {
    beta <- b[paste0(class, "x", 1:3)] + b[paste0(class, "sd.x", 1:3)] * t(grid$z)
    likelihoods_on_grid(data, t(beta))
  })
  share <- prior_probabilities(fit$model, b)[1, ]
  exact <- grid_anova(share[1] * by_class[[1]] + share[2] * by_class[[2]], grid)
  expect_equal(integrand_anova(fit)$projections$variance, exact, tolerance = 0.02)
})

test_that("the shares by order are near those of Munger et al. for their design", {
  data <- withr::with_preserve_seed(munger(5, 1, 200))
  start <- setNames(rep(1, 10), c(paste0("x", 1:5), paste0("sd.x", 1:5)))
  parts <- integrand_anova(fit_panel(data, start = start, control = at_start), 3, replicates = 3)
  expect_lt(max(abs(parts$orders$share - c(0.70, 0.23, 0.057))), 0.04)
  expect_output(print(parts), "Higher orders hold the remaining 0.0")
  for (weights in parts$weights) {
    expect_length(attr(rum_points(127, 5, "lattice", weights = weights), "generator"), 5)
  }
})

test_that("blocks of points change nothing", {
  integrand <- relative_integrand(problem_of(at_truth(normal_panel(8, 2))), 1)
  points <- rum_points(100, 4)
  sets <- list(1, 2, 1:2)
  whole <- closed_variances(integrand, points, sets)
  expect_equal(closed_variances(integrand, points, sets, cells = 1), whole)
})

test_that("one coordinate works, and what cannot be done is refused", {
  data <- normal_panel(30, 2)
  parts <- integrand_anova(fit_panel(data, c(x1 = "normal")), n = 64)
  expect_equal(parts$orders$share, 1)
  expect_equal(parts$weights$order, lattice_weights())
  expect_error(integrand_anova(fit_panel(data, character())), "no random", class = "rumfit_error")
  expect_error(integrand_anova(at_truth(data), 3), "at most 2", class = "rumfit_error")
  expect_error(integrand_anova(at_truth(data, 0)), "every spread", class = "rumfit_error")
  expect_error(projections_up_to(20, 4), "6,195 projections", class = "rumfit_error")
})
