# The default fit on hard mixed logits. Needs mlogit, logitr and bayesm, for their data.
#
#   Rscript hard.R [models | coverage | panels] [seeds or data sets]
#
# Without an argument, all three run. Latent classes are in classes.R.

library(rumfit)
source(system.file("bench", "measure.R", package = "rumfit"))
source(system.file("bench", "panels.R", package = "rumfit"))
options(width = 160)

# Every attribute is normal, but for a price that is lognormal or gives a lognormal scale.
fit_hard <- function(data, seed = 1, wtp = NULL, lognormal = NULL, ...) {
  names <- attributes_of(data)
  random <- replace(stats::setNames(rep("normal", length(names)), names), wtp, "lognormal")
  formula <- stats::reformulate(paste(paste(names, collapse = " + "), "| 0"), "choice")
  said <- character()
  fit <- withCallingHandlers(
    suppressMessages(rum(
      formula, data, "obs", "alt", "id", random = replace(random, lognormal, "neg_lognormal"),
      wtp = wtp, draws = rum_draws(seed = seed), ...
    )),
    rumfit_warning = function(warning) {
      said <<- c(said, sub("rumfit_", "", class(warning)[1]))
      invokeRestart("muffleWarning")
    }
  )
  fit$said <- said
  fit
}

# The log-likelihood at the estimates on 16,384 other draws, with proposals of their own.
fresh_loglik <- function(fit) {
  internal <- asNamespace("rumfit")
  problem <- internal$problem_of(fit, rum_draws(16384, seed = 1000 + fit$draws$seed))
  internal$evaluate_problem(problem, problem$par)$value
}

standard_errors_of <- function(fit) sqrt(diag(vcov(fit)))

span <- function(x, digits = 2) {
  paste(unique(formatC(range(x), digits, format = "f")), collapse = " to ")
}

# `se` has the reference standard errors of the first parameters.
hard_row <- function(seeds, name, data, reference = NA, se = NA, ...) {
  runs <- do.call(rbind, lapply(seeds, function(seed) {
    seconds <- system.time(summary(fit <- fit_hard(data, seed, ...)))[["elapsed"]]
    data.frame(
      converged = converged(fit), loglik = fit$loglik, fresh = fresh_loglik(fit), seconds,
      draws = fit$draws$n, rank = c(fit$optimum$singular$rank, NA)[1],
      warned = length(fit$said) > 0,
      se_gap = max(abs(standard_errors_of(fit)[seq_along(se)] / se - 1))
    )
  }))
  data.frame(
    model = name, converged = sum(runs$converged), warned = sum(runs$warned), reference,
    loglik = span(runs$loglik), fresh = span(runs$fresh), se_gap = max(runs$se_gap),
    draws = span(runs$draws, 0), rank = span(runs$rank, 0), seconds = median(runs$seconds),
    slowest = max(runs$seconds)
  )
}

train_estimates <- c(-0.48, -11.53, -2.66, -6.59, 1.63, 9.77, 4.00, 6.23)

models <- function(n = 10) {
  row <- function(...) hard_row(seq_len(n), ...)
  print(digits = 5, row.names = FALSE, rbind(
    row(
      "Train, WTP", train_panel(), -1481, c(0.17, 0.95, 0.4, 0.52, 0.22, 1.13, 0.4, 0.5),
      wtp = "price"
    ),
    row("electricity, WTP", electricity, -3877, c(0.053, 0.027, 0.14, 0.1, 0.21, 0.17), wtp = "pf"),
    row(
      "cameras", camera_panel(), -4582, c(37, 39, 38, 38, 14, 14, 11, 11, 12, 19) / 100,
      correlated = TRUE
    ),
    row("conjoint(15)", conjoint(15), -3134.7, correlated = TRUE),
    row("conjoint(20, 1000, 12, 4)", conjoint(20, 1000, 12, 4), correlated = TRUE)
  ))
}

# Train's people and offers, with choices drawn from its estimates.
simulated_train <- function(data, seed) {
  set.seed(seed)
  id <- match(data$id, unique(data$id))
  taste <- t(train_estimates[1:4] + train_estimates[5:8] * matrix(rnorm(4 * max(id)), 4))[id, ]
  worth <- rowSums(taste[, -1] * data[c("time", "change", "comfort")])
  utility <- exp(taste[, 1]) * (worth - data$price) - log(-log(runif(nrow(data))))
  data$choice <- utility == ave(utility, data$obs, FUN = max)
  data
}

