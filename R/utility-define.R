# Named expressions. They are written out wherever they are used; the graph of nodes then makes
# each of them one node again.

# The most names that a definition may hold once it is written out.
max_definition_size <- 1e5

check_definitions <- function(define, unknowns, columns) {
  if (length(define) == 0L) return(invisible())
  if (!is.list(define) || !has_distinct_names(define) || !all(vapply(define, is_one_sided, NA))) {
    abort(
      "`define` must be a list of one-sided formulas, each with a name of its own, as in ",
      "`list(attitude = ~ g * age + eta)`."
    )
  }
  taken <- list("a parameter or draw" = unknowns, "a column of `data`" = columns)
  for (what in names(taken)) {
    both <- intersect(names(define), taken[[what]])
    for (name in both) abort("`", name, "` is both a definition and ", what, ". Rename one.")
  }
}

#' Named list: each definition in terms of parameters, draws and data
#' @param trees Named list.
#' @param scope A list of the `unknowns`, the `table` and the `env` of the formulas.
#' @param keep Logical for each row, or `NULL`.
#' @noRd
expand_definitions <- function(trees, scope, keep) {
  if (length(trees) == 0L) return(list())
  found <- dependency_order(lapply(trees, all.vars), names(trees))
  if (!is.null(found$circle)) {
    circle <- paste0("`", found$circle, "`", collapse = " uses ")
    abort("The definitions form a circle: ", circle, ".")
  }
  for (name in found$order) {
    tree <- substitute_all(trees[name], trees[intersect(all.vars(trees[[name]]), names(trees))])
    if (length(all.names(tree[[1L]])) > max_definition_size) {
      abort("`", name, "` holds over ", big_number(max_definition_size), " terms when written out.")
    }
    trees[[name]] <- with_common_bases(tree[[1L]], scope, keep)
  }
  trees
}

# `scale(age)` or `age - mean(age)` must be the same in every outcome, whatever its rows.
with_common_bases <- function(tree, scope, keep, depth = 0L) {
  if (!is.call(tree) || all(called_functions(tree) %in% arithmetic_operators)) return(tree)
  check_depth(depth)
  if (any(all.vars(tree) %in% scope$unknowns)) {
    arguments <- lapply(as.list(tree)[-1L], with_common_bases, scope, keep, depth + 1L)
    return(as.call(c(tree[[1L]], arguments)))
  }
  inputs <- part_inputs(tree, scope$table, if (!is.null(keep)) which(keep))
  complete <- complete_rows(inputs)
  with_bases(tree, lapply(inputs, take_rows, which(complete)), scope$env)
}

#' What `conditionals()` and the diagnosis need of the definitions that vary over people at random
#' @param common The list that `outcomes_model()` makes.
#' @noRd
describe_definitions <- function(common) {
  declared <- common$declared
  draws <- setdiff(names(declared$draws), if (!is.null(common$id)) common$per_obs)
  trees <- Filter(function(tree) {
    used <- intersect(all.vars(tree), names(c(declared$draws, declared$mixtures)))
    length(used) > 0L && all(used %in% c(draws, names(declared$mixtures)))
  }, common$written$definitions)
  unset <- setdiff(declared$parameters, common$parameters$name)
  trees <- Filter(function(tree) !any(all.vars(tree) %in% unset), trees)
  if (length(trees) == 0L) return(NULL)
  unknowns <- c(common$parameters$name, names(declared$mixtures))
  graph <- new_node_graph(unknowns, declared$draws[draws], character(), common$written$constants)
  list(
    trees = trees, draws = declared$draws[draws], constants = common$written$constants,
    unknowns = unknowns, terms = latent_terms(trees, graph)
  )
}

#' For each definition, its own parameters that are a `spread` and those that set its `location`
#'
#' A parameter belongs to the smallest definition that has it.
#' @param graph A result of `new_node_graph()`.
#' @noRd
latent_terms <- function(trees, graph) {
  taken <- character()
  lapply(trees[order(lengths(lapply(trees, all.vars)))], function(tree) {
    terms <- node_terms(graph, lower_tree(graph, tree))
    kind <- vapply(terms, function(term) term$random$op, "")
    own <- function(terms) setdiff(tree_names(lapply(terms, function(x) node_call(x$slot))), taken)
    found <- list(spread = own(terms[kind == "draw"]), location = own(terms[kind == "number"]))
    taken <<- union(taken, all.vars(tree))
    found
  })
}
