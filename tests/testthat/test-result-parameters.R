small <- fit_travel()
large <- fit_travel(choice ~ gcost + wait | income)

test_that("pairwise tests and intervals follow from the covariance", {
  tests <- equality_tests(large, vcov = "robust")
  expect_equal(nrow(tests), choose(8, 2))
  pair <- tests[tests$first == "gcost" & tests$second == "wait", ]
  expected <- delta_method(large, ~ gcost - wait, vcov = "robust")
  expect_equal(c(pair$difference, pair$se), c(expected$estimate, expected$se))
  expect_equal(confint(large, 4:5, 0.9), confint.default(large, 4:5, 0.9))
  expect_equal(c(confint(update(small, fixed = c(wait = 0)), "wait")), c(NA_real_, NA))
  expect_refused(confint(large, "wiat"), "Did you mean")
})
