# Samples and fits a large nested logit, modes above destinations, with weights that depend on the
# origin.
#
#   Rscript sampling-large.R [choosers = 100000] [zones = 5000] [zones in D and in D* = 30]

library(rumfit)
source(system.file("bench", "measure.R", package = "rumfit"))
source(system.file("bench", "destinations.R", package = "rumfit"))

given <- as.numeric(commandArgs(trailingOnly = TRUE))
sizes <- replace(c(choosers = 1e5, zones = 5000, sampled = 30), seq_along(given), given)
city <- destinations(sizes[["choosers"]], sizes[["zones"]])

stages <- NULL
timed <- function(stage, code) {
  time <- system.time(code)
  stages <<- rbind(stages, data.frame(
    stage, cpu_seconds = time[["user.self"]] + time[["sys.self"]], wall_seconds = time[["elapsed"]],
    peak_megabytes = peak_megabytes()
  ))
}

timed("sample", sampled <- sample_alternatives(
  city$trips, city$alternatives, c("zone", "mode"), sizes[["sampled"]],
  destination_weights(city$zones), unit = "zone", logsum_size = sizes[["sampled"]]
))
timed("add attributes", sampled <- add_travel(sampled, city$zones))
timed("fit", fit <- rum(
  .chosen ~ time + cost + log_jobs + transit + bike + car_owner | 0, sampled,
  nests = nesting("mode", shared = TRUE)
))

timed("summary", print_summary(fit))

print(fit)
std_error <- sqrt(diag(vcov(fit)))
print(cbind(truth = city$truth, estimate = coef(fit), std_error), digits = 3)
cat(format(nrow(sampled), big.mark = ","), "rows\n")
print(rbind(stages, data.frame(
  stage = "total", t(colSums(stages[2:3])), peak_megabytes = peak_megabytes()
)), row.names = FALSE)
