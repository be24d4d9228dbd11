panel <- ragged_panel()
fit_by_age <- function(data, formula = choice ~ x1 + x2 | age, ...) {
  rum(formula, data, "obs", "alt", "id", ...)
}
tidy_fit <- fit_by_age(panel)
refuses <- function(data, message, ...) {
  testthat::expect_error(fit_by_age(data, ...), message, class = "rumfit_error")
}
rows_of <- function(obs, chosen = 0:1) which(panel$obs %in% obs & panel$choice %in% chosen)

test_that("row order and the type of identifiers do not change even a simulated fit", {
  mixed <- function(data) fit_by_age(data, random = c(x1 = "n"), draws = plain_draws(32))
  expected <- mixed(panel)
  shuffled <- withr::with_seed(1, sample(nrow(panel)))
  types <- list(
    identity, as.character, function(x) factor(as.character(x)), function(x) 2^53 - 1000 + x,
    function(x) paste0("p", x), function(x) paste0("9007199254740993", sprintf("%03d", x)),
    function(x) as.Date("2020-01-01") + x
  )
  for (as_type in types) {
    data <- transform(panel, id = as_type(id), obs = as_type(obs))[shuffled, ]
    fit <- mixed(data)
    expect_identical(coef(fit), coef(expected))
    expect_identical(predict(fit), predict(expected)[shuffled])
  }
  restarting <- transform(panel, obs = obs - ave(obs, id, FUN = min))
  expect_identical(coef(mixed(restarting)), coef(expected))
  expect_identical(coef(mixed(transform(panel, alt = as.character(alt)))), coef(expected))
  expect_error(fit_long(choice ~ x1, restarting), "name the person", class = "rumfit_error")
})

test_that("tibbles, data tables and dfidx tables are read and left unmodified", {
  for (package in c("tibble", "data.table", "dfidx")) skip_if_not_installed(package)
  reversed <- panel[rev(seq_len(nrow(panel))), ]
  for (data in list(tibble::as_tibble(reversed), data.table::as.data.table(reversed))) {
    before <- data.table::copy(data)
    expect_same_fit(fit_by_age(data), tidy_fit)
    expect_identical(data, before)
  }
  indexed <- dfidx::dfidx(panel, idx = list(c("obs", "id"), c("alt", "nest")))
  fit <- rum(choice ~ x1 + x2 | age, indexed)
  expect_equal(vcov(fit, "robust"), vcov(tidy_fit, "robust"))
  expect_equal(predict(tidy_fit, indexed), predict(fit))
  expect_equal(nobs(rum(choice ~ x1, indexed, subset = obs <= 50)), 50)
  expect_identical(column_at(indexed, "nest", fit$model$data$choices)[1:5] == "odd",
                   fit$model$data$choices$alt[1:5] %% 2 == 1)
})

test_that("every way to write the choice gives the same fit", {
  yes <- panel$choice == 1
  label <- panel$alt[yes][panel$obs]
  codings <- list(
    yes, as.double(yes), ifelse(yes, "yes", "no"), factor(ifelse(yes, "YES ", "No")),
    as.character(yes), label, as.character(label), factor(label, 5:1)
  )
  for (coding in codings) expect_same_fit(fit_by_age(transform(panel, choice = coding)), tidy_fit)
  refuses(transform(panel, choice = choice + 1), "`choice` must be logical.*holds `2`")
  refuses(transform(panel, choice = choice / 2), "holds `0.5`")
})

test_that("labels that look like flags are read as labels", {
  pairs <- bastin(60, n_vars = 1)
  pairs <- pairs[pairs$alt <= 2 & ave(pairs$choice * (pairs$alt <= 2), pairs$obs) > 0, ]
  for (labels in list(0:1, c("no", "yes"))) {
    flagged <- transform(pairs, alt = labels[alt])
    named <- transform(flagged, choice = rep(alt[choice == 1], each = 2))
    expect_same_fit(fit_long(choice ~ x1, named), fit_long(choice ~ x1, flagged))
  }
})

test_that("nothing in an unavailable alternative is read", {
  formula <- choice ~ poly(x1, 2) + scale(x2) + x3 + kind + offset(x3 / 2) | age
  data <- transform(panel, kind = ifelse(x3 > 0, "high", "low"))
  expected <- fit_by_age(data[data$av == 1, ], formula, weights = "w")
  for (junk in list(NA, 1e6, Inf, "n/a")) {
    data[data$av == 0, c("x1", "x2", "x3", "kind", "age", "w")] <- junk
    fit <- fit_by_age(data, formula, avail = "av", weights = "w")
    expect_same_fit(fit, expected, 1e-8)
    expect_equal(predict(fit, data), replace(data$av, data$av == 1, predict(expected)))
  }
})

