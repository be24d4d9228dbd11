# Alternative 4 is the opt-out. `coded` has it as users would build it by hand.
d <- simulated_survey()
offer <- d$alt != 4
blank <- d
blank[!offer, c("brand", "size", "price", "age", "w", "wave")] <- NA
coded <- transform(
  d, none = 1 - offer, B = (brand == "B") * offer, C = (brand == "C") * offer,
  D = (brand == "D") * offer, price = price * offer, size = size * offer
)

expect_same_values <- function(fit, other) {
  expect_equal(coef(fit), coef(other), tolerance = 1e-7, ignore_attr = TRUE)
  expect_equal(vcov(fit, "robust"), vcov(other, "robust"), tolerance = 1e-6, ignore_attr = TRUE)
}

test_that("an opt-out with blank rows, or none, equals columns of zeros and a constant", {
  by_hand <- survey_fit(
    choice ~ none + B + C + D + price + offset(size / 4) | 0, coded, weights = "w", scale = "wave"
  )
  labelled <- transform(d, choice = ave(alt * choice, obs, FUN = sum))[offer, ]
  for (data in list(blank, d, d[offer, ], labelled)) {
    fit <- survey_fit(
      choice ~ brand + price + offset(size / 4) | 0, data, outside = 4, weights = "w",
      scale = "wave"
    )
    expect_same_values(fit, by_hand)
    expect_identical(names(coef(fit))[1L], "(Intercept):4")
    expect_equal(predict(fit), predict(by_hand)[offer | nrow(data) == nrow(d)], tolerance = 1e-6)
    expect_equal(predict(fit, d[offer, ]), predict(by_hand)[offer], tolerance = 1e-6)
    expect_equal(shares(fit), shares(by_hand), tolerance = 1e-6)
    expect_equal(logsum(fit), logsum(by_hand), tolerance = 1e-6)
    expect_equal(elasticities(fit, "price"), elasticities(by_hand, "price")[1:3, ],
                 tolerance = 1e-5)
    expect_equal(vcov(fit, cluster = "age"), vcov(by_hand, cluster = "age"), tolerance = 1e-6,
                 ignore_attr = TRUE)
    expect_identical(nrow(model.frame(fit)), nrow(data))
    expect_identical(nrow(generics::augment(fit)), nrow(data))
  }
})

test_that("the opt-out has the chooser's traits and no attribute of its own", {
  by_hand <- survey_fit(choice ~ 0 | age | price, coded, fixed = c("price:4" = 0))
  for (data in list(blank, d[offer, ])) {
    fit <- survey_fit(choice ~ 0 | age | price, data, outside = "4")
    expect_equal(coef(fit), coef(by_hand)[-10L], tolerance = 1e-6)
    expect_equal(elasticities(fit, "age"), elasticities(by_hand, "age"), tolerance = 1e-5)
  }
  first <- transform(blank, alt = alt %% 4)
  expect_named(coef(survey_fit(choice ~ 1, first, outside = 0)), paste0("(Intercept):", c(0, 2, 3)))
})

test_that("an opt-out that only some questions offer is not added to new data", {
  forced <- d$task == 1 & !d$obs %in% d$obs[!offer & d$choice == 1]
  rows <- offer | !forced
  fit <- survey_fit(choice ~ price | 0, blank[rows, ], outside = 4)
  expect_same_values(fit, survey_fit(choice ~ none + price | 0, coded[rows, ]))
  expect_equal(predict(fit, blank[forced & offer, ]), predict(fit)[forced[rows]])
})

test_that("it takes the rest of shares, and a lone offer is a binary logit", {
  d$share <- coded$share <- d$n / ave(d$n, d$obs, FUN = sum)
  expect_same_values(
    survey_fit(counts(share) ~ price | 0, d[offer, ], outside = "none"),
    survey_fit(counts(share) ~ none + price | 0, coded)
  )
  lone <- d[d$alt == d$task, ]
  expect_equal(
    coef(survey_fit(choice ~ price | 0, lone, outside = "no")),
    coef(glm(choice ~ price, binomial, lone)) * c(-1, 1), tolerance = 1e-5, ignore_attr = TRUE
  )
})

test_that("a dual response forecasts the market with the opt-out", {
  fit <- survey_fit(dual_response(choice, buy) ~ price | 0, d)
  offers <- rowsum(exp(coef(fit)[["price"]] * d$price), d$obs)
  none <- exp(coef(fit)[["(Intercept):none"]])
  expect_equal(shares(fit)[["none"]], mean(none / (none + offers)))
})

test_that("what cannot be meant is refused", {
  fit <- function(...) survey_fit(choice ~ price | 0, ...)
  named <- transform(d, alt = c("a", "b", "c", "none")[alt])
  expect_refused(fit(named, outside = "None"), "Did you mean `none`")
  expect_refused(fit(d, outside = 4, reference = 4), "cannot be the `reference`")
  expect_refused(fit(d, outside = 4, link = "regret"), "has none")
  expect_refused(fit(d, outside = 3:4), "label of one alternative")
  expect_refused(fit(d, outside = 4, nests = "brand"), "as a list")
  expect_refused(survey_fit(counts(n) ~ price, d, outside = "none"), "rest of shares")
  expect_refused(survey_fit(ranks(rank) ~ price, d, outside = "none"), "needs rows")
  expect_refused(survey_fit(dual_response(choice, buy) ~ price, named), "offers alone")
  two <- transform(d, choice = ave(alt * choice, obs, FUN = sum))[d$alt < 3, ]
  expect_refused(fit(two, outside = "none"), "Only one label")
})
