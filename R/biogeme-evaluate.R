# Values of a model file's expressions that hold only data.
#
# A result is a list of `value`, in which the missing-value code counts as the number it is;
# `missing`, for each row the position among the evaluator's `names` of a variable whose missing
# value shaped the result, or 0; and `quirks`, for each row a sum of `quirk_bits`. The last two are
# NULL where they would be 0 throughout.

#' A model's definitions over a data frame, each computed once and only when it is needed
#' @param model Anything with a model file's `expressions`.
#' @param data A data frame or a list of its columns. A definition hides a column of the same name.
#' @param missing_value Number: the code for a missing value. `NA` is missing too.
#' @param functions Named list: the arithmetic.
#' @param n Integer: the number of rows.
#' @noRd
biogeme_evaluator <- function(model, data, missing_value = 99999, functions = biogeme_functions,
                              n = nrow(data)) {
  names <- c(model$expressions$name, names(data))
  position <- stats::setNames(as.list(seq_along(names)), names)[nzchar(names) & !is.na(names)]
  list(
    n = n, missing_value = missing_value, functions = functions, names = names,
    sources = c(model$expressions$tree, as.list(data)), n_defined = length(model$expressions$name),
    position = list2env(rev(position), hash = TRUE, parent = emptyenv()),
    known = new.env(parent = emptyenv()), warned = new.env(parent = emptyenv())
  )
}

#' The result of a tree, or of a variable's name, with a value for each row
#' @param evaluator From `biogeme_evaluator()`.
#' @param tree A tree without parameters, or a string.
#' @noRd
biogeme_values <- function(evaluator, tree) {
  if (is.character(tree)) tree <- as.name(tree)
  # log(-1) is no fault in a row that is excluded or whose alternative is unavailable.
  result <- suppressWarnings({
    compute_variables(evaluator, all.vars(tree))
    walk_data_tree(evaluator, tree)
  })
  lapply(result, function(x) if (length(x) == 1L) rep_len(x, evaluator$n) else x)
}

# Definitions may form long chains, so those that wait for others go on a stack.
compute_variables <- function(evaluator, stack) {
  known <- evaluator$known
  unknown <- function(names) names[lengths(mget(names, known, ifnotfound = list(NULL))) == 0L]
  waited <- logical(top <- length(stack))
  while (top > 0L) {
    name <- stack[top]
    position <- variable_position(evaluator, name)
    needs <- if (position <= evaluator$n_defined) unknown(all.vars(evaluator$sources[[position]]))
    if (length(needs) == 0L) {
      known[[name]] <- known[[name]] %||% variable_values(evaluator, position)
      top <- top - 1L
      next
    }
    waited[top] <- TRUE
    if (top > evaluator$n_defined && anyDuplicated(stack[which(waited[seq_len(top)])])) {
      abort("The definition of `", name, "` is circular.")
    }
    stack[top + seq_along(needs)] <- needs
    waited[top + seq_along(needs)] <- FALSE
    top <- top + length(needs)
  }
}

variable_position <- function(evaluator, name) {
  evaluator$position[[name]] %||%
    check_known(name, evaluator$names, "model", "a column of the data or defined in [Expressions]")
}

variable_values <- function(evaluator, position) {
  source <- evaluator$sources[[position]]
  if (position <= evaluator$n_defined) {
    result <- walk_data_tree(evaluator, source)
    absent <- surely(result$value == evaluator$missing_value)
  } else {
    if (!is.numeric(source) && !is.logical(source) || NCOL(source) != 1L) {
      abort("The column `", evaluator$names[position], "` is not numeric.")
    }
    absent <- is.na(source)
    result <- list(value = as.double(source))
    if (any(absent)) result$value[absent] <- NA
    absent <- absent | result$value == evaluator$missing_value
  }
  # A column has a later position than any definition, and so keeps the blame.
  if (any(absent)) result$missing <- pmax(absent * position, result$missing %||% 0L)
  result
}

walk_data_tree <- function(evaluator, tree) {
  if (is.numeric(tree)) return(list(value = tree))
  if (is.name(tree)) return(evaluator$known[[as.character(tree)]])
  name <- as.character(tree[[1L]])
  operation <- evaluator$functions[[name]]
  if (is.null(operation)) {
    abort("`", format_biogeme_tree(tree), "` is a random parameter, where only data may stand.")
  }
  x <- walk_data_tree(evaluator, tree[[2L]])
  y <- if (length(tree) == 3L) walk_data_tree(evaluator, tree[[3L]])
  value <- as.double(if (is.null(y)) operation(x$value) else operation(x$value, y$value))
  list(value = value, missing = trace_missing(name, value, x, y), quirks = trace_quirks(name, x, y))
}

