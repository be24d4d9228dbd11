test_that("a summary in a formula keeps its value in the fit's data", {
  scaled <- fit_travel(choice ~ gcost + wait | I(income / mean(income)))
  plain <- fit_travel(choice ~ gcost + wait | income)
  expect_equal(elasticities(scaled, "income"), elasticities(plain, "income"), tolerance = 1e-5)
  expect_equal(predict(scaled, travel_mode[1:4, ]), predict(scaled)[1:4])
  model <- route_model(
    route ~ time | 0, c(time = -1, `scale.I(income - mean(income))` = 1),
    scale = ~ I(income - mean(income))
  )
  first <- model$data$id == 1
  expect_equal(predict(model, model$data[first, ]), predict(model)[first])
})

test_that("a scenario says what it drops, and what it puts in no nest", {
  fit <- fit_travel(choice ~ gcost + wait | 0, nests = list(public = c("train", "bus")))
  gaps <- transform(travel_mode, gcost = ifelse(alt == "car" & income > 30, NA, gcost))
  expect_warning(shares(fit, gaps), "109 of the scenario's 210")
  expect_warning(elasticities(fit, "gcost", gaps), class = "rumfit_dropped")
  expect_warning(tastes(fit, newdata = gaps), class = "rumfit_dropped")
  tram <- transform(subset(travel_mode, alt == "train"), alt = "tram", choice = 0)
  expect_warning(predict(fit, rbind(travel_mode, tram)), "`tram`", class = "rumfit_unnested")
  expect_no_warning(predict(rum_model(fit, like = c(tram = "train")), rbind(travel_mode, tram)))
})

test_that("forecasts from a fit that did not converge say so, unless none was asked for", {
  nested <- function(n) {
    fit_travel(nests = list(public = c("train", "bus")), control = rum_control(max_iter = n))
  }
  fit <- suppressWarnings(nested(1))
  for (use in list(shares, predict, tastes, logsum, simulate, rum_model)) {
    expect_warning(use(fit), class = "rumfit_unreliable")
    expect_no_warning(use(nested(0)))
  }
  expect_no_warning(summary(fit))
})

test_that("an answer that is given once counts once", {
  d <- route_choices(100)
  d <- d[d$business == 1 | !duplicated(d$id), ]
  d$says <- 1 + (d$id %% 4 > 0)
  outcomes <- list(
    route = outcome_choice("route", both_routes("b * time.#")),
    says = outcome_ordered("says", ~ g * income, once = TRUE)
  )
  fit <- rum_joint(outcomes, d, c(b = 0, g = 0), "id")
  each <- predict(fit, d[!duplicated(d$id), ], outcome = "says")
  expect_equal(shares(fit, outcome = "says"), colMeans(each))
})

test_that("predictions do not depend on the frequency, nor the log-likelihood on what was stored", {
  homes <- MASS::housing
  homes$Freq[1] <- 0
  fit <- rum_ordered(Sat ~ Infl, homes, frequency = "Freq")
  expect_equal(fitted(fit), predict(fit, homes[names(homes) != "Freq"]))
  expect_equal(predict(fit, transform(homes, Freq = 0.3), "choice"), predict(fit, type = "choice"))
  expect_equal(shares(fit, transform(homes, Freq = Freq / 7)), shares(fit))
  fit$coefficients[1] <- 2
  expect_equal(logLik(fit, homes), logLik(fit, homes[72:1, ]))
})

test_that("the interval of a conditional share matches its spread over samples", {
  b <- c(cost = -1, time = -0.5, sd.time = 0.8)
  truth <- route_model(
    route ~ cost + time | 0, b, random = c(time = "n"), data = route_choices(150)
  )
  offers <- merge(
    data.frame(id = 1:150, .obs = 1:150),
    data.frame(.alt = c("a", "b"), cost = 1:2, time = c(4, 1))
  )
  answers <- simulate(truth, 60, seed = 1)
  found <- vapply(answers, function(chosen) {
    fit <- rum(
      chosen ~ cost + time | 0, cbind(truth$data, chosen), id = "id", random = c(time = "n"),
      draws = 64
    )
    unlist(shares(fit, offers, conditional = TRUE, interval = "delta")[1, c("estimate", "se")])
  }, numeric(2))
  expect_within_factor(mean(found[2, ]), sd(found[1, ]), 1.25)
})
