# The values of a formula's variables. They are computed from the rows that take part, so that
# nothing in another row affects a basis, a level or an error.

#' @param expression A name or a call.
#' @param name String: how the formula writes it.
#' @param table A result of `as_table()`.
#' @param rows Increasing integers: the table rows that take part, or `NULL` for all.
#' @param env The environment of whatever is not a column.
#' @param kind `NULL`, or for new data the fit's result of `describe_variable()`.
#' @return A list of `value`, a double vector or matrix, a logical vector or a factor with an entry
#'   for each table row; and `call`, which gives the same basis on other data.
#' @noRd
read_variable <- function(expression, name, table, rows, env, kind = NULL) {
  if (is.name(expression)) {
    value <- plain_values(table$columns[[as.character(expression)]], name)
    if (is.numeric(value)) return(list(value = as_doubles(value), call = expression))
    value <- take_rows(value, rows)
    if (is.null(kind$levels)) value <- numbers_from_text(value, name, rows, !is.null(kind))
  } else {
    inputs <- call_inputs(expression, table, rows)
    value <- tryCatch(
      evaluate_complete(expression, inputs, env, is.null(kind)),
      error = function(e) abort_variable(e, expression, name, table, env)
    )
    expression <- attr(value, "basis") %||% expression
    if (NROW(value) != length(rows %||% seq_len(table$n))) {
      abort("`", name, "` in the formula does not have one value for each row.")
    }
    value <- plain_values(value, name)
  }
  value <- typed_values(value, name)
  if (!is.null(rows)) value <- take_rows(value, replace(rep(NA, table$n), rows, seq_along(rows)))
  list(value = value, call = expression)
}

as_doubles <- function(x) {
  if (NCOL(x) > 1L || !is.null(colnames(x))) {
    return(matrix(as.double(x), nrow(x), dimnames = list(NULL, colnames(x))))
  }
  if (is.double(x) && is.null(dim(x)) && !is.object(x)) x else as.double(x)
}

typed_values <- function(value, name) {
  if (is.logical(value) && NCOL(value) == 1L) return(as.vector(value))
  if (!is.character(value) && !is.factor(value)) return(as_doubles(value))
  if (NCOL(value) > 1L) abort("`", name, "` in the formula is a matrix of text.")
  labels <- label_values(if (is.factor(value)) value else as.vector(value))
  structure(
    labels$index, levels = labels$levels, class = c(if (is.ordered(value)) "ordered", "factor"),
    contrasts = attr(value, "contrasts")
  )
}

call_inputs <- function(call, table, rows) {
  names <- intersect(all.vars(call), names(table$columns))
  numeric <- all(called_functions(call) %in% arithmetic)
  Map(function(x, name) {
    if (inherits(x, "integer64")) x <- as.double(plain_values(x, name))
    x <- take_rows(if (numeric && has_own_missing(x)) as.vector(unclass(x)) else x, rows)
    if (numeric) numbers_from_text(x, name, rows) else x
  }, table$columns[names], names)
}

# A call that fails on missing values, as poly() does, gets the complete rows.
evaluate_complete <- function(call, inputs, env, learn) {
  tryCatch(evaluate_with_basis(call, inputs, env, learn), error = function(e) {
    complete <- complete_rows(inputs)
    if (all(complete) || !any(complete)) stop(e)
    value <- evaluate_complete(call, lapply(inputs, take_rows, which(complete)), env, learn)
    take_rows(value, ifelse(complete, cumsum(complete), NA))
  })
}

# Logical: the rows in which no column of the list `inputs` is missing.
complete_rows <- function(inputs) {
  Reduce(`&`, lapply(Filter(is.atomic, inputs), stats::complete.cases), TRUE)
}

# Evaluating again with the basis makes the fit's columns exactly those of a prediction.
evaluate_with_basis <- function(call, inputs, env, learn) {
  if (identical(call[[1L]], quote(offset))) call[[1L]] <- quote(`(`)
  value <- eval(call, inputs, env)
  basis <- if (learn) with_bases(call, inputs, env) else call
  if (identical(basis, call)) value else structure(eval(basis, inputs, env), basis = basis)
}

abort_variable <- function(error, call, name, table, env) {
  is_value <- function(name) !is.null(look_up(name, env)) && !is.function(look_up(name, env))
  check_columns(table, Filter(Negate(is_value), all.vars(call)), "formula")
  abort("`", name, "` in the formula cannot be computed: ", conditionMessage(error), ".")
}
