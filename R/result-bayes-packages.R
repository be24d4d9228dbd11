# Methods for the packages posterior, loo and bayesplot. The last also takes `as.array()`.

# nolint start: object_name_linter, object_length_linter.

#' @exportS3Method posterior::as_draws
as_draws.rum_posterior <- function(x, ...) posterior::as_draws_array(as.array.rum_posterior(x))

#' @exportS3Method bayesplot::rhat
rhat.rum_posterior <- function(object, ...) object$posterior$diagnostics[, "rhat"]

#' @exportS3Method bayesplot::neff_ratio
neff_ratio.rum_posterior <- function(object, ...) {
  object$posterior$diagnostics[, "ess_bulk"] / nrow(as.matrix.rum_posterior(object))
}

#' @exportS3Method loo::loo
loo.rum_posterior <- function(x, ...) {
  loglik <- people_loglik(x)
  likelihood <- exp(loglik - rep(apply(loglik, 3L, max), each = nrow(loglik) * ncol(loglik)))
  loo::loo(loglik, r_eff = loo::relative_eff(likelihood), ...)
}

#' @exportS3Method loo::waic
waic.rum_posterior <- function(x, ...) loo::waic(people_loglik(x), ...)

# nolint end

# Enough for the tail of the importance ratios; and the points that integrate tastes out.
loo_sizes <- c(draws = 1000L, points = 256L)

# Array by iteration, chain and respondent: their log-likelihood, with their tastes integrated out.
people_loglik <- function(fit) {
  draws <- as.array.rum_posterior(fit)
  choices <- real_people(choices_of(fit$model))
  check_copies(choices, "`loo()`")
  n <- max(2L, loo_sizes[["draws"]] %/% ncol(draws))
  kept <- unique(round(seq(1L, nrow(draws), length.out = n)))
  points <- if (has_random_terms(fit$model)) rum_draws(loo_sizes[["points"]]) else fit$draws
  problem <- problem_of(fit, points)
  weight <- engine_sets(fit$model)$weight %||% 1
  loglik <- apply(draws[kept, , , drop = FALSE], 1:2, function(par) {
    own <- sum_stages(matrix(weight * evaluate_problem(problem, par, "loglik")$loglik), fit$model)
    own <- own / (copies_of_people(choices) %||% 1)
    if (nrow(own) > n_people(choices)) own <- rowsum(own, person_of_situations(choices))
    own[people_behind(choices)]
  })
  aperm(array(loglik, c(n_respondents(choices), length(kept), ncol(draws))), c(2L, 3L, 1L))
}
