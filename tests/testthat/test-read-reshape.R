wide_trips <- data.frame(
  who = c(7, 7, 9), mode = c("car", "city_bus", NA),
  in_time_car = c(1, 2, 3), in_time_city_bus = c(4, 5, 6), toll_car = c(7, 8, 9)
)

test_that("a small table is reshaped as worked out by hand", {
  expected <- data.frame(
    .obs = rep(1:3, each = 2), .alt = factor(rep(c("car", "city_bus"), 3)),
    who = c(7, 7, 7, 7, 9, 9), mode = c(TRUE, FALSE, FALSE, TRUE, NA, NA),
    in_time = c(1, 4, 2, 5, 3, 6), toll = c(7, NA, 8, NA, 9, NA)
  )
  listed <- list(
    in_time = c(city_bus = "in_time_city_bus", car = "in_time_car"), toll = c(car = "toll_car")
  )
  for (varying in list(NULL, 3:5, names(wide_trips)[3:5], listed)) {
    expect_identical(as_long(wide_trips, "mode", varying, "_"), expected)
  }
  expect_identical(as_long(wide_trips[-2], NULL, listed), expected[-4])
})

test_that("numbered alternatives, factors and an alternative that nobody chose are kept", {
  wide <- data.frame(y = c(10, 1), a1 = factor(c("u", "v")), a2 = c("v", "w"), a10 = c("w", "u"))
  long <- as_long(wide, "y", 2:4, sep = "")
  expect_identical(levels(long$.alt), c("1", "2", "10"))
  expect_identical(long$a, c("u", "v", "w", "v", "w", "u"))
  expect_identical(which(long$y), 3:4)
})

test_that("the result is fitted as mlogit fits the wide data", {
  skip_if_not_installed("mlogit")
  fishing <- get(utils::data("Fishing", package = "mlogit", envir = environment()))
  formula <- mode ~ price | income | catch
  peer <- mlogit::mlogit(formula, dfidx::dfidx(fishing, varying = 2:9, choice = "mode"))
  fit <- rum(formula, as_long(fishing, "mode", 2:9))
  expect_equal(coef(fit), c(coef(peer))[names(coef(fit))], tolerance = 1e-4)
})

test_that("what cannot be reshaped is named", {
  refuses <- function(message, ..., data = wide_trips) {
    expect_error(as_long(data, ...), message, class = "rumfit_error")
  }
  refuses("Did you mean `mode`", "mod", 3:5, "_")
  refuses("Did you mean `toll_car`", "mode", "tol_car", "_")
  refuses("`in_time_car` and 2 more.*Set `sep`", "mode", 3:5)
  refuses("`city_bus`, which is not an alternative", "mode", c(3, 5), "_")
  refuses("names or positions", "mode", 3:9, "_")
  refuses("names or positions", "mode")
  refuses("As a list", "mode", list(c("in_time_car", "in_time_city_bus")))
  refuses("twice", "mode", c("toll_car", "toll_car"), "_")
  refuses("two columns `toll`", "mode", 3:5, "_", data = cbind(wide_trips, toll = 1))
  refuses("data frame", "mode", data = 1:3)
})

survey <- simulated_survey(people = 30)
wide_survey <- function(d, columns) {
  wide <- reshape(d[c("obs", "alt", columns)], direction = "wide", idvar = "obs", timevar = "alt")
  for (k in 1:4) wide[[c("first", "second", "third", "last")[k]]] <- d$alt[d$rank == k]
  wide
}

test_that("alternatives that nobody chose are found from the columns' names", {
  wide <- transform(wide_survey(survey, c("size", "price")), price.mean = 4)
  fit <- rum(first ~ size + price, as_long(wide, "first"))
  expect_same_fit(fit, survey_fit(choice ~ size + price, survey))
  expect_equal(predict(fit, as_long(wide[1, ], "first")), predict(fit)[1:4])
  expect_message(long <- as_long(wide_trips[1, ], "mode", sep = "_"), "Nobody chose `city_bus`")
  expect_identical(long, as_long(wide_trips, "mode", sep = "_")[1:2, ])
})

test_that("an opt-out without columns gets rows", {
  wide <- wide_survey(survey, "price")
  wide$price.4 <- NULL
  expected <- survey_fit(choice ~ price | 0, survey, outside = 4)
  for (varying in list(NULL, 2:4)) {
    expect_same_fit(rum(first ~ price | 0, as_long(wide, "first", varying), outside = 4), expected)
  }
  expect_identical(levels(as_long(wide, NULL, 2:4, outside = "no")$.alt), c("1", "2", "3", "no"))
  expect_refused(as_long(wide[-4], "first"), "not an alternative")
})

test_that("the wide forms of surveys give the fits of their long forms", {
  wide <- wide_survey(survey, c("price", "n"))
  fit <- function(formula, ...) rum(formula, as_long(wide, ...))
  ranked <- survey_fit(ranks(rank) ~ price, survey)
  expect_same_fit(fit(ranks(rank) ~ price, ranking = c("first", "second", "third")), ranked)
  expect_same_fit(
    fit(best_worst(first, last) ~ price, c("first", "last")),
    survey_fit(best_worst(best, worst) ~ price, survey)
  )
  expect_same_fit(fit(counts(n) ~ price, "n"), survey_fit(counts(n) ~ price, survey))
  by_alternative <- as_long(wide_survey(survey, c("price", "rank")), "rank")
  expect_same_fit(rum(ranks(rank) ~ price, by_alternative), ranked)
  expect_refused(as_long(wide, ranking = character()), "needs `data` and `choice`")
  wide$second[3] <- wide$first[3]
  expect_refused(as_long(wide, ranking = c("first", "second")), "twice in row 3")
})

test_that("contrasts and other attributes are kept", {
  wide <- wide_survey(survey, c("brand", "price"))
  for (j in 1:4) {
    contrasts(wide[[paste0("brand.", j)]]) <- contr.sum(4)
    attr(wide[[paste0("price.", j)]], "currency") <- "EUR"
    attr(wide[[paste0("price.", j)]], "label") <- paste("Price", j)
  }
  attr(wide$obs, "label") <- "Question"
  long <- as_long(wide, "first")
  contrasts(survey$brand) <- contr.sum(4)
  expect_same_fit(rum(first ~ brand | 0, long), survey_fit(choice ~ brand | 0, survey))
  expect_identical(attributes(long$price), list(currency = "EUR"))
  expect_identical(attr(long$obs, "label"), "Question")
  contrasts(wide$brand.2) <- contr.helmert(4)
  expect_warning(as_long(wide, "first"), "contrasts are lost")
  wide$price.1 <- as.difftime(wide$price.1, units = "mins")
  wide$price.2 <- as.difftime(wide$price.2, units = "hours")
  expect_refused(as_long(wide, "first", paste0("price.", 1:4)), "same units")
})
