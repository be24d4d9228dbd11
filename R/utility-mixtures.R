# Discrete mixtures: coefficients that take one of a few values, as classes.

#' The model with a class for each combination of values
#' @param mixtures Named list with an entry for each discrete coefficient: the lists of slots
#'   `value` and `share`, with an element for each point.
#' @noRd
add_mixtures <- function(model, mixtures) {
  if (length(mixtures) == 0L) return(model)
  sizes <- lengths(lapply(mixtures, `[[`, "value"))
  if (prod(sizes) > max_classes) {
    abort(
      "The discrete coefficients have ", big_number(prod(sizes)), " combinations of values, and ",
      "the limit is ", max_classes, "."
    )
  }
  grid <- as.matrix(expand.grid(lapply(sizes, seq_len)))
  pick <- function(field) {
    lapply(seq_len(nrow(grid)), function(k) Map(`[[`, lapply(mixtures, `[[`, field), grid[k, ]))
  }
  # The logarithm and its derivatives stay finite when a share reaches zero.
  logits <- lapply(pick("share"), function(shares) {
    list(bquote(log(.(Reduce(product_of, shares)) + 1e-100)))
  })
  model$classes <- list(rename = pick("value"), membership = NULL, latent = FALSE, logits = logits)
  model
}

#' The `mixtures` of `add_mixtures()`
#' @param discrete As in `rum_utilities()`.
#' @param parameters Character.
#' @noRd
as_mixtures <- function(discrete, parameters) {
  if (length(discrete) == 0L) return(list())
  is_point <- function(x) inherits(x, "formula") && length(x) == 3L
  is_law <- function(x) is.list(x) && length(x) > 1L && all(vapply(x, is_point, NA))
  if (!is.list(discrete) || !has_distinct_names(discrete) || !all(vapply(discrete, is_law, NA))) {
    abort(
      "`discrete` must give each coefficient a list of two or more formulas `value ~ share`, as ",
      "in `list(b = list(b1 ~ w, b2 ~ 1 - w))`."
    )
  }
  graph <- new_node_graph(parameters, character(), character(), numeric())
  slot <- function(tree) {
    check_known(all.vars(tree), parameters, "discrete", "a parameter in `start`")
    node <- lower_tree(graph, tree)
    if (!is_slot_node(node)) abort("`", deparse1(tree), "` in `discrete` is not smooth.")
    node_call(node)
  }
  lapply(discrete, function(points) {
    side <- function(k) lapply(unname(points), function(point) slot(point[[k]]))
    list(value = side(2L), share = side(3L))
  })
}

#' The model with each share that is a parameter kept within 0 and 1, and their sum kept at 1
#' @noRd
restrict_shares <- function(model, mixtures) {
  for (mixture in mixtures) {
    names <- vapply(Filter(is.name, mixture$share), as.character, "")
    own <- parameter_names(model) %in% names
    model$parameters$lower[own] <- pmax(model$parameters$lower[own], 0)
    model$parameters$upper[own] <- pmin(model$parameters$upper[own], 1)
    if (length(names) > 0L && !any(vapply(mixture$share, is.call, NA))) {
      rest <- 1 - sum(unlist(Filter(is.numeric, mixture$share)))
      total <- paste(paste0("`", names, "`", collapse = " + "), "=", sprintf("%.17g", rest))
      model$constraints <- union(model$constraints, total)
    }
  }
  model
}

check_shares <- function(mixtures, parameters) {
  start <- stats::setNames(parameters$start, parameters$name)
  for (name in names(mixtures)) {
    shares <- evaluate_calls(mixtures[[name]]$share, start)
    if (!isTRUE(all(shares >= 0) && abs(sum(shares) - 1) < 1e-6)) {
      abort(
        "The shares of `", name, "` in `discrete` must be probabilities that sum to 1, but start ",
        "at ", enumerate(signif(shares, 6L), 10L, ""), "."
      )
    }
  }
}
