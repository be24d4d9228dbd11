# The one estimator: its stages, and the fit that they lead to.

#' The stages of a fit, in their order
#'
#' Each is a function of the problem and of what has been `found` so far, and returns that list
#' with more in it: the `start`, the `optimum`, its `curvature` and its `simulation` error.
#' @param control A `"rum_control"` object.
#' @noRd
stages_for <- function(control) {
  if (control$max_iter == 0L) {
    return(list(start_as_given, evaluate_start, evaluate_expansion, assess_start))
  }
  list(
    start_search, #     Refuse what the data cannot identify, and choose the start and the units.
    search_optimum, #   Climb from each start, on ever more draws, and keep the best.
    order_classes, #    Number latent classes by their size.
    settle_expansion, # Make the expansion factors of a sample agree with the estimates.
    refine_optimum, #   Find the rank and the Hessian, and add draws until the error is small.
    diagnose, #         Warn of whatever is wrong at the optimum.
    leave_basis #       Put the results in the user's parameters.
  )
}

#' Fits a model description
#' @param model A model description with data.
#' @param draws A `"rum_draws"` object or a number.
#' @param control A `"rum_control"` object.
#' @param call The user's call.
#' @param data The data frame that the model was read from.
#' @param prior,mcmc The user's arguments.
#' @return A `"rum"` object. `hessian`, `bhhh` and `meat` are over the free parameters.
#' @noRd
estimate <- function(model, draws = rum_draws(), control = rum_control(), call = NULL,
                     data = NULL, prior = NULL, mcmc = NULL) {
  began <- proc.time()[["elapsed"]]
  draws <- as_rum_draws(draws)
  control <- as_control(control)
  prior <- as_prior(prior)
  mcmc <- as_mcmc(mcmc)
  model <- check_model(model)
  warn_many_dropped(choices_of(model))
  fit <- if (is.null(mcmc)) {
    find_maximum(model, draws, control, prior)
  } else {
    sample_posterior(model, draws, control, prior %||% rum_prior(), mcmc)
  }
  fit[c("call", "data")] <- list(portable_call(call), data)
  if (!is.null(data)) fit$na.action <- sandwich_rows(choices_of(model))
  fit$seconds <- proc.time()[["elapsed"]] - began
  if (is.null(mcmc)) announce_findings(fit)
  fit
}

find_maximum <- function(model, draws, control, prior) {
  problem <- new_problem(model, draws, control)
  on.exit(close_problem(problem))
  problem$control$prior <- prior_for_mode(prior, problem)
  found <- Reduce(
    function(found, stage) take_stage(stage, problem, found), stages_for(control), list()
  )
  fit <- new_fit(problem, found)
  if (fit$draws$n > draws$n) fit$raised_draws <- TRUE
  if (is.null(prior)) return(fit)
  fit$prior <- c(problem$control$prior, list(given = prior))
  fit$loglik <- fit$loglik - log_prior(fit$prior, fit$coefficients)$value
  fit
}

# An error or an interrupt carries the estimates with which the stage began.
take_stage <- function(stage, problem, found) {
  if (is.null(found$optimum)) return(stage(problem, found))
  estimates <- users_parameters(problem, found$optimum$par)
  with_last_iterate(stage(problem, found), function() estimates)
}

new_fit <- function(problem, found) {
  problem$control$prior <- NULL
  now <- problem$now
  optimum <- found$optimum
  optimum[c("last", "state", "gain", "curvature", "own_bounds")] <- NULL
  fit <- list(
    format = stored_format, call = NULL,
    coefficients = all_parameters(problem, optimum$par), loglik = optimum$value,
    start = all_parameters(problem, found$start), optimum = optimum, model = problem$model,
    data = NULL, draws = replace(now$draws, "n_given", TRUE),
    control = replace(problem$control, "workers", list(NULL)), basis = now$basis,
    scale = now$basis$unit, centre = now$centre, n_centred = now$n_centred
  )
  fit$expansion <- now$expansion
  measured <- found[intersect(c("simulation", "working"), names(found))]
  fit <- c(fit, without_variances(found$curvature, optimum$flat), measured)
  structure(fit, class = c("rum", "rum_optimum"))
}

#' The same model fitted again, without reading the data again
#' @param fit A `"rum"` object.
#' @param start Named numeric: starting values; by default the estimates.
#' @param model A model description with data.
#' @noRd
refit <- function(fit, start = fit$coefficients, draws = fit$draws, control = fit$control,
                  model = fit$model) {
  names <- parameter_names(model)
  given <- is_free(model) & names %in% names(start)
  model$parameters$start[given] <- start[names[given]]
  estimate(model, draws, control, fit$call, fit$data, fit$prior$given)
}

announce_findings <- function(fit) {
  singular <- describe_singular(fit$optimum$singular)
  if (!is.null(singular)) inform(singular)
  poor <- describe_poor_draws(by_person_label(fit$simulation$effective, fit), fit$draws$n)
  if (!is.null(poor)) warn(poor, " Try a second seed.", class = "rumfit_poor_draws")
  noisy <- describe_noisy_errors(fit)
  if (!is.null(noisy) && fit$optimum$converged) warn(noisy, class = "rumfit_noisy_errors")
}

# So many gaps are seldom by chance.
most_quietly_dropped <- 0.1

warn_many_dropped <- function(choices) {
  lost <- choices$dropped[["missing"]] %||% 0
  all <- lost + n_situations(choices)
  if (lost <= most_quietly_dropped * all) return(invisible())
  warn(
    "Missing values leave out ", big_number(lost), " of ", count_of(all, "situation"), ", from ",
    name_rows(choices$incomplete), ". The fit describes the others only.", class = "rumfit_dropped"
  )
}
