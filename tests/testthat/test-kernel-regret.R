panel <- ragged_panel(12)
beta <- c(x1 = 0.4, x2 = -0.7, x3 = 0.2)
minus_regret <- function(rows, beta) -regrets(as.matrix(rows[names(beta)]), beta)

test_that("the first part is regretted and the others are linear, in unequal choice sets", {
  constants <- c(0, 0.3, -0.2, 0.5, 0.1)
  by_x3 <- c(0.2, 0.1, 0.2, -0.3, 0.4)
  scales <- c(a = 1, b = 0.7, c = 1.6)
  utility <- function(rows) {
    linear <- constants[rows$alt] + by_x3[rows$alt] * rows$x3
    scales[rows$group] * (minus_regret(rows, beta[1:2]) + linear)
  }
  start <- c(
    beta[1:2], setNames(constants[-1], paste0("(Intercept):", 2:5)),
    setNames(by_x3, paste0("x3:", 1:5)), scale.b = 0.7, scale.c = 1.6
  )
  formula <- choice ~ x1 + x2 | 1 | x3
  expect_likelihood(
    exact_likelihoods(panel, utility), start, formula = formula, link = "regret", scale = "group"
  )
  fit <- evaluated(start, formula = formula, link = "regret", scale = "group")
  offered <- panel[panel$av == 1, ]
  expected <- unname(unlist(lapply(split(offered, offered$obs), utility)))
  expect_equal(predict(fit, type = "utility")[panel$av == 1], expected)
  expect_equal(predict(fit)[panel$av == 1], ave(expected, offered$obs, FUN = logit_shares))
})

test_that("random coefficients and constants equal plain R on the same draws", {
  expected <- mixed_likelihoods(panel, function(rows, u) {
    z <- qnorm(u)
    minus_regret(rows, replace(beta, 2, -exp(-0.7 + 0.5 * z[2]))) + 0.9 * z[1] * (rows$alt == 3)
  }, 11, 2)
  constants <- setNames(numeric(4), paste0("(Intercept):", 2:5))
  expect_likelihood(
    expected, c(beta, constants, "sd.(Intercept):3" = 0.9, sd.x2 = 0.5), link = "regret",
    formula = choice ~ x1 + x2 + x3, random = c("(Intercept):3" = "n", x2 = "-ln"),
    draws = plain_draws(11)
  )
  expect_derivatives(evaluated(NULL, link = "regret", classes = 2, random = c(x1 = "n"), draws = 8))
})

test_that("each level of a factor is an attribute", {
  panel$level <- cut(panel$x3, c(-Inf, -1, -0.3, 0.3, 1, Inf), letters[1:5])
  dummies <- model.matrix(~level, panel)[, -1]
  panel <- cbind(panel, dummies)
  start <- c(x1 = 0.4, setNames(c(0.3, -0.6, 0.8, 0.1), colnames(dummies)))
  expected <- exact_likelihoods(panel, function(rows) minus_regret(rows, start))
  expect_likelihood(expected, start, formula = choice ~ x1 + level | 0, link = "regret")
})

test_that("two alternatives give the logit, however large the coefficients", {
  pairs <- ragged_panel(12, 2)
  for (size in c(1, 1e4)) {
    expect_equal(
      evaluated(size * beta, link = "regret", data = pairs)$loglik,
      evaluated(size * beta, data = pairs)$loglik
    )
  }
})

test_that("the parameters are recovered, also with a random coefficient", {
  total <- function(spread) function(x, taste) gumbel(4) - regrets(x, c(0.8, -0.5 + spread * taste))
  formula <- choice ~ x1 + x2 | 0
  expected <- c(x1 = 0.8, x2 = -0.5)
  expect_recovery(fit_long(formula, simulate_link(total(0), 2000), link = "regret"), expected, 0.05)
  mixed <- fit_long(
    formula, simulate_link(total(0.4), 300, 6), id = "id", link = "regret", random = c(x2 = "n"),
    draws = 64
  )
  expect_recovery(mixed, c(expected, sd.x2 = 0.4), 0.05)
})

test_that("the mode choices have Apollo's results", {
  wide <- utils::read.csv(shared_file("data", "apollo_modeChoiceData.csv.gz"))
  wide <- transform(wide[wide$SP == 1, ], access_car = 0)
  modes <- c("car", "bus", "air", "rail")
  stacked <- function(name) unlist(wide[paste0(name, "_", modes)], use.names = FALSE)
  long <- data.frame(
    id = wide$ID, obs = seq_len(nrow(wide)), alt = rep(modes, each = nrow(wide)),
    choice = modes[wide$choice], sapply(c("av", "time", "cost", "access"), stacked)
  )
  fit <- fit_long(
    choice ~ time + cost + access, long, id = "id", avail = "av", reference = "car", link = "regret"
  )
  expect_apollo_model(fit, "e", c(
    setNames(paste0("(Intercept):", modes), paste0("asc_", modes)),
    b_time = "time", b_cost = "cost", b_access = "access"
  ))
})
