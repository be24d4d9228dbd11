# Values of a model file's expressions that hold only data.

# Halves go away from zero, where round() would take the even neighbour.
nearest_whole <- function(x) trunc(x) + sign(x) * (is.finite(x) & abs(x - trunc(x)) >= 0.5)

# The only functions that a tree can call. Any number but 0 is true.
biogeme_functions <- list(
  "+" = `+`, "-" = `-`, "*" = `*`, "/" = `/`, "^" = `^`,
  "%" = function(x, y) sign(x) * (abs(x) %% abs(y)), # the sign of x, as in C
  "==" = `==`, "!=" = `!=`, "<" = `<`, "<=" = `<=`, ">" = `>`, ">=" = `>=`,
  "&&" = `&`, "||" = `|`, "!" = `!`,
  sqrt = sqrt, log = log, exp = exp, abs = abs, int = nearest_whole, min = pmin, max = pmax
)

#' A model's definitions over a data frame, each computed once and only when it is needed
#'
#' Make one over all rows, take `biogeme_values()` of `model$exclude`, and then
#' `biogeme_checked_values()` of everything else, for the rows in which it counts.
#' @param model A `"biogeme_model"`.
#' @param data A data frame. A definition hides a column of the same name.
#' @param missing_value Number: the code for a missing value. `NA` is missing too.
#' @noRd
biogeme_evaluator <- function(model, data, missing_value = 99999) {
  list(
    data = data, missing_value = missing_value, known = new.env(parent = emptyenv()),
    trees = stats::setNames(model$expressions$tree, model$expressions$name),
    needs = definition_needs(model$expressions)
  )
}

#' Evaluate a tree, or a variable's name, in every row
#' @param evaluator From `biogeme_evaluator()`.
#' @param tree A tree without parameters, or a string.
#' @return List of `value`, a double for each row, in which the missing-value code counts as the
#'   number it is; and `missing`, which is `NULL` or holds for each row the position in the data of
#'   a column whose missing value was used, or 0.
#' @noRd
biogeme_values <- function(evaluator, tree) {
  if (is.character(tree)) tree <- as.name(tree)
  known <- evaluator$known
  plan <- dependency_order(evaluator$needs, all.vars(tree))
  if (length(plan$circle) > 0L) {
    abort("A definition is circular: ", describe_circle(plan$circle), ".")
  }
  for (name in plan$order) {
    if (is.null(known[[name]])) known[[name]] <- walk_data_tree(evaluator, evaluator$trees[[name]])
  }
  result <- walk_data_tree(evaluator, tree)
  result$value <- rep_len(result$value, nrow(evaluator$data))
  result
}

#' The same values, which must be known and finite in the rows that count
#' @param used Logical, for each row: the row is kept and, for a utility, the alternative available.
#' @param what String: what needs the values, as in "the utility of Car".
#' @return A double for each row, 0 where the row is not `used`.
#' @noRd
biogeme_checked_values <- function(evaluator, tree, used, what) {
  result <- biogeme_values(evaluator, tree)
  where <- function(rows) paste0(name_rows(rows), " of the data, where ", what, " needs it.")
  rows <- which(used & result$missing > 0L)
  if (length(rows) > 0L) {
    column <- result$missing[rows[1L]]
    abort("`", names(evaluator$data)[column], "` is missing (", evaluator$missing_value,
          " or NA) in ", where(rows[result$missing[rows] == column]))
  }
  rows <- which(used & !is.finite(result$value))
  if (length(rows) > 0L) {
    text <- if (is.character(tree)) tree else shorten_text(format_biogeme_tree(tree), 80L)
    abort("`", text, "` is not a finite number in ", where(rows))
  }
  result$value[!used] <- 0
  result$value
}

walk_data_tree <- function(evaluator, tree) {
  if (is.numeric(tree)) return(list(value = tree, missing = NULL))
  if (is.name(tree)) return(variable_values(evaluator, as.character(tree)))
  operation <- biogeme_functions[[as.character(tree[[1L]])]]
  if (is.null(operation)) {
    abort("`", format_biogeme_tree(tree), "` is a random parameter, where only data may stand.")
  }
  x <- walk_data_tree(evaluator, tree[[2L]])
  y <- if (length(tree) == 3L) walk_data_tree(evaluator, tree[[3L]])
  # log(-1) is no fault in a row that is excluded or whose alternative is unavailable.
  value <- suppressWarnings(if (is.null(y)) operation(x$value) else operation(x$value, y$value))
  missing <- if (is.null(x$missing)) y$missing else pmax(x$missing, y$missing %||% 0L)
  list(value = as.double(value), missing = missing)
}

variable_values <- function(evaluator, name) {
  known <- evaluator$known
  if (is.null(known[[name]])) {
    columns <- names(evaluator$data)
    check_known(name, c(columns, names(evaluator$trees)), "model",
                "a column of the data or defined in [Expressions]")
    position <- match(name, columns)
    value <- evaluator$data[[position]]
    if (!is.numeric(value) && !is.logical(value)) abort("The column `", name, "` is not numeric.")
    absent <- is.na(value) | value == evaluator$missing_value
    known[[name]] <- list(value = as.double(value), missing = if (any(absent)) absent * position)
  }
  known[[name]]
}
