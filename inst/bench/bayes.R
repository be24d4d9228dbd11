# The sampler beside bayesm's, under bayesm's prior. Times include the warm-up and summary().
#
#   Rscript bayes.R [cameras] [bank] [large] [growth]

library(rumfit)
for (file in c("measure.R", "designs.R", "panels.R")) {
  source(system.file("bench", file, package = "rumfit"))
}

wishart <- rum_prior(sd = 100, covariance = "wishart")

sample_normals <- function(data, names, ...) {
  formula <- stats::as.formula(paste("choice ~", paste(names, collapse = " + "), "| 0"))
  random <- stats::setNames(rep("normal", length(names)), names)
  seconds <- system.time({
    fit <- rum(formula, data, "obs", "alt", "id", random = random, correlated = TRUE, ...)
    print_summary(fit)
  })[["elapsed"]]
  list(fit = fit, row = data.frame(
    seconds, iterations = fit$posterior$iterations, converged = converged(fit),
    least_ess = min(fit$posterior$diagnostics[, "ess_bulk"])
  ))
}

# The least bulk effective size over the means and the spreads.
least_ess <- function(draws, names) {
  spreads <- lapply(names, function(name) {
    row <- grep(paste0("^chol[.].*:", name, "$"), dimnames(draws)[[3]])
    sqrt(rowSums(draws[, , row, drop = FALSE]^2, dims = 2))
  })
  min(apply(draws[, , names], 3, posterior::ess_bulk), vapply(spreads, posterior::ess_bulk, 0))
}

benchmarks <- list(
  cameras = function() {
    data <- camera_panel()
    names <- attributes_of(data)
    ours <- sample_normals(data, names, prior = wishart, mcmc = TRUE)
    utils::data("camera", package = "bayesm", envir = environment())
    set.seed(1)
    peer_seconds <- system.time(utils::capture.output(peer <- bayesm::rhierMnlRwMixture(
      list(p = 5, lgtdata = get("camera")), list(ncomp = 1), list(R = 20000, keep = 5, nprint = 0)
    )))[["elapsed"]]
    peer <- sapply(peer$nmix$compdraw[-(1:400)], function(draw) {
      c(draw[[1]]$mu, sqrt(diag(chol2inv(solve(draw[[1]]$rooti)))))
    })
    ess <- c(least_ess(as.array(ours$fit), names), min(apply(peer, 1, posterior::ess_bulk)))
    seconds <- c(ours$row$seconds, peer_seconds)
    speed <- ess / seconds
    data.frame(package = c("rumfit", "bayesm"), seconds, ess, speed, ratio = speed / speed[2])
  },
  bank = function() {
    bank <- get(utils::data("bank", package = "bayesm", envir = environment()))
    people <- bank$demo
    people[-1] <- scale(people[-1], scale = c(10, 10, 1))
    data <- merge(bank_panel(names(bank$choiceAtt)[-(1:2)]), people)
    traits <- ~ age + income + gender
    names <- setdiff(attributes_of(data), all.vars(traits))
    run <- function(mcmc) sample_normals(data, names, traits = traits, prior = wishart, mcmc = mcmc)
    rbind(suppressWarnings(run(rum_mcmc(draws = 1300)))$row, run(TRUE)$row)
  },
  large = function() {
    data <- conjoint(40, 2000, 12, 4)
    run <- sample_normals(data, attributes_of(data), mcmc = TRUE)
    cbind(run$row, fit_mb = c(utils::object.size(run$fit)) / 2^20, peak_mb = peak_megabytes())
  },
  growth = function() {
    do.call(rbind, lapply(c(500, 2000, 8000), function(people) {
      data <- conjoint(8, people)
      mcmc <- rum_mcmc(warmup = 100, draws = 100)
      cbind(people, suppressWarnings(sample_normals(data, attributes_of(data), mcmc = mcmc))$row)
    }))
  }
)
chosen <- commandArgs(trailingOnly = TRUE)
for (name in if (length(chosen) > 0) chosen else names(benchmarks)) {
  show_table(name, benchmarks[[name]]())
}
