# From R calls to the nodes of utility-nodes.R. Nothing that the user wrote is evaluated here.

# The functions that may hold parameters or draws, each written in primitives or in others of these.
primitive_arity <- c(
  exp = 1L, expm1 = 1L, log1p = 1L, sqrt = 1L, abs = 1L, sin = 1L, cos = 1L, atan = 1L, tanh = 1L,
  gamma = 1L, lgamma = 1L, digamma = 1L, trigamma = 1L, "*" = 2L, "/" = 2L, "^" = 2L, "<" = 2L,
  "==" = 2L
)
slot_only_functions <- c("gamma", "lgamma", "digamma", "trigamma")

# A name with a dot in front is a primitive whose R function takes further arguments.
rewritten_functions <- list(
  log = function(x, base = NULL) if (is.null(base)) quote(.log(x)) else quote(.log(x) / .log(base)),
  log2 = function(x) quote(log(x, 2)),
  log10 = function(x) quote(log(x, 10)),
  tan = function(x) quote(sin(x) / cos(x)),
  sinh = function(x) quote((expm1(x) - expm1(-x)) / 2),
  cosh = function(x) quote((exp(x) + exp(-x)) / 2),
  asin = function(x) quote(2 * atan(x / (1 + sqrt(1 - x^2)))),
  acos = function(x) bquote(.(pi / 2) - asin(x)),
  pnorm = function(q, mean = 0, sd = 1) quote(.pnorm((q - mean) / sd)),
  dnorm = function(x, mean = 0, sd = 1) {
    bquote(exp(-0.5 * ((x - mean) / sd)^2) / (sd * .(sqrt(2 * pi))))
  },
  plogis = function(q, location = 0, scale = 1) quote(1 / (1 + exp((location - q) / scale))),
  qlogis = function(p) quote(log(p / (1 - p))),
  sign = function(x) quote((0 < x) - (x < 0)),
  ifelse = function(test, yes, no) quote(.ifelse(test, yes, no)),
  "if" = function(test, yes, no) quote(.ifelse(test, yes, no)),
  ">" = function(a, b) quote(b < a),
  "<=" = function(a, b) quote(1 - (b < a)),
  ">=" = function(a, b) quote(1 - (a < b)),
  "!=" = function(a, b) quote(1 - (a == b)),
  "!" = function(x) quote(x == 0),
  "&" = function(a, b) quote(ifelse(a, b != 0, 0)),
  "|" = function(a, b) quote(ifelse(a, 1, b != 0)),
  "&&" = function(a, b) quote(a & b),
  "||" = function(a, b) quote(a | b),
  I = function(x) quote(x),
  "{" = function(x) quote(x),
  as.numeric = function(x) quote(x)
)
dotted_primitives <- c(.log = "log", .pnorm = "pnorm", .ifelse = "ifelse")
extreme_functions <- c(pmin = "pmin", pmax = "pmax", min = "pmin", max = "pmax")
arithmetic_operators <- c("(", "+", "-", "*", "/")

#' An empty graph, which knows what the names in a utility stand for
#' @param parameters Character.
#' @param draws Named character, from `as_distributions()`.
#' @param per_situation Character: the draws that are made anew in each situation.
#' @param constants Named numeric: names that stand for numbers.
#' @noRd
new_node_graph <- function(parameters, draws, per_situation, constants) {
  graph <- list2env(
    list(nodes = new.env(parent = emptyenv()), n = 0L, parts = list()),
    parent = emptyenv()
  )
  shapes <- stats::setNames(distributions[draws, "shape"], names(draws))
  graph$shapes <- shapes[!names(draws) %in% per_situation]
  graph$situation_shapes <- shapes[names(draws) %in% per_situation]
  leaves <- c(
    lapply(seq_along(parameters), function(k) leaf_node(graph, "parameter", k, parameters[k])),
    lapply(seq_along(draws), function(k) draw_node(graph, names(draws)[k], draws[[k]]))
  )
  graph$unknowns <- list2env(stats::setNames(leaves, c(parameters, names(draws))), NULL, emptyenv())
  graph$constants <- constants
  graph
}

draw_node <- function(graph, name, distribution) {
  node <- if (name %in% names(graph$shapes)) {
    leaf_node(graph, "draw", match(name, names(graph$shapes)), name)
  } else {
    leaf_node(graph, "situation_draw", match(name, names(graph$situation_shapes)))
  }
  switch(distributions[distribution, "link"],
    identity = node,
    exp = operation_node(graph, "exp", node),
    negative_exp = operation_node(graph, "-", operation_node(graph, "exp", node)),
    censored = operation_node(graph, "pmax", number_node(graph, 0), node)
  )
}

#' The node of a tree
#' @param tree A number, a name, a call, or a node.
#' @param depth Integer: how many calls lie above it.
#' @noRd
lower_tree <- function(graph, tree, depth = 0L) {
  check_depth(depth)
  if (!is.call(tree)) return(lower_leaf(graph, tree))
  name <- function_name(tree)
  if (name %in% c("(", "+", "-")) return(lower_sum(graph, tree, depth))
  if (is_data_part(graph, tree, name)) return(part_node(graph, tree))
  if (!is_lowerable(name)) {
    abort(
      "`", name, "()` cannot be differentiated, so its arguments may hold data but no parameter ",
      "or draw. The help page of `rum_utilities()` lists the functions that can."
    )
  }
  if (any(vapply(as.list(tree), is_empty_argument, NA))) abort_arguments(name)
  args <- lapply(as.list(tree)[-1L], lower_tree, graph = graph, depth = depth + 1L)
  lower_call(graph, name, args)
}

