test_that("each bad setting is refused by name", {
  bad <- list(
    method = "nelder", hessian = NA, step = 0, step = "armijo", interval = c(3, 0),
    interval = c(-1, 1), init_hessian = "exact", criterion = 1, tol = 0, max_iter = -1,
    max_iter = 1.5, starts = 0, threads = 0, workers = 2, verbose = NA, keep_hessians = 1,
    seed = "a"
  )
  for (i in seq_along(bad)) {
    expect_error(do.call(rum_control, bad[i]), names(bad)[i], class = "rumfit_error")
  }
})

test_that("edited settings and plain lists are checked again", {
  expect_identical(as_control(rum_control()), rum_control())
  expect_identical(as_control(list(starts = 1)), rum_control(starts = 1))
  expect_true(rum_control(starts = 1)$starts_given)
  expect_false(rum_control()$starts_given)
  expect_error(as_control(modifyList(rum_control(), list(tol = -1))), "`tol`")
  expect_error(as_control(list(maxiter = 5)), "Did you mean `max_iter`")
  expect_error(as_control("bfgs"), "rum_control")
})

test_that("printing names the method and its search", {
  expect_output(print(rum_control("dfp", step = "golden")), "dfp (golden 0 to 3)", fixed = TRUE)
})
