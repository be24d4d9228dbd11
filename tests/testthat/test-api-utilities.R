linear_call <- quote(p * x + q * y)
zeros <- c(p = 0, q = 0)

probabilities <- function(fit, newdata) {
  model <- model_on(fit$model, newdata)
  choices <- model$data$choices
  p <- replace(
    numeric(choices$n_rows), choices$row, new_predictor(as_model(fit), model)()$probability
  )
  matrix(p, nrow(newdata))
}

expect_same_model <- function(fit, reference, tolerance = 1e-5) {
  testthat::expect_equal(fit$loglik, reference$loglik, tolerance = 1e-8)
  testthat::expect_equal(unname(coef(fit)), unname(coef(reference)), tolerance = tolerance)
  testthat::expect_equal(
    unname(vcov(fit, "robust")), unname(vcov(reference, "robust")), tolerance = 10 * tolerance
  )
}

test_that("linear utilities give the fit of rum(), on the fused kernel", {
  data <- wide_choices(80)
  utilities <- list(
    a = ~ (p * xa + q * ya) / 2, b = ~ kb + xb * p / 2 - (-q * yb / 2 - ib * inc) + log(inc),
    c = ~ kc + ic * inc + 0.5 * (p * xc + yc * q)
  )
  fit <- fit_wide(utilities, data, c(kb = 0, kc = 0, zeros, ib = 0, ic = 0), id = "id")
  reference <- fit_long(
    choice ~ I(x / 2) + I(y / 2) + offset(log(inc) * (alt == "b")) | inc, wide_as_long(data),
    id = "id", avail = "av"
  )
  expect_same_model(fit, reference)
  expect_true(new_engine(fit$model)$fused)
  expect_equal(lengths(fit$model$data[c("dense", "indexed")]), c(dense = 2, indexed = 2))
  expect_equal(c(predict(fit)), c(predict(reference)), tolerance = 1e-5, ignore_attr = TRUE)
})

test_that("random coefficients are recognised however they are written", {
  data <- wide_choices()
  start <- c(p = -0.5, q = 0.4, s = 0.7)
  check <- function(call, shape, distribution) {
    fit <- fit_wide(call, data, start, id = "id", random = c(z = shape), control = at_start)
    reference <- fit_long(
      choice ~ x + y | 0, wide_as_long(data), id = "id", avail = "av", random = c(x = distribution),
      start = c(x = -0.5, y = 0.4, sd.x = 0.7), control = at_start
    )
    expect_true(new_engine(fit$model)$fused)
    expect_named(fit$model$coefs, c("p", "q"))
    expect_equal(fit$loglik, reference$loglik)
    expect_equal(unname(fit$hessian), unname(reference$hessian))
  }
  check(quote((p + s * z) * x + q * y), "normal", "normal")
  check(quote(p * x + q * y + z * x * s), "uniform", "uniform")
  check(quote(q * y + x * (z * s + p)), "t", "triangular")
  check(quote(q * y + exp(p + s * z) * x), "n", "lognormal")
  check(quote(q * y - exp(p + s * z) * x), "n", "neg_lognormal")
  check(quote(q * y + pmax(p + s * z, 0) * x), "n", "censored")
})

test_that("draws may be transformed, and shared between coefficients", {
  data <- wide_choices()
  at <- function(call, random) {
    fit_wide(call, data, c(p = -0.5, q = 0.4), random = random, control = at_start)$loglik
  }
  plain <- quote(p * z * x + q * y)
  expect_equal(at(plain, c(z = "ln")), at(quote(p * exp(z) * x + q * y), c(z = "n")))
  expect_equal(at(plain, c(z = "-ln")), at(quote(q * y - p * exp(z) * x), c(z = "n")))
  expect_equal(at(plain, c(z = "cn")), at(quote(p * (z > 0) * z * x + q * y), c(z = "n")))
  start <- c(p = -1, q = 0.5, a = 0.6, b = 0.3, c = 0.4)
  fit <- fit_wide(
    quote((p + a * z1) * x + (q + b * z1 + c * z2) * y), data, start, id = "id",
    random = c(z1 = "n", z2 = "n"), control = at_start
  )
  reference <- fit_long(
    choice ~ x + y | 0, wide_as_long(data), id = "id", avail = "av", random = c(x = "n", y = "n"),
    correlated = TRUE, control = at_start,
    start = stats::setNames(start, c("x", "y", "chol.x:x", "chol.x:y", "chol.y:y"))
  )
  expect_equal(fit$loglik, reference$loglik)
})

