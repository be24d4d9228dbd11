#' Functions of the parameters, with standard errors
#'
#' The value of any function of a fit's parameters, with a standard error and a confidence interval.
#'
#' The delta method takes the function as linear near the estimates, and gives a symmetric interval.
#' The method of Krinsky and Robb evaluates it at draws from the normal distribution of the
#' estimates and takes quantiles, so its interval follows the skew of a ratio. Draws beyond a
#' parameter's bound are moved to the bound. Its `se` is half the range of the central 68% of the
#' values, which is finite even when their variance is not. R's random state is not used.
#'
#' A formula that divides by something whose own interval holds zero gives a warning: such a ratio
#' has no finite mean.
#' @param fit A `"rum"` object, or a result of [rum_model()].
#' @param expression A one-sided formula in the names of `coef(fit)`, with backticks around names
#'   such as `` `income:car` ``; the same as text; a list or character vector of these; or a
#'   function of the named vector of parameters.
#' @param interval String: the method.
#' @param level Number: the confidence level.
#' @param vcov The covariance of the estimates: a `type` of [vcov.rum()], a matrix, or a result of
#'   [bootstrap()]. By default `vcov(fit)`.
#' @param replications,seed Whole numbers: how many draws `"krinsky_robb"` takes, and which.
#' @return A data frame with the columns `estimate`, `se`, `lower` and `upper`.
#' @seealso [wtp()]
#' @examples
#' fit <- rum(choice ~ vcost + travel + wait, travel_mode, obs = "obs", alt = "alt")
#' delta_method(fit, list(per_hour = ~ 60 * travel / vcost, waiting = ~ wait / travel))
#' delta_method(fit, ~ wait / travel, "krinsky_robb", vcov = "robust")
#' @export
delta_method <- function(fit, expression, interval = c("delta", "krinsky_robb"), level = 0.95,
                         vcov = NULL, replications = 1000, seed = 1) {
  given <- model_to_forecast(fit)
  interval <- interval_method(fit, interval)
  plan <- interval_plan(
    fit, interval, level, vcov = vcov, replications = replications, seed = seed, optional = TRUE
  )
  if (missing(expression)) abort("`delta_method()` needs an `expression`, such as `~ time / cost`.")
  if (is.function(expression)) return(with_intervals(given, numeric_valued(expression), plan))
  formulas <- as_formulas(expression, names(given$coefficients), parent.frame())
  table <- with_intervals(given, formula_values(formulas), plan)
  divisors <- unlist(lapply(unname(formulas), function(formula) {
    lapply(divisors_in(formula[[2L]]), one_sided, environment(formula))
  }))
  if (length(divisors) > 0L) check_divisors(given, formula_values(labelled(unique(divisors))), plan)
  table
}

one_sided <- function(expression, env) eval(call("~", expression), env)

# A named list of one-sided formulas, whose variables are parameters or numbers in their
# environment.
as_formulas <- function(x, parameters, env) {
  if (inherits(x, "formula")) x <- list(x)
  if (length(x) == 0L) abort("`expression` is empty.")
  labelled(lapply(x, function(formula) {
    if (is.character(formula) && length(formula) == 1L) {
      formula <- tryCatch(one_sided(str2lang(formula), env), error = function(e) NULL)
    }
    if (!inherits(formula, "formula") || length(formula) != 2L) {
      abort("`expression` must hold one-sided formulas, such as `~ time / cost`.")
    }
    is_number <- function(name) is.numeric(look_up(name, environment(formula)))
    unknown <- Filter(Negate(is_number), all.vars(formula))
    check_known(respell(unknown, parameters), parameters, "expression", "a parameter of the model")
    formula
  }))
}

labelled <- function(formulas) {
  text <- vapply(formulas, function(formula) deparse1(formula[[2L]]), "")
  given <- names(formulas) %||% character(length(formulas))
  stats::setNames(formulas, make.unique(ifelse(nzchar(given), given, text)))
}

formula_values <- function(formulas) {
  numeric_valued(function(theta) {
    values <- c(as.list(theta), stats::setNames(theta, unquoted(names(theta))))
    unlist(lapply(formulas, function(f) eval(f[[2L]], values, environment(f))))
  })
}

numeric_valued <- function(f) {
  function(theta) {
    value <- tryCatch(suppressWarnings(f(theta)), error = function(e) {
      abort("`expression` cannot be computed: ", conditionMessage(e), ".")
    })
    if (!is.numeric(value) || length(value) == 0L) abort("`expression` must give numbers.")
    stats::setNames(as.double(value), if (!is.null(names(value))) make.unique(names(value)))
  }
}

divisors_in <- function(expression) {
  if (!is.call(expression)) return(list())
  own <- if (identical(expression[[1L]], quote(`/`))) list(expression[[3L]])
  c(own, do.call(c, lapply(as.list(expression)[-1L], divisors_in)))
}
