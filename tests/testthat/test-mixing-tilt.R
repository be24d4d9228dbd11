d <- bison_study()
grid <- (seq_len(400) - 0.5) / 400
tilt <- function(p) {
  x <- 2 * grid - 1
  q <- 1 + p[["D1"]] * sqrt(3) * x + p[["D3"]] * sqrt(7) * (5 * x^3 - 3 * x) / 2
  q^2 / (1 + p[["D1"]]^2 + p[["D3"]]^2) / length(grid)
}
tilted <- function(..., b = "B { S }", start = c(0, 0)) {
  beta <- paste(c("D1", "D3"), start, "-9 9 0")
  bison_file("[SNP] B_S 3 D3 1 D1", ..., b = b, beta = beta, env = parent.frame())
}

test_that("[SNP] on a panel has the plain likelihood", {
  fit <- expect_plain_fit(tilted("[PanelData] ID B_S"), d, function(p) {
    chances <- bison_chances(d, p, p[["B"]] + p[["S"]] * (2 * grid - 1))
    sum(log(exp(rowsum(log(chances), d$ID)) %*% tilt(p)))
  })
  expect_match(readLines(fit$files[1]), "Legendre term of degree 3", all = FALSE)
  expect_error(random_coefficients(fit), "[SNP]", fixed = TRUE)
})

test_that("[SNP] weighs normal draws in likelihoods, predictions and simulations", {
  path <- tilted(b = "B [ S ]", start = c(0.6, -0.3), "[SampleEnum] 200")
  fit <- run_biogeme(path, d, control = rum_control(max_iter = 0))
  p <- coef(fit)
  chance <- drop(bison_chances(d, p, p[["B"]] + p[["S"]] * qnorm(grid)) %*% tilt(p))
  expect_equal(fit$loglik, sum(log(chance)), tolerance = 3e-4)
  table <- simulate_biogeme(path, d)
  expect_equal(table$P_Choice, chance, tolerance = 2e-3)
  expect_equal(table$P_a + table$P_b + table$P_c, rep(1, nrow(d)))
  first <- rowMeans(table[paste0("Simul", 1:200)] == 1)
  expect_lt(abs(coef(lm(first - table$P_a ~ d$X1))[[2]]), 0.005)
})

test_that("faults in [SNP] and [MassAtZero] get their line", {
  refused <- function(text, ...) {
    expect_error(read_biogeme_model(bison_file(..., b = "B [ S ]")), paste0("line 1[3-5].*", text))
  }
  refused("`B` is not a random", "[SNP] B 1 A2")
  refused("`D` is not declared", "[SNP] B_S", "1 D")
  refused("degree 1 twice", "[SNP] B_S", "1 A2", "1 A3")
  refused("between 0 and 1", "[MassAtZero] B_S 1.5")
  refused("`C_S` is not a random", "[MassAtZero] C_S 0.5")
})

test_that("[MassAtZero] has the plain likelihood, by observation and by person", {
  for (panel in c(FALSE, TRUE)) {
    path <- bison_file("[MassAtZero] B_S 0.2", if (panel) "[PanelData] ID B_S", b = "B { S }")
    expect_plain_fit(path, d, function(p) {
      chances <- bison_chances(d, p, c(0, p[["B"]] + p[["S"]] * (2 * grid - 1)))
      if (panel) chances <- exp(rowsum(log(chances), d$ID))
      sum(log(chances %*% c(0.2, rep(0.8 / length(grid), length(grid)))))
    })
  }
})

test_that("[MassAtZero] varies by observation beside a parameter that does not", {
  path <- bison_file(
    "[MassAtZero] B_S 0.2", "[GeneralizedUtilities] 2 Z [ T ]", "[PanelData] ID Z_T", b = "B { S }",
    beta = c("Z 0 -9 9 1", "T 0 -9 9 1")
  )
  fit <- suppressWarnings(run_biogeme(path, d, control = rum_control(max_iter = 0)))
  chances <- bison_chances(d, coef(fit), c(0, -0.5 + 0.8 * (2 * grid - 1)))
  expect_equal(fit$loglik, sum(log(chances %*% c(0.2, rep(0.8 / 400, 400)))), tolerance = 1e-3)
})
