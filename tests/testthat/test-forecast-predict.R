data <- family_data
fits <- family_fits()
v <- linear_in_x(data, family_values)

test_that("logit, scale and nested predictions equal plain R", {
  on_every_path({
    expect_equal(predict(fits$logit), plain_logit(v), ignore_attr = TRUE)
    scale <- c(a = 1, b = 2, c = 0.5)[data$group]
    expect_equal(predict(fits$scale), plain_logit(v * scale), ignore_attr = TRUE)
    expect_equal(logsum(fits$scale), plain_logsum(v * scale) / scale[!duplicated(data$obs)])
  })
  expect_equal(predict(fits$logit, type = "utility"), unname(ifelse(data$av == 1, v, -Inf)))
  expect_equal(logsum(fits$logit), plain_logsum(v))
  g <- function(y) ces(y[1:3], 0.5) + y[4] + y[5]
  open <- split(which(data$av == 1), data$obs[data$av == 1])
  nested <- unlist(lapply(open, function(i) gev_shares(v[i], data$alt[i], g)), use.names = FALSE)
  expect_equal(predict(fits$nested)[data$av == 1], nested)
  logsums <- sapply(open, function(i) log(g(replace(numeric(5), data$alt[i], exp(v[i])))))
  expect_equal(logsum(fits$nested), logsums)
})

test_that("mixed predictions and posteriors equal quadrature, with plain and centred draws", {
  at <- function(z) plain_logit(v + 1.5 * z * data$x1)
  posterior <- function(f, by = data$id) {
    normal_mean(function(z) f(z) * plain_likelihood(at(z))[by]) /
      normal_mean(function(z) plain_likelihood(at(z)))[by]
  }
  mean <- posterior(function(z) 0.6 + 1.5 * z, TRUE)
  square <- posterior(function(z) (0.6 + 1.5 * z)^2, TRUE)
  for (importance in c(FALSE, TRUE)) {
    draws <- rum_draws(4090, importance = importance)
    fit <- fit_at(c(family_values, sd.x1 = 1.5), random = c(x1 = "n"), draws = draws)
    expect_lt(max(abs(predict(fit) - normal_mean(at))), 5e-4)
    expect_lt(max(abs(predict(fit, conditional = TRUE) - posterior(at))), 2e-3)
    expect_equal(conditionals(fit)$mean[, "x1"], mean, tolerance = 3e-3)
    expect_equal(conditionals(fit)$sd[, "x1"], sqrt(square - mean^2), tolerance = 1e-2)
  }
  some <- transform(data[data$id %in% 7:9, ], id = replace(id, id == 8, 99))
  expected <- ifelse(data$id == 8, predict(fit), predict(fit, conditional = TRUE))
  expect_equal(predict(fit, some, conditional = TRUE), expected[data$id %in% 7:9])
  expect_refused(predict(fit, some[names(some) != "id"], conditional = TRUE), "need the `id`")
  expect_warning(predict(fit, transform(some, id = -id), conditional = TRUE), "No `id`")
})

test_that("latent class predictions and posteriors equal plain R", {
  first <- plain_logit(v)
  second <- plain_logit(linear_in_x(data, class_values[4:6]))
  prior <- plogis(-0.3 + 0.7 * data$age)
  expect_equal(predict(fits$classes), (1 - prior) * first + prior * second, ignore_attr = TRUE)
  odds <- prior / (1 - prior) * (plain_likelihood(second) / plain_likelihood(first))[data$id]
  share <- unname(odds / (1 + odds))
  expected <- unname((1 - share) * first + share * second)
  expect_equal(predict(fits$classes, conditional = TRUE), expected)
  share <- share[!duplicated(data$id)]
  people <- conditionals(fits$classes)
  expect_equal(unname(people$mean[, "x1"]), 0.6 - 1.1 * share)
  expect_equal(unname(people$sd[, "x1"]), 1.1 * sqrt(share * (1 - share)))
})

test_that("predictions follow the rows of the data, and need no choices", {
  shuffled <- withr::with_seed(1, sample(nrow(data)))
  for (fit in fits) {
    p <- predict(fit)
    expect_equal(c(rowsum(p, data$obs)), rep(1, nobs(fit)))
    expect_equal(predict(fit, data[shuffled, names(data) != "choice"]), p[shuffled])
    expect_equal(predict(fit, type = "choice"), as.integer(p == ave(p, data$obs, FUN = max)))
    expect_equal(residuals(fit), data$choice - fitted(fit))
  }
  expect_equal(logsum(fit, data[shuffled, ]), logsum(fit)[unique(data$obs[shuffled])])
  data$x1[data$obs == 2] <- NA
  expect_equal(is.na(predict(fit, data)), data$obs == 2)
  tied <- fit_at(0 * family_values)
  first_open <- which(data$av == 1)[!duplicated(data$obs[data$av == 1])]
  expect_equal(which(predict(tied, type = "choice") == 1), first_open)
  expect_refused(predict(fit, new_data = data), "`new_data` is not known")
})

