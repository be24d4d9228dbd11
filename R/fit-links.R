# What the data cannot tell of a link's errors, as far as that is known before the fit.

#' Fails if a rule's parameters are impossible or, when `estimating`, not identified
#' @param rule A model's `rule`, or `NULL`.
#' @param model A model description with data and the user's parameter values.
#' @param estimating Logical: `FALSE` if the model is only evaluated.
#' @noRd
check_rule <- function(rule, model, estimating) UseMethod("check_rule")

# Parameters of a joint model may be identified by other outcomes, so less is known of its parts.
#' @export
check_rule.default <- function(rule, model, estimating) {
  for (outcome in if (is_joint(model)) outcomes_of(model)) {
    outcome[c("parameters", "constraints")] <- model[c("parameters", "constraints")]
    check_rule(outcome$rule, c(outcome, list(is_part = TRUE)), estimating)
  }
}

#' @export
check_rule.probit_rule <- function(rule, model, estimating) {
  table <- model$parameters
  singular <- table$name %in% diag(rule$parameters) & (table$start <= 0 | table$upper <= 0)
  if (any(singular)) {
    abort(
      enumerate(table$name[singular]), " must be positive: a zero on the diagonal of the factor ",
      "makes the covariance of the errors singular.", class = "rumfit_singular"
    )
  }
  if (!estimating) return(invisible())
  check_pairs_offered(rule, model)
  if (isTRUE(model$is_part)) return(invisible())
  check_random_constants(rule, model)
  check_error_information(model, rule$parameters)
}

#' @export
check_rule.heteroscedastic_rule <- function(rule, model, estimating) {
  if (estimating && !isTRUE(model$is_part)) check_error_information(model, rule$parameters)
}

# The likelihood depends on the covariance only through the pairs that are offered together.
check_pairs_offered <- function(rule, model) {
  choices <- model$data$choices
  n <- length(rule$alternatives)
  if (any(situation_sizes(choices) == n)) return(invisible())
  offered <- matrix(0, n_situations(choices), n)
  offered[cbind(situation_of_rows(choices), choices$alt)] <- 1
  pairs <- alternative_pairs(n)
  met <- crossprod(offered)[pairs] > 0
  if (all(met)) return(invisible())
  table <- model$parameters
  free <- table$name[table$name %in% rule$parameters & !table$fixed & !is_constrained(model)]
  map <- slot_map(rule$slots[met], table$name, free)
  slopes <- slot_jacobian(map, generic_parameters(table))
  lost <- free[dependent_columns(pull_back_square(map, slopes, diag(sum(met))))]
  if (length(lost) == 0L) return(invisible())
  apart <- apply(pairs[!met, , drop = FALSE], 1L, function(pair) {
    enumerate(rule$alternatives[pair], last = "with")
  })
  abort(
    "No situation offers ", enumerate(apart, quote = "", last = "or"), ", so the data cannot ",
    "identify the covariance of the errors. Hold ", if (length(lost) > 1L) "one of ",
    enumerate(lost, last = "or"), " with `fixed`.", class = "rumfit_unidentified"
  )
}

# In single choices, a normal constant adds to the covariance and does nothing else.
check_random_constants <- function(rule, model) {
  choices <- model$data$choices
  table <- model$parameters
  free <- table$name[!table$fixed & !is_constrained(model)]
  unrestricted <- sum(rule$parameters %in% free) == length(rule$slots) - 1L
  if (!unrestricted || !is.null(model$tape) || n_people(choices) < n_situations(choices)) {
    return(invisible())
  }
  spreads <- model$spreads
  for (e in which(model$shapes[spreads$dim] == "normal" & model$link[spreads$coef] == "identity")) {
    column <- model$data$dense[[spreads$coef[e]]][dense_rows(model$data)]
    spread <- intersect(all.vars(spreads$value[[e]]), free)
    if (length(spread) > 0L && all(column == column[match(choices$alt, choices$alt)])) {
      abort(
        "With one choice per person, the data cannot tell the spread ", enumerate(spread), " of a ",
        "constant from the covariance of the errors. Leave it out, or give the `id` of a panel.",
        class = "rumfit_unidentified"
      )
    }
  }
}

# Named numeric: a point at which no two parameters are related.
generic_parameters <- function(table) {
  stats::setNames(0.5 + (sqrt(2) * seq_len(nrow(table))^2) %% 1, table$name)
}

#' Fails if single choices in so few kinds of situation give fewer shares than there are parameters
#' @param names Character: the parameters of the errors.
#' @noRd
check_error_information <- function(model, names) {
  table <- model$parameters
  if (!any(table$name %in% names & !table$fixed) || is_mixture(model)) return(invisible())
  choices <- model$data$choices
  kind <- situation_kinds(model)
  n_shares <- sum(situation_sizes(choices)[!duplicated(kind)] - 1)
  n_free <- sum(!table$fixed & !is_constrained(model))
  if (n_shares >= n_free || !all(is.finite(kind))) return(invisible())
  abort(
    "The data cannot identify the covariance of the errors: the model's variables tell apart ",
    count_of(length(unique(kind)), "kind of situation", "kinds of situation"), ", which gives ",
    count_of(n_shares, "free share"), " for ", n_free, " parameters. Add an attribute that varies ",
    "between situations and alternatives, or hold the errors' parameters with `fixed`.",
    class = "rumfit_unidentified"
  )
}

# Numeric, by situation: equal where the alternatives and the differences of their columns are.
situation_kinds <- function(model) {
  choices <- model$data$choices
  utility <- rough_utilities(model, generic_parameters(model$parameters))
  situation <- situation_of_rows(choices)
  centred <- utility - (rowsum(utility, situation) / situation_sizes(choices))[situation]
  signif(drop(rowsum((centred + 1) * sqrt(choices$alt + 1), situation)), 12L)
}

#' Each row's utility without the rule, as a mean over a few draws
#' @param theta Named numeric: all parameters.
#' @noRd
rough_utilities <- function(model, theta) {
  model[c("kernel", "rule")] <- list("logit", NULL)
  model$data$observed <- NULL
  predict_population(model, theta, rum_draws(32L), 1L)$utility
}
