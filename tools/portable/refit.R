# Fits and uses every kind of model with another build of the package. The models that have one
# maximum must reach that of the native build; replay.c compares the others' passes.
#
#   Rscript tools/portable/refit.R FOLDER

source("tools/portable/kinds.R")

folder <- normalizePath(commandArgs(trailingOnly = TRUE))
stopifnot(startsWith(getLoadedDLLs()$rumfit[["path"]], folder))
native <- readRDS(file.path(folder, "loglik.rds"))
fits <- fit_every_kind()
invisible(lapply(fits, use_fit, every_use))
steady <- c("logit", "nested", "scaled", "mixed", "binary_probit", "ordered")
gap <- max(abs(vapply(fits[steady], logLik, 0) - native[steady]))
cat(sprintf("%d kinds fitted; the largest gap in a log-likelihood is %.0e\n", length(fits), gap))
stopifnot(gap < 1e-3)
