modes <- choice ~ gcost + wait

test_that("Swissmetro's GEV and scale models have their reference results", {
  existing <- c(existing = "lambda.existing")
  nests <- list(existing = c("train", "car"))
  expect_reference(fit_swissmetro(nests = nests), "nested", existing, "existing")
  expect_reference(
    fit_swissmetro(nests = c(nests, list(rail = c("train", "sm")))), "cross_nested",
    c(existing, rail = "lambda.rail", existing_Train = "alpha.existing:train"),
    c("existing", "rail")
  )
  expect_reference(fit_swissmetro(scale = "group"), "scale", c(Scale3 = "scale.3"))
  expect_reference(
    fit_swissmetro(nests = nests, random = c(time = "n"), draws = 256), "mixed_nested", existing,
    "existing", within = 0.5, relative = 0.02
  )
})

test_that("the telephone model has its reference results", {
  wide <- utils::read.delim(shared_file("data", "telephone.dat"))
  long <- do.call(rbind, lapply(1:5, function(alt) {
    data.frame(
      obs = seq_len(nrow(wide)), alt, choice = wide$choice == alt,
      av = wide[[paste0("avail", alt)]], cost = wide[[paste0("cost", alt)]]
    )
  }))
  fit <- fit_long(
    choice ~ log(cost), long, avail = "av", reference = 2,
    nests = nesting(list(measured = 1:2, flat = 3:5), shared = TRUE)
  )
  names <- c(setNames(paste0("(Intercept):", 1:5), paste0("ASC_", 1:5)), B_COST = "log(cost)")
  expect_reference(fit, "telephone", c(names, measured = "lambda"), "measured")
})

test_that("nested logit agrees with mlogit on two data sets", {
  skip_if_not_installed("mlogit")
  utils::data("HC", "Heating", package = "mlogit", envir = environment())
  agrees <- function(formula, data, nests, shared) {
    peer <- mlogit::mlogit(formula, data, nests = nests, un.nest.el = shared, tol = 1e-12,
                           ftol = 1e-14, steptol = 1e-14)
    lambda <- if (shared) "lambda" else paste0("lambda.", names(nests))
    upper <- setNames(rep(Inf, length(lambda)), lambda)
    fit <- rum(formula, data, nests = nesting(nests, shared), upper = upper)
    expect_equal(as.numeric(logLik(fit)), as.numeric(logLik(peer)), tolerance = 1e-7)
    expect_equal(unname(coef(fit)), as.vector(coef(peer)), tolerance = 1e-3)
  }
  agrees(
    depvar ~ ich + och | 0, dfidx::dfidx(HC, varying = c(2:8, 10:16), choice = "depvar"),
    list(cooling = c("gcc", "ecc", "erc", "hpc"), other = c("gc", "ec", "er")), FALSE
  )
  agrees(
    depvar ~ ic + oc | 0, dfidx::dfidx(Heating, varying = 3:12, choice = "depvar"),
    list(room = c("gr", "er"), central = c("gc", "ec", "hp")), TRUE
  )
})

test_that("lambda = 1 gives the logit, and allocations of 0 and 1 the nested logit", {
  ground <- list(ground = c("train", "bus", "car"))
  expect_equal(
    fit_long(modes, travel_mode, nests = ground, fixed = c(lambda.ground = 1))$loglik,
    fit_long(modes, travel_mode)$loglik
  )
  crossed <- fit_long(
    modes, travel_mode, nests = c(ground, list(fast = c("air", "train"))),
    fixed = c("alpha.ground:train" = 1, "alpha.fast:train" = 0, lambda.fast = 0.5)
  )
  nested <- fit_long(modes, travel_mode, nests = ground)
  expect_equal(coef(crossed)[names(coef(nested))], coef(nested), tolerance = 1e-4)
  expect_equal(logLik(crossed), logLik(nested))
})

