test_that("R-hat and the effective sizes are those of the package posterior", {
  skip_if_not_installed("posterior")
  withr::local_seed(1)
  for (rho in c(-0.3, 0.5, 0.97)) {
    x <- round(replicate(4, c(stats::filter(rnorm(501), rho, "recursive"))) + rho * (1:4) / 9, 1)
    expected <- c(posterior::rhat(x), posterior::ess_bulk(x), posterior::ess_tail(x))
    expect_equal(unname(chain_diagnostics(x)), expected, tolerance = 2e-3)
  }
})
