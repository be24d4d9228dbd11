# Lints all R code. The package must be installed, so that its own functions are known.

files <- list.files(c("R", "tests", "tools", "inst", "vignettes"), "\\.(R|Rmd)$", full.names = TRUE, recursive = TRUE)
invisible(loadNamespace("rumfit"))
library(testthat)
invisible(source_test_helpers("tests/testthat", globalenv()))
for (file in c("measure.R", "destinations.R")) source(file.path("inst", "bench", file))
lints <- parallel::mclapply(files, lintr::lint, mc.cores = if (.Platform$OS.type == "unix") 2 else 1)
for (found in lints[lengths(lints) > 0]) print(found)
quit(status = as.integer(sum(lengths(lints)) > 0))
