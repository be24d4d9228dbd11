small <- fit_travel()
large <- fit_travel(choice ~ gcost + wait | income)

test_that("update() changes each part, and finds the data or uses its own", {
  right <- function(fit, change) deparse1(formula(update(fit, change))[[3]])
  expect_equal(right(large, . ~ . - wait), "gcost | income")
  expect_equal(right(large, . ~ . | . + size | travel), "gcost + wait | income + size | travel")
  expect_equal(right(fit_travel(choice ~ gcost | 0), ~ . + wait), "gcost + wait | 0")
  expect_equal(right(large, . ~ . - income - wait), "gcost | 1")
  gone <- local({
    k <- 2
    mine <- travel_mode
    rum(choice ~ I(gcost / k), mine, "obs", "alt", reference = "car")
  })
  expect_equal(logLik(update(gone, . ~ . + wait, reference = NULL)), logLik(small))
  expect_equal(dim(model.frame(update(gone, subset = obs <= 100))), c(400, 4))
})
