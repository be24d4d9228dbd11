test_that("differences match a closed form, also on bounds", {
  gradient <- function(p) {
    stopifnot(p >= c(1, 0), p <= c(5, 2))
    c(p[2] * exp(p[1] * p[2]), p[1] * exp(p[1] * p[2]))
  }
  for (p in list(c(1.5, 1), c(1, 2))) {
    exact <- exp(prod(p)) * matrix(c(p[2]^2, 1 + prod(p), 1 + prod(p), p[1]^2), 2)
    hessian <- difference_hessian(gradient, c(a = p[1], b = p[2]), NULL, c(1, 0), c(5, 2))
    expect_equal(unname(hessian), exact, tolerance = 1e-8)
  }
})
