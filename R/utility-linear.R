# Finding the linear model in utilities, where there is one.
#
# A term is the product of three nodes: `slot` holds parameters, `random` is a draw or a function of
# draws and parameters, and `data` holds data and numbers. Each may be 1.

# A product of two sums is multiplied out only up to this many terms.
max_distributed_terms <- 256L

#' A list of the terms that add up to a node, or `NULL` if it has no such form
#' @noRd
node_terms <- function(graph, node) {
  one <- number_node(graph, 1)
  term <- function(slot = one, random = one, data = one) {
    list(list(slot = slot, random = random, data = data))
  }
  if (is_data_node(node)) return(term(data = node))
  scaling <- node$op %in% c("*", "/") || node$op == "-" && length(node$args) == 1L
  if (is_slot_node(node) && !scaling) return(term(slot = node))
  terms <- if (node$op %in% c("+", "-", "*", "/")) {
    combined_terms(graph, node)
  } else if (is_data_branch(node)) {
    branch_terms(graph, node)
  } else if (uses_only(node, "parameter", "draw", "kink")) {
    term(random = node)
  }
  terms %||% if (is_personal(graph, node)) term(random = node)
}

#' Whether a node is left to the program that runs once for each person and draw
#' @param graph Its `traits` are the data parts that are constant for a person, or `NULL` if there
#'   is no such program.
#' @noRd
is_personal <- function(graph, node) {
  !is.null(graph$traits) && uses_only(node, "part", "parameter", "draw", "kink") &&
    all(grep("^[.][0-9]+$", all.vars(node_call(node)), value = TRUE) %in% graph$traits)
}

with_data <- function(terms, change) {
  lapply(terms, function(term) replace(term, "data", list(change(term$data))))
}

branch_terms <- function(graph, node) {
  yes <- node_terms(graph, node$args[[2L]])
  no <- node_terms(graph, node$args[[3L]])
  if (is.null(yes) || is.null(no)) return(NULL)
  zero <- number_node(graph, 0)
  branch <- function(yes, no) operation_node(graph, "ifelse", node$args[[1L]], yes, no)
  c(with_data(yes, function(x) branch(x, zero)), with_data(no, function(x) branch(zero, x)))
}

combined_terms <- function(graph, node) {
  b <- node_terms(graph, node$args[[length(node$args)]])
  if (is.null(b)) return(NULL)
  if (node$op == "-") b <- with_data(b, function(x) operation_node(graph, "-", x))
  if (length(node$args) == 1L) return(b)
  square <- node$args[[1L]]$id == node$args[[2L]]$id && node$op == "*"
  a <- if (square) b else node_terms(graph, node$args[[1L]])
  if (is.null(a)) return(NULL)
  if (node$op %in% c("+", "-")) c(a, b) else distributed_terms(graph, node$op, a, b)
}

distributed_terms <- function(graph, op, a, b) {
  if (op == "/" && length(b) > 1L) return(NULL)
  if (length(a) * length(b) > max(length(a), length(b), max_distributed_terms)) return(NULL)
  product <- function(x, y) Map(operation_node, x, y, MoreArgs = list(graph = graph, op = op))
  Map(product, rep(a, each = length(b)), rep(b, length(a)))
}

#' A node as a coefficient of the model description, or `NULL` if it is none
#' @return A list of `link`, the slot `mean`, and the `dim` and slot `value` of each spread.
#' @noRd
as_coefficient <- function(graph, node) {
  if (is_slot_node(node)) return(list(link = "identity", mean = node_call(node)))
  if (!uses_only(node, "parameter", "draw", "kink")) return(NULL)
  floor <- if (node$op == "pmax") vapply(node$args, is_number_node, NA, 0)
  link <- if (node$op == "exp") "exp" else if (any(floor)) "censored" else "identity"
  index <- switch(link, exp = node$args[[1L]], censored = node$args[[2L - floor[2L]]], node)
  affine <- affine_in_draws(graph, index)
  if (length(affine$dim) > 0L) c(list(link = link), affine)
}

affine_in_draws <- function(graph, node) {
  terms <- node_terms(graph, node)
  dim <- vapply(terms, function(term) {
    switch(term$random$op, number = 0L, draw = match(term$random$value, names(graph$shapes)), -1L)
  }, 0L)
  if (length(dim) == 0L || any(dim < 0L)) return(NULL)
  total <- function(d) {
    weights <- lapply(terms[dim == d], function(term) {
      operation_node(graph, "*", term$data, term$slot)
    })
    node_call(sum_node(graph, weights))
  }
  dims <- sort(unique(dim[dim > 0L]))
  list(mean = total(0L), dim = dims, value = lapply(dims, total))
}

