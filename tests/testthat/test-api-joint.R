data <- hybrid_data()

test_that("a hybrid model has the likelihood of plain R, and its derivatives", {
  for (link in c("logit", "probit")) {
    expected <- hybrid_loglik_in_r(data, cdf = c(logit = plogis, probit = pnorm)[[link]])
    on_every_path({
      fit <- hybrid_at(data, hybrid_outcomes(link = link))
      expect_equal(fit$loglik, expected, tolerance = 1e-11)
      expect_derivatives(fit)
    })
  }
  for (option in c("rumfit.linear", "rumfit.fused")) {
    fit <- withr::with_options(setNames(list(FALSE), option), hybrid_at(data))
    expect_equal(fit$loglik, hybrid_loglik_in_r(data), tolerance = 1e-11)
    withr::with_options(setNames(list(FALSE), option), expect_derivatives(fit))
  }
})

test_that("what is constant for a person goes to the person's program, and changes nothing", {
  linear <- lapply(hybrid_utilities, function(v) {
    do.call(substitute, list(v, list(b = quote(b * exp(0.3 * lv) / (1 + k^2 * age^2)))))
  })
  curved <- replace(linear, "b", list(quote(-exp(lambda * lv) * xb^(1 + k))))
  for (utilities in list(linear, curved)) {
    fit <- hybrid_at(data, hybrid_outcomes(utilities))
    expect_false(is.null(fit$model$person))
    expect_identical(is.null(fit$model$outcomes$mode$tape), identical(utilities, linear))
    expect_equal(fit$loglik, hybrid_loglik_in_r(data, utilities = utilities), tolerance = 1e-11)
    on_every_path(expect_derivatives(fit))
  }
  # A forecast needs no such program, so the traits may vary within a person.
  varied <- transform(data, age = seq_along(age) / 100)
  expect_equal(predict(fit, varied)[2, ], predict(fit, varied[2, ])[1, ])
  expect_refused(model_on(fit$model, varied, TRUE), "`age`")
})

test_that("a missing answer drops that answer alone", {
  gaps <- data
  gaps$rating[gaps$id %in% c(1, 5)] <- NA
  gaps$amount[gaps$id %in% c(5, 6)] <- NA
  gaps$choice[gaps$id == 7 | seq_len(nrow(gaps)) == 2] <- NA
  gaps$rating[c(22, 23)] <- NA
  fit <- hybrid_at(gaps)
  expect_equal(fit$loglik, hybrid_loglik_in_r(gaps), tolerance = 1e-11)
  expect_derivatives(fit)
  expect_output(print(fit), "dropped for missing values: 4 of mode, 2 of worry and 2 of gift")
  expect_refused(hybrid_at(gaps, na.action = na.fail), "outcome `mode`.*missing values")
})

test_that("the order of rows and outcomes, units, threads and workers change nothing", {
  fit <- fit_hybrid(data)
  expect_true(converged(fit))
  same <- function(other, scale = 1) {
    expect_equal(coef(other)[names(coef(fit))] * scale, coef(fit), tolerance = 1e-4)
  }
  same(fit_hybrid(withr::with_seed(2, data[sample(nrow(data)), ]), rev(hybrid_outcomes())))
  same(
    fit_hybrid(transform(data, age = age * 1e4), start = replace(hybrid_start, "g", 0)),
    ifelse(names(coef(fit)) == "g", 1e4, 1)
  )
  many <- hybrid_data(600)
  by_threads <- lapply(1:2, function(n) {
    fit_hybrid(many, draws = 128, control = rum_control(threads = n, max_iter = 2))
  }) |> suppressWarnings()
  expect_identical(coef(by_threads[[1]]), coef(by_threads[[2]]))
  skip_on_cran()
  workers <- parallel::makeCluster(2)
  withr::defer(parallel::stopCluster(workers))
  gaps <- transform(data, amount = replace(amount, id > 15, NA))
  expect_equal(
    coef(fit_hybrid(gaps, control = rum_control(workers = workers))), coef(fit_hybrid(gaps)),
    tolerance = 1e-6
  )
})

