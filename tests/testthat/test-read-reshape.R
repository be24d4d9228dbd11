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
