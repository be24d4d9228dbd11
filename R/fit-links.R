# What the data cannot tell of a link's errors, as far as that is known before the fit.

#' Fails if the data cannot identify the parameters of some outcome's errors
#' @param model A model description with data and the user's parameter values.
#' @noRd
check_errors_identified <- function(model) {
  for (outcome in outcomes_of(model)) {
    outcome[c("parameters", "constraints")] <- model[c("parameters", "constraints")]
    check_identified(outcome$rule, outcome, alone = !is_joint(model))
  }
}

#' @param alone Logical: `FALSE` in a joint model, whose other outcomes may identify a parameter.
#' @noRd
check_identified <- function(rule, model, alone) UseMethod("check_identified")

#' @export
check_identified.default <- function(rule, model, alone) invisible()

#' @export
check_identified.probit_rule <- function(rule, model, alone) {
  check_pairs_offered(rule, model)
  if (!alone) return(invisible())
  check_random_constants(rule, model)
  check_error_information(model, rule$parameters)
}

#' @export
check_identified.heteroscedastic_rule <- function(rule, model, alone) { # nolint: object_length.
  if (alone) check_error_information(model, rule$parameters)
}

# The likelihood depends on the covariance only through the pairs that are offered together.
check_pairs_offered <- function(rule, model) {
  choices <- choices_of(model)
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
  choices <- choices_of(model)
  table <- model$parameters
  free <- table$name[!table$fixed & !is_constrained(model)]
  unrestricted <- sum(rule$parameters %in% free) == length(rule$slots) - 1L
  if (!unrestricted || !is_linear(model) || n_people(choices) < n_situations(choices)) {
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

#' Fails if single choices in so few kinds of situation give fewer shares than there are parameters
#' @param names Character: the parameters of the errors.
#' @noRd
check_error_information <- function(model, names) {
  table <- model$parameters
  if (!any(table$name %in% names & !table$fixed) || is_mixture(model)) return(invisible())
  choices <- choices_of(model)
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
  choices <- choices_of(model)
  utility <- rough_utilities(model, generic_parameters(model$parameters))
  situation <- situation_of_rows(choices)
  centred <- utility - (rowsum(utility, situation) / situation_sizes(choices))[situation]
  signif(drop(rowsum((centred + 1) * sqrt(choices$alt + 1), situation)), 12L)
}
