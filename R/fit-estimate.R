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
  curvature <- with_last_iterate(curvature_at(problem, optimum), function() optimum$par)
  optimum <- diagnose(problem, optimum, curvature)
  optimum[c("last", "state", "gain")] <- NULL
  control["workers"] <- list(NULL)
  fit <- list(
    format = fit_format, call = portable_call(call),
    coefficients = all_parameters(problem, optimum$par),
    loglik = optimum$value, start = problem$theta, optimum = optimum, model = problem$model,
    data = data, draws = draws, control = control, scale = problem$scale, centre = problem$centre,
    n_centred = problem$n_centred, seconds = proc.time()[["elapsed"]] - began
  )
  if (!is.null(data)) fit$na.action <- sandwich_rows(model$data$choices)
  structure(c(fit, curvature), class = c("rum", "rum_optimum"))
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

#' The matrices behind the covariances
#' @param problem A result of `new_problem()`.
#' @param optimum A result of `maximize()`.
#' @noRd
curvature_at <- function(problem, optimum) {
  par <- optimum$par
  analytic <- !is.na(problem$hessian_cost)
  last <- optimum$last
  want <- Filter(function(name) is.null(last[[name]]), c("bhhh", if (analytic) "hessian"))
  if (length(want) > 0L) last[want] <- evaluate_problem(problem, par, want)[want]
  hessian <- if (analytic) last$hessian else differenced_hessian(problem, par)
  sets <- engine_sets(problem$model)
  plain <- is.null(sets$weight) && is.null(sets$cluster)
  meat <- if (plain) last$bhhh else evaluate_problem(problem, par, "meat")$meat
  named <- function(x) array(x, c(length(par), length(par)), list(names(par), names(par)))
  directions <- free_directions(optimum, problem$constraints)
  list(
    hessian = named(hessian), hessian_kind = if (analytic) "analytic" else "differences",
    bhhh = named(last$bhhh), meat = named(meat), directions = directions,
    covariance = invert_information(-named(hessian), directions)
  )
}

differenced_hessian <- function(problem, par) {
  gradient <- function(at) evaluate_problem(problem, at, "gradient")$gradient
  difference_hessian(gradient, par, problem$scale, problem$lower, problem$upper)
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
