# A design's columns as a plain matrix, with a row for each of `choices$row`.
design_matrix <- function(long) {
  design <- long$design
  row <- long$choices$row
  x <- matrix(0, length(row), length(design$names), dimnames = list(NULL, design$names))
  for (k in seq_along(design$dense)) x[, design$dense_coef[k]] <- design$dense[[k]][row]
  for (column in design$indexed) {
    at <- which(column$coef[row] > 0)
    x[cbind(at, column$coef[row][at])] <- column$value[row][at] %||% 1
  }
  x
}

expect_same_fit <- function(actual, expected, tolerance = 1e-10) {
  testthat::expect_equal(coef(actual), coef(expected), tolerance = tolerance)
  testthat::expect_equal(logLik(actual), logLik(expected), tolerance = tolerance)
}

with_cells <- function(data, column, rows, value) {
  data[[column]][rows] <- value
  data
}
