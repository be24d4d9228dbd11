# tools/portable/loop.c tests the loop itself: signals, threads that cannot start, and races.

threaded_fit <- local(function(threads = 2, ...) {
  rumfit::rum(
    choice ~ pf + cl + loc | 0, rumfit::electricity, obs = "obs", alt = "alt", id = "id",
    random = c(cl = "n"), draws = 64, control = rumfit::rum_control(threads = threads, ...)
  )
}, baseenv())

in_new_process <- function(run) {
  testthat::skip_if_not_installed("callr")
  callr::r(run, list(threaded_fit), timeout = 300)
}

test_that("more threads than processors or tasks change no bit", {
  results <- c("coefficients", "loglik")
  expect_identical(threaded_fit(7)[results], threaded_fit(1)[results])
  expect_identical(threaded_fit(1e6)[results], threaded_fit(1)[results])
})

test_that("a forked child can use threads after its parent has", {
  skip_on_os("windows")
  loglik <- function(i) threaded_fit()$loglik
  parent <- loglik(0)
  expect_identical(parallel::mclapply(1:2, loglik, mc.cores = 2), list(parent, parent))
})

test_that("a child that is first to load the package can fit after its parent has run OpenMP", {
  skip_on_os("windows")
  skip_if_not_installed("data.table")
  loglik <- in_new_process(function(fit) {
    data.table::setDTthreads(2)
    data.table::setorderv(data.table::data.table(x = sin(1:2e5)), "x")
    parallel::mccollect(parallel::mcparallel(fit()$loglik))[[1]]
  })
  expect_identical(loglik, threaded_fit()$loglik)
})

test_that("no thread outlasts a fit, an interrupt or the unloading of the library", {
  skip_if_not(dir.exists("/proc/self/task"), "threads cannot be counted here")
  left <- in_new_process(function(fit) {
    fit(1)
    before <- dir("/proc/self/task")
    new_threads <- function() {
      for (wait in 1:600) if (!all(dir("/proc/self/task") %in% before)) Sys.sleep(0.05)
      setdiff(dir("/proc/self/task"), before)
    }
    fit(4)
    after_fit <- new_threads()
    parent <- Sys.getpid()
    tryCatch(interrupt = identity, {
      parallel::mcparallel(c(Sys.sleep(0.2), tools::pskill(parent, tools::SIGINT)), detached = TRUE)
      repeat fit(4)
    })
    after_interrupt <- new_threads()
    library <- getLoadedDLLs()$rumfit[["path"]]
    # The helpers of this pass are still waiting when their code goes.
    rumfit:::evaluate_slots(rumfit:::problem_of(fit(4))$now$likelihood, rep(0.1, 4))
    dyn.unload(library)
    c(after_fit, after_interrupt, new_threads())
  })
  expect_identical(left, character())
})
