#' A model with given parameters
#'
#' Applies published coefficients, tries other values in a fit, adds an alternative, or simulates
#' answers to a design before any were collected. Nothing is estimated.
#'
#' @section What takes a model:
#' Every forecast takes a model as it takes a fit: [predict.rum()], [shares()], [elasticities()],
#' [logsum()], [consumer_surplus()], [wtp()], [random_coefficients()], [delta_method()] and
#' [simulate.rum()]. If the data hold valid choices, so do `logLik()`, `residuals()`,
#' [conditionals()] and `conditional = TRUE`. What needs an estimation, such as [bootstrap()],
#' refuses it. A model works after [saveRDS()] and [readRDS()].
#'
#' @section Intervals:
#' These need `vcov`. Without it, [wtp()] and the like give their values with `NA` for the errors.
#' A model made from a fit keeps the fit's covariance or posterior, unless `coef` changes a
#' parameter.
#'
#' @section New alternatives:
#' `like = c(tram = "train")` lets the data of a forecast have rows for `tram`. It takes the
#' coefficients that are specific to `train`, and its nests; where a column names the nests, the
#' data say which. It has a constant of its own, `(Intercept):tram`, which starts at that of
#' `train`, or at 0 if that has none; `coef` may set it. A random constant has the same draw in
#' both. `like` needs long data, and is refused by the multinomial probit, which knows nothing of
#' the new error.
#' @param x A formula as in [rum()], which may lack its left side; a list of utilities as in
#'   [rum_utilities()]; or a fit or a model.
#' @param data A data frame, which needs no choices. For a fit or a model, by default its own.
#' @param coef Named numeric vector: every parameter that is not fixed, named as `coef()` of a fit
#'   names it. For a fit or a model, those that are to change.
#' @param vcov `NULL`, or a matrix with a named row and column for each parameter that is not fixed.
#'   For a fit, also a `type` of [vcov.rum()] or a result of [bootstrap()].
#' @param ... Named arguments of [rum()] or [rum_utilities()], but for `start`. For a fit or a
#'   model, `draws` and `control`; only the `threads` of `control` count.
#' @param like Named character vector: for each new alternative, the one that it is like.
#' @return An object of class `"rum_model"`, with methods for `print()`, `summary()`, `coef()`,
#'   `vcov()` and `confint()`.
#' @examples
#' cards <- data.frame(
#'   id = rep(1:50, each = 4), task = rep(1:100, each = 2), alt = 1:2, brand = c("A", "B"),
#'   price = c(2, 3, 3, 1)
#' )
#' model <- rum_model(
#'   ~ brand + price | 0, cards, c(brandB = 0.5, price = -0.4, sd.price = 0.2),
#'   obs = "task", alt = "alt", id = "id", random = c(price = "normal")
#' )
#' model
#' shares(model)
#' cards$choice <- simulate(model, seed = 1)$sim_1
#'
#' fit <- rum(choice ~ gcost + wait | income, travel_mode, obs = "obs", alt = "alt")
#' shares(rum_model(fit, coef = c(gcost = -0.03)))
#' tram <- transform(subset(travel_mode, alt == "train"), alt = "tram", wait = wait / 2)
#' shares(rum_model(fit, like = c(tram = "train")), rbind(travel_mode, tram), interval = "delta")
#' @export
rum_model <- function(x, data = NULL, coef = NULL, vcov = NULL, ..., like = NULL) {
  if (missing(x)) abort("`rum_model()` needs a formula, a list of utilities or a fit.")
  if (is.list(coef) && all(lengths(coef) == 1L)) coef <- unlist(lapply(coef, unname))
  coef <- check_named_numbers(coef, names(coef), "coef")
  is_built <- inherits(x, c("rum", "rum_model"))
  if (!is_built && is.null(data)) abort("`rum_model()` needs `data`, unless `x` is a fit.")
  given <- open_model(x, data, coef, parent.frame(), ...)
  inherited <- all(is_built, length(coef) == 0L) && has_covariance(x)
  covariance <- if (any(!is.null(vcov), inherited)) given_covariance(vcov, if (is_built) x)
  if (any(!inherited, !is.null(vcov))) given <- with_posterior(given, NULL)
  if (!is_built) check_all_given(coef, given$model)
  with_values(given, coef, covariance, like)
}

