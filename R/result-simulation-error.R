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
#' @param replicates Whole number, at least 2: the randomisations. By default the fit's own draws
#'   are the first, and the number falls from 16 to 2 as that of the people grows, since their
#'   errors average out; sooner if the error is plainly small. Above 1,500 people, the second takes
#'   a weighted sample of them, which favours those with a large error or a large part in an
#'   estimate.
#' @return A list with the standard deviation `sd`, the 90% `radius` and the `bias` of the total
#'   log-likelihood, and `coef`, the simulation standard deviation of each estimate. All are zero
#'   for a model without draws, and the bias is zero when the fit has corrected for it. With
#'   random coefficients, `effective` is each person's effective number of draws: the square of
#'   the sum of their weighted likelihoods, over the sum of the squares.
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
  fit <- check_maximum(fit, "simulation_error")
  if (!is_simulated(fit$model)) {
    return(list(sd = 0, radius = 0, bias = 0, coef = fit$coefficients * 0))
  }
  check_randomised(fit$draws)
  error <- simulation_of(fit, replicates)
  variance <- pmax(sandwich_variances(fit$covariance, error$score), 0)
  coef <- replace(0 * fit$coefficients, is_free(fit$model), sqrt(variance))
  list(
    sd = error$sd, radius = stats::qnorm(0.95) * error$sd, bias = error$bias,
    coef = coef, effective = by_person_label(error$effective, fit)
  )
}

# As from `measure_simulation()`, which the fit may have called already.
simulation_of <- function(fit, replicates = NULL) {
  if (is.null(replicates) && !is.null(fit$simulation)) return(fit$simulation)
  if (!is.null(replicates)) replicates <- check_count(replicates, "replicates", 2L, 10000L)
  problem <- maximised_problem(fit)
  covariance <- if (is.null(problem$jacobian)) fit$covariance
  error <- measure_simulation(problem, problem$par, replicates, covariance)
  error$score <- by_own_parameters(problem, t(by_own_parameters(problem, error$score)))
  error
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
  fit <- check_maximum(fit, "simulation_error")
  if (is_simulated(fit$model)) return(fit)
  abort("This model has no random coefficients, so its likelihood uses no draws.")
}
