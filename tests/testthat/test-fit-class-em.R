people <- transform(electricity[electricity$id <= 40, ], age = sin(id), w = 1 + id %% 3)

class_problem <- function(...) {
  model <- rum(
    choice ~ pf + cl + loc | 0, people, "obs", "alt", "id", weights = "w", control = at_start,
    classes = latent(3, ~age, common = "cl"), draws = plain_draws(32), ...
  )$model
  problem <- new_problem(model, plain_draws(32), rum_control())
  problem$theta[problem$free] <- start_search(problem, list())$start
  problem
}

test_that("at the posterior, the complete-data likelihood has the gradient of the likelihood", {
  for (extra in list(list(), list(nests = list(n = 1:2)), list(random = c(loc = "n")))) {
    problem <- do.call(class_problem, extra)
    par <- problem$theta - 0.1 * sin(seq_along(problem$theta))^2
    at <- evaluate_problem(problem, par, c("gradient", "posterior"))
    complete <- complete_data(problem, par, at$posterior)
    expect_equal(complete$gradient, at$gradient)
    entropy <- -sum((1 + 1:40 %% 3) * at$posterior * log(at$posterior))
    expect_equal(complete$value + entropy, at$value)
  }
})

test_that("its information is minus its Hessian", {
  problem <- class_problem()
  share <- random_shares(sin(1:40), 3, 8)
  expect_identical(colSums(share), c(8, 8, 8))
  gradient <- function(par) complete_data(problem, par, share)$gradient
  expect_equal(
    complete_data(problem, problem$theta, share)$bhhh,
    -unname(difference_hessian(gradient, problem$theta, units_of(problem))), tolerance = 1e-6
  )
})