# Logical without NA: where `x` is TRUE.
surely <- function(x) if (anyNA(x)) x & !is.na(x) else x

trace_quirks <- function(name, x, y) {
  either <- function(a, b) if (is.null(a) || is.null(b)) a %||% b else bitwOr(a, b)
  quirks <- either(x$quirks, y$quirks)
  odd <- if (!is.null(biogeme_quirks[[name]])) biogeme_quirks[[name]]$applies(x$value, y$value)
  if (any(odd, na.rm = TRUE)) either(quirks, surely(odd) * quirk_bits[[name]]) else quirks
}

# A file deals with a missing value by testing for its code, or by making it 0.
trace_missing <- function(name, value, x, y) {
  if (is.null(x$missing) && is.null(y$missing)) return(NULL)
  missing <- pmax(x$missing %||% 0L, y$missing %||% 0L)
  compares <- name %in% names(biogeme_comparisons)
  if (!compares && !name %in% c("*", "&&")) return(missing)
  missing * !surely(value == 0 | compares & x$value == y$value)
}

#' The values of a tree or a name, which must be known and finite in the rows that count
#' @param used Logical, for each row: the row is kept and, for a utility, the alternative available.
#' @param what String: what needs the values, as in "the model".
#' @param in_utility Logical: whether the variables in the tree are themselves those of a utility.
#'   Otherwise only the tree's own value must differ from the missing-value code.
#' @return A double for each row, 0 where the row is not `used`.
#' @noRd
biogeme_checked_values <- function(evaluator, tree, used, what, in_utility = TRUE) {
  result <- biogeme_values(evaluator, tree)
  fail <- function(rows, ...) {
    abort(..., " in ", name_rows(rows), " of the data, where ", what, " needs it.",
          data = list(rows = rows))
  }
  missing <- function(name) paste0("`", name, "` is missing (", evaluator$missing_value, " or NA)")
  rows <- which(used & result$missing > 0L)
  if (length(rows) > 0L) {
    final <- list(result)
    if (in_utility && is.call(tree)) final <- mget(all.vars(tree), evaluator$known)
    is_code <- function(x) rep_len(x$value, evaluator$n)[rows] %in% evaluator$missing_value
    rows <- rows[Reduce(`|`, lapply(final, is_code), is.na(result$value[rows]))]
  }
  if (length(rows) > 0L) {
    position <- result$missing[rows[1L]]
    fail(rows[result$missing[rows] == position], missing(evaluator$names[position]))
  }
  rows <- which(used & !is.finite(result$value))
  if (length(rows) > 0L) fail(rows, "`", tree_text(tree), "` is not a finite number")
  warn_coded_rows(evaluator, result, used, tree)
  if (all(used)) result$value else replace(result$value, !used, 0)
}

tree_text <- function(tree) {
  if (is.character(tree)) tree else shorten_text(format_biogeme_tree(tree), 80L)
}

# Whether this evaluator has not yet warned of `key`, which it now will.
is_first_warning <- function(evaluator, key) {
  is.null(evaluator$warned[[key]]) && assign(key, TRUE, evaluator$warned)
}

warn_coded_rows <- function(evaluator, result, used, tree) {
  for (position in setdiff(result$missing[used], 0L)) {
    if (!is_first_warning(evaluator, as.character(position))) next
    rows <- which(used & result$missing == position)
    warn(
      "`", evaluator$names[position], "` has the missing-value code ", evaluator$missing_value,
      " in ", name_rows(rows), " of the data, and `", tree_text(tree), "` takes that for a number.",
      " Use [Exclude] to leave such rows out.", data = list(rows = rows)
    )
  }
}

#' Warns of each of `biogeme_quirks` that shapes a tree's values in the rows that are `used`
#' @noRd
warn_quirks <- function(evaluator, tree, used) {
  quirks <- biogeme_values(evaluator, tree)$quirks
  for (name in names(quirk_bits)[length(quirks) > 0L]) {
    rows <- which(used & bitwAnd(quirks, quirk_bits[[name]]) > 0L)
    if (length(rows) == 0L || !is_first_warning(evaluator, name)) next
    warn(
      "As in BisonBiogeme, ", biogeme_quirks[[name]]$text, ". That matters to `", tree_text(tree),
      "` in ", name_rows(rows), " of the data.", data = list(rows = rows)
    )
  }
}
