fits <- fit_every_kind()

test_that("a field that is missing, short or out of range is named", {
  refused <- function(fit, message) {
    for (use in list(estfun.rum, logsum)) expect_error(use(fit), message, class = "rumfit_error")
  }
  with_graph <- function(name, change) {
    fit <- fits$cross_nested
    fit$model$data$graph[[name]] <- change(fit$model$data$graph[[name]])
    fit
  }
  refused(with_graph("first_edge", function(x) NULL), "damaged: `first_edge` is missing")
  refused(with_graph("group", function(x) x[-1]), "`group` has the wrong type or length")
  refused(with_graph("offset", function(x) x + 50L), "`offset` is out of range")
  refused(with_graph("tree", function(x) TRUE), "`child` does not agree")
  fit <- fits$lattice
  fit$draws$n <- 0L
  refused(fit, "`n` is out of range")
})

test_that("the bridge takes every point set up to its limit in R, and no table is overrun", {
  for (type in setdiff(point_types, "lattice")) {
    expect_true(all(is.finite(rum_points(2, point_sets[type, "dim"], type))))
  }
  for (type in c("sobol", "halton_fl", "faure")) {
    spec <- point_spec(rum_draws(2, type), point_sets[type, "dim"])
    spec$dim <- spec$dim + 1L
    expect_error(.Call(ffi_points, spec, 0L, 0L, 2L), "`dim` is out of", class = "rumfit_error")
  }
})

# `make portable` tries many more, under the address sanitizer.
test_that("no damage to a field of any kind of fit crashes R", {
  skip_on_os("windows")
  withr::local_seed(1)
  for (fit in fits) expect_true(is.matrix(use_fit(fit)$scores))
  plan <- damage_plan(fits)
  plan <- first_of_each(plan, plan$field, 1)
  latest <- withr::local_tempfile()
  # Damage may put a vector in `&&`. That is an error, which R CMD check would turn into an abort.
  withr::local_envvar(`_R_CHECK_LENGTH_1_LOGIC2_` = "true", `_R_CHECK_LENGTH_1_CONDITION_` = "true")
  child <- parallel::mcparallel(
    use_damaged_fits(fits, plan, function(what) writeLines(what, latest)), mc.set.seed = FALSE
  )
  errors <- suppressWarnings(parallel::mccollect(child))[[1]]
  expect(is.character(errors) && !inherits(errors, "try-error"), paste("Died:", readLines(latest)))
  expect_gt(sum(grepl("description is damaged", errors)), 20)
})
