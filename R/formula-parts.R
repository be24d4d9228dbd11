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

first_part_terms <- function(formula, data) {
  side <- attr(as_three_parts(formula), "rhs")[[1L]]
  attr(part_terms(side, setdiff(names(data), all.vars(formula))), "term.labels")
}

read_part <- function(terms, part) {
  variables <- as.list(attr(terms, "variables"))[-1L]
  if (any(vapply(variables, function(x) is.call(x) && identical(x[[1L]], quote(`|`)), NA))) {
    abort(
      "`formula` has `|` within parentheses, as `update()` leaves it in a plain formula. Write ",
      "the parts out without them; for a logical \"or\", use `I(a | b)`. For a random term as in ",
      "`(1 | id)`, give `id` and `random`, as in `random = c(\"(Intercept)\" = \"normal\")`."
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
