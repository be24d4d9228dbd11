panel <- ragged_panel(100)
rows <- panel[panel$av == 1, ]
fit <- fit_long(choice ~ x1 + x2 + x3 | 0, panel, avail = "av", weights = "w")

x <- as.matrix(rows[c("x1", "x2", "x3")])
p <- ave(drop(x %*% coef(fit)), rows$obs, FUN = logit_shares)
centred <- x - rowsum(x * p, rows$obs)[rows$obs, ]
bread <- solve(crossprod(centred * sqrt(p * rows$w)))
scores <- centred[rows$choice == 1, ]
chosen <- rows[rows$choice == 1, ]
clustered <- function(by) bread %*% crossprod(rowsum(scores * chosen$w, by)) %*% bread

test_that("each covariance equals its formula", {
  expect_equal(vcov(fit, "hessian"), bread)
  expect_equal(vcov(fit, "robust"), clustered(chosen$obs))
  expect_equal(vcov(fit, "bhhh"), solve(crossprod(scores * sqrt(chosen$w))))
})

test_that("clusters come from `id`, a column, a formula or a vector", {
  expect_equal(vcov(update(fit, id = "id")), clustered(chosen$id))
  for (cluster in list("group", ~group, panel$group)) {
    expect_equal(vcov(fit, cluster = cluster), clustered(chosen$group))
  }
  expect_output(print(summary(fit, cluster = "group")), "in\\s+3\\s+clusters")
})

test_that("clusters that cut through a unit are refused", {
  expect_error(vcov(fit, cluster = "alt"), "each choice situation", class = "rumfit_error")
  expect_error(vcov(fit, "hessian", cluster = "id"), "needs", class = "rumfit_error")
  mixed <- update(fit, id = "id", random = c(x1 = "n"), draws = 32)
  expect_error(vcov(mixed, cluster = "group"), "each person", class = "rumfit_error")
  expect_equal(vcov(mixed, cluster = "id"), vcov(mixed))
})

test_that("many constants need no dense matrix and agree with dummies", {
  data <- withr::with_preserve_seed(large_logit(3000, 80, 2))
  data$av <- data$choice == 1 | (data$obs + data$alt) %% 10 == 0
  data$id <- data$obs %/% 70
  data <- data[data$av, ]
  data$dummy <- outer(data$alt, 2:80, "==") * 1
  sparse <- fit_long(choice ~ x1 + x2, data, id = "id")
  dense <- fit_long(choice ~ dummy + x1 + x2 | 0, data, id = "id")
  expect_length(sparse$model$data$dense, 2)
  for (type in c("hessian", "robust", "bhhh")) {
    expect_equal(unname(vcov(sparse, type)), unname(vcov(dense, type)), tolerance = 1e-6)
  }
})
