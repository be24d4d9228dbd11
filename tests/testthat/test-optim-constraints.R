awkward <- c("a", "b", "(Intercept):car", "sd.price", "alpha.a:b", "I(x - 1)", "a b", "2nd")

test_that("constraints are read as linear forms, whatever the names", {
  parsed <- parse_constraints(c(
    "a + b = 1", "(Intercept):car >= 2*`sd.price` - 3", "-(alpha.a:b - 1e-1)/2 <= a b*2",
    "I(x - 1)+2nd == .5 * (a - -b)"
  ), awkward)
  expect_equal(unname(parsed$matrix), rbind(
    c(1, 1, 0, 0, 0, 0, 0, 0), c(0, 0, -1, 2, 0, 0, 0, 0), c(0, 0, 0, 0, -0.5, 0, -2, 0),
    c(-0.5, -0.5, 0, 0, 0, 1, 0, 1)
  ))
  expect_equal(parsed$bound, c(1, 3, -0.05, 0))
  expect_identical(parsed$equality, c(TRUE, FALSE, FALSE, TRUE))
  expect_null(parse_constraints(NULL, awkward))
})

test_that("a constraint that cannot be read is refused with the cause", {
  causes <- c(
    "a * b >= 1" = "not linear", "1 / a <= 1" = "not linear", "a^2 <= 1" = "not linear",
    "stop('run') = 1" = "function", "a < 1" = "strict", "a + b" = "needs `=`",
    "0 <= a <= 1" = "one comparison", "a + = 1" = "lacks a number", "(a = 1" = "closing bracket",
    "a - a = 0" = "no parameter", "a / 0 = 1" = "not finite", "a = 1,5" = "cannot be read",
    "sd.prize <= 1" = "Did you mean `sd.price`", "(Intercept):cat = 0" = "mean `(Intercept):car`",
    " " = "lacks a number"
  )
  causes[paste0(strrep("(", 5000), "a = 1")] <- "too deeply"
  for (text in names(causes)) {
    error <- expect_error(parse_constraints(text, awkward), class = "rumfit_error")
    expect_match(conditionMessage(error), causes[[text]], fixed = TRUE)
  }
  expect_error(parse_constraints(1, awkward), "must be text")
})

test_that("fixed parameters are substituted", {
  parsed <- parse_constraints(c("a + 2 * b <= 1", "b + c = 0.3"), c("a", "b", "c"))
  left <- fix_constraints(parsed, c(c = 0.2, b = 0.1))
  expect_equal(left, list(
    matrix = cbind(a = 1), bound = 0.8, equality = FALSE, text = "a + 2 * b <= 1",
    curve = list(NULL)
  ))
  expect_null(fix_constraints(parsed, c(a = 0, b = 0.1, c = 0.2)))
  expect_error(fix_constraints(parsed, c(b = 1, c = 1)), "b + c = 0.3", fixed = TRUE)
})

# The best of the feasible stationary points of all faces.
enumerate_faces <- function(g, b, rows, bound, equality) {
  faces <- as.matrix(expand.grid(lapply(equality, function(held) unique(c(TRUE, held)))))
  values <- apply(faces, 1, function(held) {
    a <- rows[held, , drop = FALSE]
    system <- rbind(cbind(b, t(a)), cbind(a, diag(0, nrow(a))))
    if (rcond(system) < 1e-12) return(-Inf)
    x <- solve(system, c(g, bound[held]))[seq_along(g)]
    if (all(rows %*% x <= bound + 1e-9)) sum(x * (g - b %*% x / 2)) else -Inf
  })
  max(values)
}

test_that("random quadratic programmes are solved, or found infeasible, from any start", {
  n_infeasible <- 0
  for (seed in 1:40) {
    u <- qnorm(rum_points(4, 12, "mc", seed))
    b <- crossprod(u[, 1:4]) + diag(0.1, 4)
    constraints <- list(
      matrix = u[, 5:8], bound = u[, 9], equality = c(seed %% 2 == 0, FALSE, FALSE, FALSE),
      text = letters[1:4]
    )
    best <- enumerate_faces(
      3 * u[, 10], b, rbind(u[, 5:8], -diag(4)[1:2, ], diag(4)[3, ]), c(u[, 9], 0, 0, 0.5),
      c(constraints$equality, logical(3))
    )
    n_infeasible <- n_infeasible + (best == -Inf)
    for (method in c("auto", "newton", "bfgs")) {
      solve_it <- function() {
        maximize(
          quadratic_objective(3 * u[, 10], b), 5 * u[, 11], rum_control(method),
          c(0, 0, -Inf, -Inf), c(Inf, Inf, 0.5, Inf), constraints, exp(u[, 12])
        )
      }
      if (best == -Inf) {
        expect_error(solve_it(), class = "rumfit_infeasible")
      } else {
        expect_equal(solve_it()[c("value", "converged")], list(value = best, converged = TRUE))
      }
    }
  }
  expect_true(n_infeasible > 0 && n_infeasible < 20)
})

test_that("every method stays within the bounds and ends exactly on one", {
  data <- binary_data()
  reference <- glm.fit(data$x[, -2], data$y, offset = -0.3 * data$x[, 2], family = binomial())
  for (method in optimiser_methods) {
    for (step in list("wolfe", "golden", 1)) {
      objective <- binary_objective(hessian_cost = NA)
      optimum <- maximize(
        objective, c(a = 0, b = 0, c = 0), rum_control(method, step = step),
        lower = c(-Inf, -0.3, -Inf), scale = c(2, 1.7, 2)
      )
      expect_identical(min(sapply(objective$passes(), function(pass) pass$theta[["b"]])), -0.3)
      expect_identical(optimum$active$lower, c(a = FALSE, b = TRUE, c = FALSE))
      expect_equal(optimum$par[-2], reference$coefficients, tolerance = 1e-4)
    }
  }
})

test_that("repeated and redundant constraints do no harm", {
  constraints <- parse_constraints(
    c("a + b = 1", "2 * a + 2 * b = 2", "a + b <= 1", "a <= 0", "b >= 1"), c("a", "b", "c")
  )
  optimum <- maximize(
    quadratic_objective(c(3, 1, 2), diag(3)), c(a = 9, b = 9, c = 9), rum_control(),
    upper = c(0, Inf, Inf), constraints = constraints
  )
  expect_equal(optimum$par, c(a = 0, b = 1, c = 2))
  expect_true(all(optimum$active$constraints))
  expect_equal(free_directions(optimum, constraints), cbind(c(a = 0, b = 0, c = 1)))
})

test_that("bounds that cross are named", {
  expect_error(
    maximize(rosenbrock_objective(), c(x = 0, y = 0), rum_control(), c(0, 2), c(1, 1)),
    "no value for `y`", class = "rumfit_error"
  )
})
