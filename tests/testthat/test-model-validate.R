test_that("a description whose parts do not fit together is refused", {
  model <- fit_travel(random = c(wait = "normal"), draws = 8, control = at_start)$model
  expect_identical(validate_model(model), model)
  expect_refused(validate_model(unclass(model)), "lost its class")
  expect_refused(validate_model(replace(model, "mirrored", "wait")), "unknown part `mirrored`")
  expect_refused(validate_model(replace(model, "price", 99L)), "price is no coefficient")
  expect_refused(validate_model(replace(model, "shapes", list(character()))), "spreads")
  model$coefs[[1]] <- quote(stranger)
  expect_refused(validate_model(model), "`stranger`, which is no parameter")
})
