six <- data.frame(alt = 1:6, w = c(10, 4, 3, 1.5, 1, 0.5) / 20, band = c(1, 1, 2, 2, 2, 2))
subsets <- as.matrix(expand.grid(rep(list(0:1), 6)))

# Sets are numbered by their bits, as the rows of `subsets` are.
set_number <- function(members) sum(2^(unique(members) - 1)) + 1
by_set <- function(number, probability) {
  as.vector(tapply(probability, factor(number, 1:64), sum, default = 0))
}

# pi(D | chosen) for all 64 sets, from every way the protocol can run with a size of 3.
enumerate_sets <- function(method, chosen) {
  p <- six$w
  if (method == "independent") {
    q <- c(1, 2 * p[-1] / sum(p[-1]))
    number <- apply(subsets, 1L, function(x) set_number(c(chosen, which(x == 1))))
    return(by_set(number, apply(subsets, 1L, function(x) prod(stats::dbinom(x, 1, q)))))
  }
  if (method == "replacement") {
    runs <- as.matrix(expand.grid(chosen, 1:6, 1:6, 1:6))
    return(by_set(apply(runs, 1L, set_number), apply(runs[, -1L], 1L, function(x) prod(p[x]))))
  }
  runs <- as.matrix(expand.grid(chosen, 1:6, 1:6))
  runs <- runs[apply(runs, 1L, anyDuplicated) == 0L, ]
  chance <- switch(method,
    without_replacement = apply(runs, 1L, function(x) prod(p[x[2:3]] / (1 - cumsum(p[x[1:2]])))),
    stratified = proportions(rowSums(runs <= 2) == 1),
    uniform = rep(1 / nrow(runs), nrow(runs))
  )
  by_set(apply(runs, 1L, set_number), chance)
}

n_each <- 5000
chosen <- rep(1:6, each = n_each)

for (method in sampling_methods) {
  size <- if (method == "stratified") c(1, 2) else 3
  both <- sample_options(six, chosen, method, size, logsum_size = size)
  d <- both[both$.in_set, ]
  number <- as.vector(rowsum(2^(d$alt - 1), d$.obs)) + 1
  exact <- sapply(1:6, enumerate_sets, method = method)

  test_that(paste(method, "draws each set as often as enumeration says"), {
    counts <- unclass(table(factor(number, 1:64), chosen))
    possible <- exact > 0
    expect_identical(sum(counts[!possible]), 0L)
    statistic <- sum((counts - n_each * exact)[possible]^2 / (n_each * exact[possible]))
    expect_gt(stats::pchisq(statistic, sum(possible) - 6, lower.tail = FALSE), 1e-4)
  })

  test_that(paste(method, "has the correction log pi(D | j), up to a constant"), {
    truth <- exact[cbind(number[d$.obs], d$alt)]
    if (method == "replacement") {
      # The outcome is the counts k, and pi(k | j) is the multinomial probability of the others.
      d <- d[d$.obs %% 50L == 0L, ]
      k <- exp(d$.correction) * d$w
      expect_equal(k, round(k))
      truth <- unsplit(lapply(split(data.frame(k = round(k), d), d$.obs), function(x) {
        counts <- replace(numeric(6), x$alt, x$k)
        vapply(x$alt, function(j) stats::dmultinom(counts - (1:6 == j), 3, six$w), 0)
      }), d$.obs)
    }
    gap <- d$.correction - log(truth)
    expect_lt(max(abs(gap - gap[match(d$.obs, d$.obs)])), 1e-11)
  })

  test_that(paste(method, "has a correction that its own frequencies bear out"), {
    # Everything is chosen equally often, so given the sample j is the chosen one with a probability
    # in proportion to exp(correction).
    posterior <- exp(d$.correction) / rowsum(exp(d$.correction), d$.obs)[d$.obs]
    cell <- number[d$.obs] * 6 + d$alt
    excess <- rowsum(d$.chosen - posterior, cell)
    expect_lt(max(abs(excess) / sqrt(rowsum(posterior * (1 - posterior), cell) + 1)), 4.5)
  })

  test_that(paste(method, "has unbiased expansions, whatever is chosen and is in D"), {
    expansion <- matrix(0, length(chosen), 6)
    expansion[cbind(both$.obs, both$alt)] <- both$.expansion
    error <- abs(rowsum(expansion, chosen) / n_each - 1)
    expect_true(all(t(error) <= 4.5 * apply(expansion, 2L, stats::sd) / sqrt(n_each)))
    expect_lt(max(abs(stats::cor(expansion[, -1L], subsets[number, -1L]))), 0.03)
    expect_true(all(both$.correction[!both$.in_set] == 0 & both$.expansion[!both$.in_set] > 0))
  })

  test_that(paste(method, "gives the inclusion probability of a non-chosen alternative"), {
    inclusion <- crossprod(subsets, exact)
    if (method == "without_replacement") {
      # An approximation, and at its roughest with so few alternatives.
      others <- outer(rep(1, 6), six$w) * (1 - diag(6))
      expected <- rowSums(inclusion * others) / rowSums(others)
      expect_lt(max(abs(both$.inclusion - expected[both$alt])), 0.05)
    } else {
      rest <- both[!both$.chosen, ]
      expect_equal(rest$.inclusion, inclusion[cbind(rest$alt, chosen[rest$.obs])])
      own <- (rowSums(inclusion) - 1) / 5
      expect_equal(both$.inclusion[both$.chosen], unname(own[chosen]))
    }
  })
}

