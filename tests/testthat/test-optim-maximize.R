zero <- c(a = 0, b = 0, c = 0)
binary <- binary_data()
binary_glm <- glm.fit(binary$x, binary$y, family = binomial(), control = list(epsilon = 1e-14))

test_that("every method, search, first matrix and criterion reaches glm's estimates", {
  grid <- function(...) do.call(Map, c(rum_control, expand.grid(..., stringsAsFactors = FALSE)))
  searches <- setdiff(optimiser_methods, trust_methods)
  controls <- c(
    grid(method = trust_methods, hessian = hessian_models),
    grid(method = searches, step = list("wolfe", "golden", 0.5)),
    grid(method = c("btr", "bfgs", "dfp"), hessian = "bfgs", init_hessian = first_hessians),
    grid(method = optimiser_methods, criterion = c("step", "scaled_gradient"), tol = 1e-9)
  )
  for (control in controls) {
    for (cost in c(3, NA)) {
      optimum <- maximize(binary_objective(hessian_cost = cost), zero, control, scale = rep(2, 3))
      error <- max(abs(optimum$par - binary_glm$coefficients))
      expect_true(optimum$converged && error < 2e-5, label = describe_method(control))
    }
  }
})

test_that("a fixed step is lambda M g, with the matrices and updates of Train (2009)", {
  objective <- binary_objective()
  at <- function(theta) objective$evaluate(theta, c("gradient", "hessian", "bhhh"), 0L)
  path <- function(method, n) {
    maximize(objective, zero, rum_control(method, step = 0.5, max_iter = n))$par
  }
  first <- at(zero)
  g <- first$gradient
  matrices <- list(
    newton = -first$hessian, bhhh = first$bhhh, bhhh2 = first$bhhh - tcrossprod(g) / 500,
    steepest = diag(500, 3)
  )
  for (method in names(matrices)) {
    expect_equal(path(method, 1), zero + 0.5 * solve(matrices[[method]], g))
  }
  m <- solve(first$bhhh)
  s <- drop(0.5 * m %*% g)
  y <- g - at(s)$gradient
  my <- drop(m %*% y)
  dfp <- m + tcrossprod(s) / sum(s * y) - tcrossprod(my) / sum(y * my)
  bfgs <- dfp + sum(y * my) * tcrossprod(s / sum(s * y) - my / sum(y * my))
  expect_equal(path("dfp", 2), s + drop(0.5 * dfp %*% (g - y)))
  expect_equal(path("bfgs", 2), s + drop(0.5 * bfgs %*% (g - y)))
})

test_that("golden section finds the line's maximum, and Wolfe's search meets its conditions", {
  objective <- binary_objective()
  at <- function(theta) objective$evaluate(theta, "gradient", 0L)
  direction <- at(zero)$gradient / 500
  along <- function(lambda) at(lambda * direction)$value
  best <- optimize(along, c(0, 20), maximum = TRUE)$maximum
  step <- function(...) maximize(objective, zero, rum_control("steepest", max_iter = 1, ...))$par
  expect_lt(abs(step(step = "golden", interval = c(0, 20))[[1]] / direction[[1]] - best), 0.04)
  expect_lt(abs(step(step = "golden", interval = c(0, 2))[[1]] / direction[[1]] - 2), 0.01)
  expect_lte(abs(sum(at(step())$gradient * direction)), 0.1 * 500 * sum(direction^2))
})

test_that("a trust-region step gains nearly the most that the ball allows", {
  for (seed in 1:40) {
    u <- qnorm(rum_points(5, 6, "mc", seed))
    b <- u[, 1:5] + t(u[, 1:5])
    parts <- eigen(b, symmetric = TRUE)
    g <- u[, 6]
    hard <- seed %% 2 == 0
    if (hard) g <- 0.1 * (g - parts$vectors[, 5] * sum(g * parts$vectors[, 5]))
    # The dual of the problem in a ball of radius 1 has no gap.
    along <- drop(crossprod(parts$vectors, g))
    dual <- function(shift) (sum(along^2 / (parts$values + shift)) + shift) / 2
    most <- optimize(dual, max(0, -parts$values[5]) + c(0, 50), tol = 1e-9)$objective
    optimum <- maximize(quadratic_objective(g, b), numeric(5), rum_control(max_iter = 1))
    expect_true(sqrt(sum(optimum$par^2)) <= 1.1 && optimum$value >= 0.8 * most)
  }
})

test_that("a logit takes five passes at distinct points, and a restart one or two", {
  objective <- binary_objective()
  optimum <- maximize(objective, zero, rum_control())
  expect_lte(optimum$n_evaluations, 5L)
  expect_length(unique(objective$passes()), optimum$n_evaluations)
  expect_identical(optimum$last, objective$evaluate(optimum$par, c("gradient", "hessian"), 0L))
  expect_identical(maximize(objective, optimum$par, rum_control())$n_evaluations, 1L)
  expect_identical(maximize(objective, optimum$par + 1e-4, rum_control())$n_evaluations, 2L)
})

test_that("the path does not depend on the units of the data", {
  units <- c(1, 1e6, 1e-5)
  rescaled <- list(x = sweep(binary$x, 2, units, "*"), y = binary$y)
  for (method in c("auto", "bfgs", "steepest")) {
    plain <- maximize(binary_objective(), zero + 2, rum_control(method))
    other <- maximize(
      binary_objective(rescaled), (zero + 2) / units, rum_control(method), scale = 1 / units
    )
    expect_equal(other$par * units, plain$par)
    expect_equal(other$iterations[1:3], plain$iterations[1:3], tolerance = 1e-6)
  }
})

