named <- function(x) structure(x, dimnames = rep(list(letters[seq_len(nrow(x))]), 2))
design <- qnorm(rum_points(20, 4, "mc"))

test_that("the inverse does not depend on units", {
  units <- tcrossprod(c(1e-9, 1, 1e9, 1e3))
  covariance <- invert_information(named(crossprod(design) * units))
  expect_equal(covariance * units, solve(crossprod(design)), ignore_attr = TRUE)
  expect_identical(attr(covariance, "flat"), character())
})

test_that("flat, wrongly curved and unknown directions are named, and the rest is kept", {
  collinear <- invert_information(named(crossprod(cbind(design, 1e6 * design[, 4]))))
  expect_identical(attr(collinear, "flat"), c("d", "e"))
  expect_equal(unname(collinear[1:3, 1:3]), solve(crossprod(design))[1:3, 1:3])
  expect_true(all(is.na(collinear[4:5, ])))
  for (bad in c(0, -1, NaN, Inf)) {
    expect_equal(diag(invert_information(named(diag(c(4, bad))))), c(a = 0.25, b = NA))
  }
  expect_identical(dim(invert_information(matrix(0, 0, 0))), c(0L, 0L))
})

test_that("under constraints the covariance is that of restricted least squares", {
  information <- named(crossprod(design))
  constraints <- parse_constraints(c("a + 2 * b - d = 1", "c <= 100"), letters[1:4])
  optimum <- maximize(
    quadratic_objective(c(0, 0, 0, -50), information), c(a = 0, b = 0, c = 0, d = 0),
    rum_control(), lower = c(-Inf, -Inf, -Inf, 0), constraints = constraints
  )
  v <- solve(information)
  r <- rbind(c(1, 2, 0, -1), c(0, 0, 0, 1))
  covariance <- invert_information(information, free_directions(optimum, constraints))
  expect_equal(covariance[, ], v - v %*% t(r) %*% solve(r %*% v %*% t(r), r %*% v))
  expect_identical(covariance[["d", "d"]], 0)
  expect_equal(c(invert_information(information, matrix(0, 4, 0))), numeric(16))
})

test_that("a constraint can identify a flat direction, or leave it flat", {
  information <- named(crossprod(design[, c(1, 2, 2)]))
  expect_length(attr(invert_information(information, diag(3)[, 1:2]), "flat"), 0L)
  expect_identical(attr(invert_information(information, diag(3)[, 2:3]), "flat"), c("b", "c"))
})
