# What the benchmarks share.

source(system.file("bench", "designs.R", package = "rumfit"))

# The most memory that this process has held; known on Linux only.
peak_megabytes <- function() {
  if (!file.exists("/proc/self/status")) return(NA)
  line <- grep("^VmHWM", readLines("/proc/self/status"), value = TRUE)
  round(as.numeric(gsub("[^0-9]", "", line)) / 1024)
}

median_seconds <- function(run, times = 5) {
  stats::median(vapply(seq_len(times), function(i) {
    began <- Sys.time()
    run()
    as.numeric(Sys.time() - began, units = "secs")
  }, 0))
}

# What a user waits for after the fit.
print_summary <- function(fit) {
  utils::capture.output(print(summary(fit)))
  invisible(fit)
}

attributes_of <- function(data) setdiff(names(data), c("id", "obs", "alt", "choice", "nest"))

# The model of a design: all its attributes without constants, each normal if `mixed`.
fit_design <- function(data, mixed = TRUE, ...) {
  names <- attributes_of(data)
  rumfit::rum(
    stats::as.formula(paste("choice ~", paste(names, collapse = " + "), "| 0")), data,
    obs = "obs", alt = "alt", id = if (mixed) "id",
    random = if (mixed) stats::setNames(rep("normal", length(names)), names), ...
  )
}

# A mixed design's model at its true parameters: every mean is `mean` and every spread is 1.
at_true_values <- function(data, mean, ...) {
  names <- attributes_of(data)
  start <- stats::setNames(rep(c(mean, 1), each = length(names)), c(names, paste0("sd.", names)))
  fit_design(data, start = start, control = rumfit::rum_control(max_iter = 0), ...)
}

show_table <- function(title, table) {
  cat("\n", title, "\n", sep = "")
  numbers <- vapply(table, is.double, NA)
  table[numbers] <- lapply(table[numbers], formatC, digits = 3, format = "fg", big.mark = ",")
  print(table, row.names = FALSE)
}