test_that("revealed and stated choices with a scale equal the stacked model", {
  data <- transform(wide_choices(80), w = inc)
  utilities <- for_each_alternative(quote(p * x + q * y))
  part <- function(utilities, rows) {
    outcome_choice("choice", utilities, avail = list(c = "av"), rows = rows)
  }
  stacked <- function(...) {
    long <- transform(wide_as_long(data), w = inc)
    rum(choice ~ x + y | 0, long, "obs", "alt", "id", "av", scale = "group", ...)
  }
  same <- function(fit, expected) {
    expect_equal(fit$loglik, expected$loglik, tolerance = 1e-8)
    expect_equal(unname(coef(fit)), unname(coef(expected)), tolerance = 1e-4)
    for (type in c("hessian", "robust")) {
      expect_equal(unname(vcov(fit, type)), unname(vcov(expected, type)), tolerance = 1e-3)
    }
    expect_identical(nobs(fit), nobs(expected))
  }
  written <- list(
    revealed = part(utilities, ~ group == "g"),
    stated = part(for_each_alternative(quote(mu * (p * x + q * y))), ~ group == "h")
  )
  start <- c(p = 0, q = 0, mu = 1)
  same(rum_joint(written, data, start, "id", weights = "w"), stacked(weights = "w"))
  shared <- replace(written, "stated", list(part(utilities, ~ group == "h")))
  same(rum_joint(shared, data, start[1:2], "id", scale = "group"), stacked())
  mixed <- rum_joint(
    lapply(list(revealed = ~ group == "g", stated = ~ group == "h"), part,
           utilities = for_each_alternative(quote(taste * x + q * y))),
    data, c(p = 0, q = 0, s = 0.5), "id", c(z = "normal"), list(taste = ~ p + s * z),
    scale = "group", draws = plain_draws(64)
  )
  same(mixed, stacked(random = c(x = "normal"), draws = plain_draws(64)))
})

test_that("outcomes without draws are separate regressions, and nests keep their outcome's name", {
  nests <- list(ab = c("a", "b"), bc = c("b", "c"))
  utilities <- for_each_alternative(quote(p * x + q * y))
  fit <- on_any_bound(rum_joint(
    list(
      mode = outcome_choice("choice", utilities, avail = list(c = "av"), nests = nests),
      worry = outcome_ordered("rating", ~ zeta * age, once = TRUE),
      gift = outcome_normal("amount", ~ mu + load * age, once = TRUE)
    ),
    data, c(p = -1, q = 0, zeta = 0, mu = 0, load = 0), "id",
    fixed = c(mode.lambda.ab = 0.8, mode.lambda.bc = 0.6)
  ))
  people <- data[!duplicated(data$id), ]
  parts <- list(
    on_any_bound(fit_wide(
      utilities, data, c(p = -1, q = 0), nests = nests, fixed = c(lambda.ab = 0.8, lambda.bc = 0.6)
    )),
    rum_ordered(rating ~ age, people), lm(amount ~ age, people)
  )
  expected <- vapply(parts, logLik, 0)
  expect_equal(fit$loglik, sum(expected), tolerance = 1e-8)
  expect_equal(summary(fit)$outcomes$loglik, expected, tolerance = 1e-6)
  expect_equal(coef(fit)[["mode.alpha.ab:b"]], coef(parts[[1]])[["alpha.ab:b"]], tolerance = 1e-3)
  expect_equal(coef(fit)[["gift.sigma"]], sqrt(mean(resid(parts[[3]])^2)), tolerance = 1e-5)
})

test_that("classes, and draws for each choice, have the right derivatives in a joint model", {
  start <- c(hybrid_start, class2.b = -2, "class2.worry.1|2" = -3, member2.age = 0.4)
  classes <- hybrid_at(data, start = start, classes = latent(2, ~age, common = "g"))
  first <- coef(classes)[startsWith(names(coef(classes)), "class1.")]
  by_class <- sapply(1:2, function(class) {
    theta <- coef(classes)[paste0("class", class, sub("class1", "", names(first)))]
    names(theta) <- sub("class1.", "", names(first))
    theta <- c(theta, coef(classes)[c("g", "gift.sigma")])
    vapply(hybrid_people_in_r(data, theta), function(x) mean(x$mode * x$worry * x$gift), 0)
  })
  share <- plogis(0.4 * data$age[!duplicated(data$id)])
  expect_equal(classes$loglik, sum(log(rowSums(by_class * cbind(1 - share, share)))))
  expect_derivatives(classes)

  utilities <- replace(hybrid_utilities, "b", list(quote((b + k * w) * xb)))
  at <- function(outcomes) {
    rum_joint(
      outcomes, data, hybrid_start, "id", c(eta = "normal", w = "normal"),
      list(lv = ~ g * age + eta), per_obs = "w", draws = plain_draws(20, inner = 5),
      control = at_start
    )
  }
  expect_derivatives(at(hybrid_outcomes(utilities)))
  expect_refused(at(hybrid_outcomes(utilities, ~ zeta * lv + w)), "`w` of `per_obs`")
})

