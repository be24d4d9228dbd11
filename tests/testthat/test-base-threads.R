threads_with <- function(..., wanted = NULL) {
  variables <- c(OMP_NUM_THREADS = NA, OMP_THREAD_LIMIT = NA, `_R_CHECK_LIMIT_CORES_` = NA)
  variables[names(c(...))] <- c(...)
  withr::with_envvar(variables, thread_count(wanted))
}

test_that("the environment sets the default number of threads, and caps any number", {
  expect_identical(threads_with(wanted = 5), 5L)
  expect_identical(threads_with(OMP_NUM_THREADS = "7"), 7L)
  expect_identical(threads_with(OMP_NUM_THREADS = " 7, 2"), 7L)
  expect_identical(threads_with(OMP_NUM_THREADS = "7", wanted = 3), 3L)
  expect_identical(threads_with(OMP_NUM_THREADS = "7", OMP_THREAD_LIMIT = "4"), 4L)
  expect_identical(threads_with(OMP_THREAD_LIMIT = "4", wanted = 9), 4L)
  expect_identical(threads_with(OMP_NUM_THREADS = "99999999999"), 256L)
  for (nonsense in c("", "0", "-2", "many", "1.5")) {
    expect_identical(
      threads_with(OMP_NUM_THREADS = nonsense, OMP_THREAD_LIMIT = nonsense), threads_with()
    )
  }
})

test_that("CRAN's checks get two threads at most", {
  expect_identical(threads_with(`_R_CHECK_LIMIT_CORES_` = "TRUE", wanted = 8), 2L)
  expect_identical(threads_with(`_R_CHECK_LIMIT_CORES_` = "warn", OMP_NUM_THREADS = "8"), 2L)
  expect_identical(threads_with(`_R_CHECK_LIMIT_CORES_` = "FALSE", wanted = 8), 8L)
})

test_that("the default follows the affinity, and is one thread in a forked child", {
  skip_on_os(c("windows", "mac"))
  allowed <- parallel::mcaffinity()
  skip_if(is.null(allowed), "R cannot set the affinity here")
  expect_equal(threads_with(), min(length(allowed), quota_processors(), 256))
  in_child <- parallel::mcparallel(c(threads_with(), threads_with(wanted = 2)))
  expect_identical(parallel::mccollect(in_child)[[1]], 1:2)
  withr::defer(parallel::mcaffinity(allowed))
  parallel::mcaffinity(allowed[1])
  expect_identical(threads_with(), 1L)
})

test_that("a container's quota is the least on the way to the root, in both kinds of group", {
  quota <- function(membership, ...) {
    root <- withr::local_tempdir()
    files <- c(membership = membership, ...)
    for (name in names(files)) {
      dir.create(dirname(file.path(root, name)), showWarnings = FALSE, recursive = TRUE)
      writeLines(files[[name]], file.path(root, name))
    }
    quota_processors(file.path(root, "membership"), root)
  }
  expect_identical(quota("0::/", cpu.max = "250000 100000"), 3)
  expect_identical(quota("0::/", cpu.max = "max 100000"), Inf)
  expect_identical(quota("0::/", cpu.max = ""), Inf)
  expect_identical(quota("0::/a/b", `a/cpu.max` = "20000 100000", `a/b/cpu.max` = "max 100000"), 1)
  expect_identical(quota("0::/a/b", `a/cpu.max` = "9000 1000", `a/b/cpu.max` = "4000 1000"), 4)
  older <- function(microseconds) {
    quota(
      "4:cpuset:/\n3:cpu,cpuacct:/docker/1f", `cpu/cpu.cfs_quota_us` = microseconds,
      `cpu/cpu.cfs_period_us` = "100000"
    )
  }
  expect_identical(older("200000"), 2)
  expect_identical(older("-1"), Inf)
  expect_identical(quota_processors(tempfile()), Inf)
})