test_that("the trust region leaves a saddle point, also on a bound", {
  for (cost in c(3, NA)) {
    saddle <- symbolic_objective(quote(y^2 - y^4 - x^2), c("x", "y"), hessian_cost = cost)
    from <- c(x = 1, y = 0)
    expect_equal(maximize(saddle, from, rum_control())$value, 0.25)
    expect_equal(maximize(saddle, 0 * from, rum_control(), lower = c(-Inf, 0))$value, 0.25)
    expect_equal(maximize(saddle, 0 * from, rum_control(), upper = c(Inf, 0))$value, 0.25)
  }
})

test_that("a flat direction is not followed", {
  collinear <- list(x = cbind(binary$x, d = binary$x[, "c"]), y = binary$y)
  for (method in c("auto", "newton", "bhhh", "bfgs")) {
    optimum <- maximize(binary_objective(collinear), c(zero, d = 0), rum_control(method))
    expect_true(optimum$converged)
    expect_equal(optimum$par[["d"]], binary_glm$coefficients[["c"]] / 2, tolerance = 1e-3)
  }
})

test_that("a step into NaN is shortened", {
  for (step in list("wolfe", "golden", 1)) {
    for (method in c("auto", "newton", "bfgs")) {
      objective <- symbolic_objective(quote(log(x) - x - y^2), c("x", "y"))
      optimum <- maximize(objective, c(x = 30, y = 1), rum_control(method, step = step))
      expect_equal(optimum$par, c(x = 1, y = 0), tolerance = 1e-5)
      expect_true(all(is.finite(optimum$iterations$loglik)))
    }
  }
  expect_error(maximize(objective, c(x = -1, y = 1), rum_control()), class = "rumfit_bad_start")
})

test_that("a diverging run keeps its best point and warns", {
  optimum <- maximize(binary_objective(), zero, rum_control("bhhh", step = 20))
  expect_false(optimum$converged)
  expect_identical(optimum$value, max(optimum$iterations$loglik))
  expect_identical(optimum$value, binary_objective()$evaluate(optimum$par, NULL, 0L)$value)
  expect_warning(warn_unconverged(optimum), "diverged", class = "rumfit_unconverged")
})

test_that("no run converges away from a stationary point", {
  wrong <- new_objective(function(theta, ...) {
    list(value = -sum(theta^2), gradient = 1 - 2 * theta, hessian = diag(-2, 3))
  })
  unbounded <- quadratic_objective(c(1, 0, 0), diag(c(0, 1, 1)))
  for (criterion in convergence_criteria) {
    for (method in c("auto", "btr", "newton", "bfgs", "steepest")) {
      control <- rum_control(method, criterion = criterion, max_iter = 200)
      expect_false(maximize(wrong, zero, control)$converged)
      expect_false(maximize(unbounded, zero, control)$converged)
    }
  }
  crawl <- rum_control("steepest", step = 1e-9, criterion = "step", max_iter = 20)
  expect_warning(warn_unconverged(maximize(binary_objective(), zero, crawl)), "20 iterations")
})

test_that("a run that rounding stops at the maximum has converged", {
  for (method in optimiser_methods) {
    optimum <- maximize(binary_objective(), zero, rum_control(method, tol = 1e-30))
    expect_identical(optimum$status, "rounding")
    expect_equal(optimum$par, binary_glm$coefficients, tolerance = 1e-7)
  }
})

test_that("no iterations, or no parameters, evaluate the start as it is", {
  optimum <- maximize(binary_objective(), zero, rum_control(max_iter = 0), lower = c(1, 1, 1))
  expect_identical(optimum$par, zero)
  expect_equal(optimum$value, 500 * log(0.5))
  expect_false(optimum$converged)
  expect_no_warning(warn_unconverged(optimum))
  empty <- maximize(new_objective(function(...) list(value = -3)), numeric(), rum_control())
  expect_true(empty$converged)
  expect_identical(empty$iterations$loglik, -3)
})

test_that("errors and interrupts carry the last iterate", {
  second <- maximize(binary_objective(), zero, rum_control(max_iter = 2))$par
  failing <- function(signal) {
    objective <- binary_objective()
    evaluate <- objective$evaluate
    objective$evaluate <- function(...) {
      if (length(objective$passes()) == 3L) signal()
      evaluate(...)
    }
    tryCatch(maximize(objective, zero, rum_control()), condition = identity)
  }
  error <- failing(function() stop(errorCondition("no data", class = "mine")))
  expect_s3_class(error, "mine")
  expect_identical(error$last_iterate, second)
  skip_on_os("windows")
  interrupt <- failing(function() {
    tools::pskill(Sys.getpid(), tools::SIGINT)
    Sys.sleep(5)
  })
  expect_s3_class(interrupt, "interrupt")
  expect_identical(interrupt$last_iterate, second)
})

test_that("progress is shown on request", {
  withr::local_options(cli.progress_show_after = 0)
  shown <- capture_messages(maximize(binary_objective(), zero, rum_control(verbose = TRUE)))
  expect_match(paste(shown, collapse = ""), "Iteration 0: log-likelihood -346.574")
})
