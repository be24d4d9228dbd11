# The parts of `rum_utilities()`'s formulas that hold only data, which R computes.

#' @export
data_part.utilities_reader <- function(reader, part, table, rows) { # nolint: object_name.
  name <- deparse1(part)
  if (is.name(part) && name %in% names(table$columns)) {
    value <- read_variable(part, name, table, rows, NULL, list(suffixes = ""))$value
    return(list(value = one_number_per_row(value, name, table$n)))
  }
  inputs <- part_inputs(part, table, rows)
  if (is.name(part)) part <- call("(", part)
  if (is.null(reader$learnt)) part <- with_bases(part, inputs, reader$env)
  value <- tryCatch(
    without_nan_warning(evaluate_complete(part, inputs, reader$env, FALSE)),
    error = function(e) abort("`", name, "` cannot be computed: ", conditionMessage(e), ".")
  )
  n <- length(rows %||% seq_len(table$n))
  if (length(value) == 1L) value <- rep(value, n)
  if (NROW(value) == table$n && length(inputs) == 0L) value <- take_rows(value, rows)
  value <- one_number_per_row(plain_values(value, name), name, n)
  if (!is.null(rows)) value <- replace(rep(NA_real_, table$n), rows, value)
  list(value = value, call = part)
}

one_number_per_row <- function(value, name, n) {
  if (is.character(value) || is.factor(value)) {
    abort("`", name, "` in the utilities gives categories, not numbers. Compare it with a level.")
  }
  if (length(value) != n) abort("`", name, "` in the utilities must give one number for each row.")
  as.double(value)
}

# Without this, `x == 0` would compare text such as " 0" as text.
part_inputs <- function(part, table, rows) {
  inputs <- call_inputs(part, table, rows)
  plain <- all(called_functions(part) %in% c(arithmetic, row_functions))
  if (!plain || grepl("\"", deparse1(part), fixed = TRUE)) return(inputs)
  Map(numbers_from_text, inputs, names(inputs), list(rows))
}

# A `NaN` that matters is reported with its alternative and rows.
without_nan_warning <- function(expr) {
  text <- gettext("NaNs produced", domain = "R")
  withCallingHandlers(expr, warning = function(w) {
    if (conditionMessage(w) == text) invokeRestart("muffleWarning")
  })
}

#' Formulas as `trees` whose outside names are all found in one small `env`
#'
#' Formulas made in a loop may each see another value under one name, which then gets an alias.
#' @param formulas List of one-sided formulas, calls, names or numbers.
#' @param own Character: the names that are not looked up.
#' @param env The environment of those that are not formulas.
#' @noRd
gather_formulas <- function(formulas, own, env) {
  found <- new.env(parent = emptyenv())
  trees <- Map(function(formula, k) {
    tree <- if (inherits(formula, "formula")) formula[[2L]] else formula
    names <- unique(all.names(tree))
    names <- names[!names %in% own | names %in% called_functions(tree)]
    values <- lapply(stats::setNames(nm = names), look_up, environment(formula) %||% env)
    values <- values[!vapply(values, is.null, NA)]
    clash <- vapply(names(values), function(name) {
      !is.null(found[[name]]) && !identical(found[[name]], values[[name]])
    }, NA)
    aliases <- stats::setNames(sprintf("%s[%d]", names(values), k), names(values))[clash]
    names(values)[clash] <- aliases
    list2env(values, found)
    substitute_all(list(tree), lapply(aliases, as.name))[[1L]]
  }, formulas, seq_along(formulas))
  list(trees = trees, env = portable_environment(names(found), found))
}

#' Named numeric: the outside names that stand for one number
#' @param names Character.
#' @noRd
outside_constants <- function(names, env) {
  values <- lapply(stats::setNames(nm = names), look_up, env)
  is_constant <- function(x) length(x) == 1L && (is.numeric(x) || is.logical(x))
  vapply(Filter(is_constant, values), as.double, 0)
}

#' Fails unless every name in the trees is known
#' @param trees Named list: what each alternative has in the argument `arg`.
#' @param known Character: columns, parameters and draws.
#' @param what String: what a known name is.
#' @noRd
check_tree_names <- function(trees, known, env, arg, what) {
  for (alt in names(trees)) {
    names <- setdiff(free_names(trees[[alt]]), known)
    unknown <- Filter(function(name) {
      value <- look_up(name, env)
      is.null(value) || is.function(value) && is_operand(name, trees[[alt]])
    }, names)
    check_known(unknown, known, if (alt == arg) arg else paste0(arg, "$", alt), what)
  }
}

# Fields and the arguments of a function cannot be told from variables, so R judges such a tree.
free_names <- function(tree) {
  local <- any(c("$", "@", "function", "with") %in% all.names(tree))
  if (!local) unique(all.names(tree, functions = FALSE))
}

# Whether a name is an operand of the arithmetic at the top of a tree, where no function can be.
is_operand <- function(name, tree) {
  level <- list(tree)
  while (length(level) > 0L) {
    if (any(vapply(level, identical, NA, as.name(name)))) return(TRUE)
    level <- call_arguments(Filter(function(x) is.call(x) && is_lowerable(function_name(x)), level))
  }
  FALSE
}

#' The values of a name or call that holds only data
#' @param reader A result of `wide_reader()`.
#' @param part A name or a call.
#' @param table A result of `as_table()`. In its environment `shared`, if it has one, a method may
#'   keep what the parts have in common.
#' @param rows Increasing integers: the rows whose values are needed, or `NULL` for all.
#' @return A list of `value`, a double for each row of the table; and optionally `call`, which takes
#'   the place of `part` on new data.
#' @noRd
data_part <- function(reader, part, table, rows) UseMethod("data_part")
