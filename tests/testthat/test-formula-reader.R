panel <- transform(
  ragged_panel(), kind = letters[1 + rank(x3) %% 4], grade = cut(x2, 4, ordered_result = TRUE),
  big = x1 > 0
)
read_panel <- function(formula, data = panel, ...) read_long(formula, data, "obs", "alt", "id", ...)

test_that("choices are laid out as worked out by hand", {
  data <- data.frame(
    id = c("10", "2", "2", "10", "2", "10", "2", "2", "2"), obs = c(1, 2, 1, 1, 1, 1, 2, 3, 3),
    alt = c("c", "b", "b", "a", "a", "b", "a", "a", "b"), y = c(1, 0, 1, 0, 0, 0, 1, 1, 0),
    av = c(1, 1, 1, 1, 1, 0, 1, 1, 1), x = c(1:8, NA)
  )
  expect_identical(read_panel(y ~ x, data, avail = "av")$choices, list(
    row = c(3L, 5L, 7L, 2L, 1L, 4L), alt = c(2L, 1L, 1L, 2L, 3L, 1L),
    alternatives = c("a", "b", "c"), first_row = c(0L, 2L, 4L, 6L), first_situation = c(0L, 2L, 3L),
    weight = NULL, obs = c(1, 2, 1), id = c("2", "10"), n_rows = 9L, unavailable = 6L,
    dropped = c(missing = 1L, subset = 0L), one_row = FALSE, has_choice = TRUE, incomplete = 8:9
  ))
})

test_that("generic columns are those of model.matrix(), dense or not", {
  contrasts(panel$grade) <- contr.sum(4)
  sides <- list(
    ~ x1 * kind, ~ kind * big - big, ~ x1:kind + big, ~ grade * x1, ~ ordered(kind):x2,
    ~ poly(x1, 3) * kind, ~ (x1 + x2 + big)^3, ~ kind / x1, ~ cbind(x1, x2):poly(x3, 2),
    ~ ordered(kind) * big, ~ C(factor(kind), helmert), ~ x1:kind:group
  )
  for (side in sides) {
    expected <- model.matrix(side, panel)[, -1]
    formula <- eval(bquote(choice ~ .(side[[2]]) | 0))
    for (dense in list(character(), colnames(expected)[2], colnames(expected))) {
      long <- read_panel(formula, panel, dense = dense)
      expect_equal(design_matrix(long), expected[long$choices$row, ], ignore_attr = TRUE)
      expect_identical(long$design$names, colnames(expected))
      expect_true(all(dense %in% long$design$names[long$design$dense_coef]))
    }
  }
})

test_that("all three parts have mlogit's columns, names and order", {
  skip_if_not_installed("mlogit")
  indexed <- dfidx::dfidx(panel, idx = c("obs", "alt"))
  formulas <- list(
    choice ~ x1 + kind | age + group | x2 + big, choice ~ x1 - 1, choice ~ 0 | group + 0 | x1,
    choice ~ x1 | 1 | x2
  )
  for (formula in formulas) {
    peer <- mlogit::mlogit(formula, indexed, reflevel = "3")
    fit <- fit_long(formula, panel, reference = 3)
    expect_equal(coef(fit), c(coef(peer)), tolerance = 1e-3)
  }
})

test_that("constants are indexed, unless they are random", {
  expect_length(read_panel(choice ~ 1 | age)$design$dense, 0)
  expect_length(read_panel(choice ~ 1 | age, dense = c("(Intercept)", "none"))$design$dense, 4)
})

test_that("an offset is a coefficient held at one, and a dot is the other columns", {
  held <- fit_long(choice ~ x1 + x2 + x3, panel, fixed = c(x2 = 1, x3 = 2))
  fit <- fit_long(choice ~ x1 + offset(x2) | offset(2 * x3), panel)
  expect_equal(predict(fit), predict(held), tolerance = 1e-6)
  few <- panel[c("obs", "alt", "choice", "x1", "x2", "x3", "age")]
  expect_same_fit(fit_long(choice ~ . | age, few), fit_long(choice ~ x1 + x2 + x3 | age, few))
  expect_same_fit(fit_long(choice ~ . - age - x3, few), fit_long(choice ~ x1 + x2, few))
})

test_that("weights count as repeated situations", {
  panel$times <- 1L + panel$obs %% 2L
  again <- transform(panel[panel$times == 2, ], obs = -obs)
  expect_equal(
    coef(fit_long(choice ~ x1 | age, panel, weights = "times")),
    coef(fit_long(choice ~ x1 | age, rbind(panel, again))), tolerance = 1e-6
  )
})

