# The probit: normal errors with any covariance.
#
# Only differences matter. Those from the reference alternative are L z, with L lower triangular and
# z standard normal, and `error.a:b` is the weight of a's draw in b's difference.

# The ratio of the standard deviation of a difference, 1, to the logit's.
probit_per_logit <- sqrt(3) / pi

# The lower bound of L's diagonal. Nearer to a singular covariance the simulated probabilities turn
# into steps, which hold the optimiser up and spoil the Hessian.
smallest_pivot <- 0.03

#' @param model A model description.
#' @param alternatives Character.
#' @param reference Integer: a position among them.
#' @noRd
add_probit <- function(model, alternatives, reference) {
  if (length(alternatives) <= 2L) {
    model$kernel <- "probit"
    return(add_rule(model, list(), "binary_probit_rule", per_logit = probit_per_logit))
  }
  others <- alternatives[-reference]
  n <- length(others)
  if (choose(n + 1, 2) > max_parameters) {
    abort(
      "A probit among ", big_number(n + 1), " alternatives has ", big_number(choose(n + 1, 2)),
      " covariances, and the limit is ", big_number(max_parameters), " parameters."
    )
  }
  factor <- t(outer(others, others, function(a, b) paste0("error.", a, ":", b)))
  dimnames(factor) <- list(others, others)
  cells <- lower.tri(factor, diag = TRUE)
  factor[!cells] <- NA
  model$kernel <- "ghk"
  model <- add_rule(
    model, pair_variances(factor, match(alternatives, others, 0L)), "probit_rule",
    alternatives = alternatives, parameters = factor, n_errors = n - 1L,
    per_logit = probit_per_logit
  )
  independent <- t(chol((diag(n) + 1) / 2))
  lower <- ifelse(row(factor) == col(factor), smallest_pivot, -Inf)
  add_parameters(
    model, factor[cells], "error", independent[cells], lower = lower[cells],
    fixed = seq_len(sum(cells)) == 1L
  )
}

#' Matrix: the two alternatives of each pair, in the order of the kernel's slots
#' @param n Integer: the alternatives.
#' @noRd
alternative_pairs <- function(n) which(upper.tri(diag(n)), arr.ind = TRUE)

#' List of slots: the variance of the difference of each pair's errors
#' @param factor Character matrix: the names of L.
#' @param row Integer: each alternative's row of L, or 0 for the reference.
#' @noRd
pair_variances <- function(factor, row) {
  pairs <- alternative_pairs(length(row))
  Map(function(a, b) {
    squares <- lapply(seq_len(max(a, b)), function(k) {
      entries <- lapply(factor[c(a, b)[c(a, b) >= k], k], symbol_of)
      call("^", Reduce(function(x, y) call("-", x, y), entries), 2)
    })
    Reduce(sum_of, squares)
  }, row[pairs[, 1L]], row[pairs[, 2L]])
}

# Each situation has its own randomisation of the points, and keeps it on any worker.
#' @export
observed_values.probit_rule <- function(rule, rows, table, likelihood) { # nolint: object_name.
  check_rule_alternatives(rule, rows$choices)
  list(stream = situation_of_rows(rows$choices) - 1)
}

#' @export
observed_values.binary_probit_rule <- function(rule, rows, table, likelihood) { # nolint
  if (any(situation_sizes(rows$choices) > 2L)) {
    abort("A probit of two alternatives says nothing of the errors of a third, as `newdata` has.")
  }
  NULL
}

#' Matrix: the factor L of the errors' differences from the reference
#' @param rule A `"probit_rule"`.
#' @param theta Named numeric: all parameters.
#' @noRd
difference_factor <- function(rule, theta) {
  names <- rule$parameters
  ifelse(is.na(names), 0, theta[match(names, names(theta))])
}

probit_reference <- function(rule) setdiff(rule$alternatives, rownames(rule$parameters))

is_on_floor <- function(pivots) pivots <= smallest_pivot * (1 + 1e-8)

#' @export
check_rule.probit_rule <- function(rule, table) { # nolint: object_name.
  singular <- table$name %in% diag(rule$parameters) & (table$start <= 0 | table$upper <= 0)
  if (any(singular)) {
    abort(
      enumerate(table$name[singular]), " must be positive: a zero on the diagonal of the factor ",
      "makes the covariance of the errors singular.", class = "rumfit_singular"
    )
  }
}

#' @export
error_covariance.probit_rule <- function(rule, theta) { # nolint: object_name.
  structure(tcrossprod(difference_factor(rule, theta)), reference = probit_reference(rule))
}

# The kernel takes the strongest rivals first. That order must not jump as a forecast is moved.
#' @export
held_values.probit_rule <- function(rule, model, theta, base) { # nolint: object_name.
  if (is.null(model$data$observed$priority)) list(priority = rough_utilities(base, theta))
}

#' @export
rule_with_like.probit_rule <- function(rule, new, old) { # nolint: object_name.
  abort("A probit knows nothing of the error of a new alternative, so it takes no `like`.")
}
