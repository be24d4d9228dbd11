test_that("simulated answers give back the coefficients that they came from", {
  d <- simulated_survey(people = 500)
  d$rank[d$rank > 3] <- NA
  for (kind in c(names(survey_responses), "scaled")) {
    formula <- if (kind == "scaled") ranks(rank, TRUE) ~ size + price | 0 else survey_formula(kind)
    start <- c(size = 0.8, price = -0.6, if (kind == "scaled") c(scale.stage2 = 0.5))
    fit <- survey_fit(formula, d, start = start, control = rum_control(max_iter = 0))
    answer <- simulate(fit, seed = 2)$sim_1
    again <- d
    if (kind == "dual_response") {
      again[c("choice", "buy")] <- answer
    } else {
      again[c("rank", "n", "best", "worst")] <- list(answer, answer, answer == 1, answer == -1)
    }
    refitted <- survey_fit(formula, again)
    gap <- coef(refitted) - coef(fit)
    expect_lt(sum(gap * solve(vcov(refitted), gap)), qchisq(0.999, length(gap)), label = kind)
    if (kind == "ranks") expect_identical(tabulate(answer), rep(2000L, 3))
    if (kind == "counts") expect_equal(rowsum(answer, d$obs), rowsum(d$n, d$obs))
  }
})

test_that("new data are ranked as deep as the fit's, and what has no form is refused", {
  d <- simulated_survey(people = 10)
  fit <- survey_fit(ranks(pmin(rank, 3)) ~ price | 0, d)
  unranked <- d[c("obs", "alt", "price")]
  expect_identical(tabulate(simulate(fit, newdata = unranked)$sim_1), c(40L, 40L))
  expect_refused(simulate(survey_fit(counts(n / 7) ~ price | 0, d)), "whole counts")
  expect_refused(simulate(survey_fit(ranks(rank) ~ price | 0, d, frequency = "f")), "frequency")
})
