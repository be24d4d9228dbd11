# R's calls and symbols as data.

# Symbols are in the native encoding, which in a C locale cannot hold every name. So a name is
# translated wherever it meets a symbol, and stays as it is everywhere else.
symbol_of <- function(name) as.name(enc2native(name))

by_symbol <- function(values) {
  stats::setNames(as.list(values), if (!is.null(names(values))) enc2native(names(values)))
}

#' @param expressions A list of slots.
#' @param values A named list of what replaces each name.
#' @noRd
substitute_all <- function(expressions, values) {
  if (length(values) == 0L) return(expressions)
  as.list(do.call(substitute, list(as.call(c(list(list), expressions)), by_symbol(values))))[-1L]
}

sum_of <- function(a, b) call("+", a, b)

product_of <- function(a, b) call("*", a, b)

called_functions <- function(call) setdiff(all.names(call), all.vars(call))

function_name <- function(call) {
  head <- call[[1L]]
  if (is.name(head)) as.character(head) else sub("^(base|stats)::", "", deparse1(head))
}

# The arguments of every call in a list of trees, as one list.
call_arguments <- function(trees) {
  unlist(lapply(trees, function(tree) if (is.call(tree)) as.list(tree)[-1L]), recursive = FALSE)
}

# The distinct names in a list of trees.
tree_names <- function(trees) unique(as.character(unlist(lapply(trees, all.vars))))
