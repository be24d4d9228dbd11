commute <- commute_data()

long <- do.call(rbind, lapply(1:3, function(alt) {
  column <- function(suffix) commute[[paste0(c("BUS", "RAIL", "CAR")[alt], suffix)]]
  data.frame(
    id = commute$ID, obs = seq_len(nrow(commute)), alt, choice = commute$CHOICE == alt,
    av = alt != 3 | commute$CAR_AV == 1, time = column("_TIME") / 10, cost = column("_COST"),
    group = commute$ID %% 2
  )
}))
by_formula <- function(...) rum(choice ~ time + cost, long, "obs", "alt", avail = "av", ...)

test_that("every reference model has its expected results", {
  expected <- utils::read.csv(shared_file("bison", "expected.csv"))
  swissmetro <- read_biogeme_data(shared_file("data", "swissmetro.dat"))
  expect_length(unique(expected$model), 16)
  for (model in unique(expected$model)) {
    data <- if (model == "telephone") shared_file("data", "telephone.dat") else swissmetro
    fit <- expect_silent(run_biogeme(shared_file("bison", model), data))
    names <- setNames(nm = names(coef(fit)))
    if (!is_simulated(fit$model)) {
      expect_reference(fit, model, names)
      next
    }
    fit$coefficients[["S_TIME"]] <- abs(fit$coefficients[["S_TIME"]])
    expect_reference(
      fit, model, names, within = 0.005 + 3 * simulation_error(fit, 4)$sd, relative = 0.03
    )
  }
})

test_that("every corner of the language has BisonBiogeme's result", {
  expected <- utils::read.csv(shared_file("bison", "corners", "expected.csv"))
  expect_identical(nrow(expected), 40L)
  for (k in seq_len(nrow(expected))) {
    name <- expected$model[k]
    fit <- suppressMessages(suppressWarnings(
      run_biogeme(shared_file("bison", "corners", name), shared_file("data", "telephone.dat"))
    ))
    within <- if (is_simulated(fit$model)) 0.2 else 0.001
    expect_lt(abs(fit$loglik - expected$loglik[k]), within, label = name)
    expect_lt(abs(coef(fit)[["BX"]] - expected$BX[k]), 0.001, label = name)
    expect_identical(nobs(fit), expected$n[k], label = name)
  }
})

test_that("the logit's report has the figures of Bierlaire (2015)", {
  folder <- withr::local_tempdir()
  run_biogeme(shared_file("bison", "logit.mod"), shared_file("data", "swissmetro.dat"), folder)
  lines <- gsub(" +", " ", trimws(readLines(file.path(folder, "logit.rep"))))
  published <- c(
    "Number of estimated parameters: 4", "Number of observations: 6768",
    "Number of individuals: 6768", "Null log likelihood: -6964.663",
    "Init log likelihood: -6964.663", "Final log likelihood: -5331.252",
    "Likelihood ratio test: 3266.822", "Rho-square: 0.235", "Adjusted rho-square: 0.234",
    "Variance-covariance: from analytical hessian",
    "ASC_CAR -0.155 0.0432 -3.58 0.00 0.0582 -2.66 0.01", "ASC_SM 0.00 --fixed--",
    "ASC_TRAIN -0.701 0.0549 -12.78 0.00 0.0826 -8.49 0.00",
    "B_COST -1.08 0.0518 -20.91 0.00 0.0682 -15.89 0.00",
    "B_TIME -1.28 0.0569 -22.46 0.00 0.104 -12.26 0.00",
    "B_COST B_TIME 0.000550 0.187 2.79 0.00220 0.309 1.84 *",
    "ASC_TRAIN B_TIME -0.00225 -0.722 5.56 -0.00760 -0.883 3.18",
    "ASC_TRAIN B_COST 8.22e-06 0.00289 5.08 -0.000831 -0.147 3.34",
    "ASC_CAR B_TIME -0.00144 -0.585 12.57 -0.00482 -0.796 7.27",
    "ASC_CAR B_COST 0.000485 0.216 15.52 2.86e-05 0.00722 10.40",
    "ASC_CAR ASC_TRAIN 0.00138 0.580 11.85 0.00390 0.812 11.16"
  )
  expect_identical(setdiff(published, lines), character())
  expect_match(lines, "singular value of the hessian: 159.08", all = FALSE)
})

