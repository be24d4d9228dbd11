# What a parsed model file holds: its parameters, variables and utilities.

# The family that each nest section belongs to.
biogeme_nest_sections <- c(
  NLNests = "NL", CNLNests = "CNL", CNLAlpha = "CNL",
  NetworkGEVNodes = "NGEV", NetworkGEVLinks = "NGEV"
)

has_mu <- function(file) !is.null(file$mu) && !(file$mu$fixed && file$mu$start == 1)

has_nests <- function(file) file$family %in% biogeme_nest_sections

has_scale <- function(file) nrow(file$scale) > 0L || (has_mu(file) && !has_nests(file))

has_file_aggregates <- function(file) !is.null(file$aggregate_last %||% file$aggregate_weight)

random_parameter_table <- function(model) {
  trees <- c(model$utilities$coefficients, lapply(model$generalized$tree, list))
  nodes <- lapply(trees, function(level) {
    found <- list()
    while (length(level) > 0L) {
      level <- level[vapply(level, is.call, NA)]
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

# The random parameters in BisonBiogeme's order, which is that of their names in the C locale.
ordered_random <- function(model) model$random[order(model$random$name, method = "radix"), ]

#' The whole utility of each alternative, linear and generalised parts added
#' @param model A `"biogeme_model"`.
#' @return List of trees, named by alternative.
#' @noRd
biogeme_utility_trees <- function(model) {
  utilities <- model$utilities
  generalized <- match(utilities$id, model$generalized$id, 0L)
  stats::setNames(lapply(seq_len(nrow(utilities)), function(k) {
    terms <- c(
      Map(function(coefficient, variable) call("*", coefficient, as.name(variable)),
          utilities$coefficients[[k]], utilities$variables[[k]]),
      model$generalized$tree[generalized[k]]
    )
    if (length(terms) == 0L) 0 else join_operands(terms, rep("+", length(terms)))
  }), utilities$name)
}

#' The names of the columns and definitions that a model uses directly
#' @noRd
biogeme_variables <- function(model) {
  unique(c(
    tree_names(c(
      model[c("choice", "weight", "exclude", "group", "aggregate_last", "aggregate_weight")],
      list(model$panel$id)
    )),
    model$utilities$availability, unlist(model$utilities$variables),
    setdiff(tree_names(model$generalized$tree), coefficient_names(model))
  ))
}

# Character: what a utility may use as a parameter.
coefficient_names <- function(model) {
  c(model$beta$name, model$covariances$name, model$discrete$name)
}

#' Every parameter of a model
#' @return Data frame of `name`, `start`, `lower`, `upper`, `fixed`; `part`, the table of the model
#'   that holds it; and `given`, its name there. `name` differs from that where two would share it.
#' @noRd
biogeme_parameters <- function(model) {
  tables <- model[biogeme_parameter_parts]
  if (has_mu(model)) tables$mu <- c(list(name = "Mu"), model$mu)
  column <- function(name) unlist(lapply(tables, `[[`, name), use.names = FALSE)
  table <- list2DF(lapply(stats::setNames(nm = c("name", biogeme_value_columns)), column))
  table$part <- rep(names(tables), lengths(lapply(tables, `[[`, "name")))
  table$given <- table$name
  suffix <- c(scale = "_scale", nests = "_nest", links = "_link", mu = "_root")[table$part]
  clash <- !is.na(suffix) & (duplicated(table$name) | table$name %in% coefficient_names(model))
  names <- make.unique(c(table$name[!clash], paste0(table$name, suffix)[clash]), "_")
  table$name[order(clash)] <- names
  table
}

# Character: the fit's names for the rows of one of the model's tables, or for "mu".
part_names <- function(model, part) {
  table <- biogeme_parameters(model)
  table$name[table$part == part]
}

biogeme_parameter_parts <- c("beta", "scale", "nests", "links", "covariances")

biogeme_value_columns <- c("start", "lower", "upper", "fixed")

definition_needs <- function(expressions) {
  stats::setNames(lapply(expressions$tree, all.vars), expressions$name)
}

describe_circle <- function(circle) shorten_text(paste(circle, collapse = " -> "), 300L)

#' A tree with other names for some variables. A function keeps its name, whatever is so called.
#' @param names An environment: the new name of each variable that gets one.
#' @noRd
rename_variables <- function(tree, names) {
  if (is.name(tree)) return(as.name(names[[as.character(tree)]] %||% tree))
  if (!is.call(tree)) return(tree)
  as.call(c(tree[[1L]], lapply(as.list(tree)[-1L], rename_variables, names)))
}
