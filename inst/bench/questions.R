# Time and R's peak memory for long rankings, counts and best-worst pairs, at two sizes.
#
#   Rscript questions.R

library(rumfit)
responses <- alist(
  ranks = ranks(rank), counts = counts(n), pairs = best_worst(rank == 1, rank == items, FALSE)
)
for (items in c(100, 1000)) {
  set.seed(1)
  d <- data.frame(task = rep(1:2000, each = items), x = rnorm(2000 * items), z = 0:1)
  d$rank <- (order(order(d$task, log(rexp(nrow(d))) - d$x)) - 1) %% items + 1
  d$n <- rpois(nrow(d), 2 * exp(d$x))
  cat("2,000 questions of", items, "items\n")
  print(vapply(responses, function(response) {
    gc(reset = TRUE)
    formula <- as.formula(call("~", response, quote(x + z | 0)))
    seconds <- system.time(summary(rum(formula, d, "task")))[["elapsed"]]
    c(seconds = seconds, megabytes = sum(gc()[, 6]))
  }, numeric(2)))
}