test_that("model files agree with the formula front end", {
  same <- function(path, ...) {
    fit <- run_biogeme(path, commute)
    other <- by_formula(...)
    expect_equal(fit$loglik, other$loglik, tolerance = 1e-7)
    expect_equal(
      c(predict(fit, commute[names(commute) != "CHOICE"])), predict(other), tolerance = 1e-3
    )
    fit
  }
  same(example_file("logit.mod"))
  same(
    example_file("panel.mod"), id = "id", random = c(time = "n"), draws = rum_draws(200, "lattice")
  )
  same(edited_model("logit.mod", Group = "ID % 2", Scale = "1 1 0.01 10 0"), scale = "group")
  same(example_file("nested.mod"), nests = list(public = 1:2))
  crossed <- edited_model(
    "logit.mod", Model = "$CNL", CNLNests = c("a 2 1 9 1", "b 3 1 9 1"),
    CNLAlpha = c("Bus a 0.3 0 1 1", "Bus b 0.7 0 1 1", "Rail a 1 0 1 1", "Car b 1 0 1 1")
  )
  same(crossed, nests = list(a = 1:2, b = c(1, 3)),
       fixed = c(lambda.a = 1 / 2, lambda.b = 1 / 3, "alpha.a:1" = 0.3, "alpha.b:1" = 0.7))
  for (name in c("logit.mod", "nested.mod")) {
    plain <- run_biogeme(example_file(name), commute)
    halved <- run_biogeme(edited_model(name, Mu = "2 0 9 1"), commute)
    expect_equal(coef(halved)[["B_TIME"]], coef(plain)[["B_TIME"]] / 2, tolerance = 1e-4)
  }
})

test_that("covariances, and discrete parameters on a panel, agree with the formula front end", {
  utilities <- function(cost) {
    paste(
      c("1 Bus one", "2 Rail one A2 * one +", "3 Car CAR_AV A3 * one +"), "T [ ST ] *",
      c("bus_time", "rail_time", "car_time"), "+", cost, "*", c("BUS_COST", "RAIL_COST", "CAR_COST")
    )
  }
  beta <- c(
    A2 = 0.2, A3 = 0.4, T = -0.5, C = -0.3, ST = 0.4, SC = 0.2, C2 = -0.1, W1 = 0.3, W2 = 0.7
  )
  file <- function(...) {
    path <- edited_model(
      "panel.mod", Beta = paste(names(beta), beta, "-9 9 0"), Ratios = "$NONE", ...
    )
    run_biogeme(path, commute, draws = plain_draws(16), control = at_start)$loglik
  }
  formula <- function(start, ...) {
    start <- c("(Intercept):2" = 0.2, "(Intercept):3" = 0.4, time = -0.5, start)
    by_formula(id = "id", start = start, draws = plain_draws(16), control = at_start, ...)$loglik
  }
  correlated <- expect_cautions(
    file(Utilities = utilities("C [ SC ]"), PanelData = "ID T_ST C_SC",
         ParameterCovariances = "C_SC T_ST 0.1 -9 9 0"),
    "alphabetical order, not that of the utilities, so `T_ST` takes in the draw"
  )
  expect_equal(correlated, rum(
    choice ~ cost + time, long, "obs", "alt", "id", avail = "av", draws = plain_draws(16),
    random = c(cost = "n", time = "n"), correlated = TRUE, control = at_start,
    start = c("(Intercept):2" = 0.2, "(Intercept):3" = 0.4, time = -0.5, cost = -0.3,
              "chol.time:time" = 0.4, "chol.cost:time" = 0.1, "chol.cost:cost" = 0.2)
  )$loglik)
  expect_equal(
    file(Utilities = utilities("D"), PanelData = "ID T_ST D",
         DiscreteDistributions = "D < C ( W1 ) C2 ( W2 ) >"),
    formula(c(sd.time = 0.4, class1.cost = -0.3, class2.cost = -0.1,
              "member2.(Intercept)" = log(7 / 3)),
            random = c(time = "n"), classes = latent(2, common = c("(Intercept)", "time")))
  )
})

test_that("a run writes its files, replaces none, and restarts at the optimum", {
  folder <- withr::local_tempdir()
  writeLines("<p>mine</p>", file.path(folder, "summary.html"))
  first <- run_biogeme(example_file("nested.mod"), commute, folder, extras = names(biogeme_extras))
  expect_setequal(
    tools::file_ext(first$files),
    c("rep", "html", "tex", "F12", "res", "sta", "log", "lis", "settings", "spec")
  )
  before <- tools::md5sum(setdiff(first$files, file.path(folder, "summary~1.html")))
  again <- run_biogeme(file.path(folder, "nested.res"), commute, folder)
  expect_identical(tools::md5sum(names(before)), before)
  expect_identical(basename(again$files[1]), "nested~1.rep")
  expect_identical(nrow(iterations(again)), 1L)
  expect_equal(coef(again), coef(first), tolerance = 1e-12)
  expect_identical(readLines(file.path(folder, "summary.html")), "<p>mine</p>")
  expect_length(grep("<td", readLines(file.path(folder, "summary~1.html"))), 2)
  statistics <- gsub(" +", " ", readLines(file.path(folder, "nested.sta")))
  expect_match(statistics, paste("cases:", sum(long$av) - nrow(commute)), all = FALSE)
  expect_true(paste("3 Car", sum(commute$CAR_AV), sum(commute$CHOICE == 3)) %in% statistics)
})

