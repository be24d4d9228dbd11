commute <- commute_data()

binary_model <- function(family, ..., beta = NULL, choice = "1 + ( CHOICE == 3 )") {
  file_holding(c(
    "[Choice]", choice, "[Beta] T 0 -9 9 0 C 0 -9 9 0", beta, "[Model]", family,
    "[Utilities] 1 A one T * time 2 B CAR_AV C * CAR_COST",
    "[Expressions] one = 1 time = BUS_TIME / 10", ...
  ))
}

ordinal_model <- function(..., beta = "T1 -1 -9 9 0 T2 1 -9 9 0", rows = "10 $NONE 20 T1 30 T2") {
  binary_model("$OL", "[OrdinalLogit]", rows, ..., beta = beta, choice = "10 * CHOICE")
}

drivers <- commute[commute$CAR_AV == 1, ]

test_that("$BP divides the utilities by [Mu]", {
  fit <- expect_cautions(run_biogeme(binary_model("$BP", "[Mu] 2 0 9 1"), drivers), "divides")
  peer <- glm(CHOICE != 3 ~ 0 + I(BUS_TIME / 10) + I(-CAR_COST), binomial("probit"), drivers)
  expect_equal(unname(coef(fit)), c(2 * unname(coef(peer)), 2), tolerance = 1e-4)
})

test_that("$OL is the ordered logit on the first utility less the second", {
  skip_if_not_installed("MASS")
  peer <- MASS::polr(factor(CHOICE) ~ I(BUS_TIME / 10) + I(-CAR_COST), drivers, Hess = TRUE,
                     control = list(reltol = 1e-14))
  fit <- expect_cautions(run_biogeme(ordinal_model(), commute, tempfile()), "unavailable")
  expect_equal(fit$loglik, as.numeric(logLik(peer)))
  expect_equal(unname(coef(fit)), unname(c(coef(peer), peer$zeta)), tolerance = 1e-4)
  expect_equal(unname(vcov(fit)), unname(vcov(peer)), tolerance = 1e-3)
  expect_equal(predict(fit, drivers), fitted(peer), tolerance = 1e-4, ignore_attr = TRUE)
  expect_identical(colnames(predict(fit)), c("10", "20", "30"))
  expect_equal(summary(fit)$statistics[["null"]], -nrow(drivers) * log(3))
  for (file in grep("[0-9a-f][.](rep|html|tex)$", fit$files, value = TRUE)) {
    expect_match(readLines(file), "Thresholds", all = FALSE)
    expect_match(readLines(file), "20: T1 .* first utility .* T2", all = FALSE)
  }

  halved <- run_biogeme(ordinal_model("[Mu] 2 0 9 1"), drivers)
  expect_equal(coef(halved), c(coef(fit) / 2, Mu = 2), tolerance = 1e-4)
  flat <- run_biogeme(ordinal_model(beta = "T1 0 -9 9 0 T2 0 -9 9 0"), drivers)
  expect_same_run(flat, fit, 1e-4)
  shuffled <- ordinal_model(rows = "30 T2 20 T1 10 $NONE")
  expect_same_run(run_biogeme(ordinal_model(rows = "20 T1 30 T2 10 $NONE"), drivers), fit)
  expect_same_run(expect_cautions(run_biogeme(shuffled, drivers), "rise with their numbers"), fit)
})

test_that("$OL takes random parameters on a panel", {
  model <- ordinal_model(
    "[GeneralizedUtilities] 1 Z [ S ] [PanelData] ID Z_S",
    beta = "T1 -1 -9 9 0 T2 1 -9 9 0 Z 0 0 0 1 S 0.5 0 9 0"
  )
  fit <- run_biogeme(model, drivers)
  b <- as.list(coef(fit))
  person <- function(rows) {
    cuts <- c(-Inf, b$T1, b$T2, Inf)
    stats::integrate(Vectorize(function(z) {
      index <- b$T * rows$BUS_TIME / 10 - b$C * rows$CAR_COST + b$S * z
      dnorm(z) * prod(plogis(cuts[rows$CHOICE + 1] - index) - plogis(cuts[rows$CHOICE] - index))
    }), -7, 7)$value
  }
  expect_equal(fit$loglik, sum(log(by(drivers, drivers$ID, person))), tolerance = 1e-4)
})

