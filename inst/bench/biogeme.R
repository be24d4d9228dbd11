# Whole runs of model files, from the two files to standard errors, on two threads; and how
# the time grows with the size of a model.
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

# A utility of `n` terms, each with a definition of its own, and three free parameters.
long_model <- function(n, own_parameters) {
  k <- seq_len(n)
  names <- paste0("B", if (own_parameters) k else (k - 1) %% 3 + 1)
  writeLines(c(
    "[Choice] CHOICE [Model] $MNL [Beta]",
    paste(unique(names), "0.1 -1e4 1e4", as.integer(seq_along(unique(names)) > 3)),
    "[Utilities] 1 Bus one", paste0(names, " * v", k, collapse = " + "),
    "2 Rail one $NONE 3 Car CAR_AV $NONE [Expressions] one = 1",
    sprintf("v%d = ( BUS_TIME + %d ) %% %d / %d", k, k, 5 + k %% 3, n)
  ), file <- tempfile(fileext = ".mod"))
  file
}

commute <- system.file("extdata", "simulated-commute.dat", package = "rumfit")
growth <- data.frame(terms = c("share three parameters", "have a parameter each, three free"))
for (n in c(500, 5000)) {
  growth[[paste0("seconds_", n)]] <- vapply(c(FALSE, TRUE), function(own_parameters) {
    model <- long_model(n, own_parameters)
    run <- function() summary(rumfit::run_biogeme(model, commute))
    median_seconds(run, if (n > 500) 1 else 3)
  }, 0)
}
growth$ratio <- growth$seconds_5000 / growth$seconds_500
growth$met <- growth$ratio < 15
show_table("Ten times the terms", growth)