test_that("the correction without replacement holds for large sets and extreme weights", {
  # The chance that `members` are drawn first, by recursion over the subsets already drawn.
  drawn_first <- function(members, outside) {
    taken <- as.matrix(expand.grid(rep(list(c(FALSE, TRUE)), length(members))))
    chance <- c(1, numeric(nrow(taken) - 1L))
    for (s in seq_len(nrow(taken) - 1L)) {
      left <- which(!taken[s, ])
      after <- s + 2^(left - 1)
      chance[after] <- chance[after] + chance[s] * members[left] / (sum(members[left]) + outside)
    }
    chance[nrow(taken)]
  }
  withr::local_seed(1)
  for (spread in c(0.1, 3, 30)) {
    options <- data.frame(alt = 1:40, w = exp(spread * stats::rnorm(40)))
    s <- sample_options(options, order(options$w)[c(1, 20, 40)], "without_replacement", 9)
    for (x in split(s, s$.obs)) {
      expected <- vapply(1:9, function(j) drawn_first(x$w[-j], sum(options$w[-x$alt])), 0)
      expect_lt(max(abs(x$.correction - log(expected))), 1e-9)
    }
  }
  for (size in c(2, 30, 1500, 1999)) {
    s <- sample_options(data.frame(alt = 1:2000, w = 1), 7, "without_replacement", size)
    expect_lt(max(abs(s$.correction + lchoose(1999, size - 1))), 1e-8)
    expect_equal(s$.inclusion, rep((size - 1) / 1999, size), tolerance = 1e-5)
  }
})

test_that("weights of any scale give finite results, and a weight of zero is never sampled", {
  options <- data.frame(alt = 1:8, w = c(0, 1e308, 1e308, 1e-320, 1, 0, 1e100, 1e-100), band = 1:2)
  for (method in sampling_methods) {
    for (size in 2:7) {
      s <- sample_options(options, rep(which(options$w > 0), 5), method, size, logsum_size = size)
      expect_true(all(is.finite(as.matrix(s[sample_columns]))))
      expect_true(all(s$w > 0 & s$.inclusion >= 0 & s$.inclusion <= 1))
      expect_identical(s$.obs[s$.chosen & s$.in_set], 1:30)
    }
  }
})

test_that("sampling everything gives the full table, with nothing to correct", {
  for (method in setdiff(sampling_methods, "replacement")) {
    for (size in c(6, 50)) {
      s <- sample_options(six, c(6, 1, 3), method, size, logsum_size = size)
      expect_identical(s$.alt, rep(1:6, 3))
      expect_true(all(s$.in_set & s$.correction == 0 & s$.expansion == 1 & s$.inclusion == 1))
    }
  }
})

test_that("a total is shared among the strata in proportion to their weights", {
  options <- data.frame(alt = 1:62, band = rep(c("a", "b", "c", "d"), c(2, 20, 20, 20)))
  options$w <- c(a = 100, b = 2, c = 1, d = 1e-6)[options$band]
  sizes <- function(size) as.vector(table(sample_options(options, 62, "stratified", size)$band))
  expect_identical(sizes(15), c(2L, 8L, 4L, 1L))
  expect_identical(sizes(c(d = 3, a = 5, b = 1, c = 2)), c(2L, 1L, 2L, 3L))
})
