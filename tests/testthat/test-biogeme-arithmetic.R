rows <- expand.grid(a = c(0, 2.5, -3), b = c(0, 7, -0.5))

test_that("random expressions, in any spelling, have the values of a slow evaluator", {
  withr::local_seed(1L)
  words <- replicate(400L, random_words(4L, c("a", "b", "0", "1", "2", "3.5")), simplify = FALSE)
  text <- vapply(words, function(x) paste(respelt(x), collapse = " "), "")
  model <- small_model("[Expressions]", paste0("v", seq_along(text), " = ", text))
  evaluator <- biogeme_evaluator(model, rows)
  found <- sapply(model$expressions$name, function(name) biogeme_values(evaluator, name)$value)
  expected <- sapply(words, function(x) apply(rows, 1L, function(row) slow_value(x, as.list(row))))
  fair <- !is.na(expected)
  expect_gt(mean(fair), 0.5)
  expect_equal(found[fair], expected[fair])
})

test_that("arithmetic that could surprise gives one warning, and only where it matters", {
  data <- transform(commute_data(), k = ID %% 4)
  same <- function(text, x, warnings) {
    fit <- expect_cautions(run_biogeme(model_with_x(text), data), warnings)
    expect_same_run(fit, run_biogeme(model_with_x(), cbind(data, x)))
    expect_equal(expect_silent(predict(fit, data)), predict(fit))
  }
  same("x = int( k / 2 )", c(0, 0, 1, 2)[data$k + 1], "even neighbour")
  same("x = int( k / 3 )", c(0, 0, 1, 1)[data$k + 1], NULL)
  same("x = ( k * 1.5 ) % 2.5", c(0, 1, 1, 0)[data$k + 1], "`%` truncates")
  same("x = y + y  y = k ^ -1", c(0, 2, 1, 2 / 3)[data$k + 1], "`0 ^ y` is 0")
  same("x = k / k", sign(data$k), "`0 / 0` is 0")
  same("x = k * CAR_AV / CAR_AV", data$k, NULL)
})

test_that("a fit without the reader's flag, as release 0.1.0 saved it, keeps its arithmetic", {
  reader <- biogeme_reader(small_model("[Expressions] x = int( a ) + 0 ^ b + a % 2"), 99999)
  x <- function(reader) biogeme_values(reader_evaluator(reader, rows[2L, ]), "x")$value
  expect_identical(x(reader), 2)
  reader$bison_arithmetic <- NULL
  expect_identical(x(reader), 4.5)
})