test_that("[Mu] leaves coefficients their names, and [Scale] needs no [Group] if it is fixed", {
  plain <- run_biogeme(example_file("logit.mod"), commute)
  scaled <- run_biogeme(edited_model("logit.mod", Mu = "2 0 9 1", Scale = "1 3 0 9 1"), commute)
  expect_equal(coef(scaled)[["B_TIME"]], coef(plain)[["B_TIME"]] / 6, tolerance = 1e-4)
  expect_equal(wtp(scaled, "B_COST", "B_TIME"), wtp(plain, "B_COST", "B_TIME"), tolerance = 1e-4)
  expect_refusal(elasticities(plain, "bus_time"), "made of: `BUS_TIME`")
  expect_refusal(update(plain, subset = ID > 3), "subset")
})

test_that("a parameter may have the name of a variable, but cannot stand for one", {
  lines <- readLines(example_file("logit.mod"))
  plain <- run_biogeme(example_file("logit.mod"), commute)
  renamed <- file_holding(gsub("B_TIME", "bus_time", gsub("B_COST", "CAR_COST", lines)))
  expect_equal(unname(coef(run_biogeme(renamed, commute))), unname(coef(plain)))
  misplaced <- file_holding(sub("BUS_TIME", "B_TIME", lines))
  expect_refusal(run_biogeme(misplaced, commute), "parameter `B_TIME` stands where only data")
})

test_that("a restart file keeps the constraints given as an argument", {
  folder <- withr::local_tempdir()
  first <- run_biogeme(example_file("logit.mod"), commute, folder, constraints = "B_TIME = B_COST")
  expect_equal(coef(run_biogeme(file.path(folder, "logit.res"), commute)), coef(first))
})

test_that("discrete probabilities sum to 1, and a report counts the people of a panel", {
  discrete <- function(fixed, ..., start = 0.3) {
    shares <- paste(c("W1", "W2"), start, "0 1", fixed)
    beta <- c("T1 -1 -9 9 1", "T2 0 -9 9 1", "A 0 -9 9 0", shares)
    run_biogeme(data = commute, edited_model(
      "logit.mod", Beta = beta, Ratios = "$NONE", PanelData = "ID", ...,
      Utilities = c("1 Bus one T * bus_time", "2 Rail one T * rail_time", "3 Car CAR_AV A * one"),
      DiscreteDistributions = "T < T1 ( W1 ) T2 ( W2 ) >"
    ))
  }
  fit <- discrete(0, LinearConstraints = "W1 - W2 >= 0")
  expect_equal(sum(coef(fit)[c("W1", "W2")]), 1)
  report <- readLines(write_report(fit, withr::local_tempfile(fileext = ".rep")))
  expect_match(report, paste0("individuals: ", length(unique(commute$ID)), "$"), all = FALSE)
  expect_equal(discrete(0, start = 0)$loglik, discrete(0)$loglik)
  expect_warning(discrete(1), "do not meet `W1 \\+ W2 = 1`", class = "rumfit_warning")
})

test_that("settings take effect", {
  path <- edited_model("panel.mod")
  writeLines(
    c("[GEV]", "gevRandomDistrib = \"MLHS\"", "gevSeed = 7", "gevAlgo = \"BIO\"",
      "gevVarCovarFromBHHH = 1", "gevDecimalDigitsStats = 1"),
    sub("mod$", "par", path)
  )
  expect_message(fit <- run_biogeme(path, commute, dirname(path)), "Without effect.*gevAlgo")
  expect_identical(fit$draws, rum_draws(200, "mlhs", 7))
  report <- readLines(fit$files[1])
  expect_match(report, "from BHHH matrix", all = FALSE)
  expect_match(report, sprintf("Final log likelihood: %.1f$", fit$loglik), all = FALSE)
  expect_match(readLines(sub("mod$", "log", path)), "gevAlgo", all = FALSE)
})

test_that("the command line reports through its exit status", {
  withr::local_dir(withr::local_tempdir())
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  run <- function(...) {
    script <- system.file("bin", "biogeme", package = "rumfit")
    suppressWarnings(
      system2(file.path(R.home("bin"), "Rscript"), shQuote(c(script, ...)), TRUE, TRUE)
    )
  }
  data <- example_file("simulated-commute.dat")
  file.copy(example_file("logit.mod"), "01logit.mod")
  expect_match(run("--help")[1], "^Usage: biogeme")
  expect_identical(attr(run("01logit"), "status"), 2L)
  expect_identical(attr(run("02logit", data), "status"), 1L)
  expect_identical(list.files(), "01logit.mod")
  twice <- run("--matrices", "01logit", data, data)
  expect_null(attr(twice, "status"))
  expect_match(twice, paste(big_number(2 * nrow(commute)), "choices"), all = FALSE)
  expect_true(all(file.exists(c("01logit.rep", "01logit.lis", "summary.html"))))
  writeLines("BTRMaxIter = 1", "default.par")
  expect_identical(attr(run("01logit", data), "status"), 3L)
})
