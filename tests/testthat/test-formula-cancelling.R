d <- simulated_survey()
d$old <- factor(d$age > 45)

test_that("an attribute may be crossed with a trait, however that is written", {
  by_hand <- survey_fit(
    choice ~ brand + price + I((brand == "B") * age) + I((brand == "C") * age) +
      I((brand == "D") * age) | 0, d
  )
  for (formula in c(choice ~ brand * age + price | 0, choice ~ brand + brand:age + price | 0)) {
    expect_message(fit <- survey_fit(formula, d), "Left out.*age`", class = "rumfit_message")
    expect_equal(coef(fit), coef(by_hand), ignore_attr = TRUE)
    expect_identical(names(coef(fit))[5:7], paste0("brand", c("B", "C", "D"), ":age"))
    expect_equal(predict(fit, d), predict(by_hand))
  }
  quiet_fit <- function(...) suppressMessages(survey_fit(..., data = d))
  expect_same_fit(quiet_fit(choice ~ brand * age + price | 0, fixed = c(age = 0)), fit)
  expect_equal(quiet_fit(choice ~ brand:old | 0)$loglik,
               quiet_fit(choice ~ old * brand | 0)$loglik)
  expect_length(coef(quiet_fit(choice ~ price * old * age | 0)), 4L)
})

test_that("a level that the user holds stays, and a trait alone is an error", {
  expect_message(
    fit <- survey_fit(choice ~ brand + brand:age | 0, d, fixed = c("brandC:age" = 0)), "every level"
  )
  expect_length(coef(fit), 7L)
  expect_error(survey_fit(choice ~ brand * age + w | 0, d), "`w` is", class = "rumfit_collinear")
  expect_no_message(survey_fit(choice ~ price:old + brand | 0, d))
})

test_that("blank cells that remove an opt-out are pointed out", {
  d$none <- d$alt == 4
  d$price[d$none] <- NA
  expect_refused(survey_fit(choice ~ price + none | 0, d), "`outside`")
  forced <- d$obs %in% d$obs[d$task == 1 & d$choice == 1 & !d$none]
  d <- d[!(forced & d$none), ]
  expect_refused(survey_fit(choice ~ price + none | 0, d), "dropped.*`outside`")
})
