# What a parsed model file holds: its parameters, variables and utilities.

has_mu <- function(file) !is.null(file$mu) && !(file$mu$fixed && file$mu$start == 1)

has_nests <- function(file) file$family %in% biogeme_nest_sections

has_scale <- function(file) nrow(file$scale) > 0L || (has_mu(file) && !has_nests(file))

random_parameter_table <- function(model) {
  trees <- c(model$utilities$coefficients, lapply(model$generalized$tree, list))
  nodes <- lapply(trees, function(level) {
    found <- list()
    while (length(level) > 0L) {
      found <- c(found, Filter(is_random_node, level))
      level <- call_arguments(level)
    }
    found
  })
  line <- rep(c(model$utilities$line, model$generalized$line), lengths(nodes))
  parts <- vapply(unlist(nodes, recursive = FALSE), as.character, character(3L))
  first <- !duplicated(t(parts))
  list2DF(list(
    name = paste(parts[2L, first], parts[3L, first], sep = "_"), mean = parts[2L, first],
    spread = parts[3L, first], distribution = parts[1L, first], line = line[first]
  ))
}

#' The whole utility of each alternative, linear and generalised parts added
#' @param model A `"biogeme_model"`.
#' @return List of trees, named by alternative.
#' @noRd
biogeme_utility_trees <- function(model) {
  utilities <- model$utilities
  stats::setNames(lapply(seq_len(nrow(utilities)), function(k) {
    terms <- c(
      Map(function(coefficient, variable) call("*", coefficient, as.name(variable)),
          utilities$coefficients[[k]], utilities$variables[[k]]),
      model$generalized$tree[model$generalized$id == utilities$id[k]]
    )
    if (length(terms) == 0L) 0 else join_operands(terms, rep("+", length(terms)))
  }), utilities$name)
}

#' The names of the columns and definitions that a model uses directly
#' @noRd
biogeme_variables <- function(model) {
  unique(c(
    tree_names(c(model[c("choice", "weight", "exclude", "group")], list(model$panel$id))),
    model$utilities$availability, unlist(model$utilities$variables),
    setdiff(tree_names(model$generalized$tree), c(model$beta$name, model$discrete$name))
  ))
}

#' Every parameter of a model but `[Mu]`
#' @return Data frame of `name`, `start`, `lower`, `upper`, `fixed`, and `part`: the table of the
#'   model that holds it.
#' @noRd
biogeme_parameters <- function(model) {
  columns <- c("name", "start", "lower", "upper", "fixed")
  do.call(rbind, lapply(biogeme_parameter_parts, function(part) {
    cbind(model[[part]][columns], part = rep(part, nrow(model[[part]])))
  }))
}

biogeme_parameter_parts <- c("beta", "scale", "nests", "links", "covariances")