test_that("rankings in columns equal those of long data", {
  data$second <- ifelse(data$choice == "a", "b", "a")
  cheaper <- data$choice != "c" & data$av & data$xc < pmax(data$xa, data$xb)
  data$second[cheaper %in% TRUE] <- "c"
  data$second[1:5] <- NA
  long <- wide_as_long(data)
  long$rank <- ifelse(long$choice, 1, ifelse(long$alt == data$second[long$obs], 2, NA))
  ranked <- function(data, ...) {
    outcome <- outcome_ranks(
      c("choice", "second"), for_each_alternative(quote(p * x + q * y)), avail = list(c = "av"), ...
    )
    rum_joint(list(order = outcome), data, c(p = 0, q = 0), "id")
  }
  fit <- ranked(data, stage_scales = TRUE)
  expected <- rum(ranks(rank, stage_scales = TRUE) ~ x + y | 0, long, "obs", "alt", "id", "av")
  expect_named(coef(fit), c("p", "q", "order.scale.stage2"))
  expect_equal(fit$loglik, expected$loglik, tolerance = 1e-8)
  expect_equal(unname(vcov(fit, "robust")), unname(vcov(expected, "robust")), tolerance = 1e-3)
  expect_identical(colnames(simulate(fit, seed = 1)$sim_1), c("choice", "second"))
  expect_refused(ranked(transform(data, second = choice)), "already ranked")
  expect_refused(ranked(transform(data, second = ifelse(av, second, "c"))), "not available")
})

test_that("mistakes are named, with their outcome", {
  expect_refused(
    hybrid_at(with_cells(data, "rating", 5, 9 - 2 * data$rating[5] %% 2)) |> suppressWarnings(),
    "outcome `worry`.*`rating` must be the same in all rows of a person.*`2`"
  )
  expect_refused(hybrid_at(data, hybrid_outcomes(mean = ~ mu + load * inc)), "`gift`.*`inc`")
  expect_refused(hybrid_at(transform(data, rating = letters[rating])), "`rating` is text")
  expect_refused(hybrid_at(transform(data, rating = factor(rating, 0:4))), "Nobody gave.*`0`")
  expect_refused(hybrid_at(transform(data, amount = factor(amount))), "`amount` is a factor")
  expect_refused(hybrid_at(transform(data, amount = amount / (id != 3))), "`amount`.*row 7")
  expect_refused(
    hybrid_at(data, define = list(lv = ~ g * other + eta, other = ~ age * lv)),
    "circle: `lv` uses `other` uses `lv`"
  )
  expect_refused(hybrid_at(data, define = list(lv = ~ g * agee + eta)), "Did you mean `age`")
  expect_refused(hybrid_at(data, define = list(lv = ~ g + eta, inc = ~1)), "`inc` is both")
  expect_refused(hybrid_at(data, hybrid_outcomes(rows = ~ inc)), "`rows` must be TRUE or FALSE")
  expect_refused(hybrid_at(data, hybrid_outcomes(rows = ~ inc < 0)), "`rows` is TRUE in no row")
  expect_refused(hybrid_at(data, unname(hybrid_outcomes())), "a name for each outcome")
  expect_refused(hybrid_at(data, nests = list()), "`outcome_choice\\(\\)`")
  expect_refused(hybrid_at(data, start = c(hybrid_start, gift.sigma = -1)), "must be positive")
  expect_refused(
    hybrid_at(data, start = c(hybrid_start, "worry.1|2" = 1, "worry.2|3" = 0)), "rising order"
  )
  expect_refused(
    hybrid_at(data, hybrid_outcomes(mean = ~ log(-mu) + load * lv)), "`gift`.*not finite"
  )
})

test_that("a latent variable without a scale or a mean is named", {
  data <- hybrid_data(200)
  fit <- function(tree, extra) {
    fit_hybrid(data, define = list(lv = tree), start = c(hybrid_start, extra), draws = 64)
  }
  expect_warning(
    unscaled <- fit(~ g * age + s * eta, c(s = 1)), "scale of the latent variable `lv`.*`s`"
  )
  expect_setequal(names(which(is.na(diag(vcov(unscaled))))), c("lambda", "zeta", "load", "g", "s"))
  outcomes <- hybrid_outcomes(replace(hybrid_utilities, "a", list(quote(a + b * xa + lambda * lv))))
  expect_warning(
    fit_hybrid(data, outcomes, c(hybrid_start, a = 0, m = 0), list(lv = ~ m + g * age + eta)),
    "mean of the latent variable `lv`.*`m`"
  )
  expect_silent(fit_hybrid(
    data, define = list(lv = ~ g * age + s * eta), start = c(hybrid_start, s = 1),
    fixed = c(load = 1)
  ))
})

