panel <- ragged_panel(120)
fit_split <- function(..., workers = NULL, starts = 1) {
  control <- rum_control(workers = workers, starts = starts)
  rum(choice ~ x1 + x2 + x3, panel, "obs", "alt", "id", "av", control = control, ...)
}

test_that("workers give the one-process fit", {
  cluster <- local_cluster()
  # An interrupt leaves an answer unread, as this does.
  question <- list(fun = identity, args = list("old"), return = TRUE, tag = NULL)
  serialize(list(type = "EXEC", data = question, tag = NULL), cluster[[2]]$con)
  same <- function(...) {
    alone <- fit_split(...)
    split <- fit_split(..., workers = cluster)
    expect_equal(coef(split), coef(alone), tolerance = 1e-8)
    expect_equal(vcov(split, "robust"), vcov(alone, "robust"), tolerance = 1e-6)
    expect_equal(simulation_error(split), simulation_error(alone), tolerance = 1e-6)
  }
  on_any_bound(same(weights = "w", nests = "nest", scale = "group"))
  same(random = c(x1 = "n", x2 = "n"), draws = rum_draws(128, importance = TRUE))
  same(classes = latent(2, ~age, common = c("(Intercept)", "x3")), starts = 3)
  left <- parallel::clusterEvalQ(cluster, ls(asNamespace("rumfit")$worker_parts))
  expect_identical(lengths(left), c(0L, 0L))
})

test_that("a worker that dies gives an error from which the fit restarts", {
  cluster <- local_cluster()
  parallel::clusterEvalQ(cluster[2], {
    count <- new.env()
    dies <- quote(if ((count$passes <- sum(count$passes, 1)) > 2) quit("no"))
    trace("evaluate_slots", dies, where = asNamespace("rumfit"), print = FALSE)
  })
  error <- expect_error(fit_split(nests = "nest", workers = cluster), class = "rumfit_worker_error")
  whole <- on_any_bound(fit_split(nests = "nest"))
  expect_named(error$last_iterate, names(coef(whole)))
  again <- on_any_bound(fit_split(nests = "nest", start = error$last_iterate))
  expect_equal(again$loglik, whole$loglik)
})