test_that("a tape with draws reaches the optimum of the same model in rum()", {
  data <- wide_choices(100, 6)
  fit <- fit_wide(
    quote(exp(m + s * z) * (w * y - x)), data, c(w = 0, m = 0, s = 0.5), id = "id",
    random = c(z = "normal"), draws = 256
  )
  reference <- fit_long(
    choice ~ y + x | 0, wide_as_long(data), id = "id", avail = "av", wtp = "x",
    random = c(scale = "lognormal"), draws = 256
  )
  expect_false(is.null(fit$model$tape))
  expect_equal(unname(coef(fit)), unname(coef(reference)), tolerance = 5e-3)
  expect_equal(unname(vcov(fit)), unname(vcov(reference)), tolerance = 2e-2)
})

test_that("id only clusters when every draw varies by observation", {
  data <- wide_choices(60)
  fit <- function(...) {
    fit_wide(
      quote((p + s * z) * x + q * y), data, c(zeros, s = 1), random = c(z = "n"), draws = 64, ...
    )
  }
  clustered <- fit(id = "id", per_obs = "z")
  plain <- fit()
  expect_equal(coef(clustered), coef(plain))
  expect_equal(vcov(clustered, "robust"), vcov(plain, cluster = "id"))
  for (people in split_people(clustered$model$data$choices, 7)) expect_equal(length(people) %% 3, 0)
})

test_that("classes start apart and from several points", {
  data <- wide_choices(150, 8)
  reference <- fit_long(
    choice ~ x + y | 0, wide_as_long(data), id = "id", avail = "av", classes = 2
  )
  in_classes <- function(start, ...) fit_wide(linear_call, data, start, id = "id", classes = 2, ...)
  fit <- in_classes(zeros)
  expect_same_model(fit, reference, 1e-3)
  expect_gte(sum(fit$optimum$optima$count), 16)
  once <- in_classes(zeros, control = rum_control(starts = 1))
  expect_equal(once$loglik, reference$loglik, tolerance = 1e-8)
  again <- in_classes(coef(fit), control = at_start)
  expect_equal(again$loglik, fit$loglik)
  held <- in_classes(zeros, fixed = c(q = 0.5, class2.p = 0))
  expect_equal(unname(coef(held)[c("class1.q", "class2.q", "class2.p")]), c(0.5, 0.5, 0))
})

test_that("discrete mixtures multiply out", {
  data <- wide_choices()
  utilities <- for_each_alternative(quote(p * x^q))
  fit <- fit_wide(
    utilities, data, c(p1 = -1, q1 = 0.5, w = 0.3, v = 0.4), id = "id", control = at_start,
    discrete = list(
      p = list(p1 ~ w, 2 * p1 ~ 0.1, 0 ~ 0.9 - w), q = list(q1 ~ plogis(v), 1 ~ plogis(-v))
    )
  )
  points <- expand.grid(p = c(-1, -2, 0), q = c(0.5, 1))
  by_class <- apply(points, 1, function(values) {
    tapply(chosen_shares(utilities_in_r(utilities, data, values), data), data$id, prod)
  })
  expect_equal(fit$loglik, sum(log(by_class %*% c(outer(c(0.3, 0.1, 0.6), plogis(c(0.4, -0.4)))))))
  expect_derivatives(fit)
})