test_that("one row per choice predicts as nnet::multinom does", {
  skip_if_not_installed("nnet")
  wide <- travel_mode[travel_mode$choice == 1, c("alt", "income", "size")]
  wide$income[3] <- NA
  fit <- rum(alt ~ income + size, wide)
  peer <- nnet::multinom(alt ~ income + size, wide, trace = FALSE, reltol = 1e-14)
  expect_equal(predict(fit), predict(peer, wide, "probs"), tolerance = 1e-4, ignore_attr = TRUE)
  expect_equal(predict(fit, type = "choice"), predict(peer, wide))
  expect_equal(dim(predict(fit, wide[1:2, -1], interval = "delta")$upper), c(2, 4))
  expect_equal(which(is.na(simulate(fit, seed = 1)$sim_1)), 3)
  each <- elasticities(fit, "income", aggregate = FALSE)[, "income", ]
  slopes <- c(0, coef(fit)[paste0("income:", colnames(each)[-1])])
  expected <- wide$income * outer(-drop(predict(fit) %*% slopes), slopes, `+`)
  expect_equal(each, expected, tolerance = 1e-7, ignore_attr = TRUE)
})

test_that("intervals of predictions equal those of the binary logit in glm()", {
  two <- subset(travel_mode, alt %in% c("car", "train"))
  two <- two[two$obs %in% two$obs[two$choice == 1], ]
  fit <- fit_travel(choice ~ gcost, two)
  car <- two$alt == "car"
  peer <- glm(two$choice[car] ~ I(two$gcost[car] - two$gcost[!car]), family = binomial)
  expect_equal(residuals(fit, "pearson")[car], unname(residuals(peer, "pearson")), tolerance = 1e-4)
  link <- predict(peer, se.fit = TRUE)
  lower <- unname(plogis(link$fit - qnorm(0.95) * link$se.fit))
  expect_equal(predict(fit, interval = "delta", level = 0.9)$lower[car], lower, tolerance = 1e-4)
  drawn <- predict(fit, interval = "krinsky_robb", level = 0.9)
  expect_equal(drawn$lower[car], lower, tolerance = 5e-3)
})

test_that("shares are weighted means over scenarios", {
  fit <- fits$mixed
  weight <- sum(data$w[!duplicated(data$obs)])
  expect_equal(shares(fit, weights = "w"), c(tapply(predict(fit) * data$w, data$alt, sum)) / weight)
  both <- shares(fit, list(now = NULL, less = transform(data, av = alt != 5)))
  expect_equal(rowSums(both), c(now = 1, less = 1))
  expect_equal(both[, "5"], c(now = shares(fit)[["5"]], less = 0))
  observed <- c(tapply(travel_mode$choice, travel_mode$alt, mean))
  table <- shares(fit_travel(choice ~ 1), list(now = NULL), interval = "delta")
  expect_equal(table$se, unname(sqrt(observed * (1 - observed) / 210)), tolerance = 1e-5)
  expect_refused(shares(fit, weights = "x1"), "one number for each situation")
  expect_refused(shares(fit, list(data, data)), "a name of its own")
})

test_that("simulated choices have the predicted frequencies, and one draw for each person", {
  for (fit in fits[c("nested", "mixed", "classes")]) {
    counts <- rowSums(simulate(fit, 300, seed = 1))
    expect_equal(c(rowsum(counts, data$obs)), rep(300, nobs(fit)))
    p <- predict(fit)
    expect_true(all(counts[p == 0] == 0))
    expect_gt(min(pbinom(counts, 300, p), pbinom(counts - 1, 300, p, FALSE)), 1e-5)
  }
  panel <- expand.grid(alt = 1:2, obs = 1:2000, x2 = 0, x3 = 0, av = 1, age = 0)
  panel$x1 <- panel$alt
  panel$id <- (panel$obs - 1) %/% 5
  decided <- list(
    fit_at(c(family_values, sd.x1 = 1e6), random = c(x1 = "n")),
    fit_at(replace(class_values, c(1, 4, 7), c(50, -50, 0)), classes = latent(2, ~age))
  )
  for (fit in decided) {
    first <- simulate(fit, seed = 1, newdata = panel)$sim_1[panel$alt == 1]
    expect_setequal(colSums(matrix(first, 5)), c(0, 5))
    expect_lt(abs(mean(first) - 0.5), 0.08)
  }
})

test_that("simulate() treats its seed as stats::simulate() does", {
  withr::local_seed(3)
  before <- .Random.seed
  seeded <- simulate(fits$mixed, 2, seed = 8)
  expect_identical(.Random.seed, before)
  expect_identical(simulate(fits$mixed, 2, seed = 8), seeded)
  set.seed(8)
  before <- .Random.seed
  free <- simulate(fits$mixed, 2)
  expect_identical(attr(free, "seed"), before)
  expect_identical(free$sim_2, seeded$sim_2)
})
