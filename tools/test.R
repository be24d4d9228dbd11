# Runs the tests on the installed package. An argument selects test files by name.

# Otherwise processx takes the signals of forked children, and parallel cannot end them at exit.
Sys.setenv(PROCESSX_NOTIFY_OLD_SIGCHLD = "true")
# A vector in `&&` or `||` is then an error, as it is from R 4.3.
Sys.setenv(`_R_CHECK_LENGTH_1_LOGIC2_` = "true")

filter <- commandArgs(trailingOnly = TRUE)
results <- as.data.frame(testthat::test_dir(
  "tests/testthat", if (length(filter) > 0) filter[1], reporter = "check", package = "rumfit",
  load_package = "installed", stop_on_failure = FALSE
))
failed <- results$failed > 0 | results$error
skipped <- results$skipped & !failed
writeLines(paste0(
  sum(!failed & !skipped), " passed, ", sum(failed), " failed",
  if (any(skipped)) paste0(", ", sum(skipped), " skipped")
))
quit(status = as.integer(any(failed)))
