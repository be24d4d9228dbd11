# How often the default latent class fit reaches the best maximum known, on real panels, and its
# processor time with `summary()`. Needs logitr and mlogit, for their data.
#
#   Rscript classes.R [seeds = 10] [the largest number of classes = 4]
#
# `best` is the highest log-likelihood from many searches of up to 128 starts. `two_agree` is
# the share of the starts that end at the commonest poorer maximum: a search that stopped as soon as
# two starts agreed would often stop there.

library(rumfit)
source(system.file("bench", "measure.R", package = "rumfit"))
source(system.file("bench", "panels.R", package = "rumfit"))

given <- as.integer(commandArgs(trailingOnly = TRUE))
settings <- replace(c(seeds = 10L, classes = 4L), seq_along(given), given)

yogurt <- data_of("yogurt", "logitr")
yogurt$obs <- yogurt$obsID
panels <- list(
  yogurt = list(choice ~ price + feat + brand | 0, yogurt),
  electricity = list(choice ~ pf + cl + loc + wk + tod + seas | 0, electricity),
  crackers = list(choice ~ price + disp + feat, scanner_panel("Cracker"))
)

cases <- utils::read.table(header = TRUE, text = "
  panel       classes best
  yogurt      2       -1915.10
  yogurt      4       -1389.35
  yogurt      6       -1280.62
  yogurt      8       -1217.61
  electricity 4       -4138.64
  electricity 6       -3950.57
  electricity 8       -3839.36
  crackers    4       -1832.10
  crackers    6       -1712.77
")

measure <- function(panel, classes, best) {
  runs <- vapply(seq_len(settings[["seeds"]]), function(seed) {
    time <- system.time(summary(fit <- suppressWarnings(classes = "rumfit_separation", rum(
      panels[[panel]][[1L]], panels[[panel]][[2L]], "obs", "alt", "id", classes = classes,
      draws = rum_draws(seed = seed), control = rum_control(seed = seed, threads = 1)
    ))))
    count <- fit$optimum$optima$count
    c(fit$loglik, sum(count), max(count[-1L], 0) / sum(count), time[["user.self"]])
  }, numeric(4L))
  reached <- sum(runs[1L, ] > best - 0.01)
  data.frame(
    panel, classes, best = format(best, nsmall = 2L), reached,
    worst_gap = round(max(best - runs[1L, ], 0), 2L), starts = mean(runs[2L, ]),
    two_agree = mean(runs[3L, ]), seconds = mean(runs[4L, ]), met = reached == ncol(runs)
  )
}

cases <- cases[cases$classes <= settings[["classes"]], ]
show_table(
  paste("Latent classes,", settings[["seeds"]], "seeds"),
  do.call(rbind, Map(measure, cases$panel, cases$classes, cases$best))
)
