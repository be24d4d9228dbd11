small <- fit_travel()
large <- fit_travel(choice ~ gcost + wait | income)

test_that("anova() is the likelihood ratio test, in either order", {
  statistic <- 2 * (large$loglik - small$loglik)
  expected <- c(3, statistic, pchisq(statistic, 3, lower.tail = FALSE))
  expect_equal(unlist(anova(small, large)[2, 3:5], use.names = FALSE), expected)
  expect_equal(unlist(anova(large, small, test = "Chisq")[2, 3:5], use.names = FALSE), expected)
  expect_equal(anova(small)$logLik[1], 210 * log(1 / 4))
  expect_refused(anova(small, update(large, subset = obs > 1)), "210 and 209 situations")
  expect_warning(anova(small, fit_travel(choice ~ 1 | income)), "fits worse")
  expect_warning(anova(update(small, weights = "size")), "sampling weights")
})
