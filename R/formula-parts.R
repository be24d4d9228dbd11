# A three-part formula as variables and terms, free of the environment it was written in.

#' @param formula The user's formula.
#' @param table A result of `as_table()`.
#' @param roles As in `read_layout()`.
#' @return A list of `variables`, the named expressions that the terms multiply; `offsets`, the
#'   names of those that are offsets; the flag `constants`; and `terms`, each a list of its `label`,
#'   its `part`, and `full`: for each of its variables, whether a factor keeps all its levels.
#' @noRd
formula_parts <- function(formula, table, roles) {
  sides <- attr(formula, "rhs")
  taken <- c(all.vars(attr(formula, "lhs")[[1L]]), unlist(roles[column_roles]), all.vars(formula))
  others <- setdiff(names(table$columns), taken)
  parts <- lapply(sides, part_terms, others[!startsWith(others, ".")])
  constants <- attr(parts[[min(2L, length(parts))]], "intercept") == 1L
  # One-row data have no attributes of alternatives, so a lone part describes the chooser.
  numbers <- if (roles$one_row && length(parts) == 1L) 2L else seq_along(parts)
  parts <- Map(read_part, parts, numbers)
  gather <- function(name) do.call(c, lapply(parts, `[[`, name))
  variables <- gather("variables")
  list(
    variables = variables[!duplicated(names(variables))], offsets = gather("offsets"),
    constants = constants, terms = gather("terms")
  )
}

as_three_parts <- function(formula) {
  if (!inherits(formula, "formula")) {
    abort("`formula` must be a formula, such as `choice ~ price + time | income`.")
  }
  formula <- Formula::as.Formula(formula)
  if (length(formula)[1L] != 1L) abort("`formula` needs one response, to the left of `~`.")
  if (length(formula)[2L] > 3L) {
    abort("`formula` has at most three parts: `choice ~ generic | chooser | specific`.")
  }
  formula
}

# `dot` names the columns that a dot stands for.
part_terms <- function(side, dot) {
  if ("." %in% all.vars(side)) {
    columns <- Reduce(sum_of, lapply(dot, as.name)) %||% 1
    side <- do.call(substitute, list(side, list(. = call("(", columns))))
  }
  tryCatch(stats::terms(eval(call("~", side))), error = function(e) {
    abort("`formula` cannot be read: ", conditionMessage(e), ".")
  })
}

read_part <- function(terms, part) {
  variables <- as.list(attr(terms, "variables"))[-1L]
  if (any(vapply(variables, function(x) is.call(x) && identical(x[[1L]], quote(`|`)), NA))) {
    abort(
      "`formula` has `|` within parentheses, as `update()` leaves it in a plain formula. Write ",
      "the parts out without them; for a logical \"or\", use `I(a | b)`."
    )
  }
  factors <- attr(terms, "factors")
  names(variables) <- rownames(factors) %||% vapply(variables, deparse1, "")
  offsets <- names(variables)[attr(terms, "offset")]
  terms <- lapply(attr(terms, "term.labels"), function(label) {
    coding <- stats::setNames(factors[, label], names(variables))
    list(label = label, part = part, full = coding[coding > 0L] == 2L)
  })
  used <- c(offsets, unlist(lapply(terms, function(term) names(term$full))))
  list(variables = variables[names(variables) %in% used], offsets = offsets, terms = terms)
}

#' The table with the formula's variables that lie outside it but have a value for each row
#' @param names Character: the names that the formula uses.
#' @param env The formula's environment.
#' @noRd
with_outside_columns <- function(table, names, env) {
  for (name in setdiff(names, names(table$columns))) {
    value <- look_up(name, env)
    if (!is.function(value) && NROW(value) == table$n) table$columns[[name]] <- value
  }
  table
}

# An argument without a value counts as absent.
look_up <- function(name, env) tryCatch(get0(name, env), error = function(e) NULL)

#' A small environment with copies of the named objects, which a saved fit can carry
#'
#' A user's function gets the same treatment, and keeps only the small objects that it names.
#' @param names Character.
#' @param env The environment in which they are found.
#' @param within List of the functions being copied, which may call each other.
#' @noRd
portable_environment <- function(names, env, within = list()) {
  copy <- new.env(parent = globalenv())
  for (name in names) {
    value <- look_up(name, env)
    if (is.null(value) || identical(value, baseenv()[[name]])) next
    if (is.function(value)) {
      copy[[name]] <- portable_function(value, within)
    } else if (length(within) == 0L || utils::object.size(value) < 1e5) {
      copy[[name]] <- value
    }
  }
  copy
}

portable_function <- function(f, within) {
  if (is.primitive(f) || isNamespace(environment(f))) return(f)
  seen <- Find(function(entry) identical(entry$original, f), within)
  if (!is.null(seen)) return(seen$copy)
  copy <- utils::removeSource(f)
  environment(copy) <- new.env(parent = globalenv())
  names <- setdiff(unlist(lapply(c(formals(f), body(f)), all.names)), names(formals(f)))
  found <- portable_environment(
    names, environment(f), c(within, list(list(original = f, copy = copy)))
  )
  list2env(as.list(found, all.names = TRUE), environment(copy))
  copy
}
