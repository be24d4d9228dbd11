# Utilities as a graph of primitive operations, in which equal subexpressions are one node.
#
# A node is a list of `id`, `op`, `args`, `value`, `depth` and `uses`. The leaves are a "number", a
# "parameter" (by name), a data "part", a person's "draw" and a "situation_draw" (by position).
# Every other `op` is the name of the R function that computes it.

max_node_depth <- 150L

# The bits of `uses`. A kink is an operation that D() cannot differentiate.
use_bits <- c(part = 1L, parameter = 2L, draw = 4L, situation_draw = 8L, kink = 16L)
kinked_operations <- c("abs", "pmin", "pmax", "<", "==", "ifelse")

uses_only <- function(node, ...) bitwAnd(node$uses, bitwNot(sum(use_bits[c(...)]))) == 0L

is_data_node <- function(node) uses_only(node, "part")

is_slot_node <- function(node) uses_only(node, "parameter")

is_data_branch <- function(node) node$op == "ifelse" && is_data_node(node$args[[1L]])

is_number_node <- function(node, value) node$op == "number" && isTRUE(node$value == value)

#' @param graph An environment with the environment `nodes` and their count `n`.
#' @param key String: what tells the node from all others.
#' @noRd
intern_node <- function(graph, key, op, args = list(), value = NULL, uses = 0L, depth = 0L) {
  node <- graph$nodes[[key]]
  if (!is.null(node)) return(node)
  check_depth(depth)
  graph$n <- graph$n + 1L
  node <- list(id = graph$n, op = op, args = args, value = value, uses = uses, depth = depth)
  assign(key, node, graph$nodes)
  node
}

check_depth <- function(depth) {
  if (depth > max_node_depth) {
    abort("A utility is nested beyond the limit of ", max_node_depth, " operations in depth.")
  }
}

number_node <- function(graph, value) {
  intern_node(graph, sprintf("%a", as.double(value)), "number", value = as.double(value))
}

leaf_node <- function(graph, op, position, value = position) {
  intern_node(graph, paste(op, position), op, value = value, uses = use_bits[[op]])
}

#' The node of an operation, with numbers folded
#' @param op String: a primitive.
#' @param ... Nodes.
#' @noRd
operation_node <- function(graph, op, ...) {
  args <- list(...)
  uses <- depth <- 0L
  key <- op
  for (arg in args) {
    uses <- bitwOr(uses, arg$uses)
    depth <- max(depth, arg$depth)
    key <- paste(key, arg$id)
  }
  if (uses == 0L) {
    folded <- evaluate_calls(list(as.call(c(as.name(op), lapply(args, `[[`, "value")))), NULL)
    return(number_node(graph, folded))
  }
  if (op %in% kinked_operations && uses != use_bits[["part"]]) {
    uses <- bitwOr(uses, use_bits[["kink"]])
  }
  simpler_node(graph, op, args) %||% intern_node(graph, key, op, args, NULL, uses, depth + 1L)
}

# `NULL`, or a cheaper node with the same value.
simpler_node <- function(graph, op, args) {
  a <- args[[1L]]
  b <- args[[length(args)]]
  switch(op,
    "*" = if (is_number_node(a, 1)) b else scaled_node(graph, op, a, b),
    "/" = scaled_node(graph, op, a, b),
    "^" = if (is_number_node(b, 2)) operation_node(graph, "*", a, a),
    "ifelse" = if (a$op == "number") args[[3L - isTRUE(a$value != 0)]]
  )
}

# The data in a product go to its right and gather there, so that R multiplies them once.
scaled_node <- function(graph, op, a, b) {
  if (is_number_node(b, 1)) return(a)
  if (is_data_node(a) == is_data_node(b)) return(NULL)
  if (is_data_node(a)) return(if (op == "*") operation_node(graph, op, b, a))
  if (a$op != "*" || !is_data_node(a$args[[2L]])) return(NULL)
  operation_node(graph, "*", a$args[[1L]], operation_node(graph, op, a$args[[2L]], b))
}

# Adding in pairs keeps a long sum shallow.
sum_node <- function(graph, nodes) {
  n <- length(nodes)
  if (n <= 1L) return(if (n == 1L) nodes[[1L]] else number_node(graph, 0))
  half <- seq_len((n + 1L) %/% 2L)
  a <- sum_node(graph, nodes[half])
  b <- sum_node(graph, nodes[-half])
  if (b$op == "-" && length(b$args) == 1L) return(operation_node(graph, "-", a, b$args[[1L]]))
  operation_node(graph, "+", a, b)
}

#' A node as an R call. Data part k is the name `.k`, and draws go by their own names.
#' @noRd
node_call <- function(node) {
  switch(node$op,
    number = node$value,
    part = as.name(paste0(".", node$value)),
    parameter = ,
    draw = as.name(node$value),
    if (node$op == "*" && node$args[[1L]]$id == node$args[[2L]]$id) {
      call("^", node_call(node$args[[1L]]), 2)
    } else {
      as.call(c(as.name(node$op), lapply(node$args, node_call)))
    }
  )
}

#' A node of data alone that is missing where a node's data are, but for branches not taken
#' @param known An environment: the results so far, by `id`.
#' @noRd
needed_data <- function(graph, node, known = new.env(parent = emptyenv())) {
  if (is_data_node(node)) return(node)
  key <- as.character(node$id)
  if (is.null(known[[key]])) {
    args <- lapply(node$args, needed_data, graph = graph, known = known)
    known[[key]] <- if (is_data_branch(node)) {
      operation_node(graph, "ifelse", args[[1L]], args[[2L]], args[[3L]])
    } else {
      ids <- vapply(args, function(arg) if (arg$op == "number") 0L else arg$id, 0L)
      sum_node(graph, args[ids > 0L & !duplicated(ids)])
    }
  }
  known[[key]]
}
