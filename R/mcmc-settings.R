#' Bayesian estimation
#'
#' For the `mcmc` argument of [rum()] and the other fitting functions, which then sample the
#' posterior. [rum_prior()] describes the priors.
#'
#' @section The sampler:
#' Without random coefficients, chains start about the posterior mode and take Hamiltonian steps.
#' With them, each iteration moves every person's coefficients, then the population's given those,
#' and then the population's given each person's standard normals. `classes` with `random` is a
#' mixture of normals. Classes are relabelled in each draw to match the others, and numbered by
#' size.
#'
#' The draws depend on `seed` alone: not on R's random numbers, nor on the `threads` or `workers` of
#' [rum_control()]. Workers take groups of 8 chains; or of 4 where there are no random coefficients,
#' or parameters such as nests and thresholds. An interrupt after the warm-up returns the draws so
#' far.
#'
#' @section When it stops:
#' Without `draws`, sampling goes on until every parameter has a bulk effective size of `ess` and an
#' R-hat of at most 1.01, or for 20,000 iterations of each chain. Without `warmup`, that is 100 or
#' 200 iterations, and is lengthened while the chains disagree. [converged()] is `TRUE` only if the
#' draws meet both marks and under 1% of the trajectories diverged.
#'
#' Long chains are thinned to at most 16,000 draws in all, or fewer with hundreds of parameters. Of
#' people's own coefficients at most 1,024 draws and 4 million numbers are kept, beside their means
#' over all iterations.
#'
#' @section Results:
#' The fit is a `"rum"` object with the usual names of parameters. `coef()`, `vcov()` and
#' `confint()` are the posterior's mean, covariance and quantiles, and `logLik()` is the likelihood
#' at that mean. Forecasts are means over the posterior, and take any `interval` from it.
#' [conditionals()], [part_worths()] and `conditional = TRUE` use each person's own draws.
#' `plot(fit, "trace")` shows the chains, and `as.array(fit)` gives them. The packages posterior,
#' bayesplot and loo take the fit; `loo::loo()` leaves out whole people.
#'
#' @section What is refused:
#' Sampling weights, shares in `counts()`, and sampled alternatives with nests or random
#' coefficients have no likelihood on which a posterior could rest. Also refused are constraints
#' that are not linear, `[SNP]`, and random coefficients beside a multinomial probit, draws
#' `per_obs`, or a `frequency` without an `id`. A multinomial probit alone has the posterior of its
#' simulated likelihood.
#' @param chains Whole number. Eight cost little more than one.
#' @param warmup,draws `NULL`, or whole numbers: the iterations of each chain that tune it, and
#'   those that follow.
#' @param ess Number: the bulk effective size that every parameter must reach.
#' @param seed Whole number.
#' @return A list of class `"rum_mcmc"`.
#' @references Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and Buerkner, P.-C. (2021).
#'   Rank-normalization, folding, and localization: an improved R-hat for assessing convergence of
#'   MCMC. Bayesian Analysis 16, 667-718.
#' @examples
#' fit <- rum(
#'   choice ~ pf + cl + loc + wk + tod + seas | 0, electricity, obs = "obs", alt = "alt", id = "id",
#'   random = c(cl = "normal", loc = "normal", wk = "normal"), correlated = TRUE, mcmc = TRUE
#' )
#' summary(fit)
#' plot(fit, "trace", which = c("pf", "cl"))
#' @export
rum_mcmc <- function(chains = 8, warmup = NULL, draws = NULL, ess = 400, seed = 1) {
  structure(class = "rum_mcmc", list(
    chains = check_count(chains, "chains", max = 256),
    warmup = if (!is.null(warmup)) check_count(warmup, "warmup", min = 0L, max = 1e7),
    draws = if (!is.null(draws)) check_count(draws, "draws", max = 1e7),
    ess = check_number(ess, "ess", 1, 1e5), seed = check_seed(seed)
  ))
}

as_mcmc <- function(mcmc) {
  if (is.null(mcmc) || isFALSE(mcmc)) return(NULL)
  if (isTRUE(mcmc)) return(rum_mcmc())
  if (!inherits(mcmc, "rum_mcmc")) abort("`mcmc` must be `TRUE` or the result of `rum_mcmc()`.")
  do.call(rum_mcmc, unclass(mcmc))
}

#' Fails for a model that has no sound posterior, or none that the sampler can reach
#' @param problem A result of `new_problem()`.
#' @noRd
check_posterior <- function(problem) {
  model <- problem$model
  choices <- choices_of(model)
  refuse <- function(bad, what, why) {
    if (isTRUE(bad)) abort("`mcmc` does not take ", what, ": ", why, ".")
  }
  unsound <- "they give no likelihood on which a posterior could rest"
  random <- has_random_terms(model)
  refuse(any(sampling_weights(choices) != 1), "sampling `weights`", unsound)
  refuse(isFALSE(choices$answers$whole), "shares in `counts()`", unsound)
  refuse(!is.null(model$sample) && !is.null(model$nests), "sampled nests", unsound)
  refuse(!is.null(model$sample) && is_mixture(model), "sampled alternatives in a mixture", unsound)
  refuse(
    any(is_nonlinear(problem$constraints)), "constraints that are not linear",
    "solve for a parameter"
  )
  refuse(!any(problem$free), "a model whose parameters are all fixed", "there is nothing to sample")
  refuse(!is.null(model$tilts), "[SNP]", "the sampler's draws are not weighted")
  simulated <- "a person's likelihood would itself be simulated"
  refuse(random && n_errors(model) > 0L, "random coefficients in a multinomial probit", simulated)
  inner <- vapply(outcomes_of(model), function(own) isTRUE(own$tape$situation_draws), NA)
  refuse(any(inner), "draws `per_obs` beside those of a person", simulated)
  refuse(
    random && any(engine_sets(model)$weight != 1),
    "`frequency` or `counts()` with random coefficients and no `id`", "give each person their rows"
  )
}
