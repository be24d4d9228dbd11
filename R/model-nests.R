# Nests as users write them, turned into a graph with parameters.

#' Nests and their options
#'
#' Wraps the `nests` argument of [rum()] to choose among the forms of the model.
#'
#' `x` is a named list, or the name of a column that holds each row's nest. In a list, a nest holds
#' alternatives, further nests written in place, or the names of other nests:
#'
#' | model | `nests` |
#' |---|---|
#' | nested | `list(public = c("bus", "train"))` |
#' | three levels | `list(ground = list("car", public = c("bus", "train")))` |
#' | cross-nested | `list(road = c("car", "bus"), public = c("bus", "train"))` |
#' | network | `list(public = c("bus", "train"), a = c("public", "car"), b = c("public", "air"))` |
#'
#' What is in no nest hangs from the root. A name that belongs to both an alternative and a nest
#' means the alternative.
#'
#' Each nest with more than one member has a logsum coefficient `lambda.<nest>`, measured against
#' the root. It is kept between 0.001 and 1; `upper` lifts the bound. The model is consistent with
#' utility maximisation if no nest's `lambda` is above that of the nest that holds it.
#'
#' A member of several nests has an allocation `alpha.<nest>:<member>` to each, and these sum to 1.
#' With `y = exp(V)`, a nest contributes `sum((alpha * y)^(1 / lambda))^lambda`. Use `fixed` to set
#' allocations.
#'
#' @param x A named list, or a string.
#' @param shared Logical: whether all nests have one coefficient, `lambda`.
#' @param normalised Logical. `FALSE` gives the non-normalised nested logit, in which utilities are
#'   not divided by `lambda` within a nest. A nest of one member then has a `lambda` too.
#' @param whole Logical, for [sampled_alternatives]: whether a chooser's sample holds every
#'   available member of each nest that it touches. `NA` finds this out from the data, nest by nest.
#' @param correct_bias Logical, for [sampled_alternatives]: whether to remove the leading bias that
#'   comes from estimating the logsums on a sample. `summary()` says when that is worth doing.
#' @return A list of class `"rum_nesting"`.
#' @examples
#' nests <- list(ground = c("train", "bus", "car"))
#' rum(choice ~ gcost + wait, travel_mode, obs = "obs", alt = "alt", nests = nests)
#'
#' both <- nesting(list(public = c("train", "bus"), other = c("air", "car")), shared = TRUE)
#' rum(choice ~ gcost + wait, travel_mode, obs = "obs", alt = "alt", nests = both)
#' @export
nesting <- function(x, shared = FALSE, normalised = TRUE, whole = NA, correct_bias = FALSE) {
  column <- is.character(x) && length(x) == 1L && !is.na(x)
  if (!column && (!is.list(x) || length(x) == 0L)) {
    abort("`nests` must be a named list of alternatives, or the name of a column.")
  }
  if (!is.logical(whole) || length(whole) != 1L) abort("`whole` must be TRUE, FALSE or NA.")
  structure(
    list(
      x = x, shared = check_flag(shared, "shared"),
      normalised = check_flag(normalised, "normalised"), whole = whole,
      correct_bias = check_flag(correct_bias, "correct_bias")
    ),
    class = "rum_nesting"
  )
}

as_nesting <- function(nests) {
  if (is.null(nests) || inherits(nests, "rum_nesting")) nests else nesting(nests)
}

nest_column <- function(nesting) if (is.character(nesting$x)) nesting$x

#' The model with nests
#' @param model A model description.
#' @param nesting `NULL` or a `"rum_nesting"`.
#' @param table A data frame.
#' @param choices Its choices.
#' @noRd
add_nests <- function(model, nesting, table, choices) {
  if (is.null(nesting)) return(model)
  if (is.null(facts_of(model)$nested)) {
    abort("Nests need the logit link: the ", facts_of(model)$title, " has none.")
  }
  if (is.character(nesting$x)) return(add_column_nests(model, nesting, table, choices))
  edges <- nest_edges(nesting$x, nestable_alternatives(nesting$x, table, choices))
  nests <- unique(edges$parent)
  top <- setdiff(nests, edges$child[edges$to_nest])
  if (length(top) == 1L && all(choices$alternatives %in% edges$child[!edges$to_nest])) {
    abort_single_nest(top)
  }
  lambda <- lambda_names(nests, tabulate(match(edges$parent, nests)) > 1L, nesting)
  member <- paste(edges$to_nest, edges$child)
  split <- member %in% member[duplicated(member)]
  model <- add_lambdas(model, lambda, if (any(split)) 0.7 else 1)
  alpha <- paste0("alpha.", edges$parent, ":", edges$child)
  parents <- table(member)[member[split]]
  model <- add_parameters(model, alpha[split], "allocation", 1 / parents, lower = 0, upper = 1)
  sums <- vapply(split(alpha[split], member[split]), function(names) {
    paste(paste0("`", names, "`", collapse = " + "), "= 1")
  }, "")
  model$constraints <- c(model$constraints, unname(sums))

  scales <- lambda_slots(lambda, nesting$normalised)
  offset <- as.list(numeric(length(alpha)))
  offset[split] <- Map(
    allocation_slot, alpha[split], scales$inward[match(edges$parent[split], nests)]
  )
  model$nests <- new_graph(nests, scales$inward, scales$outward, edges, offset, nesting$normalised)
  model$nests$whole <- nesting$whole
  model$nests$correct_bias <- nesting$correct_bias
  model
}

