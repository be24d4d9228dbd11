# Whole runs of model files, from the two files to standard errors, on two threads.
#
#   Rscript inst/bench/biogeme.R DATA MODEL ...

source(system.file("bench", "measure.R", package = "rumfit"))

files <- commandArgs(trailingOnly = TRUE)
if (length(files) == 0) {
  files <- system.file("extdata", c("simulated-commute.dat", "panel.mod"), package = "rumfit")
}
for (model in files[-1]) {
  run <- function() rumfit::run_biogeme(model, files[1], control = rumfit::rum_control(threads = 2))
  seconds <- median_seconds(function() vcov(run()), 7)
  cat(sprintf("%-16s %.2f s, log-likelihood %.3f\n", basename(model), seconds, logLik(run())))
}
