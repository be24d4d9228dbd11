#' Simulation error of a fit
#'
#' How far the log-likelihood and the estimates would move with other draws.
#'
#' Each person's log-likelihood and score are computed again, at the estimates, on independent
#' randomisations of the same points. With `S` the sum over people of the variances of the first,
#' the total has standard deviation `sqrt(S)` and bias `-S / 2`. For Monte Carlo draws `S` is at
#' least the estimate from the spread of the draws themselves (Bastin, Cirillo and Toint, 2006).
#' With `V` the variance of the total score, the estimates have the covariance `H^-1 V H^-1`.
#'
#' The bias formula holds when each person's error is small, and gives only the rough size of a
#' large bias. The estimates are then biased too, which `coef` does not show.
#' @param fit A `"rum"` object.
#' @param replicates Whole number, at least 2: the randomisations. The default falls from 16 to 2 as
#'   the number of people grows, since their errors average out.
#' @return A list with the standard deviation `sd`, the 90% `radius` and the `bias` of the total
#'   log-likelihood, and `coef`, the simulation standard deviation of each estimate. All are zero
#'   for a model without draws, and the bias is zero when the fit has corrected for it.
#' @seealso [compare_draws()] for other kinds and numbers of draws; `vignette("mixed-logit")`.
#' @references
#' Bastin, F., Cirillo, C. and Toint, P. L. (2006). Application of an adaptive Monte Carlo algorithm
#' to mixed logit estimation. *Transportation Research Part B*, 40, 577-593.
#' @examples
#' fit <- rum(
#'   choice ~ pf + cl + loc + wk + tod + seas | 0, electricity, obs = "obs", alt = "alt", id = "id",
#'   random = c(cl = "normal", loc = "normal"), draws = 256
#' )
#' simulation_error(fit)
#' @export
simulation_error <- function(fit, replicates = NULL) {
  check_fit(fit)
  if (!is_simulated(fit$model)) {
    return(list(sd = 0, radius = 0, bias = 0, coef = fit$coefficients * 0))
  }
  check_randomised(fit$draws)
  by_default <- min(16, 1 + ceiling(4000 / n_people(fit$model$data$choices)))
  replicates <- check_count(replicates %||% by_default, "replicates", 2L, 10000L)
  spread <- replicate_spread(fit, replicates)
  # A pass's own estimate is the steadier, but is too low when a few draws carry a person's whole
  # likelihood, and ignores that classes share their draws.
  variance <- max(spread$loglik, if (fit$draws$type == "mc") spread$within)
  covariance <- over_all_parameters(fit, sandwiched(fit$covariance, spread$score))
  list(
    sd = sqrt(variance), radius = stats::qnorm(0.95) * sqrt(variance),
    bias = if (fit$draws$correct_bias) 0 else -spread$per_weight * variance / 2,
    coef = sqrt(pmax(diag(covariance), 0))
  )
}

check_randomised <- function(draws) {
  if (draws$type == "halton") {
    abort(
      "Plain Halton points are not random, so their error cannot be estimated. Use the type ",
      "\"halton_shift\", \"halton_fl\" or \"sobol\"."
    )
  }
}

check_simulated <- function(fit) {
  if (!is_simulated(check_fit(fit)$model)) {
    abort("This model has no random coefficients, so its likelihood uses no draws.")
  }
}

# The variances over randomisations of the total log-likelihood and score, by Welford's updates for
# each person; and `within`, the mean of the variances that each pass estimates by itself.
replicate_spread <- function(fit, replicates) {
  problem <- problem_of(fit)
  weight <- staged_sets(fit$model)$weight %||% 1
  mean <- square <- by_person <- within <- 0
  for (i in seq_len(replicates)) {
    pass <- evaluate_problem(problem, problem$par, c("loglik", "scores"), replicate = i)
    step <- cbind(pass$loglik, pass$scores) - mean
    mean <- mean + step / i
    if (i > 1L) square <- square + crossprod(step * weight) * (i - 1) / i
    by_person <- by_person + step[, 1L]^2 * (i - 1) / i
    within <- within + pass$variance / replicates
  }
  square <- square / (replicates - 1)
  # A weight counts once in the bias and twice in the variance.
  per_weight <- sum(weight * by_person) / max(sum(weight^2 * by_person), 1e-300)
  list(
    loglik = square[1L, 1L], score = square[-1L, -1L, drop = FALSE], within = within,
    per_weight = per_weight
  )
}

#' The number of draws at which simulation error would be small, or `NULL` if it is small now
#'
#' Small is a tenth of each standard error, and a bias in the log-likelihood under 1. The rate of
#' Monte Carlo is assumed, which the other point sets match or beat.
#' @param error A result of `simulation_error()`.
#' @param se Numeric: the standard errors.
#' @param n Whole number: the present draws.
#' @noRd
draws_needed <- function(error, se, n) {
  factor <- max((error$coef / se / 0.1)[se > 0]^2, abs(error$bias), na.rm = TRUE)
  if (factor > 1) 2^ceiling(log2(n * factor))
}
