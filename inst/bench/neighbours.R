# Forecasts with intervals, and the models beside the plain mixed logit, on the electricity data.
# Each time is also given as a multiple of that fit's. Fits include summary().
#
#   Rscript neighbours.R

library(rumfit)
six <- setNames(rep("normal", 6), c("pf", "cl", "loc", "wk", "tod", "seas"))
fit_with <- function(...) {
  fit <- rum(choice ~ pf + cl + loc + wk + tod + seas | 0, electricity, "obs", "alt", "id", ...)
  summary(fit)
  fit
}
fit <- fit_with(random = six)
work <- alist(
  "six normals" = fit_with(random = six),
  "shares, delta" = shares(fit, interval = "delta"),
  "elasticities, delta" = elasticities(fit, "pf", interval = "delta"),
  "shares, Krinsky-Robb" = shares(fit, interval = "krinsky_robb"),
  "4 classes" = fit_with(classes = 4),
  "2 classes of six normals" = fit_with(classes = 2, random = six),
  "cross-nested" = fit_with(random = six, nests = nesting(list(a = 1:3, b = 3:4), shared = TRUE)),
  "three normals, probit" = fit_with(random = six[2:4], link = "probit")
)
seconds <- mapply(function(call, times) {
  median(replicate(times, system.time(suppressWarnings(eval(call)))[["elapsed"]]))
}, work, c(7, 5, 3, 1, 1, 1, 1, 1))
print(round(cbind(seconds, multiple = seconds / seconds[1]), 3))