# A parameter without a standard error counts as not covered.
show_coverage <- function(title, n, truth, fit_one) {
  fits <- parallel::mclapply(seq_len(n), mc.cores = getOption("mc.cores", 2), function(seed) {
    fit <- fit_one(seed, control = rum_control(threads = 1))
    covered <- abs(coef(fit) - truth) <= qnorm(0.975) * standard_errors_of(fit)
    c(covered & !is.na(covered), converged = converged(fit), warned = length(fit$said) > 0)
  })
  shares <- 100 * colMeans(do.call(rbind, fits))
  cat("\n", title, ": percent of ", n, " data sets\n", sep = "")
  print(round(c(shares, all = mean(shares[seq_along(truth)])), 1))
}

coverage <- function(n = 100) {
  train <- train_panel()
  show_coverage("Train, WTP", n, train_estimates, function(seed, ...) {
    fit_hard(simulated_train(train, seed), seed, wtp = "price", ...)
  })
  factor <- chol(conjoint_covariance(4))
  truth <- c(seq(-1, 1, length.out = 4), factor[upper.tri(factor, diag = TRUE)])
  show_coverage("conjoint(4), correlated", n, truth, function(seed, ...) {
    fit_hard(conjoint(4, seed = seed), seed, correlated = TRUE, ...)
  })
}

# `spread` is the standard deviation over seeds, and `reported` what the fits say that it should be.
# Those of the estimates are in standard errors, for the parameter where that is largest.
panel_row <- function(seeds, name, form, data, ...) {
  seconds <- system.time(fits <- lapply(seeds, fit_hard, data = data, ...))[["elapsed"]]
  errors <- lapply(fits, simulation_error)
  se <- apply(sapply(fits, standard_errors_of), 1, stats::median)
  in_errors <- function(x) max((x / se)[which(se > 0)], 0)
  data.frame(
    panel = name, form, converged = sum(sapply(fits, converged)), loglik = fits[[1]]$loglik,
    spread = sd(sapply(fits, logLik)), reported = mean(sapply(errors, `[[`, "sd")),
    coef_spread = in_errors(apply(sapply(fits, coef), 1, sd)),
    coef_reported = in_errors(rowMeans(sapply(errors, `[[`, "coef"))),
    draws = span(sapply(fits, function(fit) fit$draws$n), 0), seconds = seconds / length(seeds),
    singular = sum(sapply(fits, function(fit) !is.null(fit$optimum$singular))),
    warnings = toString(unique(unlist(lapply(fits, `[[`, "said"))))
  )
}

panels <- function(n = 3) {
  yogurt <- data_of("yogurt", "logitr")[c("id", "obsID", "brand", "choice", "price", "feat")]
  names(yogurt)[2:3] <- c("obs", "alt")
  cars <- data_of("cars_us", "logitr")
  cars <- cars[c("id", "obsnum", "choice", "price", "opCost", "accelTime", "chinese", "bev150")]
  cards <- bank_panel(c("Med_FInt", "Low_FInt", "Med_Fee", "Low_Fee", "Out_State"))
  cards$price <- -cards$Low_Fee
  sets <- list(
    yogurt = with_constants(yogurt), crackers = with_constants(scanner_panel("Cracker")),
    ketchup = with_constants(scanner_panel("Catsup")),
    cars = data.frame(obs = cars$obsnum, alt = 1:3, cars[names(cars) != "obsnum"]),
    cards = cards[names(cards) != "Low_Fee"]
  )
  for (name in names(sets)) {
    row <- function(form, ...) panel_row(seq_len(n), name, form, sets[[name]], ...)
    print(digits = 3, row.names = FALSE, rbind(
      row("lognormal price, correlated", lognormal = "price", correlated = TRUE),
      row("WTP", wtp = "price"), row("WTP, correlated", wtp = "price", correlated = TRUE)
    ))
  }
}

arguments <- commandArgs(trailingOnly = TRUE)
for (part in if (length(arguments) > 0) arguments[1] else c("models", "coverage", "panels")) {
  do.call(part, as.list(as.integer(arguments[-1])))
}
