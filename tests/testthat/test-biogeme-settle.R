commute <- commute_data()

test_that("a fixed value outside its bounds moves to the nearer bound, in every section", {
  model <- expect_cautions(small_model(
    "[Mu] 2 0 1.5 1 [Scale] 1 5 1 3 1 [CNLNests] n 0.5 1 9 1 [CNLAlpha] A n 2 0 1 1 C-2 n 1 0 1 1",
    "[GeneralizedUtilities] 2 B [ S ] + S [ B ] [ParameterCovariances] B_S S_B 7 0 4 1",
    family = "$CNL", beta = "Q 2 0 1 0 R -2 -1 1 -3"
  ), paste0("`", c("R", "Mu", "Scale1", "n", "n_A", "S_B_B_S"), "` is fixed outside"))
  table <- biogeme_parameters(model)
  expect_identical(table$start, c(0, 1, 1, -1, 3, 1, 1, 1, 4, 1.5))
  expect_identical(table$fixed, rep(c(FALSE, TRUE), c(3L, 7L)))
})

test_that("parameters may share a name", {
  lines <- gsub("ASC_CAR", "Mu", gsub("transit", "B_TIME", readLines(example_file("nested.mod"))))
  model <- file_holding(c(lines, "[Mu] 0.5 0 1 1 [LinearConstraints] B_TIME <= 0"))
  fit <- expect_cautions(run_biogeme(model, commute), "`B_TIME_nest`. The same goes for `Mu_root`")
  other <- file_holding(c(readLines(example_file("nested.mod")), "[Mu] 0.5 0 1 1"))
  expect_equal(unname(coef(fit)), unname(coef(run_biogeme(other, commute))), tolerance = 1e-4)
  shadowed <- expect_cautions(
    run_biogeme(model_with_x("x = ID % 2 B_X = 5"), commute), "`B_X` is a parameter too"
  )
  expect_same_run(shadowed, run_biogeme(model_with_x("x = ID % 2"), commute))
})

test_that("links may be named as pairs, and alternatives listed as nodes", {
  crossed <- function(constraint) {
    small_model("[CNLNests] m 1 1 9 0 n 1 1 9 0 idle 1 1 9 1",
                "[CNLAlpha] A m 0.5 0 1 0 A n 0.5 0 1 0 C-2 n 1 0 1 1",
                "[LinearConstraints]", constraint, family = "$CNL")
  }
  expect_identical(crossed("( m , A ) + 1 * ( n , A ) == 1"), crossed("m_A + n_A = 1"))
  network <- function(...) {
    small_model("[NetworkGEVLinks] __ROOT n 1 0 1 1 n A 1 0 1 1 n C-2 1 0 1 1",
                "[NetworkGEVNodes] n 1 1 9 0", ..., family = "$NGEV")
  }
  expect_identical(expect_cautions(network("A 1 1 1 1 C-2 2 1 9 0"), "`C-2` has no"), network())
})

test_that("a covariance answers to its name, and to the one that release 0.1.0 gave it", {
  lines <- c(
    "[Beta] S1 0.3 -9 9 1 S2 0.2 -9 9 1 ZERO 0 0 0 1 [Draws] 16",
    "[GeneralizedUtilities] 2 ZERO [ S1 ] 3 ZERO [ S2 ]",
    "[ParameterCovariances] ZERO_S1 ZERO_S2 0 -9 9 0"
  )
  name <- "ZERO_S2_ZERO_S1"
  for (given in c(name, "ZERO_S1_ZERO_S2")) {
    model <- extended_model(lines, "[LinearConstraints]", given, "= 0.4 [Ratios]", given, "S1 r")
    fit <- run_biogeme(model, commute)
    expect_equal(coef(fit)[[name]], 0.4)
    expect_identical(fit$report$ratios$r, c(name, "S1"))
    model <- extended_model(lines)
    expect_equal(coef(run_biogeme(model, commute, fixed = stats::setNames(0.4, given))), coef(fit),
                 tolerance = 1e-3)
    tied <- run_biogeme(model, commute, constraints = paste(given, "= 0.4"))
    expect_equal(coef(tied), coef(fit))
  }
})

test_that("a ratio of an unknown name is left out", {
  model <- expect_cautions(small_model("[Ratios] B Z r B S s"), "`Z` is not a declared parameter")
  expect_identical(model$ratios$name, "s")
})
