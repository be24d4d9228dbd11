# Threads, and the Windows build under wine. Run it from the package's folder. An argument names the
# library of another release, whose small fits are then timed too.

source(system.file("bench", "measure.R", package = "rumfit"))

# The pass of kernel.R on AVX2, built by GCC for Linux and by mingw for Windows.
work <- tempfile()
dir.create(work)
stopifnot(
  system2("Rscript", "tools/setup.R portable") == 0,
  system2("make", c("-s -j2 -f tools/portable/Makefile timing", paste0("WORK=", work))) == 0
)
runs <- utils::read.table(file.path(work, "seconds"), col.names = c("threads", "linux", "wine"))
system2("rm", c("-rf", work))
ms <- 1000 * as.matrix(stats::aggregate(runs[-1], runs[1], stats::median)[-1])
ratio <- ms[, "wine"] / ms[, "linux"]
show_table(
  "Milliseconds for a pass; wine may take 1.3 times as long",
  data.frame(threads = 1:2, ms, ratio, met = ratio <= 1.3)
)
gain <- ms[1, ] / ms[2, ]
show_table(
  "The second thread must gain 1.8 times", data.frame(system = names(gain), gain, met = gain >= 1.8)
)

# Passes of a millisecond or less, where starting a thread would show.
time_small_fits <- function() {
  source(system.file("bench", "measure.R", package = "rumfit"))
  homes <- rumfit::electricity
  few <- homes[homes$id <= 60, ]
  fits <- list(
    "logit, 840 rows" = function() {
      rumfit::rum(choice ~ gcost + wait, rumfit::travel_mode, "obs", "alt")
    },
    "logit, 17,232 rows" = function() fit_design(homes, mixed = FALSE),
    "mixed logit, 60 people, 128 plain draws" = function() {
      fit_design(few, draws = rumfit::rum_draws(128, importance = FALSE))
    }
  )
  1000 * vapply(fits, median_seconds, 0, times = 21)
}

libraries <- c(now = dirname(find.package("rumfit")), before = commandArgs(TRUE)[1])
libraries <- libraries[!is.na(libraries)]
turns <- replicate(3, vapply(libraries, function(library) {
  callr::r(time_small_fits, libpath = c(library, .libPaths()))
}, numeric(3)))
small <- as.data.frame(apply(turns, 1:2, stats::median))
if (!is.null(small$before)) small$ratio <- small$now / small$before
show_table("Milliseconds for a small fit", cbind(fit = rownames(small), small))
