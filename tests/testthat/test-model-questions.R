asked <- function(n = 40, size = 6) {
  set.seed(3)
  d <- expand.grid(item = seq_len(size), task = seq_len(n))
  d <- transform(d, x = rnorm(nrow(d)), z = rnorm(nrow(d)), id = (d$task + 3) %/% 4)
  cbind(d, place = ave(log(rexp(nrow(d))) - d$x, d$task, FUN = rank))
}
best_of <- function(d, chance) {
  total <- function(b) sum(log(sapply(split(d, d$task), function(q) chance(q, exp(b * q$x)))))
  optimize(total, c(-4, 4), maximum = TRUE, tol = 1e-9)
}
expect_best <- function(fit, best) {
  expect_equal(c(logLik(fit)), best$objective, tolerance = 1e-9)
  expect_equal(coef(fit)[[1]], best$maximum, tolerance = 1e-4)
}
# The chance of ranks with ties, by going through what may come first.
rank_chance <- function(rank, odds) {
  if (all(is.na(rank))) return(1)
  first <- which(rank == min(rank, na.rm = TRUE))
  sum(sapply(first, function(k) odds[k] / sum(odds) * rank_chance(rank[-k], odds[-k])))
}

test_that("ties have the chance of all orders that agree", {
  d <- asked(20)
  d$tied <- c(1, 1, 1, 4, 4, 6, 1, 2, 2, 2, 3, NA)[d$place + 6 * (d$task %% 2)]
  d <- d[-(1:2 * 6), ]
  d$tied[d$task < 3] <- c(1, 1, 2, 3, 4)
  fit <- rum(ranks(tied) ~ x | 0, d, "task")
  expect_best(fit, best_of(d, function(q, odds) rank_chance(q$tied, odds)))
  expect_equal(null_loglik(fit$model), c(logLik(rum_model(fit, coef = c(x = 0)))))
  mixed <- rum_model(
    ranks(tied) ~ x | 0, d, c(x = 1, sd.x = 0.7), obs = "task", id = "id", random = c(x = "n")
  )
  nodes <- qnorm(ppoints(60), 1, 0.7)
  by_task <- sapply(
    nodes, function(b) sapply(split(d, d$task), function(q) rank_chance(q$tied, exp(b * q$x)))
  )
  expect_equal(
    c(logLik(mixed)), sum(log(rowMeans(exp(rowsum(log(by_task), rep(1:5, each = 4)))))),
    tolerance = 2e-3
  )
  expect_true(converged(rum(ranks(tied) ~ x + z | 0, d, "task", id = "id", random = c(z = "n"))))
})

test_that("long rankings, counts and pairs are their stages", {
  d <- transform(asked(12, 30), n = pmax(25 - place, 0))
  expect_true(stays_whole(rum(ranks(place) ~ x | 0, d, "task")$model))
  expect_best(
    rum(ranks(place) ~ x | 0, d, "task"), best_of(d, function(q, odds) rank_chance(q$place, odds))
  )
  counted <- rum(counts(n) ~ x | 0, d, "task")
  each <- merge(d, with(subset(d, n > 0), data.frame(task, pick = item, w = n)))
  plain <- rum(item == pick ~ x | 0, transform(each, q = task * 100 + pick), "q", frequency = "w")
  expect_equal(
    c(logLik(counted), vcov(counted), nobs(counted)), c(logLik(plain), vcov(plain), nobs(plain)),
    tolerance = 1e-5
  )
  d$best <- ifelse(d$task <= 2, NA, d$place == 1)
  d$worst <- ifelse(d$task > 9, NA, d$place == 30)
  expect_best(rum(best_worst(best, worst, FALSE) ~ x | 0, d, "task"), best_of(d, function(q, odds) {
    pairs <- outer(odds, 1 / odds) - diag(30)
    sum(pairs[!q$best %in% FALSE, !q$worst %in% FALSE]) / sum(pairs)
  }))
})

