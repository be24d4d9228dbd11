# Lints all R code. The package must be installed, so that its own functions are known, as must be
# those that tests and benchmarks get from their helpers.

folders <- c("R", "tests", "tools", "inst", "vignettes")
files <- list.files(folders, "\\.(R|Rmd)$", full.names = TRUE, recursive = TRUE)
library(rumfit)
library(testthat)
invisible(loadNamespace("lintr"))
known <- attach(as.list(asNamespace("rumfit")), name = "known", warn.conflicts = FALSE)
invisible(source_test_helpers("tests/testthat", known))
for (file in c("measure.R", "destinations.R", "panels.R")) {
  sys.source(file.path("inst", "bench", file), known)
}

cores <- if (.Platform$OS.type == "unix") 2 else 1
lints <- parallel::mclapply(files, lintr::lint, mc.cores = cores)
for (found in lints[lengths(lints) > 0]) print(found)
quit(status = as.integer(sum(lengths(lints)) > 0))
