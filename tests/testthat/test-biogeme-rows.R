commute <- commute_data()
logit <- example_file("logit.mod")

changed <- function(column, rows, value) {
  replace(commute, column, list(replace(commute[[column]], rows, value)))
}

test_that("a row whose choice is unavailable or unknown is dropped and counted", {
  driving <- which(commute$CHOICE == 3)[1:3]
  data <- changed("CAR_AV", driving, c(0, 0, 99999))
  data$CHOICE[100:101] <- c(0, 99999)
  fit <- expect_cautions(
    run_biogeme(logit, data, tempfile()),
    c("3 rows are dropped: `Car` is chosen but unavailable", "2 rows are dropped: [Choice] is 0 or")
  )
  expect_same_run(fit, run_biogeme(logit, commute[-c(driving, 100:101), ]))
  expect_identical(which(is.na(predict(fit)[, 1L])), c(driving, 100:101), ignore_attr = TRUE)
  for (file in grep("[.](rep|sta)$", fit$files, value = TRUE)) {
    expect_match(readLines(file), "Rows dropped as the choice is unavailable: 3$", all = FALSE)
  }
  expect_refusal(run_biogeme(logit, changed("CHOICE", TRUE, 7)), "No row is left: [Choice] is 7")
})

test_that("the choice, the group and the person are truncated", {
  sections <- function(half) {
    edited_model(
      "logit.mod", Choice = paste("CHOICE", half), Group = paste("ID % 2", half),
      Scale = "1 1 0.1 9 0", PanelData = paste("ID", half), env = parent.frame(2L)
    )
  }
  whole <- run_biogeme(sections(""), commute)
  fit <- expect_cautions(
    run_biogeme(sections("+ BUS_TIME / 1000"), commute),
    paste(c("[Choice]", "[Group]", "[PanelData]"), "is truncated")
  )
  expect_same_run(fit, whole)
  expect_equal(vcov(fit, "robust"), vcov(whole, "robust"))
  expect_equal(predict(fit, commute), predict(whole))
})

test_that("the missing-value code is an error only as the final value of a variable in use", {
  expect_same_run(
    run_biogeme(logit, changed("CAR_COST", commute$CAR_AV == 0, 99999)), run_biogeme(logit, commute)
  )
  expect_refusal(run_biogeme(logit, changed("BUS_COST", 5L, 99999)), "`BUS_COST` is missing")
  expect_refusal(run_biogeme(logit, changed("BUS_TIME", 5L, NA)), "`BUS_TIME` is missing")
  excluding <- extended_model("[Exclude] BUS_COST == 99999")
  expect_identical(nobs(run_biogeme(excluding, changed("BUS_COST", 5L, 99999))), nrow(commute) - 1L)

  data <- transform(commute, k = ifelse(ID %% 3 == 0, 99999, ID %% 5))
  known <- data$k != 99999
  with_x <- function(x) run_biogeme(model_with_x(), cbind(data, x))
  run <- function(...) run_biogeme(model_with_x(...), data)
  expect_same_run(expect_cautions(run("x = k * ( k != 99999 )")), with_x(data$k * known))
  dummies <- expect_cautions(run("x = ( k == 99999 ) + ( k == 1 )"))
  expect_same_run(dummies, with_x(!known | data$k == 1))
  expect_same_run(expect_cautions(run("x = k > 2"), "takes that for a number"), with_x(data$k > 2))
  expect_refusal(run("x = k"), "`k` is missing")
  expect_refusal(run("x = 99999"), "`x` is missing")
  general <- function(text) {
    run_biogeme(extended_model("[Beta] B_X 0 -10 10 0 [GeneralizedUtilities] 3", text), data)
  }
  expect_same_run(expect_cautions(general("B_X * k * ( k != 99999 )")), with_x(data$k * known))
  expect_refusal(general("B_X * k / 10"), "`k` is missing")
  expect_refusal(run_biogeme(extended_model("[Weight] k"), data), "where [Weight] needs it")
  expect_refusal(run_biogeme(extended_model("[Weight] ID - 2"), data), "[Weight] is negative")
  expect_identical(nobs(run_biogeme(extended_model("[PanelData] k"), data)), nrow(data))
})
