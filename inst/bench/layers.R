# What nests and scales cost a mixed logit, from a data frame to a printed summary on two threads:
# on the electricity data, and on simulated panels of other shapes.
#
#   Rscript inst/bench/layers.R

source(system.file("bench", "measure.R", package = "rumfit"))

# With `offered` below 1, that share of the alternatives and of the situations is kept.
simulated <- function(n_people, n_tasks, n_alts, offered = 1) {
  set.seed(1)
  alt <- rep(seq_len(n_alts), n_people * n_tasks)
  absent <- alt > 2 & stats::runif(length(alt)) > offered
  x <- cbind(matrix(stats::rnorm(4 * length(alt)), ncol = 4), absent)
  beta <- cbind(matrix(stats::rnorm(4 * n_people, 0.5, 0.7), n_people), -50)
  data <- choose_from(x, beta, n_people, n_tasks, n_alts)
  data[!absent & stats::runif(n_people * n_tasks)[data$obs] <= offered, -ncol(data)]
}

costs <- function(data, constants = FALSE) {
  names <- attributes_of(data)
  formula <- stats::as.formula(paste("choice ~", paste(names, collapse = "+"), "|", +constants))
  alt <- as.integer(data$alt)
  data$nest <- 1 + (alt > max(alt) / 2)
  data$group <- as.integer(factor(data$id)) %% 2
  seconds <- function(...) {
    arguments <- list(
      formula, quote(data), "obs", "alt", "id", ..., control = rumfit::rum_control(threads = 2),
      random = stats::setNames(rep("normal", length(names)), names)
    )
    median_seconds(function() print_summary(do.call(rumfit::rum, arguments)), 7)
  }
  plain <- seconds()
  data.frame(
    seconds = plain, nests = if (max(alt) > 2) seconds(nests = "nest") / plain else NA,
    scale = seconds(scale = "group") / plain
  )
}

shapes <- rbind(
  electricity = costs(rumfit::electricity),
  `2 alternatives` = costs(simulated(500, 12, 2)),
  `30 alternatives` = costs(simulated(300, 6, 30)),
  `30 alternatives, 29 constants` = costs(simulated(300, 6, 30), TRUE),
  `2 to 12 alternatives` = costs(simulated(400, 16, 12, 0.6))
)
show_table(
  "The plain mixed logit's seconds, and the cost over that of two nests and of a scale",
  cbind(data = rownames(shapes), shapes)
)