test_that("a missing value drops its whole situation, and the count is reported", {
  formula <- choice ~ poly(x1, 2) + x2 | age
  fit <- function(data, ...) {
    fit_by_age(data, formula, avail = "av", weights = "w", scale = "group", ...)
  }
  expected <- fit(panel[!panel$obs %in% c(2, 9), ])
  for (column in c("x1", "x2", "age", "choice", "alt", "av", "w", "group")) {
    data <- with_cells(panel, column, rows_of(c(2, 9), 1), NA)
    dropped <- fit(data)
    expect_same_fit(dropped, expected)
    expect_identical(which(is.na(predict(dropped))), rows_of(c(2, 9)))
    expect_error(fit(data, na.action = na.fail), paste0(column, ".*in situations 2 "))
  }
  expect_output(print(dropped), "2 .*missing")
  expect_same_fit(fit(data, na.action = "na.omit"), expected)
  gaps <- with_cells(panel, "x1", 1:3, NA)
  expect_equal(nobs(fit_by_age(gaps, choice ~ ifelse(is.na(x1), 0, x1))), nobs(tidy_fit))
  refuses(transform(panel, x2 = NA), "No situation is complete.*`x2`")
  refuses(with_cells(panel, "obs", 7, NA), "`obs` is missing in row 7")
  refuses(with_cells(panel, "id", 7, ""), "`id` is missing in row 7")
})

test_that("the units of a column do not change the log-likelihood", {
  fit <- fit_by_age(transform(panel, x1 = x1 * 1e6, x2 = x2 / 1e6))
  expect_equal(logLik(fit), logLik(tidy_fit))
})

test_that("impossible situations are errors that name the column and the situations", {
  where <- "in situations 3 \\(person [0-9]+\\) and 8 "
  chosen <- rows_of(c(3, 8), 1)
  refuses(with_cells(panel, "choice", chosen, 0), paste("`choice` marks no alt.*", where))
  refuses(with_cells(panel, "choice", rows_of(c(3, 8)), 1), paste("more than one.*", where))
  refuses(with_cells(panel, "av", chosen, 0), paste("unavailable.*`av`", where), avail = "av")
  refuses(with_cells(panel, "av", chosen, 2), paste("`av` must be.*", where), avail = "av")
  refuses(with_cells(panel, "av", rows_of(c(3, 8)), 0), paste("`av`", where), avail = "av")
  refuses(panel[c(seq_len(nrow(panel)), chosen), ], paste("`alt` has an alternative twice", where))
  refuses(with_cells(panel, "x1", chosen, -Inf), paste("`x1` is infinite", where))
  refuses(with_cells(panel, "x1", chosen, Inf), paste("`x1` is infinite", where),
          choice ~ poly(x1, 2))
  refuses(with_cells(panel, "x1", chosen, Inf), paste("`x1` is infinite", where),
          choice ~ scale(x1))
  refuses(with_cells(panel, "w", chosen, -1), paste("`w` is negative", where), weights = "w")
  refuses(with_cells(panel, "w", chosen, Inf), paste("`w` is infinite", where), weights = "w")
  refuses(with_cells(panel, "w", chosen, 9), "`w` must be constant.* 3 ", weights = "w")
  refuses(transform(panel, w = 0), "zero in every", weights = "w")
})

test_that("a variable constant within every situation points to the second part", {
  refuses(panel, "`age` is constant within every situation.*second part", choice ~ x1 + age)
  refuses(panel, "`poly\\(age, 2\\)` and `group` are constant", choice ~ poly(age, 2) + group)
  expect_named(coef(fit_by_age(panel, choice ~ x1:age | 0)), "x1:age")
})

test_that("numbers read as text are converted, or the cell is named", {
  text <- transform(panel, x1 = sprintf(" %.17g", x1))
  expect_same_fit(fit_by_age(text), tidy_fit)
  expect_same_fit(fit_by_age(transform(text, x1 = paste0(x1, "\u00a0"))), tidy_fit)
  expect_same_fit(fit_by_age(transform(text, x1 = factor(x1))), tidy_fit)
  formula <- choice ~ I(x1 > -1) + exp(x1)
  expect_same_fit(fit_by_age(text, formula), fit_by_age(panel, formula))
  for (cell in c("1,5", "n/a", "$3", "1 000")) {
    refuses(with_cells(text, "x1", 12, cell), "`x1` holds numbers as text.* in row 12 ")
  }
  refuses(transform(panel, x1 = sub(".", ",", x1, fixed = TRUE)), "in row 1 ")
  refuses(transform(panel, x1 = factor(replace(x1, 4, "n/a"))), "\"n/a\" in row 4 ")
  expect_equal(nobs(fit_by_age(with_cells(text, "x1", 12, ""))), nobs(tidy_fit) - 1)
})

test_that("categories with digits in them stay categories", {
  sets <- list(
    c("A1", "B2"), c("1st", "2nd"), c("18-24", "25-34"), factor(1:2), c("<5", "5+"), c("1E", "2E")
  )
  for (levels in sets) {
    fit <- fit_by_age(transform(panel, kind = levels[1 + (x1 > 0)]), choice ~ kind | 0)
    expect_match(names(coef(fit)), "^kind.")
  }
})

