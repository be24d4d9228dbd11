data <- hybrid_data()
fit <- hybrid_at(data)
theta <- coef(fit)

test_that("each outcome is forecast for every row, on average over the latent variable", {
  fine <- hybrid_at(data, draws = plain_draws(4096))
  lv <- theta[["g"]] * data$age[4]
  worry <- normal_mean(function(z) {
    level_probability(2, theta[["zeta"]] * (lv + z), unname(hybrid_own[1:3]))
  })
  expect_identical(dim(predict(fine, outcome = "worry")), c(nrow(data), 4L))
  expect_equal(predict(fine, outcome = "worry")[[4, "2"]], worry, tolerance = 1e-3)
  expect_equal(
    predict(fine, data["age"], outcome = "gift"),
    cbind(amount = theta[["mu"]] + theta[["load"]] * theta[["g"]] * data$age), tolerance = 1e-3
  )
  expect_identical(predict(fit), predict(fit, outcome = "mode"))
  expect_equal(shares(fit, outcome = 2), colMeans(predict(fit, outcome = "worry")))
  expect_equal(
    elasticities(fit, "age", type = "marginal", outcome = "gift")[[1]],
    theta[["load"]] * theta[["g"]], tolerance = 1e-6
  )
  residual <- residuals(fit, outcome = "gift")
  expect_equal(residual[1, ], data$amount[1] - fitted(fit, outcome = "gift")[1, ])
  expect_identical(sum(!is.na(residual)), 40L)
})

test_that("rows outside an outcome or the subset have no forecast", {
  part <- rum_joint(
    hybrid_outcomes(rows = ~ group == "g"), data, hybrid_start, "id", c(eta = "normal"),
    list(lv = ~ g * age + eta), subset = id > 2, draws = 16, control = at_start
  )
  expect_identical(is.na(predict(part)[, "a"]), data$group != "g" | data$id <= 2)
  expect_identical(is.na(predict(part, data)[, "a"]), data$group != "g")
})

test_that("conditionals and conditional forecasts weigh the draws by all of a person's outcomes", {
  people <- hybrid_people_in_r(data)
  moment <- function(power) {
    vapply(people, function(x) weighted.mean(x$lv^power, x$mode * x$worry * x$gift), 0)
  }
  expect_equal(conditionals(fit)$mean, cbind(lv = moment(1)))
  expect_equal(conditionals(fit)$sd, cbind(lv = sqrt(moment(2) - moment(1)^2)))
  expect_equal(
    predict(fit, outcome = "gift", conditional = TRUE)[, 1],
    unname(theta[["mu"]] + theta[["load"]] * moment(1)[data$id])
  )
})

test_that("draws that are turned to principal components give the same latent variables", {
  at <- function(factor) {
    rum_joint(
      hybrid_outcomes(mean = ~ mu + load * (lv + other)), data, hybrid_start, "id",
      c(eta = "normal", other = "normal"), list(lv = ~ g * age + eta),
      draws = rum_draws(512, factor = factor), control = at_start
    )
  }
  lv <- function(factor) conditionals(at(factor))$mean[, "lv"]
  expect_equal(lv("pca"), lv("cholesky"), tolerance = 0.02)
})

test_that("the summary groups the parameters, and gives each outcome's likelihood alone", {
  about <- summary(fit)
  people <- hybrid_people_in_r(data)
  alone <- vapply(c("mode", "worry", "gift"), function(name) {
    sum(vapply(people, function(x) log(mean(x[[name]])), 0))
  }, 0)
  expect_equal(about$outcomes$loglik, unname(alone))
  expect_equal(about$outcomes$share, unname(alone / sum(alone)))
  expect_equal(about$outcomes$null, c(-sum(log(2 + data$av)), -40 * log(4), NA))
  expect_identical(
    as.character(about$groups[c("k", "worry.1|2", "load", "g")]),
    c("Outcome mode", "Outcome worry", "Outcome gift", "Definition of lv")
  )
  expect_output(print(about), "Hybrid model: 200 answers by 40 people.*Outcome worry.*  zeta")
})

test_that("outcomes simulated from one seed share their people, but not their errors", {
  many <- hybrid_data(1500)
  many$age <- 0
  simulated <- function(fit, outcome) simulate(fit, 2, 1, many, outcome = outcome)$sim_2
  gift <- simulated(fit, "gift")
  expect_equal(var(gift), 0.9^2 + 0.8^2, tolerance = 0.1)
  expect_true(all(tapply(gift, many$id, sd) == 0))
  twins <- hybrid_outcomes()
  twins$mode <- outcome_normal("inc", ~ b + lambda * lv + 0 * k, rows = ~ id > 30)
  twins <- hybrid_at(data, twins)
  shared <- cov(simulated(twins, "mode"), simulated(twins, "gift"), use = "complete.obs")
  expect_equal(shared, 0.7 * 0.9, tolerance = 0.15)
  expect_s3_class(simulated(fit, "worry"), "ordered")
})

test_that("a joint fit is saved, resampled and compared, and refuses what has no meaning", {
  fit <- fit_hybrid(hybrid_data(100), draws = 64)
  file <- withr::local_tempfile()
  saveRDS(fit, file)
  expect_identical(predict(readRDS(file), outcome = "worry"), predict(fit, outcome = "worry"))
  spread <- sqrt(diag(vcov(bootstrap(fit, 20))) / diag(vcov(fit, "robust")))
  expect_within_factor(median(spread), 1, 1.4)
  expect_equal(vcov(fit, cluster = "id"), vcov(fit, "robust"))
  expect_refused(anova(fit, hybrid_at(transform(fit$data, amount = amount + 1))), "same choices")
  expect_refused(predict(fit, outcome = "wory"), "Did you mean `worry`")
  expect_refused(predict(fit, outcome = "gift", type = "choice"), "no probabilities")
  expect_refused(logsum(fit, outcome = "worry"), "no logsum")
  expect_refused(predict(fit_travel(), outcome = "mode"), "`rum_joint\\(\\)`")
})

test_that("a latent variable with a discrete part has the mean that its classes imply", {
  fit <- rum_joint(
    hybrid_outcomes(), data, c(hybrid_start, w = 0.3), "id", define = list(lv = ~ g * age + e),
    discrete = list(e = list(-1 ~ w, 1 ~ 1 - w)), control = at_start
  )
  expected <- 0.5 * data$age[!duplicated(data$id)] + class_probabilities(fit) %*% c(-1, 1)
  expect_equal(conditionals(fit)$mean, cbind(lv = expected[, 1]))
})
