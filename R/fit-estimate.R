# The one estimator, and the fit that it returns.

#' Fits a model description
#' @param model A model description with data.
#' @param draws A `"rum_draws"` object or a number.
#' @param control A `"rum_control"` object.
#' @param call The user's call.
#' @param data The data frame that the model was read from.
#' @return A `"rum"` object. `hessian`, `bhhh` and `meat` are over the free parameters.
#' @noRd
estimate <- function(model, draws = rum_draws(), control = rum_control(), call = NULL,
                     data = NULL) {
  began <- proc.time()[["elapsed"]]
  draws <- as_draws(draws)
  control <- as_control(control)
  check_person_weights(model)
  problem <- new_problem(model, draws, control)
  on.exit(close_likelihood(problem$likelihood))
  prepare_start(problem)
  separate_classes(problem)
  optimum <- search_optimum(problem)
  optimum <- settle_expansion(problem, optimum)
  found <- finish_fit(problem, optimum)
  optimum <- found$optimum
  optimum[c("last", "state", "gain", "curvature", "own_bounds")] <- NULL
  raised <- problem$draws$n > draws$n
  draws <- replace(problem$draws, "n_given", TRUE)
  control["workers"] <- list(NULL)
  fit <- list(
    format = fit_format, call = portable_call(call),
    coefficients = all_parameters(problem, optimum$par),
    loglik = optimum$value, start = problem$theta, optimum = optimum, model = problem$model,
    data = data, draws = draws, control = control, scale = problem$scale, centre = problem$centre,
    n_centred = problem$n_centred, seconds = proc.time()[["elapsed"]] - began
  )
  if (!is.null(data)) fit$na.action <- sandwich_rows(model$data$choices)
  if (raised) fit$raised_draws <- TRUE
  fit <- c(fit, found$curvature, found[intersect(c("simulation", "working"), names(found))])
  announce_findings(fit)
  structure(fit, class = c("rum", "rum_optimum"))
}

check_person_weights <- function(model) {
  choices <- model$data$choices
  weight <- sampling_weights(choices)
  if (is.null(weight) || !is_mixture(model)) return(invisible())
  person <- person_of_situations(choices)
  varying <- unique(person[weight != weight[leading_situations(choices)][person]])
  if (length(varying) > 0L) {
    abort(
      "With random coefficients or classes a person has one weight, but the weights vary within ",
      "`id` ", enumerate(choices$id[varying]), "."
    )
  }
}

#' The same model fitted again, without reading the data again
#' @param fit A `"rum"` object.
#' @param start Named numeric: starting values; by default the estimates.
#' @param model A model description with data.
#' @noRd
refit <- function(fit, start = fit$coefficients, draws = fit$draws, control = fit$control,
                  model = fit$model) {
  check_fit(fit)
  model <- unturned(model)
  table <- model$parameters
  given <- !table$fixed & table$name %in% names(start)
  model$parameters$start[given] <- start[table$name[given]]
  estimate(model, draws, control, fit$call, fit$data)
}

announce_findings <- function(fit) {
  singular <- describe_singular(fit$optimum$singular)
  if (!is.null(singular)) inform(singular)
  noisy <- describe_noisy_errors(fit)
  if (!is.null(noisy) && fit$optimum$converged) warn(noisy, class = "rumfit_noisy_errors")
}