test_that("too many coefficients are refused before their columns are built", {
  many <- data.frame(id = 1, obs = rep(1:10001, each = 2), alt = 1:20002, choice = 0:1, x = 1:20002)
  refuses(many, "20,001 coefficients.*limit is 10,000", choice ~ 1)
  refuses(many, "The largest term is `ordered\\(x\\)`", choice ~ ordered(x) | 0)
})

test_that("faulty arguments are explained", {
  refuses(panel, "Did you mean `x1`", choice ~ xx1)
  refuses(panel, "Did you mean `x1`", choice ~ log(xx1))
  refuses(panel, "`time`, which is not a column", choice ~ time)
  refuses(panel, "Did you mean `choice`", chioce ~ x1)
  refuses(panel, "one response", ~x1)
  refuses(panel, "at most three parts", choice ~ x1 | 1 | x2 | x3)
  refuses(panel, "must be a formula", "choice ~ x1")
  refuses(panel, "within parentheses", update(choice ~ x1 | age, . ~ . + x2))
  refuses(panel, "`na.action` must be a function", na.action = 3)
  refuses(panel, "nothing to estimate", choice ~ 0)
  refuses(panel, "cannot be computed", choice ~ no_such_function(x1))
  refuses(panel, "one value for each row", choice ~ mean(x1))
  refuses(panel, "two coefficients the name", choice ~ 1 | x1 | x1)
  refuses(panel, "`9`, which is not an alternative", reference = 9)
  refuses(panel, "as one string", weights = panel$w)
  refuses(panel[0, ], "no rows")
  refuses(as.matrix(panel), "data frame")
  refuses(cbind(panel, x1 = 1), "more than one column `x1`")
  refuses(transform(panel, x1 = I(as.list(x1))), "`x1` must hold numbers")
  refuses(transform(panel, x1 = "same"), "single value")
  refuses(panel[panel$choice == 1, ], "more than one available")
  expect_error(rum(choice ~ x1, panel), "in `obs`", class = "rumfit_error")
  expect_error(rum(choice ~ x1, panel, "obs"), "in `alt`", class = "rumfit_error")
})

test_that("labels that the locale cannot hold name parameters all the same", {
  withr::local_locale(c(LC_CTYPE = "C"))
  data <- travel_mode
  levels(data$alt)[2] <- "t\u00e5g"
  nests <- stats::setNames(list(c("t\u00e5g", "bus")), "\u00f6")
  expect_no_warning(fit <- fit_long(choice ~ gcost + wait, data, nests = nests))
  plain <- fit_long(choice ~ gcost + wait, travel_mode, nests = list(a = c("train", "bus")))
  expect_equal(fit$loglik, plain$loglik)
  expect_identical(names(coef(fit))[c(1, 6)], c("(Intercept):t\u00e5g", "lambda.\u00f6"))
})

test_that("a column named without quotes is refused with advice", {
  expect_error(
    fit_long(choice ~ gcost, travel_mode, weights = income), "in quotes", class = "rumfit_error"
  )
})

survey <- transform(simulated_survey(people = 30), open = 1, group = task %% 2, f = f + 1)
in_every_role <- function(data) {
  rum(
    ranks(rank) ~ size + log(price) + I(price * age) | 0, data, "obs", "alt", "id", "open", "w",
    subset = !is.na(task), # nolint: object_usage_linter.
    scale = "group", frequency = "f", classes = latent(2, ~age),
    start = c(class1.size = 1, member2.age = 0.01), control = rum_control(max_iter = 0)
  )
}
role_columns <- c("rank", "size", "price", "age", "obs", "alt", "id", "open", "w", "group", "f")

test_that("SPSS's codes for missing values are missing in every role", {
  skip_if_not_installed("haven")
  for (column in c(setdiff(role_columns, c("obs", "id")), "task")) {
    coded <- with_cells(survey, column, 5:8, 99)
    expected <- in_every_role(with_cells(survey, column, 5:8, NA))
    values <- as.double(coded[[column]])
    for (labelled in list(
      haven::labelled_spss(values, c(refused = 99), na_values = 99),
      haven::labelled_spss(values, na_range = c(98, Inf))
    )) {
      coded[[column]] <- labelled
      expect_same_fit(in_every_role(coded), expected)
    }
    expect_equal(nobs(expected), sum(survey$f[-(5:8)]) / 4)
  }
})

test_that("64-bit and labelled numbers are numbers in every role", {
  skip_if_not_installed("haven")
  skip_if_not_installed("bit64")
  survey$w <- round(10 * survey$w)
  expected <- in_every_role(survey)
  for (convert in list(bit64::as.integer64, haven::labelled, as.character)) {
    other <- survey
    other[role_columns] <- lapply(survey[role_columns], convert)
    expect_same_fit(in_every_role(other), expected)
    expect_equal(predict(expected, other), predict(expected))
  }
  survey$id <- bit64::as.integer64("9007199254740992") + survey$id
  expect_same_fit(in_every_role(survey), expected)
})