test_that("predictions keep bases, summaries and functions, and a saved fit is small", {
  data <- wide_choices(60)
  fit <- local({
    ballast <- numeric(2e6)
    shift <- 1
    damped <- function(x) log(x + shift)
    utilities <- list(
      a = ~ p * damped(xa) + k * scale(inc), b = ~ p * damped(xb) + q * poly(yb, 2)[, 2] / pi,
      c = ~ p * damped(xc) * (inc / mean(inc))^r + k * exp(scale(yc) / 4)
    )
    rum_utilities(utilities, data, "choice", c(zeros, k = 0, r = 0), avail = list(c = ~av))
  })
  saved <- serialize(fit, NULL)
  expect_lt(length(saved), 3e5)
  fit <- unserialize(saved)
  whole <- probabilities(fit, data)
  expect_equal(sum(log(whole[cbind(1:180, match(data$choice, c("a", "b", "c")))])), fit$loglik)
  for (rows in list(c(9, 2, 30), which(!data$av)[1], which(data$av)[1])) {
    few <- data[rows, !names(data) %in% c("choice", "id")]
    expect_equal(probabilities(fit, few), whole[rows, , drop = FALSE])
  }
  expect_equal(c(predict(fit, transform(data, choice = "?"))), c(whole), ignore_attr = TRUE)
  expect_error(predict(fit, data[names(data) != "xb"]), "no column `xb`", class = "rumfit_error")
})

test_that("formulas made in a loop each keep their own values", {
  data <- wide_choices()
  reference <- fit_wide(linear_call, data, zeros)
  data$y <- as.matrix(data[c("ya", "yb", "yc")])
  utilities <- lapply(c(a = 1, b = 2, c = 3), function(j) {
    x <- data[[paste0("x", letters[j])]]
    ~ p * x + q * y[, j]
  })
  expect_same_model(fit_wide(utilities, data, zeros), reference)
})

test_that("sums of thousands of terms compile, and deep nesting is refused", {
  data <- wide_choices(5)
  terms <- rep(c("p * x", "q * y", "log(x)", "p * y"), 600)
  long <- str2lang(paste0("(", paste0(c(" + ", " - ", " + "), terms, collapse = ""), ") / 400"))
  short <- quote((p * x + q * y + log(x) + p * y) / 2)
  at <- function(call) fit_wide(call, data, c(p = 0.3, q = 0.1), control = at_start)$loglik
  expect_equal(at(long), at(short))
  expect_equal(at(call("tanh", long)), at(call("tanh", short)))
  nested <- function(n) Reduce(function(call, i) call("sin", call), seq_len(n), linear_call)
  expect_true(is.finite(at(nested(140))))
  expect_error(at(nested(1000)), "limit of 150", class = "rumfit_error")
})

test_that("untidy data give the fit of tidy data", {
  data <- wide_choices()
  data$free <- as.integer(data$inc > 2.5)
  call <- quote(p * log(x) + q * y * (free == 0))
  reference <- fit_wide(call, data, zeros, id = "id")
  untidy <- transform(
    data, xc = ifelse(av, xc, c(NA, -1, Inf)), yc = ifelse(av, sprintf(" %.17g", yc), "n/a"),
    av = ifelse(av, "Yes", "no"), id = paste0("p", id), free = paste0(" ", free),
    choice = paste0(" ", match(choice, c("c", "a", "b")))
  )[c(seq(90, 2, -2), seq(1, 89, 2)), ]
  fit <- expect_silent(fit_wide(call, untidy, zeros, id = "id", codes = c(c = 1, a = 2, b = 3)))
  expect_same_model(fit, reference)
})

test_that("a missing value drops its row, before bases are computed", {
  data <- wide_choices()
  data$w <- data$inc
  call <- quote(p * x + q * y * scale(inc))
  gappy <- data
  gappy[cbind(1:5, match(c("xa", "choice", "av", "w", "inc"), names(data)))] <- NA
  fit <- fit_wide(call, gappy, zeros, weights = "w")
  expect_same_model(fit, fit_wide(call, data[-(1:5), ], zeros, weights = "w"))
  expect_output(print(fit), "5 situations dropped")
  expect_error(fit_wide(call, gappy, zeros, na.action = na.fail), "missing values in")
})