test_that("a subset is the same as fewer rows, and takes along those who chose outside it", {
  formula <- choice ~ poly(x1, 2) | group
  expected <- fit_long(formula, panel[panel$group != "a", ])
  expect_same_fit(fit_long(formula, panel, subset = group != "a"), expected)
  expect_same_fit(fit_long(formula, panel, subset = -which(group == "a")), expected)
  others <- panel$obs %in% panel$obs[panel$alt != 1 & panel$choice == 1]
  fit <- fit_long(formula, panel, subset = alt != 1)
  expect_same_fit(fit, fit_long(formula, panel[others & panel$alt != 1, ]))
  expect_equal(fit$model$data$choices$dropped, c(missing = 0, subset = sum(!others) / 5))
  expect_error(fit_long(formula, panel, subset = obs < 0), "leaves no", class = "rumfit_error")
  expect_error(fit_long(formula, panel, subset = c(1, 1)), "distinct", class = "rumfit_error")
})

test_that("alternatives need no column when nothing is specific to them", {
  expect_same_fit(rum(choice ~ x1 | 0, panel, "obs"), fit_long(choice ~ x1 | 0, panel))
})

test_that("one row per choice agrees with multinom()", {
  skip_if_not_installed("nnet")
  people <- transform(panel[panel$choice == 1, ], y = factor(alt))
  peer <- nnet::multinom(y ~ poly(age, 2) + group, people, w, trace = FALSE, reltol = 1e-14)
  fit <- rum(y ~ poly(age, 2) + group, people, weights = "w")
  expect_equal(unname(coef(fit)), c(coef(peer)), tolerance = 1e-4)
  expect_same_fit(rum(y ~ 0 | poly(age, 2) + group, people, weights = "w"), fit)
  expect_equal(c(predict(fit, people[1:3, c("age", "group")])), c(fitted(peer)[1:3, ]),
               tolerance = 1e-4)
  choices <- fit$model$data$choices
  expect_identical(column_at(people, "age", choices), rep(people$age, each = 5))
  people$y[1] <- people$age[2] <- NA
  expect_same_fit(rum(y ~ age, people, subset = -3), rum(y ~ age, people[-(1:3), ]))
})

test_that("new data are read with the fit's levels, contrasts and bases", {
  fit <- rum(
    choice ~ poly(x1, 2) + scale(x2) + grade + big | group, panel, "obs", "alt", "id", weights = "w"
  )
  rows <- which(panel$obs == 4 & panel$alt > 2)
  few <- droplevels(panel[rows, c("obs", "alt", "x1", "x2", "grade", "big", "group")])
  expected <- proportions(predict(fit)[rows])
  withr::local_options(contrasts = c("contr.sum", "contr.helmert"))
  expect_equal(predict(fit, few), expected)
  retyped <- transform(few, grade = as.character(grade), big = +big, x1 = as.character(x1))
  expect_equal(predict(fit, retyped), expected)
  expect_equal(predict(fit, transform(few, choice = c(NA, 7, 0))), expected)
  expect_equal(predict(fit, few[1, ]), 1)
  refuses <- function(data, text) expect_error(predict(fit, data), text, class = "rumfit_error")
  refuses(transform(few, group = "z"), "`z`, which is not a level")
  refuses(transform(few, alt = 4:6), "`6`, which is not an alternative")
  refuses(few[-3], "no column `x1`")
})

test_that("new alternatives are appended, and choices are used only when valid", {
  spec <- read_panel(choice ~ x1 | 0)$spec
  scenario <- data.frame(obs = 1, alt = c(0, 2), x1 = 1:2, choice = 0:1)
  choices <- read_long_new(spec, scenario)$choices
  expect_identical(choices$alternatives[choices$alt], c("2", "0"))
  expect_identical(choices$alternatives, as.character(c(1:5, 0)))
  expect_true(choices$has_choice)
  expect_false(read_long_new(spec, scenario[1, ])$choices$has_choice)
  expect_error(read_long_new(spec, scenario[1, ], need_choice = TRUE), class = "rumfit_error")
  expect_error(read_long_new(spec, scenario[-4], need_choice = TRUE), "no column `choice`")
})

