small <- fit_travel()
large <- fit_travel(choice ~ gcost + wait | income)

test_that("anova() is the likelihood ratio test, in either order", {
  statistic <- 2 * (large$loglik - small$loglik)
  expected <- c(3, statistic, pchisq(statistic, 3, lower.tail = FALSE))
  expect_equal(unlist(anova(small, large)[2, 3:5], use.names = FALSE), expected)
  expect_equal(unlist(anova(large, small, test = "Chisq")[2, 3:5], use.names = FALSE), expected)
  expect_equal(anova(small)$logLik[1], 210 * log(1 / 4))
  expect_refused(anova(small, update(large, subset = obs > 1)), "210 and 209 situations")
  expect_warning(anova(small, fit_travel(choice ~ 1 | income)), "fits worse")
  expect_warning(anova(update(small, weights = "size")), "sampling weights")
})

test_that("the Hausman-McFadden test equals its formula on a separate fit", {
  for (reference in c("car", "air")) {
    full <- update(large, reference = reference)
    rest <- update(full, subset = alt != "air", reference = "car")
    both <- if (reference == "car") names(coef(rest)) else c("gcost", "wait")
    gap <- coef(rest)[both] - coef(full)[both]
    test <- expect_silent(iia_test(full, "air"))
    expected <- gap %*% solve(vcov(rest)[both, both] - vcov(full)[both, both], gap)
    expect_equal(unname(test$statistic), c(expected), tolerance = 1e-4)
    expect_equal(unname(test$parameter), length(both))
  }
  expect_refused(iia_test(small, c("air", "bus", "car")), "no choice left")
  expect_refused(iia_test(family_fits()$nested, 1), "Only the plain logit")
})

test_that("pairwise tests and intervals follow from the covariance", {
  tests <- equality_tests(large, vcov = "robust")
  expect_equal(nrow(tests), choose(8, 2))
  pair <- tests[tests$first == "gcost" & tests$second == "wait", ]
  expected <- delta_method(large, ~ gcost - wait, vcov = "robust")
  expect_equal(c(pair$difference, pair$se), c(expected$estimate, expected$se))
  expect_equal(confint(large, 4:5, 0.9), confint.default(large, 4:5, 0.9))
  expect_equal(c(confint(update(small, fixed = c(wait = 0)), "wait")), c(NA_real_, NA))
  expect_refused(confint(large, "wiat"), "Did you mean")
})

test_that("update() changes each part, and finds the data or uses its own", {
  right <- function(fit, change) deparse1(formula(update(fit, change))[[3]])
  expect_equal(right(large, . ~ . - wait), "gcost | income")
  expect_equal(right(large, . ~ . | . + size | travel), "gcost + wait | income + size | travel")
  expect_equal(right(fit_travel(choice ~ gcost | 0), ~ . + wait), "gcost + wait | 0")
  expect_equal(right(large, . ~ . - income - wait), "gcost | 1")
  gone <- local({
    k <- 2
    mine <- travel_mode
    rum(choice ~ I(gcost / k), mine, "obs", "alt", reference = "car")
  })
  expect_equal(logLik(update(gone, . ~ . + wait, reference = NULL)), logLik(small))
  expect_equal(dim(model.frame(update(gone, subset = obs <= 100))), c(400, 4))
})

test_that("a bootstrap sample is a fit to resampled people", {
  data <- family_data
  fit <- rum(choice ~ x1 + x2 | 0, data, "obs", "alt", "id", "av", nests = list(a = 1:3))
  withr::local_seed(1)
  before <- .Random.seed
  samples <- bootstrap(fit, 3, seed = 5)
  expect_identical(.Random.seed, before)
  data$times <- tabulate(resampled_people(max(data$id), 5, 3), max(data$id))[data$id]
  expect_equal(samples$estimates[3, ], coef(update(fit, weights = "times")), tolerance = 1e-4)
  skip_on_cran()
  workers <- parallel::makeCluster(2)
  withr::defer(parallel::stopCluster(workers))
  expect_identical(bootstrap(fit, 3, seed = 5, workers = workers), samples)
  mixed <- update(fit, nests = NULL, random = c(x1 = "n"), draws = 32)
  expect_identical(bootstrap(mixed, 2, workers = workers), bootstrap(mixed, 2))
})

test_that("bootstrap errors are near the robust ones, and failures are counted", {
  samples <- bootstrap(small, 150)
  expect_lt(max(abs(sqrt(diag(vcov(samples)) / diag(vcov(small, "robust"))) - 1)), 0.2)
  quartiles <- quantile(samples$estimates[, 5], c(0.25, 0.75), names = FALSE)
  expect_equal(c(confint(samples, "wait", 0.5)), quartiles)
  expect_equal(delta_method(small, ~wait, vcov = samples)$se, sd(samples$estimates[, 5]))
  expect_output(print(samples), "150 samples")
  rare <- fit_travel(choice ~ gcost + I(wait * (obs %in% c(1, 7))))
  expect_warning(failing <- bootstrap(rare, 20), "failed in")
  expect_true(anyNA(failing$estimates) && !anyNA(vcov(failing)))
})

test_that("plots return what they draw, and leave the parameters as they were", {
  withr::local_pdf(NULL)
  before <- par("mai", "mfrow")
  expect_equal(plot(small)$lower, unname(confint(small)[, 1]))
  fits <- family_fits()
  curve <- subset(plot(fits$mixed, "distributions"), coefficient == "x1")
  expect_equal(curve$density, dnorm(curve$value, 0.6), tolerance = 1e-3)
  spikes <- plot(fits$classes, "distributions", "x1")
  expect_equal(spikes$mass, unname(colMeans(class_probabilities(fits$classes, "prior"))))
  alone <- subset(plot(small, "shares", by = "size"), segment == 1)
  expect_equal(alone$predicted, unname(shares(small, subset(travel_mode, size == 1))))
  observed <- with(subset(travel_mode, size == 1), tapply(choice, alt, mean))
  expect_equal(alone$observed, as.vector(observed))
  expect_equal(par("mai", "mfrow"), before)
  expect_refused(plot(small, "shares", by = "gcost"), "one value for each")
})
