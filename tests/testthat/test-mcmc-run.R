test_that("the posterior of a small logit is that of quadrature, within a bound too", {
  few <- travel_mode[travel_mode$obs <= 8, ]
  grid <- seq(-0.3, 0.3, length.out = 4001)
  likelihood <- vapply(grid, function(b) {
    prod(exp(b * few$gcost[few$choice == 1]) / rowsum(exp(b * few$gcost), few$obs))
  }, 0)
  for (upper in c(Inf, -0.02)) {
    fit <- fit_long(
      choice ~ gcost | 0, few, prior = rum_prior(sd = 0.05), upper = c(gcost = upper),
      mcmc = rum_mcmc(ess = 2000)
    )
    weight <- prop.table(likelihood * dnorm(grid, 0, 0.05) * (grid < upper))
    sd <- sqrt(sum(weight * grid^2) - sum(weight * grid)^2)
    expect_true(converged(fit))
    expect_lt(abs(coef(fit) - sum(weight * grid)) / sd, 0.07)
    expect_lt(
      max(abs(confint(fit) - grid[findInterval(c(0.025, 0.975), cumsum(weight))])) / sd, 0.3
    )
  }
})

test_that("the truth has uniform ranks under simulation-based calibration", {
  skip_on_cran()
  withr::local_preserve_seed()
  source(system.file("bench", "calibration-models.R", package = "rumfit"), local = TRUE)
  for (model in calibration_models) {
    ranks <- calibration_ranks(model, 30, 30)
    expect_gt(calibration_p(ranks, 3), 0.002)
    expect_gt(mean(abs(ranks - 0.5) < 0.45), 0.8)
  }
})

test_that("the cameras agree with bayesm", {
  skip_if_not_installed("bayesm")
  reference <- read.csv(shared_file("bench/posteriors.csv"))
  reference <- reference[reference$model == "cameras", ]
  source(system.file("bench", "panels.R", package = "rumfit"), local = TRUE)
  names <- reference$parameter[1:10]
  fit <- rum(
    reformulate(paste(paste(names, collapse = "+"), "| 0"), "choice"), camera_panel(), "obs", "alt",
    "id", random = setNames(rep("n", 10), names), correlated = TRUE,
    prior = rum_prior(sd = 100, covariance = "wishart"), mcmc = TRUE
  )
  found <- random_coefficients(fit, replications = 200)
  expect_true(converged(fit))
  expect_lt(max(abs(c(found$estimate[, c("mean", "sd")]) - reference$mean) / reference$sd), 0.3)
  expect_equal(c(found$se[, c("mean", "sd")]), reference$sd, tolerance = 0.1)
})

test_that("every kind of model has a posterior near its maximum", {
  skip_on_cran()
  homes <- transform(small_homes, old = 50 + id %% 3, group = id %% 2)
  near <- function(..., formula = electricity_formula) {
    fit <- function(...) fit_long(formula, homes, id = "id", ...)
    expect_near_maximum(unmixed(fit(..., mcmc = short_chains())), fit(...))
  }
  near(random = c(cl = "n", loc = "ln", wk = "u", pf = "-ln"), traits = list(cl = ~old))
  near(random = c(scale = "ln", cl = "n"), wtp = "pf")
  near(random = c(cl = "n"), scale = "group", formula = choice ~ pf + cl + loc)
  near(constraints = c("loc = 2 * wk", "tod <= 0"), fixed = c(cl = -0.1), link = "regret")
  hybrid <- hybrid_data(300)
  expect_near_maximum(
    unmixed(fit_hybrid(hybrid, mcmc = short_chains(500))), fit_hybrid(hybrid, draws = 1024), 1.3
  )
})

test_that("classes and mixtures of normals are recovered, with labels that do not switch", {
  skip_on_cran()
  tastes <- function(n) cbind(ifelse(seq_len(n) %% 3 == 0, -1.5, 1.5) + rnorm(n, 0, 0.4), 1, -0.5)
  panel <- taste_panel(tastes, 240, 8, seed = 1)
  for (random in list(NULL, c(x1 = "n"))) {
    fit <- unmixed(fit_long(
      choice ~ x1 + x2 + x3 | 0, panel, id = "id", random = random,
      classes = latent(2, common = "x2"),
      mcmc = short_chains()
    ))
    draws <- as.matrix(fit)
    expect_true(all(draws[, "class1.x1"] > 1 & draws[, "class2.x1"] < -0.8))
    expect_equal(mean(plogis(draws[, "member2.(Intercept)"])), 1 / 3, tolerance = 0.1)
    expect_gt(mean((unmixed(class_probabilities(fit))[, 2] > 0.5) == (1:240 %% 3 == 0)), 0.95)
  }
  setup <- list(model = fit$model, unit = 1 + 0 * coef(fit))
  own <- class_parameters(fit$model)
  swapped <- replace(coef(fit), own, coef(fit)[own[, 2:1]])
  swapped["member2.(Intercept)"] <- -swapped["member2.(Intercept)"]
  back <- relabel(setup, cbind(swapped), array(coef(fit)[own], dim(own)))
  expect_equal(back$theta[, 1], coef(fit))
})

test_that("threads, workers, units and R's seed change no draw", {
  withr::local_seed(1)
  before <- .Random.seed
  run <- function(...) {
    as.array(sample_homes(random = c(cl = "n"), mcmc = short_chains(20, chains = 10), ...))
  }
  one <- run(control = rum_control(threads = 1))
  expect_identical(run(control = rum_control(threads = 2)), one)
  expect_identical(.Random.seed, before)
  priors <- function(data) {
    unmixed(fit_long(choice ~ gcost + wait, data, mcmc = rum_mcmc(1, 0, 1)))$prior$table$scale
  }
  cents <- transform(travel_mode, gcost = 100 * gcost)
  expect_equal(priors(cents) * c(1, 1, 1, 100, 1), priors(travel_mode))
  skip_on_cran()
  workers <- parallel::makeCluster(2)
  withr::defer(parallel::stopCluster(workers))
  expect_identical(run(control = rum_control(workers = workers)), one)
})

test_that("chains that have not mixed, or were interrupted, are kept and not converged", {
  expect_warning(
    fit <- fit_long(choice ~ gcost, travel_mode, mcmc = rum_mcmc(draws = 20)), "have not mixed"
  )
  expect_false(converged(fit))
  expect_warning(shares(fit), class = "rumfit_unreliable")
  skip_on_cran()
  skip_on_os("windows")
  system(sprintf("(sleep 1.5; kill -INT %d)", Sys.getpid()), wait = FALSE)
  fit <- sample_homes(random = c(cl = "n"), mcmc = rum_mcmc(warmup = 20, draws = 1e6))
  expect_match(fit$optimum$diagnostic, "interrupted")
  expect_gt(nrow(as.array(fit)), 10)
})

test_that("what has no sound posterior is refused by name", {
  refused <- function(text, ...) {
    expect_refused(fit_long(choice ~ gcost, travel_mode, mcmc = TRUE, ...), text)
  }
  refused("sampling `weights`", weights = "size")
  refused("multinomial probit", link = "probit", random = c(gcost = "n"))
  refused("not linear", constraints = "gcost^2 = 1")
})
