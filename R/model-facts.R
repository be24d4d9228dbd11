# What the estimator knows of any family: the order and units of its parameters, and its kinks.
# A family declares a parameter's start, bounds and role in the table; the rest follows from these.

# Whether the likelihood has kinks in its parameters, with draws or without.
is_kinked <- function(model) {
  kinked <- function(part) {
    "censored" %in% part$link || any(tape_operations(part$tape) %in% c("abs", "pmin", "pmax"))
  }
  any(vapply(c(list(model, model$person), model$outcomes), kinked, NA))
}

# Whether each draw may put a kink in the likelihood, as censoring does.
has_kinks <- function(model) has_random_terms(model) && is_kinked(model)

#' Constraints on all parameters that keep each threshold a `gap` above the one before; or `NULL`
#' @noRd
order_constraints <- function(model, gap) {
  names <- parameter_names(model)
  sets <- threshold_names(model)
  low <- match(unlist(lapply(sets, utils::head, -1L)), enc2native(names))
  high <- match(unlist(lapply(sets, utils::tail, -1L)), enc2native(names))
  open <- is_free(model)[low] | is_free(model)[high]
  if (!any(open)) return(NULL)
  low <- low[open]
  high <- high[open]
  matrix <- matrix(0, length(low), length(names), dimnames = list(NULL, names))
  matrix[cbind(seq_along(low), low)] <- 1
  matrix[cbind(seq_along(low), high)] <- -1
  list(
    matrix = matrix, bound = rep(-gap, length(low)), equality = logical(length(low)),
    text = paste(names[low], "<", names[high]), curve = vector("list", length(low))
  )
}

#' Numeric, for each parameter: the largest spread of the answers whose mean it enters, or 1
#' @noRd
answer_units <- function(model) {
  unit <- rep(1, nrow(model$parameters))
  for (outcome in outcomes_of(model)) {
    own <- holds(
      model, c(outcome$coefs, outcome$spreads$value, outcome$rule$slots, outcome$plain$model$coefs)
    )
    unit[own] <- pmax(unit[own], outcome$rule$spread %||% 1)
  }
  unit
}

#' Logical, for each parameter: whether some slots hold it, in any class
#' @noRd
holds <- function(model, slots) {
  by_class <- lapply(
    model$classes$rename %||% list(NULL), substitute_all, expressions = unname(slots)
  )
  enc2native(parameter_names(model)) %in% tree_names(unlist(by_class))
}

# A link bends a person's posterior. In more dimensions, pilots cannot fit a mixture to that.
most_mixture_dim <- 24L

has_skewed_posteriors <- function(model) {
  links <- model$link[model$spreads$coef]
  # A joint model crosses kinks by long differences, which miss curvature on a mixture's draws.
  if (is_joint(model) && "censored" %in% links) return(FALSE)
  any(links != "identity") && length(model$shapes) <= most_mixture_dim
}
