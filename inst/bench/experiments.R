# choice_design() beside idefix::CEA(), where that is installed. Times include summary(), and both
# designs are measured on the same fresh draws.
#
#   Rscript experiments.R [small] [usual] [large] [growth]

library(rumfit)

study <- function(n_levels, n_alts, n_tasks, mean, sd) {
  levels <- setNames(lapply(n_levels, function(n) factor(1:n)), letters[seq_along(n_levels)])
  names(mean) <- paste0(rep(names(levels), n_levels - 1), sequence(n_levels - 1) + 1)
  list(levels = levels, n_alts = n_alts, n_tasks = n_tasks, prior = rum_prior(mean, sd), sd = sd)
}
steps <- function(n_levels) sequence(n_levels - 1) / rep(n_levels - 1, n_levels - 1)
studies <- list(
  small = study(c(3, 3, 2), 2, 12, c(1, 2, 1, 2, 2), 1),
  usual = study(c(4, 3, 3, 3, 2, 2), 3, 24, steps(c(4, 3, 3, 3, 2, 2)), 0.5),
  large = study(rep(5:2, 3), 4, 60, steps(rep(5:2, 3)) / 2, 0.3)
)

ours <- function(s, ...) {
  seconds <- system.time({
    design <- choice_design(s$levels, s$n_alts, s$n_tasks, prior = s$prior, ...)
    found <- summary(design)
  })[["elapsed"]]
  c(seconds = seconds, d_error = found$errors[["d_error"]])
}

theirs <- function(s) {
  set.seed(1)
  k <- length(s$prior$mean)
  draws <- matrix(rnorm(128 * k, s$prior$mean, s$sd), ncol = k, byrow = TRUE)
  seconds <- system.time(found <- idefix::CEA(
    lengths(s$levels), rep("D", length(s$levels)), n.sets = s$n_tasks, n.alts = s$n_alts,
    par.draws = draws, parallel = FALSE
  ))[["elapsed"]]
  cards <- setNames(as.data.frame(found$BestDesign$design), names(s$prior$mean))
  cards <- cbind(task = rep(seq_len(s$n_tasks), each = s$n_alts), alt = seq_len(s$n_alts), cards)
  c(seconds = seconds, d_error = design_error(cards, prior = s$prior)[["d_error"]])
}

wanted <- commandArgs(TRUE)
if (length(wanted) == 0) wanted <- c(names(studies), "growth")
for (name in intersect(names(studies), wanted)) {
  figures <- rbind(rumfit = ours(studies[[name]]))
  if (name != "large" && requireNamespace("idefix", quietly = TRUE)) {
    figures <- rbind(figures, idefix = theirs(studies[[name]]))
    figures <- rbind(figures, ratio = figures[2, ] / figures[1, ])
  }
  cat(name, "\n")
  print(signif(figures, 4))
}
if ("growth" %in% wanted) {
  cat("Seconds by tasks, for the same few passes\n")
  print(sapply(c("250" = 250, "1000" = 1000, "4000" = 4000), function(n) {
    ours(replace(studies$usual, "n_tasks", n), effort = 0)[["seconds"]]
  }))
}