test_that("a column gives the same model as a list, and a nest of one has no parameter", {
  data <- transform(travel_mode, kind = ifelse(alt == "air", "fly", "ground"))
  by_list <- fit_long(modes, data, nests = list(fly = "air", ground = c("train", "bus", "car")))
  by_column <- fit_long(modes, data, nests = "kind")
  expect_equal(coef(by_column), coef(by_list))
  expect_identical(grep("lambda", names(coef(by_list)), value = TRUE), "lambda.ground")
  shared <- fit_long(modes, data, nests = nesting("kind", shared = TRUE))
  expect_equal(coef(shared)[["lambda"]], coef(by_list)[["lambda.ground"]])
  expect_equal(
    predict(shared, data[data$alt != "air", ]), predict(by_list, data[data$alt != "air", ])
  )
  expect_output(print(summary(by_list)), "Tests against 1:\n.*\nlambda.ground")
  expect_equal(
    summary(by_list)$against_one[, "z value"],
    (coef(by_list)[["lambda.ground"]] - 1) / sqrt(vcov(by_list)[6, 6])
  )
})

test_that("lambda stops at 1 unless the bound is lifted", {
  nests <- list(private = c("air", "car"))
  expect_warning(bounded <- fit_long(modes, travel_mode, nests = nests), "`lambda.private` = 1")
  expect_true(converged(bounded))
  expect_identical(coef(bounded)[["lambda.private"]], 1)
  expect_output(print(summary(bounded)), "lambda.private .* upper bound")
  lifted <- fit_long(modes, travel_mode, nests = nests, upper = c(lambda.private = Inf))
  expect_gt(coef(lifted)[["lambda.private"]], 1.2)
})

test_that("nests and scales that make no model are refused by name", {
  fails <- function(message, ...) {
    expect_error(fit_long(modes, travel_mode, ...), message, class = "rumfit_error")
  }
  fails("`all` holds every", nests = list(all = c("air", "train", "bus", "car")))
  fails("cycle: `a` holds `b` holds `a`", nests = list(a = c("b", "air"), b = c("a", "bus")))
  fails("`a` is empty", nests = list(a = character()))
  fails("needs a name", nests = list(c("air", "bus")))
  fails("names `bus` twice", nests = list(a = c("bus", "bus")))
  fails("`a` twice", nests = list(a = c("bus", "air"), a = c("car", "train")))
  fails("must be positive", nests = list(a = c("bus", "air")), fixed = c(lambda.a = 0))
  fails("`alt` must be the same for all alternatives", scale = "alt")
})

test_that("a lone member has a lambda in the non-normalised form, as in Greene's example", {
  nests <- nesting(list(fly = "air", ground = c("train", "bus", "car")), normalised = FALSE)
  fit <- fit_long(choice ~ gcost + wait + I(income * (alt == "air")), travel_mode, nests = nests)
  expect_equal(fit$loglik, -193.6561, tolerance = 1e-6)
  expect_equal(unname(coef(fit)[c("lambda.fly", "lambda.ground")]), c(0.586, 0.389),
               tolerance = 1e-3)
})

test_that("allocations that are not given start from what the others leave", {
  fit <- fit_long(
    choice ~ gcost, travel_mode, nests = list(road = c("car", "bus"), public = c("bus", "train")),
    fixed = c("alpha.road:bus" = 0.3), control = at_start
  )
  expect_equal(coef(fit)[["alpha.public:bus"]], 0.7)
})

test_that("a large nested logit, which saves Hessians, ends where Newton's method does", {
  data <- withr::with_preserve_seed(large_logit(1e4, 10, 3))
  fit <- function(...) {
    rum(choice ~ x1 + x2 + x3, data, "obs", "alt", nests = "nest", upper = c(lambda.1 = 2), ...)
  }
  saving <- fit()
  newton <- fit(control = rum_control(hessian = "exact", tol = 1e-10))
  expect_equal(problem_of(saving)$hessian$cost, 3)
  expect_lt(max(abs(coef(saving) - coef(newton)) / sqrt(diag(vcov(newton))), na.rm = TRUE), 0.002)
  expect_equal(vcov(saving), vcov(newton), tolerance = 1e-3)
})
