# What traits add to the time of a mixed logit, and the time of tastes beside that of the fit.
#
#   Rscript tastes.R

library(rumfit)
source(system.file("bench", "measure.R", package = "rumfit"))

set.seed(1)
people <- data.frame(id = unique(electricity$id), age = round(runif(361, 20, 80)))
people$female <- rbinom(361, 1, 0.5)
homes <- merge(electricity, people)
names <- attributes_of(electricity)
fit <- function(...) {
  rum(
    choice ~ pf + cl + loc + wk + tod + seas | 0, homes, "obs", "alt", "id",
    random = stats::setNames(rep("normal", 6), names), ...
  )
}
plain <- fit()

work <- list(
  `six normals` = function() print_summary(fit()),
  `with one trait` = function() print_summary(fit(traits = ~age)),
  `with two traits` = function() print_summary(fit(traits = ~ age + female)),
  `tastes()` = function() tastes(plain),
  `tastes(interval = "delta")` = function() tastes(plain, interval = "delta"),
  `part_worths()` = function() part_worths(plain)
)
seconds <- vapply(work, median_seconds, 0, times = 15)
show_table("Electricity", data.frame(work = names(work), seconds, ratio = seconds / seconds[[1]]))