is_empty_argument <- function(x) is.name(x) && !nzchar(x)

is_lowerable <- function(name) {
  name %in% c(
    names(primitive_arity), names(rewritten_functions), names(extreme_functions),
    arithmetic_operators
  )
}

# Arithmetic is left out of the parts, so that a column or a basis is one part wherever it is used.
is_data_part <- function(graph, call, name) {
  if (name %in% arithmetic_operators) return(FALSE)
  names <- all.names(call, functions = FALSE)
  if (any(lengths(mget(names, graph$unknowns, ifnotfound = list(NULL))) > 0L)) return(FALSE)
  plain <- all(names %in% names(graph$constants)) &&
    all(is_lowerable(setdiff(all.names(call), names)))
  !plain
}

lower_leaf <- function(graph, tree) {
  if (is.list(tree)) return(tree)
  if (is.name(tree)) {
    name <- as.character(tree)
    if (name %in% names(graph$constants)) return(number_node(graph, graph$constants[[name]]))
    return(graph$unknowns[[name]] %||% part_node(graph, tree))
  }
  if (length(tree) != 1L || !is.numeric(tree) && !is.logical(tree)) {
    abort("A utility holds `", deparse1(tree), "` where a number is needed.")
  }
  number_node(graph, tree)
}

part_node <- function(graph, tree) {
  key <- if (is.name(tree)) paste0("`", tree, "`") else deparse1(tree, control = "exact")
  # R limits the length of a name, so a part with a longer key is not shared.
  position <- length(graph$parts) + 1L
  key <- if (nchar(key, "bytes") < 9000L) enc2native(paste("part", key)) else paste(position)
  node <- intern_node(graph, key, "part", value = position, uses = use_bits[["part"]])
  if (node$value == position) graph$parts[[position]] <- tree
  node
}

# R nests a sum as deeply as it is long, so it is taken apart with a stack instead of recursion.
lower_sum <- function(graph, tree, depth) {
  stack <- list(list(tree, FALSE))
  top <- 1L
  nodes <- list()
  while (top > 0L) {
    tree <- stack[[top]][[1L]]
    negative <- stack[[top]][[2L]]
    top <- top - 1L
    name <- if (is.call(tree) && length(tree) %in% 2:3) function_name(tree) else ""
    if (name %in% c("(", "+", "-")) {
      stack[top + 1L] <- list(list(tree[[length(tree)]], xor(negative, name == "-")))
      if (length(tree) == 3L) stack[top + 2L] <- list(list(tree[[2L]], negative))
      top <- top + length(tree) - 1L
    } else {
      node <- lower_tree(graph, tree, depth + 1L)
      nodes[length(nodes) + 1L] <- list(if (negative) operation_node(graph, "-", node) else node)
    }
  }
  sum_node(graph, nodes)
}

#' @param name String: a function for which `is_lowerable()` holds.
#' @param args List of nodes, named as in the call.
#' @noRd
lower_call <- function(graph, name, args) {
  apply <- function(op, args) do.call(operation_node, c(list(graph, op), unname(args)))
  if (name %in% names(rewritten_functions)) return(lower_rewritten(graph, name, args))
  if (name %in% names(extreme_functions)) {
    if (length(args) < 2L || !is.null(names(args))) abort_arguments(name)
    return(Reduce(function(a, b) apply(extreme_functions[[name]], list(a, b)), args))
  }
  if (name %in% names(primitive_arity) && length(args) != primitive_arity[[name]]) {
    abort_arguments(name)
  }
  if (name %in% slot_only_functions && !is_slot_node(args[[1L]])) {
    abort("`", name, "()` can be differentiated only where it holds nothing but parameters.")
  }
  apply(if (name %in% names(dotted_primitives)) dotted_primitives[[name]] else name, args)
}

abort_arguments <- function(name) {
  abort("`", name, "()` cannot be differentiated with the arguments that a utility gives it.")
}

lower_rewritten <- function(graph, name, args) {
  rule <- rewritten_functions[[name]]
  matched <- tryCatch(match.call(rule, as.call(c(as.name(name), args))), error = function(e) NULL)
  values <- as.list(formals(rule))
  values[names(matched)[-1L]] <- as.list(matched)[-1L]
  if (is.null(matched) || any(vapply(values, is.name, NA))) abort_arguments(name)
  expand <- function(tree) {
    if (is.name(tree)) return(expand(values[[as.character(tree)]]))
    if (!is.call(tree)) return(lower_leaf(graph, tree))
    operands <- lapply(as.list(tree)[-1L], expand)
    head <- function_name(tree)
    if (head == "(") operands[[1L]] else lower_call(graph, head, operands)
  }
  expand(do.call(rule, values))
}