test_that("a saved description keeps the formula's functions and constants, and no data", {
  spec <- local({
    ballast <- numeric(1e6)
    rate <- 3
    power <- function(x, n) if (n == 0) rate else x * power(x, n - 1)
    degree <- 2
    read_panel(choice ~ power(x1, degree) | 0)$spec
  })
  saved <- serialize(spec, NULL)
  expect_lt(length(saved), 2e4)
  long <- read_long_new(unserialize(saved), panel)
  expect_equal(long$design$dense[[1]], 3 * panel$x1^2)
})

test_that("a variable outside the data is read by row", {
  outside <- panel$x2
  fit <- fit_long(choice ~ log(abs(outside)), panel, avail = "av")
  expect_equal(logLik(fit), logLik(fit_long(choice ~ log(abs(x2)), panel, avail = "av")))
  expect_error(predict(fit, panel), "no column `outside`", class = "rumfit_error")
})

test_that("labels are in a natural order, and numbers are written in full", {
  expect_identical(label_values(c("b10", "B9", "a", "C", NA))$levels, c("a", "B9", "b10", "C"))
  expect_identical(label_values(c(1e5, 0.1, -0, 1 / 4))$levels, c("0", "0.1", "0.25", "100000"))
})

test_that("new data without the id do not merge the tasks of different people", {
  d <- simulated_survey(people = 10)
  fit <- rum(choice ~ price | 0, d, obs = "task", id = "id")
  anonymous <- d[c("task", "price")]
  expect_refused(predict(fit, anonymous), "run together")
  expect_warning(predict(fit, anonymous[d$task == 1, ]), "run together")
  expect_equal(predict(fit, anonymous[d$id == 1, ]), predict(fit)[d$id == 1])
})

test_that("what a subset left out is not taken for a misspelling in new data", {
  d <- simulated_survey(people = 30)
  expect_refused(shares(rum(choice ~ price, d, "obs", "alt", subset = alt != 3), d), "`subset`")
  expect_refused(shares(rum(choice ~ brand | 0, d, "obs", subset = brand != "C"), d), "`subset`")
})

test_that("a name with a space is accepted with or without backticks", {
  d <- simulated_survey(people = 30)
  spaced <- d
  names(spaced)[match(c("price", "id", "wave"), names(d))] <- c("unit price", "per son", "wa ve")
  for (tick in c("", "`")) {
    name <- function(x) paste0(tick, x, tick)
    price <- name("unit price")
    expect_alike <- function(own, plain) {
      fit <- function(formula, data, args) do.call(survey_fit, c(list(formula, data), args))
      expect_equal(
        fit(choice ~ size + `unit price` | 0, spaced, own)$loglik,
        fit(choice ~ size + price | 0, d, plain)$loglik
      )
    }
    expect_alike(
      list(id = name("per son"), random = setNames("n", price), draws = 16, scale = name("wa ve")),
      list(id = "id", random = c(price = "n"), draws = 16, scale = "wave")
    )
    expect_alike(list(fixed = setNames(-1, price)), list(fixed = c(price = -1)))
    expect_alike(list(constraints = paste(price, "= -size")), list(constraints = "price = -size"))
    expect_alike(list(wtp = price), list(wtp = "price"))
    expect_alike(
      list(classes = latent(2, common = price), control = rum_control(max_iter = 0)),
      list(classes = latent(2, common = "price"), control = rum_control(max_iter = 0))
    )
  }
  fit <- survey_fit(choice ~ size + `unit price` | 0, spaced)
  expect_equal(delta_method(fit, ~ -size / `unit price`)$estimate, -coef(fit)[[1]] / coef(fit)[[2]])
})

test_that("a negated price in willingness-to-pay space gives a warning", {
  d <- transform(simulated_survey(people = 30), saving = -price)
  expect_warning(survey_fit(choice ~ size | 0, d, wtp = "saving"), class = "rumfit_price_sign")
})

test_that("a fit does not carry its caller's other variables", {
  size <- function(how) {
    unrelated <- runif(1e5)
    first <- rum(choice ~ gcost, travel_mode, obs = "obs", alt = "alt")
    length(serialize(eval(how), NULL))
  }
  limit <- size(quote(first)) + 1e5
  expect_lt(size(quote(update(first, . ~ . + wait))), limit)
  expect_lt(size(quote(do.call(rum, list(
    choice ~ gcost, quote(travel_mode), "obs", "alt", na.action = function(x) x,
    classes = latent(2, ~income), control = rum_control(max_iter = 0)
  )))), limit)
})