test_that("faulty categories are refused", {
  refused <- function(text, ...) expect_refusal(run_biogeme(ordinal_model(...), drivers), text)
  refused("two categories or more", rows = "$NONE")
  refused("needs `$NONE`", rows = "10 T1 20 T2")
  refused("only the lowest", rows = "10 $NONE 20 $NONE 30 T2")
  refused("`T3` is not declared", rows = "10 $NONE 20 T1 30 T3")
  refused("threshold of two", rows = "10 $NONE 20 T1 30 T1")
  refused("must start in rising order", beta = "T1 1 -9 9 1 T2 0 -9 9 1")
})

test_that("a selection bias multiplies the odds of the model without it", {
  families <- c(
    "[Group] ID % 2 [Scale] 1 1.5 0.1 9 0 [Mu] 2 0 9 1",
    "[Model] $NL [NLNests] a 1.8 1 9 0 1 2 b 1 1 1 1 3",
    paste("[Model] $CNL [CNLNests] a 2 1 9 0 b 3 1 9 0 [CNLAlpha] Bus a 0.3 0 1 0 Bus b 0.7 0 1 0",
          "Rail a 1 0 1 1 Car b 1 0 1 1")
  )
  bias <- "[Beta] W1 0.4 -9 9 0 W3 -0.7 -9 9 0 [SelectionBias] 1 W1 3 W3"
  evaluated <- function(model, start) {
    suppressWarnings(run_biogeme(model, commute, start = start, control = at_start))
  }
  for (family in families) {
    model <- extended_model(family, bias)
    fit <- evaluated(model, c(B_TIME = -0.3, B_COST = -0.2, ASC_CAR = 0.5))
    b <- coef(fit)
    plain <- evaluated(extended_model(family), b[!startsWith(names(b), "W")])
    odds <- predict(plain) * rep(exp(c(0.4, 0, -0.7)), each = nrow(commute))
    expect_equal(predict(fit), odds / rowSums(odds))
    expect_equal(fit$loglik, sum(log(predict(fit)[cbind(seq_along(commute$ID), commute$CHOICE)])))
    free <- b[names(fit$optimum$gradient)]
    slope <- central_differences(function(x) evaluated(model, x)$loglik, free, 1e-5)
    expect_equal(c(fit$optimum$gradient), c(slope), tolerance = 1e-6, ignore_attr = TRUE)
  }
  expect_refusal(run_biogeme(extended_model("[SelectionBias] 4 B_TIME"), commute), "the id 4")
  expect_refusal(run_biogeme(binary_model("$BP", "[SelectionBias] 1 T"), drivers), "not $BP")
})

test_that("in a logit, with draws or without, a selection bias is a constant", {
  for (name in c("logit.mod", "panel.mod")) {
    lines <- sub("ASC_RAIL * one +", "", readLines(example_file(name)), fixed = TRUE)
    fit <- run_biogeme(file_holding(c(lines, "[SelectionBias] 2 ASC_RAIL")), commute, tempfile())
    plain <- run_biogeme(example_file(name), commute)
    expect_equal(coef(fit), coef(plain), tolerance = 1e-3)
    expect_equal(vcov(fit, "robust"), vcov(plain, "robust"), tolerance = 1e-2)
  }
  for (file in grep("[0-9a-f][.](rep|html|tex)$", fit$files, value = TRUE)) {
    expect_match(readLines(file), "Mixed logit with selection bias", all = FALSE)
    expect_match(readLines(file), "2 Rail: ASC.*RAIL is added", all = FALSE)
  }
})