test_that("a missing value in a branch that is not taken drops nothing", {
  data <- wide_choices()
  data$inc[1:30] <- NA
  data$ya[c(1, 90)] <- NA
  start <- c(zeros, k = 0)
  spelt_out <- quote(p * x + k * is.na(inc) * x + q * ifelse(is.na(inc), 0, inc * y))
  reference <- fit_wide(spelt_out, data, start)
  for (linear in c(TRUE, FALSE)) {
    withr::local_options(rumfit.linear = linear)
    fit <- fit_wide(quote(p * x + ifelse(is.na(inc), k * x, q * inc * y)), data, start)
    expect_equal(c(nobs(fit), is.null(fit$model$tape)), c(89, linear))
    expect_same_model(fit, reference, 1e-4)
  }
})

test_that("a model that is not identified runs, and names its flat direction", {
  utilities <- list(a = ~ ka + p * xa, b = ~ kb + p * xb, c = ~ kc + p * xc)
  expect_warning(
    fit_wide(utilities, wide_choices(), c(ka = 0, kb = 0, kc = 0, p = 0)), "`ka`, `kb` and `kc`",
    class = "rumfit_flat"
  )
  expect_warning(
    fit_wide(quote(p * x + q * inc), wide_choices(), zeros), "involves `q`", class = "rumfit_flat"
  )
})

test_that("mistakes are named", {
  data <- wide_choices()
  refused <- function(message, call = linear_call, start = zeros, table = data, ...) {
    expect_error(fit_wide(call, table, start, ...), message, class = "rumfit_error", fixed = TRUE)
  }
  refused("Did you mean `inc`?", quote(p * x + q * y * inx))
  refused("`utilities$a` names `beta`", quote(p * x + q * y + beta * inc))
  refused("`start` names `r`, which no utility uses", start = c(zeros, r = 0))
  refused("Did you mean `lambda.n`?", start = c(zeros, lamda.n = 1), nests = list(n = c("a", "b")))
  refused("`lower` names `qq`", lower = c(qq = 0))
  refused("`inc` is both a column", quote(p * x + inc * y), c(p = 0, inc = 0))
  refused("`start` must be a numeric vector", start = c(0, 0))
  refused("`random` names `z`, which no utility uses", random = c(z = "normal"))
  refused("declares standard draws", random = c(p = "normal"))
  refused("`per_obs` names `z`", per_obs = "z")
  refused("`besselJ()` cannot be differentiated", quote(p * x + besselJ(q * y, 1)))
  refused("`pnorm()` cannot be differentiated with", quote(p * x + pnorm(q * y, log.p = TRUE)))
  refused("`pmax()` cannot be differentiated with", str2lang("p * x + pmax(q * y, )"))
  refused("nothing but parameters", quote(p * x + lgamma(q * y)))
  refused("`nowhere(xa)` cannot be computed", quote(p * nowhere(x) + q * y))
  refused("one number for each row", quote(p * poly(x, 2) + q * y))
  refused("categories", quote(p * factor(group) + q * y))
  refused("`a` is not finite in rows 1, 2", quote(log(p) * x + q * y))
  refused("at the starting values", quote((x^p - 1) / p + q * y))
  refused("is not finite in row 4", quote(p * log(x) + q * y), table = within(data, xb[4] <- -1))
  refused("`b` is not finite in row 4", table = within(data, xb[4] <- Inf))
  refused("\"1,5\" in row 3", table = within(data, xa[3] <- "1,5"))
  refused("holds `d` in row 7", table = within(data, choice[7] <- "d"))
  refused("is unavailable", table = within(data, av <- FALSE))
  refused("availability `av` must be", table = within(data, av[2] <- 2))
  refused("`codes` holds `1` twice", codes = c(a = 1, b = 1, c = 2))
  refused("`codes` names `d`", codes = c(a = 1, b = 2, d = 3))
  refused("has no `wtp`", wtp = "x")
  refused("Did you mean `weights`?", weigths = "inc")
  refused("not a column", nests = "group")
  refused("one-sided formula", list(a = y ~ p, b = ~q, c = ~0))
  refused("`avail` names `c`", list(a = ~ p * xa, b = ~q))
  refused("sum to 1", start = c(q = 0, w = 0.5), discrete = list(p = list(1 ~ w, 0 ~ 0.2)))
  refused("`value ~ share`", start = c(q = 0), discrete = list(p = c(1, 2)))
})
