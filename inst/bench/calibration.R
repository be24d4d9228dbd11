# Simulation-based calibration of the sampler.
#
#   Rscript calibration.R [replications]

library(rumfit)
source(system.file("bench", "measure.R", package = "rumfit"))
source(system.file("bench", "calibration-models.R", package = "rumfit"))

n <- as.integer(c(commandArgs(trailingOnly = TRUE), 300)[1])
rows <- lapply(calibration_models, function(model) {
  ranks <- calibration_ranks(model, n, 100)
  data.frame(least_p = calibration_p(ranks, 10), coverage_90 = mean(abs(ranks - 0.5) < 0.45))
})
show_table("Calibration", cbind(model = names(rows), do.call(rbind, rows)))