#' Utilities as coefficients times columns, or `NULL` if they are not linear
#' @param utilities List of nodes, one per alternative.
#' @return A list of `coefs`, in the model's order, and the `dense`, `indexed` and `offset` of a
#'   plan; see `compile_utilities()`.
#' @noRd
linear_form <- function(graph, utilities) {
  terms <- lapply(utilities, node_terms, graph = graph)
  if (any(lengths(terms) == 0L)) return(NULL)
  columns <- collect_columns(graph, terms)
  constant <- vapply(columns, function(column) column$coef$op == "number", NA)
  offset <- if (any(constant)) column_calls(columns[[which(constant)]])
  columns <- merge_columns(graph, columns[!constant])
  coefs <- lapply(columns, function(column) named_coefficient(graph, column$coef))
  if (any(lengths(coefs) == 0L)) return(NULL)
  random <- vapply(coefs, function(coef) length(coef$dim) > 0L || !is.null(coef$personal), NA)
  sparse <- !random & 3L * lengths(lapply(columns, `[[`, "alt")) <= length(utilities)
  order <- order(!random, sparse)
  columns <- lapply(columns[order], column_calls)
  list(
    coefs = coefs[order], n_varying = sum(random), dense = columns[!sparse[order]],
    indexed = indexed_terms(columns, which(sparse[order])), offset = offset
  )
}

column_calls <- function(column) list(alt = column$alt, call = lapply(column$data, node_call))

# A coefficient goes by the name of its mean where that is a parameter.
named_coefficient <- function(graph, node) {
  coef <- as_coefficient(graph, node)
  if (is.null(coef) && is_personal(graph, node)) {
    coef <- list(link = "identity", mean = 0, personal = node_call(node))
  }
  if (is.null(coef)) return(NULL)
  name <- if (is.name(coef$mean)) as.character(coef$mean) else deparse1(node_call(node))
  c(coef, list(name = name))
}

#' One column for each distinct coefficient: its node `coef`, and `data` in the alternatives `alt`
#' @param terms List: the terms of each alternative.
#' @noRd
collect_columns <- function(graph, terms) {
  alt <- rep(seq_along(terms), lengths(terms))
  terms <- unlist(terms, recursive = FALSE, use.names = FALSE)
  coefs <- lapply(terms, function(term) operation_node(graph, "*", term$slot, term$random))
  lapply(positions_by(vapply(coefs, `[[`, 0L, "id")), function(own) {
    data <- lapply(positions_by(alt[own]), function(k) {
      sum_node(graph, lapply(terms[own[k]], `[[`, "data"))
    })
    list(coef = coefs[[own[1L]]], alt = unique(alt[own]), data = data)
  })
}

# The positions of each distinct value, in the order of first appearance.
positions_by <- function(key) unname(split(seq_along(key), match(key, key)))

# Coefficients with the same column add up, which puts a mean and its spreads back together.
merge_columns <- function(graph, columns) {
  key <- vapply(columns, function(column) {
    additive <- is_slot_node(column$coef) || !is.null(affine_in_draws(graph, column$coef))
    ids <- vapply(column$data, `[[`, 0L, "id")
    paste(c(if (!additive) -column$coef$id, column$alt, ids), collapse = " ")
  }, "")
  lapply(positions_by(key), function(own) {
    replace(columns[[own[1L]]], "coef", list(sum_node(graph, lapply(columns[own], `[[`, "coef"))))
  })
}

#' Sparse columns as indexed terms: term k holds the k-th of them in each alternative
#' @param which Integer: their positions among `columns`, and so among the coefficients.
#' @noRd
indexed_terms <- function(columns, which) {
  alts <- lapply(columns[which], `[[`, "alt")
  alt <- as.integer(unlist(alts))
  calls <- do.call(c, lapply(columns[which], `[[`, "call"))
  coef <- rep(which, lengths(alts))
  rank <- replace(alt, order(alt), sequence(tabulate(alt)))
  lapply(positions_by(rank), function(k) list(alt = alt[k], call = calls[k], coef = coef[k]))
}
