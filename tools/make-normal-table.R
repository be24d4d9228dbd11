# Writes src/draws/normal_table.h: Chebyshev interpolants for the inverse normal distribution
# function, in the variable w = -log(4 u (1 - u)) that Giles (2011) proposed for erfinv and by
# octaves of u; and for Mills' ratio, from which the distribution function itself follows.

# qnorm(u) / (2 u - 1), which is smooth in w.
ratio <- function(w) {
  x <- sqrt(-expm1(-w))
  z <- -qnorm(exp(-w) / (2 * (1 + x)))
  # Near the median u has lost digits of x, so use the series of the quantile there.
  y <- pi / 2 * x^2
  series <- sqrt(pi / 2) * (1 + y / 6 + 7 * y^2 / 120 + 127 * y^3 / 5040 + 4369 * y^4 / 362880)
  ifelse(x < 0.03, series, z / x)
}

# (x + 5) pnorm(-x) / dnorm(x), which is smooth in t = (x - 5) / (x + 5) up to infinite x.
mills <- function(t) {
  x <- 5 * (1 + t) / (1 - t)
  hazard <- x
  for (k in 400:1) hazard <- x + k / hazard # Laplace's continued fraction
  (x + 5) * ifelse(x < 3, pnorm(-x) / dnorm(x), 1 / hazard)
}

# Coefficients in powers of (t - centre) of the interpolant of f on centre +- radius.
interpolant <- function(f, centre, radius, degree) {
  n <- 8 * degree
  angle <- pi * (seq_len(n) - 0.5) / n
  values <- f(centre + radius * cos(angle))
  weight <- vapply(0:degree, function(k) 2 * mean(values * cos(k * angle)), 0)
  weight[1] <- weight[1] / 2
  basis <- diag(degree + 1)
  for (k in 3:(degree + 1)) basis[, k] <- 2 * c(0, basis[-(degree + 1), k - 1]) - basis[, k - 2]
  drop(basis %*% weight) / radius^(0:degree)
}

# A polynomial in the mantissa for each binary exponent from -2 down. A row is an octave, and its
# place is the last four bits of the exponent as a double stores it.
octaves <- function(degree) {
  exponent <- -(2:17)
  one <- function(e) interpolant(function(m) qnorm(m * 2^e), 1.5, 0.5, degree)
  t(sapply(exponent[order((exponent + 1023) %% 16)], one))
}

c_array <- function(name, values) {
  sprintf("static const double %s[] = {%s};", name, toString(sprintf("%.17g", values)))
}

file <- "src/draws/normal_table.h"
writeLines(c(
  "/* Written by tools/make-normal-table.R. */",
  "#ifndef RUMFIT_DRAWS_NORMAL_TABLE_H", "#define RUMFIT_DRAWS_NORMAL_TABLE_H", "",
  "/* In w - 3.5, for w up to 7. */",
  c_array("normal_centre", interpolant(ratio, 3.5, 3.5, 20)), "",
  "/* In sqrt(w) - 4.35, for w from 7 to 36. */",
  c_array("normal_tail", interpolant(function(t) ratio(t^2), 4.35, 1.72, 24)), "",
  "/* In m - 1.5, for u = m 2^e from 2^-17 to 1/2: each power in turn, by (e + 1023) % 16. */",
  c_array("normal_octaves", octaves(15)), "",
  "/* In (x - 5) / (x + 5), for x from 0 up. */",
  c_array("normal_mills", interpolant(mills, 0, 1, 18)), "",
  "#endif"
), file)
system2("clang-format", c("-i", file))
