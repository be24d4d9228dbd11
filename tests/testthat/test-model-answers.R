d <- simulated_survey()
kinds <- names(survey_responses)

test_that("ranks equal a Cox model, in full and in part", {
  skip_if_not_installed("survival")
  strata <- survival::strata
  for (depth in c(4, 2)) {
    d$top <- ifelse(d$rank <= depth, d$rank, NA)
    fit <- survey_fit(ranks(top) ~ brand + size + price | 0, d, control = rum_control(tol = 1e-9))
    cox <- survival::coxph(
      survival::Surv(rank, rank <= depth) ~ brand + size + price + strata(obs), d, cluster = obs
    )
    expect_equal(coef(fit), coef(cox), tolerance = 1e-6)
    expect_equal(fit$loglik, cox$loglik[2L])
    expect_equal(summary(fit)$statistics[["null"]], cox$loglik[1L])
    expect_equal(vcov(fit), cox$naive.var, tolerance = 1e-5, ignore_attr = TRUE)
    expect_equal(vcov(fit, "robust"), cox$var, tolerance = 1e-5, ignore_attr = TRUE)
    expect_identical(nobs(fit), 240L)
  }
})

test_that("best-worst equals a conditional logit on stacked data", {
  skip_if_not_installed("survival")
  strata <- survival::strata
  x <- model.matrix(~ factor(alt) + brand + price, d)[, -1L]
  rest <- d$best == 0
  stacked <- list(
    x = rbind(x, -x[rest, ]), y = c(d$best, d$worst[rest]), stage = c(d$obs, -d$obs[rest]),
    id = c(d$id, d$id[rest])
  )
  peer <- survival::coxph(survival::Surv(y * 0 + 1, y) ~ x + strata(stage), stacked, cluster = id)
  fit <- survey_fit(best_worst(best, worst) ~ brand + price, d, id = "id")
  expect_equal(coef(fit), coef(peer), tolerance = 1e-5, ignore_attr = TRUE)
  expect_equal(vcov(fit, "robust"), peer$var, tolerance = 1e-5, ignore_attr = TRUE)
  expect_same_fit(survey_fit(best_worst(best - worst) ~ brand + price, d, id = "id"), fit)
})

test_that("counts equal a Poisson regression, and shares give estimates with robust errors", {
  fit <- survey_fit(counts(n) ~ brand + size + price | 0, d)
  peer <- glm(n ~ brand + size + price + factor(obs), poisson, d, epsilon = 1e-12)
  own <- names(coef(fit))
  expect_equal(coef(fit), coef(peer)[own], tolerance = 1e-6)
  expect_equal(vcov(fit), vcov(peer)[own, own], tolerance = 1e-5)
  expect_equal(nobs(fit), sum(d$n))
  expect_equal(residuals(fit, "pearson") * sqrt(1 - fitted(fit)), residuals(peer, "pearson"),
               tolerance = 1e-5, ignore_attr = TRUE)

  d$share <- d$n / ave(d$n, d$obs, FUN = sum)
  fit <- survey_fit(counts(share) ~ brand + size + price | 0, d)
  peer <- glm(share ~ brand + size + price + factor(obs), quasipoisson, d)
  expect_equal(coef(fit), coef(peer)[own], tolerance = 1e-6)
  expect_identical(nobs(fit), 240L)
  expect_identical(vcov(fit), vcov(fit, "robust"))
})

test_that("constants reproduce the shares of counts", {
  fit <- survey_fit(counts(n) ~ price, d)
  expect_equal(shares(fit), c(tapply(d$n, d$alt, sum)) / sum(d$n), tolerance = 1e-7)
})

