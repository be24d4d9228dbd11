# The graph of a GEV model, and its form for C; see `nest_graph` in src/model/model.h.

#' A graph of nests, in which children come before their parents and the root is last
#'
#' Nest m has the logsum `S = log(sum(exp(inward * value(child) + offset)))` and the value
#' `outward * S`. Nests that are in no other, and alternatives that are in none, hang from the root.
#' @param nests Character: the names of the nests.
#' @param inward,outward Lists of slots, one per nest.
#' @param edges List of `parent` (a nest, or `NA` for the root), `child` (an alternative's label or
#'   a nest), and the flag `to_nest`.
#' @param offset List of slots, one per edge.
#' @param homogeneous Logical: whether adding a constant to all utilities changes no probability.
#' @param root The slot of the scale at the root.
#' @noRd
new_graph <- function(nests, inward, outward, edges, offset, homogeneous = TRUE, root = 1) {
  order <- children_first(nests, edges)
  nests <- nests[order]
  top <- setdiff(nests, edges$child[edges$to_nest])
  to_nest <- c(edges$to_nest, rep(TRUE, length(top)))
  child <- c(edges$child, top)
  list(
    names = nests, inward = c(inward[order], root),
    outward = c(outward[order], if (is.numeric(root)) 1 / root else call("/", 1, root)),
    parent = match(c(edges$parent, rep(NA, length(top))), nests, nomatch = length(nests) + 1L),
    nest = ifelse(to_nest, match(child, nests), NA_integer_),
    leaf = ifelse(to_nest, NA_character_, child), offset = unname(c(offset, numeric(length(top)))),
    homogeneous = homogeneous
  )
}

# The graph of a logit, in which every alternative hangs from the root.
flat_graph <- function() {
  edges <- list(parent = character(), child = character(), to_nest = logical())
  new_graph(character(), list(), list(), edges, list())
}

# Integer: the nests by their height above the alternatives, and otherwise as they were given.
children_first <- function(nests, edges) {
  inner <- edges$to_nest & !is.na(edges$parent)
  children <- split(edges$child[inner], factor(edges$parent[inner], nests))
  found <- dependency_order(children, nests)
  if (!is.null(found$circle)) {
    abort("The nests form a cycle: ", paste0("`", found$circle, "`", collapse = " holds "), ".")
  }
  height <- integer(length(nests))
  for (m in match(found$order, nests)[lengths(children[found$order]) > 0L]) {
    height[m] <- 1L + max(height[match(children[[m]], nests)])
  }
  order(height)
}

#' The graph for C, with each row's group and the list of its kernel `slots`
#' @param nests A model's `nests`: a result of `new_graph()`, or nests by a column.
#' @param table A data frame.
#' @param choices Its choices.
#' @param whole For a sample of alternatives, logical: whether each nest is sampled whole.
#' @noRd
graph_of_rows <- function(nests, table, choices, whole = NULL) {
  if (is.null(nests$column)) return(compile_graph(nests, choices$alternatives, choices$alt, whole))
  nest <- labels_at(table, nests$column, choices)
  lambda <- unname(nests$lambda[nest$levels])
  if (nests$shared) {
    # Such nests are alike, so a situation's own can be numbered from 1. Thousands of zones then
    # cost no more than the few that a situation has.
    number <- .Call(ffi_number_within, nest$index, choices$first_row, length(lambda))$number
    kinds <- unique(whole)
    most <- max(number)
    if (length(kinds) > 1L) number <- number + most * unname(whole != kinds[1L])[nest$index]
    whole <- rep(kinds, each = most)
    nest <- list(index = number, levels = as.character(seq_len(max(most, length(whole)))))
    lambda <- rep(unname(nests$lambda[1L]), length(nest$levels))
  } else {
    check_known(nest$levels, names(nests$lambda), nests$column, "a nest of the fitted model")
  }
  scales <- lambda_slots(lambda, nests$homogeneous)
  edges <- list(parent = nest$levels, child = nest$levels, to_nest = logical(length(lambda)))
  graph <- new_graph(
    nest$levels, scales$inward, scales$outward, edges, as.list(numeric(length(lambda))),
    nests$homogeneous
  )
  compile_graph(graph, nest$levels, nest$index, whole)
}

#' @param graph A result of `new_graph()`. It may have a selection `bias`, a list of slots named by
#'   alternative, which multiply their odds by `exp(bias)`.
#' @param labels Character: the leaves that occur in the data.
#' @param leaf Integer: each row's position in `labels`.
#' @param whole As for `graph_of_rows()`.
#' @noRd
compile_graph <- function(graph, labels, leaf, whole = NULL) {
  root <- length(graph$inward)
  loose <- setdiff(labels, graph$leaf)
  parent <- c(graph$parent, rep(root, length(loose)))
  nest <- c(graph$nest, rep(NA_integer_, length(loose)))
  label <- c(graph$leaf, loose)
  bias <- if (!is.null(graph$bias)) lapply(label, function(leaf) graph$bias[[leaf]] %||% 0)
  every <- c(graph$inward, graph$outward, graph$offset, numeric(length(loose)), bias)
  key <- vapply(every, deparse1, "", control = "digits17")
  slot <- match(key, unique(key)) - 1L
  offset <- slot[2L * root + seq_along(label)]
  bias <- slot[-seq_len(2L * root + length(label))]

  # Leaves with the same edges form a group, which takes the edges of its first leaf.
  to_leaf <- is.na(nest)
  leaves <- unique(label[to_leaf])
  edges <- split(paste(parent, offset, bias)[to_leaf], match(label[to_leaf], leaves))
  signature <- vapply(edges, paste, "", collapse = ";")
  group <- match(signature, unique(signature))
  kept <- which(!to_leaf | label %in% leaves[!duplicated(group)])
  kept <- kept[order(parent[kept])]
  child <- ifelse(to_leaf, group[match(label, leaves)], max(group) + nest)[kept] - 1L
  compiled <- list(
    slots = unname(every[!duplicated(key)]), homogeneous = graph$homogeneous, n_groups = max(group),
    group = (group[match(labels, leaves)] - 1L)[leaf], inward = slot[seq_len(root)],
    outward = slot[root + seq_len(root)], first_edge = c(0L, cumsum(tabulate(parent[kept], root))),
    child = child, offset = offset[kept], tree = !anyDuplicated(child),
    whole = if (!is.null(whole)) as.integer(c(whole, FALSE))
  )
  if (length(bias) > 0L) compiled$bias <- bias[match(leaves[!duplicated(group)], label)]
  compiled
}

#' Whether a compiled graph is a nested logit of two levels, on whole choice sets
#' @param graph `NULL`, or an engine's graph.
#' @noRd
has_plain_nests <- function(graph) {
  if (!isTRUE(graph$tree) || !is.null(graph$bias) || !is.null(graph$log_expansion)) return(FALSE)
  in_nests <- seq_len(graph$first_edge[length(graph$inward)])
  all(graph$child[in_nests] < graph$n_groups) &&
    all(vapply(graph$slots[unique(graph$offset) + 1L], identical, NA, 0))
}

lambda_slots <- function(lambda, normalised) {
  outward <- lapply(lambda, function(name) if (is.na(name)) 1 else symbol_of(name))
  inward <- lapply(
    outward, function(slot) if (normalised && is.name(slot)) call("/", 1, slot) else 1
  )
  list(inward = inward, outward = outward)
}