test_that("a summary in a definition is the same in every outcome", {
  outcomes <- hybrid_outcomes(rows = ~ id > 20)
  centred <- hybrid_at(data, outcomes, define = list(lv = ~ g * old + eta, old = ~ scale(age)))
  expect_equal(centred$loglik, hybrid_at(transform(data, age = c(scale(age))), outcomes)$loglik)
})

test_that("three latent variables and nine indicators are recovered", {
  withr::local_seed(3)
  n <- 1000
  people <- data.frame(id = seq_len(n), age = rnorm(n), urban = rbinom(n, 1, 0.5))
  lv1 <- 0.6 * people$age + rnorm(n)
  lv <- cbind(lv1, -0.8 * people$urban + rnorm(n), 0.5 * lv1 + rnorm(n))
  loading <- setNames(rep(c(1.5, 1, 0.8), 3), paste0("z", 1:9))
  outcomes <- list()
  for (k in 1:9) {
    index <- loading[[k]] * lv[, (k + 2) %/% 3]
    tree <- bquote(.(as.name(paste0("z", k))) * .(as.name(paste0("lv", (k + 2) %/% 3))))
    name <- paste0("q", k)
    ordered <- k %% 3 != 0
    people[[name]] <- if (ordered) findInterval(index + rlogis(n), -1:1) else index + rnorm(n)
    outcomes[[name]] <- (if (ordered) outcome_ordered else outcome_normal)(name, tree, once = TRUE)
  }
  trips <- cbind(people[rep(seq_len(n), 4), ], x = rnorm(4 * n))
  lead <- -trips$x + lv[trips$id, ] %*% c(0.7, -0.5, 0.4)
  trips$choice <- ifelse(drop(lead) + rlogis(4 * n) > 0, "a", "b")
  utilities <- list(a = ~ b * x + l1 * lv1 + l2 * lv2 + l3 * lv3, b = 0)
  outcomes$mode <- outcome_choice("choice", utilities)
  truth <- c(loading, b = -1, l1 = 0.7, l2 = -0.5, l3 = 0.4, g1 = 0.6, g2 = -0.8, g3 = 0.5)
  fit <- rum_joint(
    outcomes, trips, replace(0 * truth, names(loading), 1), "id", c(e1 = "n", e2 = "n", e3 = "n"),
    list(lv1 = ~ g1 * age + e1, lv2 = ~ g2 * urban + e2, lv3 = ~ g3 * lv1 + e3), draws = 128
  )
  expected <- c(truth, rep(c(-1, 0, 1, -1, 0, 1, 1), 3))
  z <- (coef(fit) - expected) / sqrt(diag(vcov(fit)))
  expect_true(converged(fit))
  expect_lt(max(abs(z)), 3.5)
  expect_within_factor(mean(z^2), 1, 2)
  expect_gt(min(diag(cor(conditionals(fit)$mean, lv))), 0.75)
})

test_that("normal answers are fitted in any units, from the same start", {
  data <- hybrid_data(200)
  expected <- fit_hybrid(data)$loglik
  for (unit in c(1e-4, 1e4)) {
    fit <- fit_hybrid(transform(data, amount = unit * amount))
    expect_equal(fit$loglik + 200 * log(unit), expected, tolerance = 1e-3)
  }
})

test_that("answers count in rows that have no choice, and so no group for a scale", {
  apart <- rbind(
    transform(data, rating = NA, amount = NA),
    transform(data[!duplicated(data$id), ], choice = NA, group = NA)
  )
  at <- function(data) hybrid_at(data, scale = "group")
  expect_equal(at(apart)$loglik, hybrid_loglik_in_r(data))
  expect_equal(c(logLik(at(data), apart)), hybrid_loglik_in_r(data))
})

test_that("new data need not answer every outcome", {
  few <- transform(data[data$id <= 10, ], amount = NA_real_)
  expect_equal(c(logLik(hybrid_at(data), few)), hybrid_loglik_in_r(few))
})
