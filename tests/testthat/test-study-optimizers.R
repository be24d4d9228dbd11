test_that("every method reaches the Swissmetro optimum", {
  searches <- setdiff(optimiser_methods, trust_methods)
  controls <- c(
    Map(rum_control, rep(c("btr", "btrda"), each = 5), hessian_models),
    Map(rum_control, rep(searches, each = 3), step = list("wolfe", "golden", 0.5))
  )
  result <- do.call(compare_optimizers, c(list(fit_swissmetro(), "auto"), unname(controls)))
  expect_identical(result$optimizer[!result$converged], character())
  expect_lt(max(abs(result$loglik + 5331.252)), 0.001)
})

test_that("the Swissmetro logit with an active bound matches the reference, in two ways", {
  expect_reference(fit_swissmetro(lower = c(time = -1)), "bound")
  expect_reference(fit_swissmetro(constraints = "time >= -1", start = c(time = -5)), "bound")
})

test_that("each row is the fit that its optimiser gives from the same start", {
  data <- ragged_panel()
  fit_with <- function(...) fit_long(choice ~ x1 + x2 + x3 | 0, data, fixed = c(x3 = 0.5), ...)
  short <- rum_control("steepest", max_iter = 2)
  expect_no_warning(
    result <- compare_optimizers(fit_with(), c("newton", "bhhh"), short = short, start = c(x1 = 2))
  )
  expect_identical(result$optimizer, c("newton", "bhhh", "short"))
  expect_identical(result$converged, c(TRUE, TRUE, FALSE))
  bhhh <- fit_with(start = c(x1 = 2), control = rum_control("bhhh"))
  expect_identical(result$iterations[2], nrow(iterations(bhhh)) - 1L)
  expect_warning(cut_short <- fit_with(start = c(x1 = 2), control = short), "did not converge")
  expect_equal(result$loglik[3], c(logLik(cut_short)))
  expect_output(print(result), sprintf("short %.3f +FALSE +2", logLik(cut_short)))

  withr::local_pdf(NULL)
  before <- par("mfrow", "mar", "oma")
  plot(result)
  expect_identical(par("mfrow", "mar", "oma"), before)
})

test_that("the methods agree on a simulated likelihood", {
  fit <- fit_long(
    choice ~ x1 + x2 | 0, munger(2, 5, 100), id = "id", random = c(x1 = "normal", x2 = "normal"),
    draws = plain_draws(300, "mc")
  )
  result <- compare_optimizers(fit)
  expect_setequal(result$optimizer, setdiff(optimiser_methods, "steepest"))
  expect_true(all(result$converged))
  expect_lt(max(abs(result$loglik - c(logLik(fit)))), 0.01)
})

test_that("what is not a fit or an optimiser is refused", {
  fit <- fit_long(choice ~ x1 | 0, ragged_panel())
  expect_error(compare_optimizers(1), "fitted by rumfit", class = "rumfit_error")
  expect_error(compare_optimizers(fit, 3), "name of a method", class = "rumfit_error")
  expect_error(compare_optimizers(fit, "simplex"), "`method`", class = "rumfit_error")
  expect_error(compare_optimizers(fit, start = c(X1 = 1)), "Did you mean `x1`")
})