abort_single_nest <- function(name) {
  abort(
    "The nest `", name, "` holds every alternative, so its lambda cannot be told from the scale ",
    "of the utilities."
  )
}

#' Character: each nest's parameter, or `NA`
#' @param several Logical: whether a nest has more than one member.
#' @noRd
lambda_names <- function(nests, several, nesting) {
  # Without normalisation, lambda multiplies the utility of a lone member, and so is identified.
  if (!nesting$shared && !nesting$normalised) return(paste0("lambda.", nests))
  if (!nesting$shared) return(ifelse(several, paste0("lambda.", nests), NA_character_))
  rep(if (any(several)) "lambda" else NA_character_, length(nests))
}

add_lambdas <- function(model, lambda, start) {
  add_parameters(model, unique(lambda[!is.na(lambda)]), "nest", start, smallest_scale, 1)
}

#' The slot of (alpha y)^mu's factor, in logarithms. It stays finite at alpha = 0.
#' @param alpha String: the parameter.
#' @param inward The slot of mu.
#' @noRd
allocation_slot <- function(alpha, inward) bquote(.(inward) * log(.(symbol_of(alpha)) + 1e-300))

#' The edges of a list of nests: a list of `parent`, `child` and the flag `to_nest`
#' @param x The user's list.
#' @param alternatives Character.
#' @noRd
nest_edges <- function(x, alternatives) {
  if (is.null(names(x)) || !all(nzchar(names(x)))) abort("Every nest in `nests` needs a name.")
  edges <- do.call(rbind, unname(Map(written_edges, x, names(x), 1L)))
  defined <- c(names(x), edges$child[edges$to_nest])
  if (anyDuplicated(defined)) {
    abort("`nests` defines the nest `", defined[anyDuplicated(defined)], "` twice.")
  }
  for (nest in unique(edges$parent)) {
    named <- edges$child[edges$parent == nest]
    check_known(named, c(alternatives, defined), paste0("nests$", nest), "an alternative or a nest")
    if (anyDuplicated(named)) {
      abort("The nest `", nest, "` names `", named[anyDuplicated(named)], "` twice.")
    }
  }
  edges$to_nest <- edges$to_nest | !edges$child %in% alternatives
  as.list(edges)
}

written_edges <- function(members, nest, depth) {
  if (depth > 100L) abort("`nests` has more than 100 levels.")
  if (length(unlist(members)) == 0L) abort("The nest `", nest, "` is empty.")
  inner <- is.list(members) & nzchar(names(members) %||% character(length(members)))
  plain <- unlist(lapply(members[!inner], function(labels) {
    if (!is.atomic(labels)) abort("A list within the nest `", nest, "` needs a name.")
    as_labels(labels)
  }), use.names = FALSE)
  own <- data.frame(
    parent = nest, child = c(plain, names(members)[inner]),
    to_nest = rep(c(FALSE, TRUE), c(length(plain), sum(inner)))
  )
  below <- Map(written_edges, members[inner], names(members)[inner], depth + 1L)
  do.call(rbind, c(list(own), unname(below)))
}

add_column_nests <- function(model, nesting, table, choices) {
  nest <- labels_at(table, nesting$x, choices)
  if (length(nest$levels) == 1L) abort_single_nest(nest$levels)
  local <- .Call(ffi_number_within, nest$index, choices$first_row, length(nest$levels))
  lambda <- lambda_names(nest$levels, local$repeated, nesting)
  model$nests <- list(
    column = nesting$x, lambda = stats::setNames(lambda, nest$levels), shared = nesting$shared,
    homogeneous = nesting$normalised, whole = nesting$whole, correct_bias = nesting$correct_bias
  )
  add_lambdas(model, lambda, 1)
}