test_that("every response has its own likelihood and errors, with weights, scales and offsets", {
  skip_if_not_installed("numDeriv")
  d <- d[d$id <= 25, ]
  weight <- d$w[!duplicated(d$obs)]
  for (kind in kinds) {
    formula <- survey_formula(kind, quote(brand + size + price + offset(alt / 5) | 0))
    fit <- survey_fit(formula, d, weights = "w", scale = "wave")
    each <- function(b) {
      weight * survey_logliks(kind, d, b, ifelse(d$wave == "late", b[["scale.late"]], 1), d$alt / 5)
    }
    expect_equal(fit$loglik, sum(each(coef(fit))), label = kind)
    scores <- numDeriv::jacobian(each, coef(fit), method.args = list(r = 2))
    expect_lt(max(abs(colSums(scores))), 1e-3)
    bread <- vcov(fit, "hessian")
    expect_equal(vcov(fit), bread %*% crossprod(scores) %*% bread, tolerance = 1e-5)
    by_person <- rowsum(scores, d$id[!duplicated(d$obs)])
    expect_equal(vcov(fit, cluster = "id"), bread %*% crossprod(by_person) %*% bread,
                 tolerance = 1e-5)
  }
})

test_that("a person keeps their class and their coefficients through all stages", {
  d <- d[d$id <= 20, ]
  person <- d$id[!duplicated(d$obs)]
  z <- seq(-6, 6, by = 0.25)
  mixed <- function(kind, coefs, shares) {
    like <- sapply(coefs, function(b) exp(rowsum(survey_logliks(kind, d, b), person)))
    list(total = drop(like %*% shares), posterior = t(t(like) * shares) / drop(like %*% shares))
  }
  for (kind in kinds) {
    fit <- survey_fit(survey_formula(kind), d, id = "id", random = c(size = "normal"))
    b <- coef(fit)
    sizes <- b[["size"]] + b[["sd.size"]] * z
    exact <- mixed(kind, lapply(sizes, replace, x = b, list = "size"), dnorm(z) / 4)
    expect_equal(fit$loglik, sum(log(exact$total)), tolerance = 1e-4, label = kind)
    expect_equal(c(conditionals(fit)$mean), drop(exact$posterior %*% sizes), tolerance = 1e-2)

    start <- c(class1.size = 1, class2.size = -0.5, "member2.(Intercept)" = 0.3)
    fit <- survey_fit(
      survey_formula(kind), d, id = "id", start = start, control = rum_control(max_iter = 0),
      classes = latent(2, common = c("brand", "price", if (kind == "dual_response") "(Intercept)"))
    )
    coefs <- lapply(start[1:2], function(size) c(coef(fit), size = size))
    exact <- mixed(kind, coefs, plogis(c(-0.3, 0.3)))
    expect_equal(fit$loglik, sum(log(exact$total)), label = kind)
    expect_equal(class_probabilities(fit), exact$posterior, ignore_attr = TRUE)
  }
})

test_that("counts without an id are the choices of different people", {
  fit <- survey_fit(
    counts(n) ~ size + price | 0, d, classes = latent(2, ~age), control = rum_control(max_iter = 0),
    start = c(class1.size = 1, class2.size = -1, member2.age = 0.01)
  )
  expect_equal(fit$loglik, sum(d$n * log(fitted(fit))))
  expect_error(conditionals(fit), "many people", class = "rumfit_error")
  expect_error(class_probabilities(fit), "many people", class = "rumfit_error")
  expect_error(predict(fit, conditional = TRUE), "many people", class = "rumfit_error")
  fit <- survey_fit(counts(n / 7) ~ size | 0, d, random = c(size = "n"), fixed = c(sd.size = 1))
  expect_equal(fit$loglik, sum(d$n / 7 * log(fitted(fit))), tolerance = 1e-4)
})

test_that("stages have scales of their own, alone and times those of groups", {
  fit <- survey_fit(ranks(rank, stage_scales = TRUE) ~ size + price | 0, d, scale = "wave")
  b <- coef(fit)
  expect_setequal(names(b), c("size", "price", "scale.stage2", "scale.stage3", "scale.late"))
  v <- (b[["size"]] * d$size + b[["price"]] * d$price) * b[["scale.late"]]^(d$wave == "late")
  stage <- function(s, scale) {
    sum(scale * v[d$rank == s] - log(rowsum(exp(scale * v) * (d$rank >= s), d$obs)))
  }
  expect_equal(fit$loglik, sum(mapply(stage, 1:3, c(1, b[c("scale.stage2", "scale.stage3")]))))
  expect_equal(predict(fit), exp(v) / ave(exp(v), d$obs, FUN = sum), ignore_attr = TRUE)
})

