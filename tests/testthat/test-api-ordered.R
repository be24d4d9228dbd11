data <- rated(150)

test_that("both links equal MASS::polr(), with frequencies for its weights", {
  skip_if_not_installed("MASS")
  housing <- MASS::housing
  for (link in c("logit", "probit")) {
    fit <- rum_ordered(Sat ~ Infl + Type * Cont, housing, link, frequency = "Freq")
    peer <- MASS::polr(
      Sat ~ Infl + Type * Cont, housing, Freq, Hess = TRUE,
      method = c(logit = "logistic", probit = "probit")[[link]]
    )
    expect_equal(coef(fit), c(coef(peer), peer$zeta), tolerance = 1e-4)
    expect_equal(vcov(fit), vcov(peer), tolerance = 1e-4)
    expect_equal(BIC(fit), BIC(peer))
    expect_equal(predict(fit), fitted(peer), tolerance = 1e-4, ignore_attr = TRUE)
    expect_identical(as.integer(predict(fit, type = "class")), as.integer(predict(peer)))
  }
})

test_that("a random constant gives the likelihood of ordinal::clmm() on the soup data", {
  skip_if_not_installed("ordinal")
  fit <- rum_ordered(
    SURENESS ~ PROD, ordinal::soup, id = "RESP", random = c("(Intercept)" = "normal"), draws = 256
  )
  # clmm() with 15 nodes of adaptive quadrature.
  expect_lt(abs(fit$loglik + 2673.135), 0.1)
  expect_named(coef(fit), c("PRODTest", "sd.(Intercept)", "1|2", "2|3", "3|4", "4|5", "5|6"))
})

test_that("a frequency equals repeated rows, also in a panel with a random constant", {
  data$n <- rep_len(c(1, 3, 0, 2), nrow(data))
  repeated <- data[rep(seq_len(nrow(data)), data$n), ]
  for (random in list(NULL, c("(Intercept)" = "normal"))) {
    fit <- function(data, ...) {
      rum_ordered(y ~ x, data, id = if (!is.null(random)) "id", random = random, draws = 64, ...)
    }
    expected <- fit(repeated)
    actual <- fit(data, frequency = "n")
    expect_equal(logLik(actual), logLik(expected))
    expect_equal(vcov(actual, "robust"), vcov(expected, "robust"), tolerance = 1e-4)
  }
})

test_that("row order, units, the coding of levels and a dropped constant change nothing", {
  fit <- rum_ordered(y ~ x + z + group, data)
  other <- transform(data, x = 1e6 * x, z = z + 2000, y = as.character(y + 7))[450:1, ]
  moved <- rum_ordered(y ~ 0 + x + z + group, other)
  expect_equal(moved$loglik, fit$loglik)
  expect_named(coef(moved), c("x", "z", "groupb", "groupc", "groupd", "8|9", "9|10", "10|11"))
  expect_equal(unname(predict(moved)[450:1, ]), unname(predict(fit)), tolerance = 1e-5)
  expect_equal(rum_ordered(y ~ 1, data)$loglik, summary(fit)$statistics[["constants"]])
})

test_that("two levels are a binary regression, and missing answers are dropped", {
  data$high <- replace(data$y > 2, 1:3, NA)
  fit <- rum_ordered(high ~ x + poly(z, 2), data[-(1:3), ], "probit")
  peer <- glm(high ~ x + poly(z, 2), binomial("probit"), data[-(1:3), ])
  expect_equal(unname(coef(fit)), unname(c(coef(peer)[-1], -coef(peer)[1])), tolerance = 1e-4)
  expect_equal(predict(fit, data[1:3, ])[, 2], unname(predict(peer, data[1:3, ], "response")),
               tolerance = 1e-4)
  expect_output(print(rum_ordered(high ~ x, data)), "3 situations dropped")
})

test_that("classes have thresholds of their own, which stay in order from every start", {
  withr::local_seed(1)
  data <- data.frame(id = rep(1:200, each = 6), x = rnorm(1200))
  second <- data$id > 120
  data$y <- findInterval(ifelse(second, 1.5 - data$x, data$x) + rlogis(1200), c(-1, -0.7, 1))
  fit <- rum_ordered(y ~ x, data, id = "id", classes = 2)
  truth <- c(1, -1, -0.7, 1, -1, -2.5, -2.2, -0.5, log(80 / 120))
  expect_lt(max(abs(coef(fit) - truth) / sqrt(diag(vcov(fit)))), 3.5)
  expect_false(anyNA(fit$optimum$optima$loglik))
})

test_that("thresholds that are fixed take the others with them", {
  fit <- rum_ordered(y ~ x + one, transform(data, one = 1), fixed = c("1|2" = 5))
  free <- rum_ordered(y ~ x, data)
  expect_equal(fit$loglik, free$loglik)
  expect_equal(diff(coef(fit)[3:5]), diff(coef(free)[2:4]), tolerance = 1e-4)
})

test_that("levels whose order or presence is in doubt are named", {
  words <- c("never", "seldom", "often", "always")
  expect_refused(rum_ordered(words[y] ~ x, data), "is text, whose order is not known")
  expect_warning(rum_ordered(factor(words[y]) ~ x, data), "alphabetical order: always < never")
  expect_silent(rum_ordered(factor(words[y], words) ~ x, data))
  expect_refused(rum_ordered(factor(y, 1:5) ~ x, data), "Nobody gave the level `5`")
  expect_warning(rum_ordered(y ~ x, data, subset = y != 3), "Nobody gave the level `3`")
  expect_refused(rum_ordered(y ~ x, data, subset = y == 3), "at least two values")
  expect_refused(rum_ordered(y ~ x, data, method = "probit"), "write `link = ")
  expect_refused(rum_ordered(y ~ x | z, data), "one part")
})

test_that("collinear columns and separation are named", {
  expect_refused(rum_ordered(y ~ x + I(2 * x), data), "`x` and `I\\(2 \\* x\\)` are collinear")
  expect_refused(rum_ordered(y ~ x + one, transform(data, one = 1)), "`one`")
  expect_warning(rum_ordered(y ~ x + top, transform(data, top = y == 4 & z > 0.5)), "`topTRUE`")
})
