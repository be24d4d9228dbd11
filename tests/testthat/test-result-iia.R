small <- fit_travel()
large <- fit_travel(choice ~ gcost + wait | income)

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
