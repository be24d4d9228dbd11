#' Weights for building a lattice
#'
#' A lattice is built to be most uniform in the projections (sets of coordinates) that matter most,
#' and the weights say which those are. Give one of the three kinds, and pass the result as
#' `weights` to [rum_draws()] or [rum_points()].
#'
#' The generating vector \eqn{z} is chosen one component at a time, each minimising the weighted
#' \eqn{P_{2\alpha}}{P_2alpha} criterion with \eqn{\alpha = 2},
#' \deqn{\sum_u \gamma_u \frac{1}{n} \sum_{i=0}^{n-1} \prod_{j \in u} -\frac{2\pi^4}{3}
#'   B_4(i z_j / n \bmod 1),}{sum_u gamma_u mean_i prod_(j in u) -(2 pi^4 / 3) B_4(i z_j/n mod 1),}
#' where \eqn{\gamma_u} is the weight of projection \eqn{u} and \eqn{B_4} is a Bernoulli polynomial.
#' Only the ratios of the weights matter, and those of single coordinates have no effect. With
#' `order` and `projections`, a millionth of the largest weight is added to every pair of
#' coordinates, so that no pair is left to chance.
#'
#' The candidates for a component are the numbers up to `n / 2` that share no factor with `n` and
#' are not yet used (they are reused when none is left). Up to 16,384 points all are tried. Beyond
#' that, a fixed pseudo-random choice of at most `2^27 / n` is: 2,048 for 65,536 points. A vector is
#' built once and then remembered while R runs.
#'
#' @param geometric Positive number, at most 5: a projection on `r` coordinates has the weight
#'   `geometric^r`. Small values favour pairs; larger ones suit strong interactions.
#' @param order Numeric vector of up to 64 values: `order[r]` is the weight of every projection on
#'   `r` coordinates. Larger projections have none.
#' @param projections Named numeric vector: the weight of each projection, named by its coordinates
#'   as in `c("1,2" = 1, "1,2,4" = 0.1)`. Other projections have none, and those with coordinates
#'   beyond the lattice's last play no part.
#' @return A list of class `"lattice_weights"`.
#' @inherit rum_draws references
#' @examples
#' lattice_weights()
#' lattice_weights(order = c(1, 0.3, 0.02))
#' pairs <- lattice_weights(projections = c("1,2" = 1, "1,3" = 0.2, "2,3" = 0.2))
#' attr(rum_points(1021, 3, "lattice", weights = pairs), "generator")
#' @export
lattice_weights <- function(geometric = NULL, order = NULL, projections = NULL) {
  if (length(Filter(Negate(is.null), list(geometric, order, projections))) > 1L) {
    abort("Give only one of `geometric`, `order` and `projections`.")
  }
  weights <- if (!is.null(order)) {
    list(order = check_order_weights(order))
  } else if (!is.null(projections)) {
    list(projections = check_projection_weights(projections))
  } else {
    list(geometric = check_geometric_weight(geometric %||% 0.1, "geometric"))
  }
  structure(weights, class = "lattice_weights")
}

# Above 5, the product over 250 coordinates overflows.
check_geometric_weight <- function(x, arg) {
  if (check_number(x, arg, max = 5) <= 0) abort("`", arg, "` must be positive.")
  as.double(x)
}

check_order_weights <- function(x) {
  if (length(x) > 64L) abort("`order` must have at most 64 values, not ", length(x), ".")
  check_weight_values(x, seq_along(x), "order")
}

check_projection_weights <- function(x) {
  sets <- projection_sets(names(x))
  labels <- vapply(sets, paste, "", collapse = ",")
  if (anyDuplicated(labels)) {
    abort("`projections` names \"", labels[anyDuplicated(labels)], "\" twice.")
  }
  stats::setNames(check_weight_values(x, lengths(sets), "projections"), labels)
}

#' @param x The user's weights.
#' @param sizes Integer: the number of coordinates that each is for.
#' @param arg String: the argument's name.
#' @noRd
check_weight_values <- function(x, sizes, arg) {
  if (!is.numeric(x) || !all(is.finite(x) & x >= 0)) {
    abort("`", arg, "` must hold finite numbers that are not negative.")
  }
  if (!any(x[sizes > 1L] > 0)) {
    abort("`", arg, "` needs a positive weight for some projection on two or more coordinates.")
  }
  as.double(x)
}

