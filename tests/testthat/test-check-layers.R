# The faults that the layer check prints for a small package with these files.
layer_faults <- function(...) {
  script <- testthat::test_path("..", "..", "tools", "check-layers.R")
  testthat::skip_if_not(file.exists(script), "tools/ is not part of the built package")
  root <- withr::local_tempdir()
  files <- utils::modifyList(list(
    "R/base-add.R" = "add_one <- function(x) x + 1",
    "R/fit-twice.R" = "add_two <- function(x) add_one(add_one(x))",
    "src/simd/vec.h" = "", "src/kernel/logit.h" = "#include \"simd/vec.h\""
  ), list(...))
  for (name in names(files)) {
    dir.create(dirname(file.path(root, name)), showWarnings = FALSE, recursive = TRUE)
    writeLines(files[[name]], file.path(root, name))
  }
  rscript <- file.path(R.home("bin"), "Rscript")
  output <- suppressWarnings(system2(rscript, shQuote(c(script, root)), stdout = TRUE))
  if (!is.null(attr(output, "status"))) paste(output, collapse = "\n")
}

test_that("the layer check passes code that calls downward, whatever its variables are called", {
  expect_null(layer_faults("R/base-local.R" = "shadow <- function(add_two) add_two$add_two"))
})

test_that("the layer check names an upward call, also behind a string, and a file with no layer", {
  upward <- "Upward: R/base-up.R:2: up\\(\\) uses add_two of R/fit-twice.R"
  expect_match(layer_faults("R/base-up.R" = c("up <- function(x)", "  add_two(x)")), upward)
  expect_match(layer_faults("R/base-up.R" = c("up <- function(x)", "  get('add_two')(x)")), upward)
  expect_match(layer_faults("R/cells.R" = "cell <- function() 1"), "No layer: cells.R")
  expect_match(
    layer_faults("src/simd/up.h" = "#include \"kernel/logit.h\""),
    "Upward: src/simd/up.h:1 includes kernel/logit.h"
  )
})

test_that("the layer check names each step of a circle", {
  expect_match(
    layer_faults(
      "R/fit-a.R" = "a <- function() b()", "R/fit-b.R" = "b <- function() lapply(1, d)",
      "R/fit-d.R" = "d <- function(x) a()"
    ),
    "Circle:\n.*a\\(\\) uses b .*\n.*b\\(\\) uses d .*\n.*d\\(\\) uses a "
  )
  expect_match(
    layer_faults(
      "src/optim/a.h" = "#include \"sampling/b.h\"", "src/sampling/b.h" = "#include \"optim/a.h\""
    ),
    "Circle:\n.*includes sampling/b.h\n.*includes optim/a.h"
  )
})
