# The destinations of the appendix of Daly, Hess and Dekker.
paper_zones <- function(beta) {
  w <- exp(beta * 10 * sqrt(1:100) + (1:100 == 1))
  data.frame(alt = 1:100, w = w / sum(w), band = cut(1:100, c(0, 1, 10, 30, 100), letters[1:4]))
}

# Its two tables: size and coverage of independent sampling, and coverage without replacement.
appendix <- data.frame(
  beta = -c(0.03, 0.05, 0.07, 0.09, 0.11), f = c(17, 19, 25, 36, 57, 8, 9, 10, 12, 15),
  size = c(16.13, 16.08, 16.32, 16.22, 16.27, 7.98, 8.21, 8.01, 8.09, 8.05),
  coverage = c(32.8, 54.8, 74.7, 86.3, 92.9, 19.7, 36.8, 53.8, 69.7, 80.3),
  fixed_size = rep(c(16, 8), each = 5),
  fixed_coverage = c(30.4, 50.2, 69.2, 82.7, 90.8, 17.3, 32.9, 50.4, 65.3, 76.5)
)

test_that("the appendix tables of Daly, Hess and Dekker are reproduced", {
  for (row in split(appendix, seq_len(nrow(appendix)))) {
    zones <- paper_zones(row$beta)
    independent <- sampling_design(zones, sum(pmin(1, row$f * zones$w)), "w")
    expect_lt(abs(independent$size - row$size), 0.05)
    expect_lt(abs(100 * independent$coverage - row$coverage), 0.3)
    fixed <- sampling_design(zones, row$fixed_size, "w", "without_replacement")
    expect_lt(abs(100 * fixed$coverage - row$fixed_coverage), 0.3)
  }
})

test_that("sampling with replacement follows the closed forms", {
  for (beta in c(-0.03, -0.11, -1)) {
    p <- paper_zones(beta)$w
    for (n in c(2, 9, 25, 80, 3000)) {
      missed <- (1 - p)^n
      both_missed <- pmax(1 - outer(p, p, "+"), 0)^n
      diag(both_missed) <- missed
      design <- sampling_design(paper_zones(beta), n, "w", "replacement")
      expect_equal(design$size, sum(1 - missed))
      expect_equal(design$coverage, sum(p * (1 - missed)))
      variance <- sum(both_missed - outer(missed, missed))
      expect_equal((design$size_cv * design$size)^2, variance, tolerance = 1e-5)
    }
  }
})

test_that("the figures are those of actual logsum samples", {
  zones <- transform(paper_zones(-0.07), truth = paper_zones(-0.09)$w)
  designs <- sampling_design(zones, 12, "w", sampling_methods, strata = "band", actual = "truth")
  for (design in split(designs, designs$method)) {
    s <- sample_options(zones, rep(1, 10000), design$method, 12, logsum_size = 12)
    s <- s[s$.expansion > 0, ]
    sizes <- tabulate(s$.obs)
    coverage <- sum(s$truth) / 10000
    expect_equal(design$size, mean(sizes), tolerance = 0.01)
    expect_equal(design$size_cv, stats::sd(sizes) / mean(sizes), tolerance = 0.03)
    expect_lt(abs(design$coverage - coverage), 0.005)
    expect_equal(design$effort, mean(sizes) / 100 / coverage, tolerance = 0.04)
    ratio <- drop(stats::var(rowsum(s$truth * s$.expansion, s$.obs))) / design$var_loglik
    expect_lt(ratio, 1.06)
    if (design$method == "independent") expect_gt(ratio, 0.94)
  }
})

test_that("the size found is the smallest that meets the goal", {
  zones <- paper_zones(-0.07)
  for (method in sampling_methods) {
    design <- function(...) {
      sampling_design(zones, ..., prob = "w", method = method,
                      strata = if (method == "stratified") "band")
    }
    around <- function(found) design(found$requested - 0:1)
    expect_identical(around(design(coverage = 0.8))$coverage > 0.8 - 1e-9, c(TRUE, FALSE))
    expect_identical(around(design(var_loglik = 0.01))$var_loglik <= 0.01, c(TRUE, FALSE))
  }
  expect_identical(sampling_design(zones, prob = "w", coverage = 1)$requested, 100)
})

test_that("strata take named sizes, and weights by chooser are averaged", {
  zones <- paper_zones(-0.07)
  sizes <- c(a = 1, b = 4, c = 5, d = 6)
  design <- sampling_design(zones, sizes, "w", "stratified", strata = "band")
  expect_equal(design$coverage, sum(tapply(zones$w, zones$band, mean) * sizes))
  expect_identical(design$size, 16)
  prob <- function(x) t(sapply(x$beta, function(beta) paper_zones(beta)$w))
  pooled <- sampling_design(zones, 8, prob, choosers = appendix)
  each <- sapply(appendix$beta, function(beta) sampling_design(paper_zones(beta), 8, "w")$coverage)
  expect_equal(pooled$coverage, mean(each))
  expect_equal(sampling_design(zones, 8, choosers = appendix, actual = prob)$coverage, 0.08)
})

test_that("the plot leaves the graphical parameters as they were", {
  withr::local_pdf(NULL)
  before <- graphics::par("mfrow", "mar", "oma", "fig", "new")
  for (sizes in list(8, c(4, 16, 100))) {
    design <- sampling_design(paper_zones(-0.07), sizes, "w", c("uniform", "independent"))
    expect_identical(expect_silent(plot(design, lwd = 2, type = "b")), design)
  }
  expect_identical(graphics::par(names(before)), before)
})

test_that("impossible designs are refused", {
  zones <- data.frame(w = c(1, 1, 0), one = 1, none = 0)
  expect_refused(sampling_design(zones), "either `size`")
  expect_refused(sampling_design(zones, 2, coverage = 0.5), "either `size`")
  expect_refused(sampling_design(zones, coverage = 90), "at most 1")
  expect_refused(
    sampling_design(zones, prob = "w", actual = "one", coverage = 0.9), "no size up to 3"
  )
  expect_refused(sampling_design(zones, 2, "none"), "no positive weight")
  expect_refused(sampling_design(zones, 2, identity), "`choosers` is needed")
  expect_refused(sampling_design(zones, 2, coverge = 1), "Did you mean `coverage`")
  expect_refused(sampling_design(zones, c(2, NA)), "finite")
})
