# With random terms some cases take many seconds; `RUMFIT_ALL_FAULTS=true` runs them too.
test_that("each planted fault gets its verdict, in every family and layer", {
  skip_on_cran()
  cases <- expand.grid(
    fault = fault_kinds, layer = fault_layers, family = fault_families, stringsAsFactors = FALSE
  )
  slow <- cases$layer == "random" & cases$family != "logit" &
    (cases$fault %in% c("ridge", "collinear") | cases$family %in% c("probit", "heteroscedastic"))
  if (nzchar(Sys.getenv("RUMFIT_ALL_FAULTS"))) slow <- FALSE
  cases <- cases[!slow & unlist(do.call(Map, c(is_plantable, cases))), ]
  expect_gt(nrow(cases), 200)
  expect_null(unlist(do.call(Map, c(wrong_verdict, cases))))
})

regress <- function(d, ...) {
  rum_joint(list(y = outcome_normal("y", ~ a + b * x)), d, c(a = 0, b = 0), ...)
}

ratings <- function(n = 300) {
  withr::local_seed(1)
  d <- data.frame(x = rnorm(n), id = rep_len(1:100, n))
  d$y <- findInterval(d$x + rlogis(n), c(-1, 0, 1)) + 1
  d
}

test_that("the origin and the tightness of a regression change nothing", {
  withr::local_seed(1)
  for (origin in c(0, 1e4, -1e7)) {
    for (sigma in c(1e-4, 0.02, 300)) {
      d <- data.frame(x = 1:200, y = origin + 2 * (1:200) + rnorm(200, 0, sigma))
      fit <- regress(d)
      least_squares <- lm(y ~ x, d)
      expect_true(converged(fit))
      expect_equal(c(logLik(fit)), c(logLik(least_squares)), tolerance = 1e-5)
      expect_equal(vcov(fit)[2, 2], vcov(least_squares)[2, 2] * 198 / 200, tolerance = 1e-2)
    }
  }
})

test_that("a start meets a bound that lies beyond the next threshold", {
  held <- rum_ordered(y ~ x, ratings(), fixed = c("1|2" = 0.5))
  expect_equal(rum_ordered(y ~ x, ratings(), lower = c("1|2" = 0.5))$loglik, held$loglik)
})

test_that("a normal draw beside a normal error is not identified", {
  withr::local_seed(3)
  expect_warning(class = "rumfit_flat", fit <- rum_joint(
    list(y = outcome_normal("y", ~ mu + s * eta)), data.frame(y = rnorm(300, 3, 1.3)),
    random = c(eta = "normal"), start = c(mu = 0, s = 1)
  ))
  expect_identical(unname(is.na(diag(vcov(fit)))), c(FALSE, TRUE, TRUE))
})

test_that("separation in one group of `scale` is found along its curved valley", {
  withr::local_seed(1)
  d <- data.frame(obs = rep(1:400, each = 3), alt = 1:3, x = rnorm(1200))
  d$group <- ifelse(d$obs <= 200, "u", "v")
  u <- d$x - log(rexp(1200))
  d$choice <- u == ave(u, d$obs, FUN = max)
  d$x[d$group == "u"] <- d$choice[d$group == "u"]
  expect_warning(
    fit <- rum(choice ~ x | 0, d, "obs", "alt", scale = "group"), "`x` diverges.*`scale.v` goes"
  )
  expect_false(converged(fit))
})

test_that("a good that everyone consumes is named", {
  withr::local_seed(1)
  d <- data.frame(home = 5 + rexp(300, 0.2), work = rexp(300, 0.3) * (runif(300) < 0.5))
  hours <- outcome_mdcev(c(home = "home", work = "work"), list(work = ~a))
  expect_warning(rum_joint(list(t = hours), d, start = c(a = 0)), "home.*`outside`")
})

test_that("levels that differ by rounding are one, and lme4's notation is explained", {
  d <- ratings()
  d$sum <- ifelse(d$y == 3 & d$id > 50, 0.1 + 0.2, d$y / 10)
  expect_equal(rum_ordered(sum ~ x, d)$loglik, rum_ordered(y ~ x, d)$loglik)
  expect_error(rum_ordered(y ~ x + (1 | id), d), "`random`")
})
