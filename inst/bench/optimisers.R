# The optimisers: the comparison in Figure 1 of Bastin, Cirillo and Toint (2006), and the default
# method from random starts. Run with: Rscript inst/bench/optimisers.R [figure] [starts]
library(rumfit)
designs <- new.env()
source(system.file("bench", "designs.R", package = "rumfit"), local = designs)
options(width = 120)

parts <- commandArgs(trailingOnly = TRUE)
if (length(parts) == 0) parts <- c("figure", "starts")

paper_methods <- list(
  rum_control("bfgs"),
  rum_control("btr", "bfgs"),
  rum_control("btrda", "bfgs"),
  rum_control("btr", "bhhh"),
  rum_control("btrda", "bhhh"),
  rum_control("auto")
)

# 2,000 Monte Carlo draws, every parameter starting at 0.1; the median time of `repeats` fits.
paper_figure <- function(n_vars, repeats = 3) {
  variables <- paste0("x", seq_len(n_vars))
  fit <- rum(
    as.formula(paste("choice ~", paste(variables, collapse = " + "), "| 0")),
    designs$bastin(n_vars = n_vars), obs = "obs", alt = "alt", id = "id",
    random = setNames(rep("normal", n_vars), variables),
    draws = rum_draws(2000, "mc", importance = FALSE), control = rum_control(threads = 2)
  )
  arguments <- c(list(fit), paper_methods, list(start = 0 * coef(fit) + 0.1))
  runs <- replicate(repeats, do.call(compare_optimizers, arguments), simplify = FALSE)
  result <- runs[[1]]
  for (time in c("seconds", "seconds_per_iteration")) {
    result[[time]] <- apply(sapply(runs, `[[`, time), 1, median)
  }
  cat("\n", n_vars, " variables\n", sep = "")
  print(result)
  cat(sprintf(
    "Log-likelihoods span %.4f; the simulation error's 90%% radius is %.2f.\n",
    diff(range(result$loglik)), simulation_error(fit)$radius
  ))
  for (hessian in c("bfgs", "bhhh")) {
    pair <- result[match(sprintf("%s (%s)", c("btr", "btrda"), hessian), result$optimizer), ]
    optimising <- pair$seconds_per_iteration * pair$iterations
    cat(sprintf(
      "With %s, btrda optimises %.2f times as fast as btr; whole fit %.2f.\n",
      hessian, optimising[1] / optimising[2], pair$seconds[1] / pair$seconds[2]
    ))
  }
}

# Means start uniformly on -2 to 2, whatever their sign should be, and spreads on 0 to 2.
random_starts <- function(label, random, n_starts = 100) {
  fit_from <- function(start) {
    rum(
      choice ~ pf + cl + loc + wk + tod + seas | 0, rumfit::electricity,
      obs = "obs", alt = "alt", id = "id", random = random, start = start,
      control = rum_control(threads = 2)
    )
  }
  usual <- fit_from(NULL)
  parameters <- names(coef(usual))
  points <- rum_points(n_starts, length(parameters), "mc")
  runs <- apply(points, 1, function(u) {
    start <- setNames(ifelse(startsWith(parameters, "sd."), 2 * u, 4 * u - 2), parameters)
    fit <- suppressWarnings(fit_from(start))
    c(loglik = logLik(fit), converged = converged(fit), iterations = nrow(iterations(fit)) - 1)
  })
  best <- max(runs["loglik", ], logLik(usual))
  cat(sprintf(
    "\n%s: %d of %d starts converge, in a median of %.0f iterations (at most %.0f).\n", label,
    sum(runs["converged", ]), n_starts, median(runs["iterations", ]), max(runs["iterations", ])
  ))
  radius <- simulation_error(usual)$radius
  cat(sprintf(
    "%d end within the simulation error (%.2f) of the best log-likelihood, %.2f; lowest %.2f.\n",
    sum(runs["loglik", ] >= best - radius), radius, best, min(runs["loglik", ])
  ))
}

if ("figure" %in% parts) for (n_vars in c(2, 5, 10)) paper_figure(n_vars)
if ("starts" %in% parts) {
  normal <- setNames(rep("normal", 6), c("pf", "cl", "loc", "wk", "tod", "seas"))
  random_starts("Six normal coefficients", normal)
  random_starts("Two of them lognormal", replace(normal, c("tod", "seas"), "neg_lognormal"))
}
