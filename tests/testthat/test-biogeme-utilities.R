# The utility of a model whose generalised utility is `text`, at B = 0.75 and C = -1.5.
utility_of <- function(text, data) {
  model <- file_holding(c(
    "[Choice] 1 [Beta] B 0.75 -9 9 0 C -1.5 -9 9 0 [Utilities] 1 A one $NONE 2 Z one B * one",
    "[Expressions] one = 1 [Model] $MNL [GeneralizedUtilities] 1", text
  ))
  fit <- suppressWarnings(run_biogeme(model, data, control = at_start))
  unname(predict(fit, type = "utility")[, "A"])
}

test_that("random generalised utilities have the values of a slow evaluator", {
  withr::local_seed(2L)
  rows <- expand.grid(a = c(0, 2.5, -3), b = c(0, 7))
  for (k in 1:60) {
    words <- random_words(3L, c("a", "b", "B", "C", "2"), omit = c("int", "%"))
    values <- cbind(rows, B = 0.75, C = -1.5)
    expected <- apply(values, 1L, function(row) slow_value(words, as.list(row)))
    fair <- !is.na(expected)
    text <- paste(respelt(words), collapse = " ")
    if (any(fair)) expect_equal(utility_of(text, rows[fair, ]), expected[fair], label = text)
  }
})

test_that("0 ^ y and 0 / 0 are 0 with parameters too", {
  rows <- data.frame(a = c(0, 4), b = c(0, 2))
  expected <- c(
    "a ^ C" = 0.125, "( B * a ) ^ C" = 3^-1.5, "( B * a + C * b + a ) / b" = 2, "B * a / b" = 1.5,
    "a / ( B * b )" = 8 / 3, "B * 0 ^ 0 + a * int( 2.5 )" = 8, "B * a * ( 7 % 4 )" = 9
  )
  for (text in names(expected)) expect_equal(utility_of(text, rows), c(0, expected[[text]]))
  expect_refusal(utility_of("( B + a ) / b", rows), "not finite in row 1")
  expect_refusal(utility_of("int( B * a )", rows), "`int` has no derivative")
})

test_that("a power of data with zeros has the right slope", {
  data <- transform(commute_data(), k = ID %% 4)
  model <- extended_model("[Beta] P 0.5 -2 2 0 [GeneralizedUtilities] 3 k ^ P")
  at <- function(p) run_biogeme(model, data, start = c(P = p), control = at_start)
  expect_equal(
    at(-0.5)$optimum$gradient[["P"]], (at(-0.4999)$loglik - at(-0.5001)$loglik) / 2e-4,
    tolerance = 1e-6
  )
})

test_that("many fixed coefficients cost no more than a few, and give the same fit", {
  data <- commute_data()
  k <- 1:150
  model <- model_with_x(
    "x = ID % 2 [Beta]", sprintf("F%d %g -1 1 1", k, k / 1e5), "[GeneralizedUtilities] 1",
    paste0("F", k, " * ( ID % ", k + 1, " )", collapse = " + ")
  )
  data$offset <- drop(outer(data$ID, k + 1, `%%`) %*% replace(k / 1e5, 150L, 0.01))
  fit <- run_biogeme(model, data, fixed = c(F150 = 0.01))
  expect_lt(length(fit$model$coefs), 110L)
  summed <- model_with_x("x = ID % 2 [GeneralizedUtilities] 1 offset")
  expect_same_run(run_biogeme(summed, data), fit)
})