test_that("a question that is answered in part counts for that part", {
  d <- transform(
    asked(), best = ifelse(task <= 9 | place > 1, NA, 1), worst = ifelse(task > 30, NA, place == 6)
  )
  for (marginal in c(FALSE, TRUE)) {
    fit <- rum(best_worst(best, worst, marginal = marginal) ~ x | 0, d, "task")
    expect_best(fit, best_of(d, function(q, odds) {
      best <- q$best %in% 1
      prod(odds[best] / sum(odds), 1 / odds[q$worst %in% TRUE] / sum(1 / odds[marginal | !best]))
    }))
    expect_identical(sum(is.na(residuals(fit))), 54L)
    expect_output(print(summary(fit)), "[Bb]est-worst")
  }
  d <- transform(
    asked(), pick = ifelse(task == 39, NA, place == 1), buy = ifelse(task < 9, NA, task %% 3 > 0)
  )
  model <- rum_model(
    dual_response(pick, buy) ~ x | 0, d, c(x = 1, "(Intercept):none" = 2), obs = "task"
  )
  chances <- sapply(split(d, d$task), function(q) {
    buys <- plogis(log(sum(exp(q$x))) - 2)
    prod(proportions(exp(q$x))[which(q$pick)], ifelse(q$buy[1], buys, 1 - buys), na.rm = TRUE)
  })
  expect_equal(c(logLik(model)), sum(log(chances)))
})

test_that("each stage of a nested ranking is a nested logit", {
  d <- asked(60, 4)
  fit <- suppressWarnings(rum(ranks(place) ~ x | 0, d, "task", "item", nests = list(a = 1:2)))
  stages <- subset(merge(d, data.frame(stage = 1:3)), place >= stage)
  plain <- suppressWarnings(
    rum(
      place == stage ~ x | 0, transform(stages, q = 9 * task + stage), "q", "item",
      nests = list(a = 1:2)
    )
  )
  expect_equal(coef(fit), coef(plain), tolerance = 1e-5)
  expect_error(simulate(fit), "nests")
})

test_that("as_long() takes orderings without attributes", {
  wide <- data.frame(first = c("b", "a"), second = c("c", "b"))
  expect_identical(as_long(wide, ranking = names(wide))$rank, c(NA, 1L, 2L, 1L, 2L, NA))
  expect_identical(as_long(wide, ranking = names(wide), unlisted = "not_offered")$rank, c(1:2, 1:2))
  expect_identical(which(as_long(wide, names(wide))$second), c(3L, 5L))
})

test_that("frequencies in a joint model are repeated rows", {
  set.seed(2)
  d <- data.frame(id = rep(1:40, 3), x = rnorm(120), n = rep(0:3, each = 30), age = rnorm(40))
  d <- transform(d, y = x + age + rnorm(120), pick = ifelse(x + age + rlogis(120) > 0, "a", "b"))
  for (args in list(list(), list(id = "id"), list(id = "id", random = c(e = "normal")))) {
    shift <- if (is.null(args$random)) ~0 else ~ s * e
    fit <- function(data, ...) {
      outcomes <- list(
        y = outcome_normal("y", ~ a * x + u),
        p = outcome_choice("pick", list(a = ~ b * x + u, b = ~0))
      )
      start <- c(a = 0, b = 0, s = if (!is.null(args$random)) 1)
      do.call(rum_joint, c(list(outcomes, data, start, define = list(u = shift), ...), args))
    }
    one <- fit(d, frequency = "n")
    all <- fit(d[rep(1:120, d$n), ])
    results <- function(x) list(logLik(x), vcov(x), vcov(x, "robust"), shares(x, outcome = "p"))
    expect_equal(results(one), results(all), tolerance = 1e-4)
  }
})

test_that("long rankings take the test of independence", {
  fit <- rum(ranks(place) ~ x | 0, asked(12, 30), "task", "item")
  expect_equal(iia_test(fit, 1)$estimate, coef(fit), tolerance = 0.1)
})
