# Which nests of a sample of alternatives are there whole.

# A nest that is rarely drawn may look whole by chance.
fewest_sightings <- 10L

#' The nests of a sample: the result of `nest_members()`, and the flag `whole` for each, by name
#' @param model A model description with nests.
#' @param table A data frame.
#' @param choices Its choices.
#' @param log_weight Double for each row: its weight in predictions.
#' @noRd
survey_nests <- function(model, table, choices, log_weight) {
  nests <- nest_members(model, table, choices)
  whole <- model$nests$whole %||% NA
  if (is.na(whole)) {
    unit <- read_labels(table, ".unit", choices)
    seen <- .Call(ffi_survey_nests, nested_rows(nests, choices), log_weight, unit)
    complete <- seen$rows + nests$unavailable >= as.double(nests$size) * seen$situations
    # Where all choosers share one sample, its members are all that is ever seen of a nest.
    shared <- seen$situations == n_situations(choices) & seen$expanded
    whole <- !seen$uneven & (seen$unit > 0L | complete & !shared)
    if (!all(whole) && !is.null(model$nests$column)) {
      whole <- whole & seen$situations >= fewest_sightings
    }
  }
  nests$whole <- stats::setNames(rep_len(whole, length(nests$names)), nests$names)
  nests
}

#' Which rows are in which nests
#' @return A list of the nests' `names`; each row's `leaf` among `n_leaves`; `member` and `nest`,
#'   the pairs of a leaf and a nest above it; and for each nest its `size` in alternatives and the
#'   number of its rows that are `unavailable`.
#' @noRd
nest_members <- function(model, table, choices) {
  graph <- model$nests
  unavailable <- function(column, labels) {
    if (is.null(column) || !column %in% names(table)) return(integer(length(labels)))
    values <- labels_at(table, column, list(row = choices$unavailable))
    tabulate(match(values$levels, labels)[values$index], length(labels))
  }
  if (!is.null(graph$column)) {
    nest <- labels_at(table, graph$column, choices)
    each <- seq_along(nest$levels)
    of_alternative <- replace(integer(length(choices$alternatives)), choices$alt, nest$index)
    return(list(
      names = nest$levels, leaf = nest$index, n_leaves = length(each), member = each, nest = each,
      size = tabulate(of_alternative, length(each)),
      unavailable = unavailable(graph$column, nest$levels)
    ))
  }
  below <- leaves_below(graph)
  labels <- union(choices$alternatives, unlist(below))
  member <- match(unlist(below), labels)
  nest <- rep.int(seq_along(below), lengths(below))
  list(
    names = graph$names, leaf = choices$alt, n_leaves = length(labels), member = member,
    nest = nest, size = lengths(below),
    unavailable = drop(rowsum(unavailable(model$reader$spec$alt, labels)[member], nest))
  )
}

#' List: the labels of the alternatives in each nest, at any depth
#' @param graph A result of `new_graph()`.
#' @noRd
leaves_below <- function(graph) {
  below <- vector("list", length(graph$names))
  edges <- split(seq_along(graph$parent), factor(graph$parent, seq_along(below)))
  for (m in seq_along(below)) {
    labels <- c(graph$leaf[edges[[m]]], unlist(below[graph$nest[edges[[m]]]]))
    below[[m]] <- unique(labels[!is.na(labels)])
  }
  below
}

#' The list that C reads as `nested_rows`
#' @param nests A result of `nest_members()`.
#' @param counted Logical, for each nest: whether it takes part.
#' @noRd
nested_rows <- function(nests, choices, counted = rep(TRUE, length(nests$names))) {
  member <- nests$member[counted[nests$nest]]
  list(
    first_row = choices$first_row, n_nests = length(nests$names), leaf = nests$leaf,
    first_nest = c(0L, cumsum(tabulate(member, nests$n_leaves))),
    nest = nests$nest[counted[nests$nest]][order(member)] - 1L
  )
}

#' Character: the alternatives that a list of nests may name
#'
#' A sample lacks some. A name that it lacks is taken for one of those unless it could be the
#' misspelling of an alternative that is in no nest.
#' @param x The user's list.
#' @noRd
nestable_alternatives <- function(x, table, choices) {
  seen <- choices$alternatives
  if (!is_sample(table, choices)) return(seen)
  nests <- function(x) if (is.list(x)) c(names(x), unlist(lapply(x, nests), use.names = FALSE))
  labels <- function(x) if (is.list(x)) unname(unlist(lapply(x, labels))) else as_labels(x)
  named <- setdiff(labels(x), setdiff(nests(x), seen))
  if (!all(seen %in% named)) named <- grep("^[0-9]+$", named, value = TRUE)
  if (any(seen %in% labels(x))) union(seen, named) else seen
}
