d <- bison_study()
pair <- rep(seq_len(nrow(d) / 2), each = 2)
sections <- c("[AggregateLast] LAST", "[AggregateWeight] W")
grid <- 2 * (seq_len(200) - 0.5) / 200 - 1

test_that("aggregates have the plain likelihood, and count once", {
  by_pair <- function(p) drop(log(rowsum(d$W * bison_chances(d, p, p[["B"]]), pair)))
  fit <- expect_plain_fit(bison_file(sections), d, function(p) sum(by_pair(p)), 1e-5)
  expect_identical(nobs(fit), 300L)
  expect_equal(summary(fit)$statistics[["null"]], 300 * log(1 / 3))
  scores <- difference_jacobian(by_pair, coef(fit))
  expect_equal(unname(fit$meat), unname(crossprod(scores)), tolerance = 1e-6)
  clustered <- crossprod(rowsum(scores, d$ID[d$LAST == 1]))
  expect_equal(vcov(fit, cluster = "ID"), vcov(fit) %*% clustered %*% vcov(fit), tolerance = 1e-5)
  panel <- run_biogeme(bison_file(sections, "[PanelData] ID"), d)
  expect_equal(vcov(panel, "robust"), vcov(fit, cluster = "ID"), tolerance = 1e-5)
  expect_equal(c(logLik(fit, d[1:100, ])), sum(by_pair(coef(fit))[1:50]))
  expect_equal(predict(fit)[, 1], drop(bison_chances(d, coef(fit), coef(fit)[["B"]], 1)))
  expect_identical(dim(bootstrap(fit, 2)$estimates), c(2L, 3L))
})

test_that("aggregates take random parameters, on a tape too", {
  for (panel in c(FALSE, TRUE)) {
    withr::local_options(rumfit.linear = panel)
    path <- bison_file(sections, if (panel) "[PanelData] ID B_S", b = "B { S }", draws = 256)
    expect_plain_fit(path, d, function(p) {
      chances <- rowsum(d$W * bison_chances(d, p, p[["B"]] + p[["S"]] * grid), pair)
      if (panel) chances <- exp(rowsum(log(chances), d$ID[d$LAST == 1]))
      sum(log(rowMeans(chances)))
    })
  }
})

test_that("an excluded last row joins no two observations, and faulty ones are refused", {
  fit <- run_biogeme(bison_file(sections, "[Exclude] ID == 1 && LAST"), d)
  expect_identical(nobs(fit), 300L)
  path <- bison_file(sections, "[PanelData] ID", "[Weight] one")
  expect_error(run_biogeme(path, d[-600, ]), "ends no observation for row 599")
  expect_error(run_biogeme(path, transform(d, W = -W)), "is negative")
  expect_error(run_biogeme(path, transform(d, W = W * (ID > 1))), "0 for a whole observation")
  expect_error(run_biogeme(path, transform(d, ID = seq_along(ID))), "two people")
  expect_error(run_biogeme(path, transform(d, one = W)), "varies within an observation")
})