test_that("row order and WTP space change nothing, and predictions are of the first choice", {
  shuffled <- withr::with_seed(1, d[sample(nrow(d)), ])
  for (kind in kinds) {
    fit <- survey_fit(survey_formula(kind), d)
    expect_same_fit(survey_fit(survey_formula(kind), shuffled), fit)
    priced <- survey_fit(survey_formula(kind), d, wtp = "price")
    expect_equal(coef(priced)[["size"]], wtp(fit, "price", "size")$estimate, tolerance = 1e-5)
    x <- model.matrix(~ brand + size + price, d)[, -1L]
    odds <- exp(unname(drop(x %*% coef(fit)[colnames(x)])))
    expect_equal(predict(fit), odds / ave(odds, d$obs, FUN = sum))
    expect_equal(predict(fit, d[c("obs", "alt", "brand", "size", "price")]), predict(fit))
    if (kind != "counts") expect_equal(residuals(fit), d$choice - predict(fit))
  }
})

test_that("the constants-only model is that of the same response", {
  for (kind in setdiff(kinds, "dual_response")) {
    expect_equal(
      summary(survey_fit(survey_formula(kind), d))$statistics[["constants"]],
      survey_fit(survey_formula(kind, 1), d)$loglik, label = kind
    )
  }
})

test_that("what is not a product of logits is refused, and counts take nests", {
  nests <- list(a = 1:2)
  for (kind in setdiff(kinds, c("counts", "ranks"))) {
    expect_refused(survey_fit(survey_formula(kind), d, nests = nests), "nests")
  }
  fit <- survey_fit(survey_formula("counts"), d, nests = nests, fixed = c(lambda.a = 0.7))
  expect_equal(fit$loglik, sum(d$n * log(fitted(fit))))
  expect_error(
    survey_fit(counts(n / 7) ~ size | 0, d, id = "id", random = c(size = "n")), "whole numbers"
  )
})

test_that("the ranked drug choices equal Apollo's", {
  drugs <- read.csv(shared_file("data", "apollo_drugChoiceData.csv.gz"))
  apollo <- read.csv(shared_file("apollo", "expected.csv"))
  long <- do.call(rbind, lapply(1:4, function(j) {
    own <- function(name) drugs[[paste0(name, "_", j)]]
    with(drugs, data.frame(
      id = ID, obs = task, alt = j, branded = j <= 2, fast = own("char") == "fast acting",
      double = own("char") == "double strength", risk = own("side_effects"), price = own("price"),
      rank = 4 - 3 * (best == j) - 2 * (second_pref == j) - (third_pref == j)
    ))
  }))
  fit <- survey_fit(ranks(rank) ~ branded + fast + double + risk + price | 0, long, id = "id")
  expected <- apollo[apollo$model == "a", ]
  expect_equal(fit$loglik, expected$estimate[1L], tolerance = 1e-9)
  errors <- sqrt(cbind(diag(vcov(fit)), diag(vcov(fit, "robust")) * 1000 / 999))
  expect_lt(max(abs(cbind(coef(fit), errors) / expected[-1L, 3:5] - 1)), 1e-4)
})

test_that("workers give the fit of one process", {
  skip_on_cran()
  workers <- parallel::makeCluster(2)
  withr::defer(parallel::stopCluster(workers))
  expect_same_on_workers <- function(...) {
    fits <- lapply(list(NULL, workers), function(w) {
      survey_fit(..., control = rum_control(workers = w))
    })
    expect_same_fit(fits[[2]], fits[[1]], 1e-6)
    expect_equal(vcov(fits[[2]], "robust"), vcov(fits[[1]], "robust"), tolerance = 1e-5)
  }
  expect_same_on_workers(survey_formula("best_worst"), d, frequency = "f")
  expect_same_on_workers(
    counts(n) ~ size | 0, d, frequency = "f", random = c(size = "n"), fixed = c(sd.size = 1),
    draws = 32
  )
})
