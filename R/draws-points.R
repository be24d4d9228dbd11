max_point_values <- 2^28

#' Uniform point sets
#'
#' The points in the unit cube from which one person's draws are made. See [rum_draws()] for the
#' point sets and their limits.
#'
#' Randomised points lie strictly between 0 and 1, and each is uniform on the cube. With
#' `randomize = FALSE`, Sobol', Faure and lattice points start at the origin and come in their
#' natural order (not that of a Gray code), the lattice is not folded, and the Halton types start at
#' point 1 of their sequence. `"mlhs"` then takes the centres of its cells, still in a random order.
#' `"mc"` and `"halton"` are the same either way.
#'
#' A larger `n` keeps the earlier points, except for `"mlhs"`, `"lattice"`, and `"halton"` after its
#' first stream.
#'
#' @param n,dim Whole numbers: the points and their dimensions. `n * dim` is at most 2^28.
#' @param type String: the point set, as in [rum_draws()].
#' @param seed Whole number that selects the randomisation.
#' @param randomize Logical: whether the points are randomised.
#' @param ... For `type = "lattice"`: `weights` or `generator`, as in [rum_draws()].
#' @param stream Whole number from 1: the person. Streams are randomised independently; for
#'   `"halton"` they are consecutive blocks of the sequence.
#' @param replicate Whole number from 1: a further independent randomisation of the same stream.
#' @return A numeric matrix with `n` rows and `dim` columns. For a lattice, the attribute
#'   `"generator"` holds the generating vector.
#' @examples
#' rum_points(8, 3, randomize = FALSE)
#' plot(rum_points(256, 2, "lattice"), xlab = "", ylab = "")
#'
#' # The integral of 4 x y is 1; replicates show each method's error.
#' estimate <- function(replicate, type) {
#'   u <- rum_points(1024, 2, type, replicate = replicate)
#'   mean(4 * u[, 1] * u[, 2])
#' }
#' sapply(c("mc", "sobol"), function(type) sd(sapply(1:20, estimate, type)))
#' @export
rum_points <- function(n, dim, type = "sobol", seed = 1, randomize = TRUE, ..., stream = 1,
                       replicate = 1) {
  known <- c(setdiff(names(formals(rum_points)), "..."), "weights", "generator")
  refuse_extra_arguments(list(...), known, "rum_points")
  draws <- rum_draws(n, type, seed, ...)
  check_point_limit(check_number(dim, "dim", min = 1), draws$type, "dim", "dimensions")
  dim <- check_count(dim, "dim")
  if (as.double(n) * dim > max_point_values) {
    abort(
      "`n * dim` must be at most ", big_number(max_point_values), ", not ",
      big_number(as.double(n) * dim), "."
    )
  }
  stream <- check_count(stream, "stream")
  replicate <- check_count(replicate, "replicate")
  spec <- point_spec(draws, dim, check_flag(randomize, "randomize"))
  points <- .Call(ffi_points, spec, stream - 1L, replicate - 1L, draws$n)
  attr(points, "generator") <- spec$generator
  points
}
