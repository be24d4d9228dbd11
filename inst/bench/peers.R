# rumfit beside the fastest other package on each workload: two threads each, from a data frame to
# a printed summary. Each package runs a workload in a process of its own, so that peak memory (read
# on Linux only) is its own.
#
#   Rscript inst/bench/peers.R [workload ...]

threads <- 2
source(system.file("bench", "measure.R", package = "rumfit"))

summarised <- function(fit) list(loglik = as.numeric(logLik(print_summary(fit))))

by_rumfit <- function(data, mixed = FALSE, ...) {
  fit <- fit_design(data, mixed, ..., control = rumfit::rum_control(threads = threads))
  summarised(fit)
}

by_logitr <- function(data, draws, ...) {
  names <- attributes_of(data)
  fit <- suppressMessages(logitr::logitr(
    data, "choice", "obs", names, randPars = stats::setNames(rep("n", length(names)), names),
    panelID = if (max(data$id) < max(data$obs)) "id", numDraws = draws, numThreads = threads,
    numCores = 1, vcov = TRUE, predict = FALSE, ...
  ))
  summarised(fit)
}

by_choicer <- function(data, run, ...) {
  choicer::set_num_threads(threads)
  fit <- suppressMessages(
    run(data, "obs", "alt", "choice", attributes_of(data), ..., use_asc = FALSE)
  )
  summarised(fit)
}

workloads <- list(
  electricity = list(
    data = function() rumfit::electricity,
    rumfit = function(data) by_rumfit(data, TRUE),
    logitr = function(data) by_logitr(data, 1024)
  ),
  correlated = list(
    data = function() rumfit::electricity,
    rumfit = function(data) by_rumfit(data, TRUE, correlated = TRUE),
    logitr = function(data) by_logitr(data, 1024, correlation = TRUE)
  ),
  bastin = list(
    data = bastin,
    rumfit = function(data) by_rumfit(data, TRUE, draws = 2000),
    logitr = function(data) by_logitr(data, 2000)
  ),
  logit = list(
    data = large_logit, rumfit = by_rumfit,
    choicer = function(data) by_choicer(data, choicer::run_mnlogit)
  ),
  nested = list(
    data = large_logit,
    rumfit = function(data) by_rumfit(data, nests = "nest"),
    choicer = function(data) by_choicer(data, choicer::run_nestlogit, nest_col = "nest")
  )
)

# In the child process. Loading the package and making the data are not timed.
time_here <- function(workload, package) {
  loadNamespace(package)
  data <- workloads[[workload]]$data()
  seconds <- numeric(if (package == "rumfit") 7 else 2)
  for (i in seq_along(seconds)) {
    seconds[i] <- system.time(fit <- workloads[[workload]][[package]](data))[["elapsed"]]
  }
  cat("\n", stats::median(seconds), format(fit$loglik, digits = 12), peak_megabytes(), "\n")
}

time_in_child <- function(workload, package) {
  script <- sub("--file=", "", grep("^--file=", commandArgs(), value = TRUE))
  output <- system2(
    file.path(R.home("bin"), "Rscript"), c(shQuote(script), "--child", workload, package), TRUE
  )
  stats::setNames(scan(text = utils::tail(output, 1), quiet = TRUE), c("s", "loglik", "mb"))
}

compare <- function(workload) {
  peer <- setdiff(names(workloads[[workload]]), c("data", "rumfit"))
  own <- time_in_child(workload, "rumfit")
  other <- time_in_child(workload, peer)
  data.frame(
    workload, peer, seconds = own[["s"]], peer_seconds = other[["s"]],
    ratio = round(other[["s"]] / own[["s"]], 1),
    loglik = round(own[["loglik"]], 2), peer_loglik = round(other[["loglik"]], 2),
    mb = own[["mb"]], peer_mb = other[["mb"]]
  )
}

arguments <- commandArgs(trailingOnly = TRUE)
if (identical(arguments[1], "--child")) {
  time_here(arguments[2], arguments[3])
} else {
  options(width = 130)
  chosen <- match.arg(
    if (length(arguments) > 0) arguments else names(workloads), names(workloads), TRUE
  )
  print(do.call(rbind, lapply(chosen, compare)), row.names = FALSE)
}
