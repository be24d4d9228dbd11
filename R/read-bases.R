# What a call learns from the data of a fit, so that other data are read in the same way.

# Calls that use only these functions need numbers.
arithmetic <- c(
  "I", "(", "+", "-", "*", "/", "^", "<", ">", "<=", ">=", "log", "log1p", "log2", "log10", "exp",
  "sqrt", "abs", "pmin", "pmax", "poly", "scale", "offset"
)

# Beside `arithmetic`, these act on each row alone, and on numbers unless they are given text.
row_functions <- c("==", "!=", "!", "&", "|", "ifelse", "%in%", "c")

# R's stack has room for calls this deep.
max_basis_depth <- 150L

#' A call that gives new data the bases and the summaries, such as `mean(x)`, of these data
#' @param inputs Named list: the columns that it reads.
#' @param depth Integer: how many calls lie above it.
#' @noRd
with_bases <- function(call, inputs, env, depth = 0L) {
  by_row <- setdiff(c(arithmetic, row_functions), c("poly", "scale"))
  if (!may_hold_basis(call, inputs, by_row) || depth > max_basis_depth) return(call)
  for (k in seq_along(call)[-1L]) {
    if (is.call(call[[k]])) call[[k]] <- with_bases(call[[k]], inputs, env, depth + 1L)
  }
  if (function_name(call) %in% by_row) call else own_basis(call, inputs, env)
}

may_hold_basis <- function(call, inputs, by_row) {
  !all(called_functions(call) %in% by_row) && any(all.vars(call) %in% names(inputs)) &&
    !function_name(call) %in% c("function", "~", "quote", "with", "local", "{", "$")
}

own_basis <- function(call, inputs, env) {
  value <- tryCatch(suppressWarnings(eval(call, inputs, env)), error = function(e) NULL)
  n <- NROW(inputs[[1L]])
  if (is.null(value) || !is.atomic(value)) return(call)
  if (NROW(value) == n) return(stats::makepredictcall(value, call))
  if (anyNA(value)) call else value
}