#' The sorted coordinates of each projection
#' @param labels Character, such as "1,2,4".
#' @noRd
projection_sets <- function(labels) {
  if (is.null(labels)) abort("`projections` must be named by coordinates, as in c(\"1,2\" = 1).")
  valid <- grepl("^ *[1-9][0-9]{0,3} *(, *[1-9][0-9]{0,3} *)*$", labels)
  sets <- lapply(strsplit(labels[valid], ",", fixed = TRUE), function(x) sort(as.integer(x)))
  valid[valid] <- vapply(sets, anyDuplicated, 0L) == 0L
  if (!all(valid)) {
    abort(
      "`projections` has the name \"", labels[!valid][1L], "\", but a name must be different ",
      "coordinates from 1, separated by commas."
    )
  }
  sets
}

#' @export
format.lattice_weights <- function(x, ...) {
  switch(names(x),
    geometric = paste("geometric,", signif(x$geometric, 3L)),
    order = paste("by order,", enumerate(signif(x$order, 3L), 10L, "")),
    projections = paste("for", count_of(length(x$projections), "projection"))
  )
}

#' @export
print.lattice_weights <- function(x, ...) {
  writeLines(paste("Lattice weights:", format(x)))
  invisible(x)
}

#' The lattice's part of a `"rum_draws"` object
#' @param type,n,weights,generator As in `rum_draws()`; `type` and `n` are checked.
#' @noRd
lattice_settings <- function(type, n, weights, generator) {
  given <- c("weights", "generator")[c(!is.null(weights), !is.null(generator))]
  if (type != "lattice") {
    if (length(given) > 0L) abort("`", given[1L], "` applies only to type \"lattice\".")
    return(list())
  }
  if (length(given) == 2L) abort("Give `weights` or `generator`, not both.")
  if (!is.null(generator)) return(list(generator = check_generator(generator, n)))
  if (inherits(weights, "lattice_weights")) {
    return(list(weights = do.call(lattice_weights, unclass(weights))))
  }
  list(weights = lattice_weights(check_geometric_weight(weights %||% 0.1, "weights")))
}

check_generator <- function(generator, n) {
  whole <- is.numeric(generator) && length(generator) > 0L &&
    all(is.finite(generator) & generator >= 1 & generator < 2^31 & generator == round(generator))
  if (!whole) abort("`generator` must hold whole numbers from 1 to 2^31 - 1.")
  divisors <- which(n %% seq_len(n) == 0L)[-1L]
  shared <- vapply(generator, function(z) any(z %% divisors == 0), NA)
  if (any(shared)) {
    abort(
      "`generator` holds ", big_number(generator[shared][1L]), ", which shares a factor with n = ",
      big_number(n), ": that coordinate would repeat its values."
    )
  }
  as.integer(generator)
}

#' The generating vector: the user's, or one that is built
#' @param draws A `"rum_draws"` object for a lattice.
#' @param dim Whole number: the dimensions, possibly 0.
#' @noRd
lattice_generator <- function(draws, dim) {
  generator <- draws$generator %||% remembered_generator(draws$n, dim, draws$weights)
  if (length(generator) < dim) {
    abort(
      "`generator` has ", count_of(length(generator), "value"), " but needs one for each of ",
      count_of(dim, "dimension"), "."
    )
  }
  generator[seq_len(dim)]
}

lattice_cache <- new.env(parent = emptyenv())

# A longer vector starts with every shorter one, so it serves for those too.
remembered_generator <- function(n, dim, weights) {
  serves <- function(x) x$n == n && length(x$generator) >= dim && identical(x$weights, weights)
  entry <- Find(serves, lattice_cache$entries)
  if (is.null(entry)) {
    generator <- .Call(ffi_lattice, n, dim, search_weights(weights))
    entry <- list(n = n, weights = weights, generator = as.vector(generator))
    lattice_cache$entries <- utils::head(c(list(entry), lattice_cache$entries), 256L)
  }
  entry$generator
}

#' The list that `ffi_lattice()` reads, scaled so that no sum overflows
#' @param weights A `"lattice_weights"` object.
#' @noRd
search_weights <- function(weights) {
  if (!is.null(weights$geometric)) return(unclass(weights))
  every_pair <- 1e-6
  if (!is.null(weights$order)) {
    order <- c(0, weights$order[-1L] / max(weights$order[-1L]))
    order[2L] <- order[2L] + every_pair
    return(list(geometric = 0, order = order))
  }
  sets <- projection_sets(names(weights$projections))
  values <- weights$projections[lengths(sets) > 1L]
  sets <- sets[lengths(sets) > 1L]
  list(
    geometric = 0, order = c(0, every_pair), set_weight = values / max(values),
    set_size = lengths(sets), member = unlist(sets) - 1L
  )
}
