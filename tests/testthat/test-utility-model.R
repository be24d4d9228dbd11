swissmetro_wide <- function() utils::read.delim(shared_file("data", "swissmetro.dat"))

# `time` is the term of travel time, written in TT.
swissmetro_utilities <- function(time = quote(B_TIME * TT / 100)) {
  term <- function(column) do.call(substitute, list(time, list(TT = as.name(column))))
  list(
    train = bquote(ASC_TRAIN + .(term("TRAIN_TT")) + B_COST * TRAIN_CO * (GA == 0) / 100),
    sm = bquote(.(term("SM_TT")) + B_COST * SM_CO * (GA == 0) / 100),
    car = bquote(ASC_CAR + .(term("CAR_TT")) + B_COST * CAR_CO / 100)
  )
}

fit_wide_swissmetro <- function(time = quote(B_TIME * TT / 100), start = c(B_TIME = 0), ...) {
  data <- swissmetro_wide()
  data$w <- 0.9 * (data$GROUP == 2) + 1.07 * (data$GROUP == 3)
  rum_utilities(
    swissmetro_utilities(time), data, "CHOICE", c(ASC_TRAIN = 0, ASC_CAR = 0, B_COST = 0, start),
    codes = c(train = 1, sm = 2, car = 3), subset = data$PURPOSE %in% c(1, 3) & data$CHOICE != 0,
    avail = list(train = ~ TRAIN_AV * (SP != 0), sm = "SM_AV", car = ~ CAR_AV * (SP != 0)), ...
  )
}

expect_same_names <- function(fit, model, names = NULL, ...) {
  names <- c(names, stats::setNames(nm = names(coef(fit))))
  expect_reference(fit, model, names, ...) # nolint: object_usage_linter.
}

existing <- list(existing = c("train", "car"))

test_that("the logit models match their references", {
  fit <- fit_wide_swissmetro()
  expect_true(new_engine(fit$model)$fused)
  expect_same_names(fit, "logit")
  expect_same_names(fit_wide_swissmetro(weights = "w"), "weighted")
  expect_same_names(fit_wide_swissmetro(scale = "GROUP"), "scale", c(Scale3 = "scale.3"))
  expect_same_names(fit_wide_swissmetro(lower = c(B_TIME = -1)), "bound")
  box_cox <- quote(B_TIME * ((TT / 100)^LAMBDA - 1) / LAMBDA)
  expect_same_names(fit_wide_swissmetro(box_cox, c(B_TIME = 0, LAMBDA = 1)), "box_cox")
})

test_that("the GEV models match their references", {
  names <- c(
    existing = "lambda.existing", rail = "lambda.rail", existing_Train = "alpha.existing:train"
  )
  nested <- fit_wide_swissmetro(nests = existing)
  expect_same_names(nested, "nested", names, inverted = "existing")
  network <- fit_wide_swissmetro(nests = list(existing = list("car", alone = "train"), new = "sm"))
  expect_same_names(network, "network", names, inverted = "existing")
  crossed <- fit_wide_swissmetro(nests = c(existing, list(rail = c("train", "sm"))))
  expect_same_names(crossed, "cross_nested", names, inverted = c("existing", "rail"))
})

test_that("the probit model matches its reference", {
  utilities <- swissmetro_utilities()[c("train", "car")]
  fit <- rum_utilities(
    utilities, swissmetro_wide(), "CHOICE", c(ASC_CAR = 0, B_COST = 0, B_TIME = 0), codes = c(1, 3),
    link = "probit", fixed = c(ASC_TRAIN = 0),
    subset = PURPOSE %in% c(1, 3) & CHOICE %in% c(1, 3) & CAR_AV == 1 & TRAIN_AV == 1
  )
  expect_same_names(fit, "probit")
})

test_that("the discrete mixture matches its reference, however its shares are written", {
  fit <- fit_wide_swissmetro(
    start = c(B_TIME_1 = -1, W1 = 0.5), discrete = list(B_TIME = list(B_TIME_1 ~ W1, 0 ~ 1 - W1))
  )
  expect_same_names(fit, "discrete")
  fit <- fit_wide_swissmetro(
    start = c(B_TIME_1 = -1, W1 = 0.5, W2 = 0.5),
    discrete = list(B_TIME = list(B_TIME_1 ~ W1, 0 ~ W2))
  )
  expect_same_names(fit, "discrete")
})

test_that("the mixed models match their references within simulation error", {
  check <- function(model, time = quote((B_TIME + S_TIME * z) * TT / 100), shape = "normal", ...) {
    fit <- fit_wide_swissmetro(
      time, c(B_TIME = 0, S_TIME = 1), random = c(z = shape), draws = 1024, ...
    )
    expect_null(fit$model$tape)
    fit$coefficients[["S_TIME"]] <- abs(fit$coefficients[["S_TIME"]])
    expect_same_names(
      fit, model, c(existing = "lambda.existing"), inverted = "existing", within = 0.3,
      relative = 0.02
    )
  }
  check("normal")
  check("uniform", shape = "uniform")
  check("lognormal", quote(-exp(B_TIME + S_TIME * z) * TT / 100))
  check("mixed_nested", nests = existing)
  check("panel", id = "ID")
})

test_that("the telephone model matches its reference", {
  plans <- stats::setNames(1:5, paste0("plan", 1:5))
  fit <- rum_utilities(
    lapply(plans, function(j) str2lang(sprintf("ASC_%d + B_COST * log(cost%d)", j, j))),
    utils::read.delim(shared_file("data", "telephone.dat")), "choice",
    c(ASC_1 = 0, ASC_3 = 0, ASC_4 = 0, ASC_5 = 0, B_COST = 0), codes = plans,
    avail = lapply(plans, function(j) paste0("avail", j)), fixed = c(ASC_2 = 0),
    nests = nesting(list(measured = names(plans)[1:2], flat = names(plans)[3:5]), shared = TRUE)
  )
  expect_same_names(fit, "telephone", c(measured = "lambda"), inverted = "measured")
})
