pupils <- function() {
  set.seed(5)
  d <- data.frame(school = sample(20, 300, TRUE), x = rnorm(300), g = gl(3, 1, 300), n = 0:2)
  index <- d$x + as.integer(d$g) / 2 + rnorm(20)[d$school]
  transform(d, y = ordered(findInterval(index + rlogis(300), 0:2)))
}

test_that("sandwich's clusters follow the rows, whatever happened to them", {
  skip_if_not_installed("sandwich")
  d <- pupils()
  d$x[c(3, 80)] <- NA
  trips <- transform(travel_mode, school = obs %% 17, n = obs %% 3, alt = as.character(alt))
  trips <- trips[sample(nrow(trips)), ]
  fits <- list(
    rum_ordered(y ~ x, d, frequency = "n"),
    rum_ordered(y ~ x, d, subset = g != 1, na.action = na.omit),
    rum(choice ~ alt + wait | 0, trips, "obs", "alt", subset = income > 10, frequency = "n"),
    rum(
      choice ~ wait, trips, "obs", "alt", nests = list(a = c("bus", "train", "car")),
      na.action = na.omit
    ),
    rum(choice ~ wait + gcost, trips, "obs", "alt", random = c(wait = "n"), draws = 64)
  )
  for (fit in fits) {
    expected <- vcov(fit, cluster = "school")
    expect_equal(sandwich::vcovCL(fit, ~school, cadjust = FALSE), expected)
    expect_equal(sandwich::vcovCL(fit, fit$data$school, cadjust = FALSE), expected)
  }
  expect_error(sandwich::vcovHC(fit, "HC3"), "HC0")
})

test_that("emmeans agrees with polr() and clogit()", {
  for (name in c("emmeans", "MASS", "survival")) skip_if_not_installed(name)
  d <- pupils()
  means <- function(fit, ...) as.matrix(as.data.frame(emmeans::emmeans(fit, ...))[2:3])
  peer <- MASS::polr(y ~ x * g, d, Hess = TRUE)
  expect_equal(means(rum_ordered(y ~ x * g, d), "g"), means(peer, "g", data = d), tolerance = 1e-3)
  fit <- rum(choice ~ alt + wait | 0, travel_mode, "obs", "alt")
  strata <- survival::strata
  peer <- survival::coxph(
    survival::Surv(0 * obs + 1, choice) ~ alt + wait + strata(obs), travel_mode
  )
  found <- as.data.frame(emmeans::contrast(emmeans::emmeans(fit, "alt"), "trt.vs.ctrl"))
  expect_equal(
    cbind(found$estimate, found$SE), cbind(coef(peer), sqrt(diag(vcov(peer))))[1:3, ],
    tolerance = 1e-5, ignore_attr = TRUE
  )
  expect_error(emmeans::emmeans(update(fit, wtp = "wait"), "alt"), "tastes")
})

test_that("insight's data can be predicted, and every result is tidy", {
  skip_if_not_installed("insight")
  fit <- rum(choice ~ wait + gcost, travel_mode, "obs", "alt")
  expect_equal(predict(fit, insight::get_data(fit)), predict(fit))
  expect_identical(insight::find_predictors(fit, flatten = TRUE), c("wait", "gcost"))
  expect_equal(
    generics::tidy(rum_model(fit), conf.int = TRUE), generics::tidy(fit, conf.int = TRUE)
  )
  expect_equal(generics::tidy(bootstrap(fit, 20), conf.int = TRUE)$estimate, unname(coef(fit)))
  expect_identical(generics::tidy(tastes(fit))$mean, tastes(fit)$mean)
})

test_that("marginaleffects agrees with polr(), and is refused long data", {
  skip_on_cran()
  for (name in c("marginaleffects", "MASS", "callr")) skip_if_not_installed(name)
  # Its newest release needs `%||%` from R 4.4, so it runs in a process that has one.
  found <- callr::r(function(d) {
    assign("%||%", function(a, b) if (is.null(a)) b else a, globalenv())
    assign("d", d, globalenv())
    slopes <- function(fit) {
      table <- as.data.frame(marginaleffects::avg_slopes(fit))
      as.matrix(table[order(table$term, table$contrast, table$group), c("estimate", "std.error")])
    }
    long <- rumfit::rum(choice ~ wait, rumfit::travel_mode, "obs", "alt")
    list(
      ours = slopes(rumfit::rum_ordered(y ~ x + g, d)),
      theirs = slopes(MASS::polr(y ~ x + g, d, Hess = TRUE)),
      long = tryCatch(slopes(long), error = conditionMessage)
    )
  }, list(pupils()))
  expect_equal(found$ours, found$theirs, tolerance = 1e-3, ignore_attr = TRUE)
  expect_match(found$long, "elasticities")
})

test_that("a frame has terms, and weights of zero do not count", {
  d <- pupils()
  fit <- rum_ordered(y ~ poly(x, 2), d, weights = "n")
  expect_equal(nobs(fit), 200)
  expect_equal(unname(model.response(model.frame(fit))), d$y)
  expect_equal(model.frame(terms(fit), d[1:5, ])[[2]], poly(d$x, 2)[1:5, ], ignore_attr = TRUE)
})