#' A `"rum_model"` without its values, from any kind of `x`
#' @param env The user's frame.
#' @noRd
open_model <- function(x, data, coef, env, ...) {
  if (inherits(x, c("rum", "rum_model"))) {
    model_from_fit(x, data, model_arguments(rum, c("draws", "control"), data, env, ...))
  } else if (inherits(x, "formula")) {
    model_from_formula(x, data, coef, model_arguments(rum, NULL, data, env, ...))
  } else if (is.list(x) && !any(vapply(x, inherits, NA, "rum_outcome"))) {
    model_from_utilities(x, data, coef, model_arguments(rum_utilities, NULL, data, env, ...), env)
  } else {
    abort(
      "`x` must be a formula, a list of utilities or a fit. For several outcomes, evaluate ",
      "`rum_joint()` at your values with `rum_control(max_iter = 0)`, and pass that."
    )
  }
}

#' Named list: the arguments of a fitting function, with the defaults of those that are `allowed`
#' @param allowed Character, or `NULL` for all that describe a model.
#' @param env The user's frame, for `subset`.
#' @noRd
model_arguments <- function(fun, allowed, data, env, ...) {
  written <- eval(substitute(alist(...)))
  defaults <- formals(fun)
  not_ours <- c("formula", "utilities", "data", "start", "prior", "mcmc", "...")
  if ("start" %in% names(written)) abort("`rum_model()` has no `start`: give the values in `coef`.")
  refuse_extra_arguments(written, allowed %||% setdiff(names(defaults), not_ours), "rum_model")
  args <- if (is.null(allowed)) lapply(Filter(Negate(is_empty_argument), defaults), eval, topenv())
  for (k in which(names(written) != "subset")) {
    args[names(written)[k]] <- list(tryCatch(...elt(k), simpleError = function(e) {
      abort("In `", names(written)[k], "`: ", conditionMessage(e), ".")
    }))
  }
  if ("subset" %in% names(written)) args$keep <- rows_to_keep(written$subset, data, env)
  c(args, list(na_action = args$na.action))
}

model_from_fit <- function(x, data, args) {
  given <- model_to_forecast(x, "x")
  given$caveat <- NULL
  given$model$parameters$start <- unname(given$coefficients)
  if (!is.null(args$control)) given["threads"] <- list(as_control(args$control)$threads)
  if (!is.null(args$draws)) {
    given[c("draws", "basis", "centre")] <- list(as_rum_draws(args$draws), new_basis(), "afresh")
  }
  if (is.null(data)) return(given)
  if (!is.null(given$posterior)) given$posterior$people <- NULL
  on_other_data(given, data)
}

model_from_formula <- function(formula, data, coef, args) {
  if (length(formula) == 2L) formula[2:3] <- list(quote(choice), formula[[2L]])
  model <- describe_formula(formula, data, args, given = as.character(names(coef)))
  new_rum_model(model, NULL, data, as_rum_draws(args$draws), as_control(args$control)$threads)
}

model_from_utilities <- function(utilities, data, coef, args, env) {
  outcome <- outcome_choice(
    args$choice %||% "choice", utilities, args$codes, args$avail, args$nests, args$link
  )
  args[c("start", "unanswered")] <- list(coef, TRUE)
  # The values of a fit's utilities come from `start`, which is what the messages call them.
  built <- tryCatch(outcomes_model(list(outcome), data, args, env), rumfit_error = function(e) {
    stop(replace(e, "message", gsub("`start`", "`coef`", conditionMessage(e), fixed = TRUE)))
  })
  new_rum_model(
    built$model, NULL, built$data, as_rum_draws(args$draws), as_control(args$control)$threads
  )
}
