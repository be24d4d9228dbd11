commute <- commute_data()[1:400, ]

test_that("a restart file reads back to the same log-likelihood", {
  withr::local_seed(4L)
  families <- c(
    "", "[Model] $NL [NLNests] B_TIME 1.2 1 9 0 1 2 n 1 1 1 1 3",
    paste(
      "[Model] $CNL [CNLNests] a 2 1 9 0 b 2 1 9 1 [LinearConstraints] ( a , Bus ) + b_Bus = 1",
      "[CNLAlpha] Bus a 0.5 0.1 1 0 Bus b 0.5 0.1 1 0 Rail a 1 0 1 1 Car b 1 0 1 1"
    ),
    paste(
      "[Model] $NGEV [NetworkGEVNodes] a 1.5 1 9 0 Bus 1 1 1 1 [NetworkGEVLinks] __ROOT a 1 0 1 1",
      "__ROOT Car 1 0 1 1 a Bus 1 0 1 1 a Rail 1 0 1 1"
    )
  )
  options <- c(
    "[Beta] W 0.2 -1 1 0 [SelectionBias] 1 W 2 W", "[Mu] 2 0 0.8 1", "[Weight] 1 + ID mod 2",
    "[Exclude] ID % 5 % 3 == 1",
    "[Group] 1.5 + ID % 2 [Scale] 2 1 0.1 9 0", "[Beta] ASC_CAR 2 -1 0.3 7",
    "[Expressions] early = bus_time bus_time = early + int( ID / 2 ) % 2",
    "[Beta] P 0.5 0.1 2 0 [GeneralizedUtilities] 1 -0.1 * ( ID % 3 ) ^ P",
    paste(
      "[Beta] Z 0 0 0 1 S 0.5 -9 9 1 R 0.2 -9 9 1 [GeneralizedUtilities] 2 Z [ S ] 3 Z [ R ]",
      "[ParameterCovariances] Z_S Z_R 0.1 -2 2 0"
    )
  )
  draws <- plain_draws(8)
  for (k in 1:12) {
    model <- extended_model(families[k %% 4L + 1L], sample(options, 3L))
    fixed <- if (k %% 3L == 0L) c(ASC_RAIL = -11)
    fit <- suppressWarnings(run_biogeme(model, commute, tempfile(), fixed = fixed, draws = draws))
    restart <- grep("[.]res$", fit$files, value = TRUE)
    again <- suppressWarnings(run_biogeme(restart, commute, control = at_start, draws = draws))
    expect_equal(coef(again), coef(fit), tolerance = 1e-12)
    expect_equal(again$loglik, fit$loglik, tolerance = 1e-12)
  }
})

test_that("a restart file finds the settings that its likelihood depends on", {
  model <- edited_model("logit.mod")
  writeLines("gevMissingValue = -1", sub("mod$", "par", model))
  data <- transform(commute, CAR_AV = 2 * CAR_AV - 1)
  for (folder in c(tempfile(), dirname(model), dirname(model))) {
    fit <- run_biogeme(model, data, folder)
    expect_same_run(run_biogeme(grep("[.]res$", fit$files, value = TRUE), data), fit)
  }
  expect_setequal(list.files(folder, "par$"), c("model.par", "model~1.par"))
})
