# The table of a model's parameters, and what the user says about them.

#' Rows of a table of parameters
#' @param name Character.
#' @param role Character: `"coefficient"`, `"spread"`, `"nest"`, `"allocation"`, `"scale"`,
#'   `"log_scale"`, `"shift"`, `"membership"`, or one of a kernel's own.
#' @param start Numeric; `NA` leaves the value to `starting_values()`.
#' @param lower,upper Numeric bounds.
#' @param fixed Logical: whether the parameter stays at `start`.
#' @param coef Integer: the coefficient that the parameter describes, for `starting_values()`.
#' @param sign_of Character: the parameter whose sign can be reversed together with this one's
#'   without changing the model, and is reported non-negative.
#' @param class Integer: the latent class that the parameter belongs to.
#' @noRd
new_parameters <- function(name, role = "coefficient", start = NA_real_, lower = -Inf, upper = Inf,
                           fixed = FALSE, coef = NA_integer_, sign_of = NA_character_,
                           class = NA_integer_) {
  columns <- list(
    name = name, role = role, start = as.double(start), lower = lower, upper = upper, fixed = fixed,
    coef = coef, sign_of = sign_of, class = class
  )
  list2DF(lapply(columns, function(column) rep_len(unname(column), length(name))))
}

add_parameters <- function(model, name, ...) {
  if (length(name) == 0L) return(model)
  model$parameters <- list2DF(Map(c, model$parameters, new_parameters(name, ...)))
  model
}

# Nest and scale parameters divide or multiply utilities, and so stay away from zero.
smallest_scale <- 1e-3

#' The model with the user's starting values, fixed values, bounds and constraints
#' @param model A model description.
#' @param start,fixed,lower,upper Named numeric vectors, or `NULL`.
#' @param constraints Character, or `NULL`.
#' @param bounded Character: parameters whose bounds in the table are already the user's.
#' @noRd
set_parameters <- function(model, start = NULL, fixed = NULL, lower = NULL, upper = NULL,
                           constraints = NULL, bounded = character()) {
  table <- model$parameters
  check_parameter_names(table$name)
  put <- function(column, values, arg, infinite = FALSE) {
    values <- check_named_numbers(values, table$name, arg, infinite)
    replace(column, match(names(values), table$name), values)
  }
  start <- check_named_numbers(start, table$name, "start")
  fixed <- check_named_numbers(fixed, table$name, "fixed")
  table$start <- put(put(table$start, start, "start"), fixed, "fixed")
  table$start <- shared_remainder(table, model$constraints, c(names(start), names(fixed)))
  table$fixed <- table$fixed | table$name %in% names(fixed)
  named <- function(x) c(bounded, respell(names(x), table$name))
  model$own_bounds <- own_bounds(table, named(lower), named(upper))
  table$lower <- put(table$lower, lower, "lower", TRUE)
  table$upper <- put(table$upper, upper, "upper", TRUE)
  model$parameters <- check_parameter_values(table)
  raised <- table$name[model$parameters$lower != table$lower]
  model$own_bounds$lower <- union(model$own_bounds$lower, raised)
  parse_constraints(constraints, table$name)
  model$constraints <- c(open_constraints(model$constraints, table), constraints)
  bound_spreads(model)
}

# A spread that is restricted cannot be reversed afterwards, so a bound keeps it non-negative.
bound_spreads <- function(model) {
  table <- model$parameters
  held <- table$name %in% irreversible_spreads(model) & !table$fixed & table$upper > 0
  model$parameters$lower[held] <- pmax(table$lower[held], 0)
  model
}

#' Numeric: the starts, with the allocations that were not given sharing what the others leave
#' @param text Character: the model's own constraints.
#' @param given Character: the parameters whose values the user has set.
#' @noRd
shared_remainder <- function(table, text, given) {
  allocation <- table$role == "allocation"
  set <- table$fixed | table$name %in% given
  if (!any(allocation & table$name %in% given)) return(table$start)
  parsed <- parse_constraints(text, table$name)
  sums <- constraint_rows(parsed, !is_nonlinear(parsed))$matrix
  for (row in seq_len(NROW(sums))) {
    own <- allocation & sums[row, ] != 0
    table$start[own & !set] <- max(1 - sum(table$start[own & set]), 0) / sum(own & !set)
  }
  table$start
}

check_parameter_names <- function(names) {
  if (length(names) > max_parameters) {
    abort(
      "The model has ", big_number(length(names)), " parameters, and the limit is ",
      big_number(max_parameters), ". With many alternatives, put `| 0` in the formula to leave ",
      "out their constants."
    )
  }
  if (anyDuplicated(names)) {
    abort("Two parameters would be called `", names[anyDuplicated(names)], "`. Rename a column.")
  }
}

check_parameter_values <- function(table) {
  refuse <- function(bad, ...) {
    if (any(bad, na.rm = TRUE)) abort(enumerate(table$name[which(bad)]), ...)
  }
  positive <- has_fact(table, "positive")
  refuse(positive & table$start <= 0, " must be positive.")
  refuse(table$role == "allocation" & table$start < 0, " must not be negative.")
  table$lower[positive & table$lower <= 0] <- smallest_scale
  refuse(!table$fixed & table$lower > table$upper, " has a lower bound above its upper bound.")
  table
}

# The model's own constraints, less those on which the user has fixed every parameter.
open_constraints <- function(text, table) {
  if (length(text) == 0L) return(text)
  involved <- parse_constraints(text, table$name)$matrix != 0
  text[rowSums(involved[, !table$fixed, drop = FALSE]) > 0]
}

#' Character: the parameters that have a bound of the user's, a fixed value or a constraint
#' @param model A model description.
#' @noRd
restricted_parameters <- function(model) {
  table <- model$parameters
  table$name[table$fixed | is.finite(table$lower) | is.finite(table$upper) | is_constrained(model)]
}

# Logical, for each parameter: whether a constraint involves it.
is_constrained <- function(model) {
  names <- parameter_names(model)
  if (length(model$constraints) == 0L) return(logical(length(names)))
  colSums(parse_constraints(model$constraints, names)$matrix != 0) > 0
}

max_parameters <- 10000L

# Character: the diagonal spreads whose column has a bound, a constraint or a fixed value but 0.
irreversible_spreads <- function(model) {
  table <- model$parameters
  if (all(is.na(table$sign_of))) return(character())
  restricted <- table$name %in% restricted_parameters(model) & !(table$fixed & table$start %in% 0)
  table$sign_of[restricted]
}

#' Integer, for each coefficient: which of the names covers it, or `NA`
#' @param given Character: names of coefficients or of terms. A coefficient's own name wins.
#' @param design A list with the coefficients' `names` and `term`.
#' @param arg String: the argument that gave the names.
#' @noRd
covering_name <- function(given, design, arg) {
  known <- unique(c(design$names, design$term))
  given <- check_known(respell(given, known), known, arg, "a coefficient of the model")
  own <- match(design$names, given)
  ifelse(is.na(own), match(design$term, given), own)
}

# Named numeric: a point at which no two parameters are related.
generic_parameters <- function(table) {
  stats::setNames(0.5 + (sqrt(2) * seq_len(nrow(table))^2) %% 1, table$name)
}
