# The kinds of point set, and their description for C.

point_sets <- data.frame(
  row.names = c("mc", "mlhs", "halton", "halton_shift", "halton_fl", "sobol", "faure", "lattice"),
  label = c(
    "Monte Carlo", "MLHS", "Halton", "shifted Halton", "Faure-Lemieux Halton", "Sobol'", "Faure",
    "lattice"
  ),
  n = 2^c(24, 24, 24, 24, 24, 24, 22, 20),
  dim = c(10000, 10000, 1000, 1000, 360, 1111, 1000, 250)
)

point_types <- rownames(point_sets)

#' The list that `point_spec_from()` reads in C
#' @param draws A `"rum_draws"` object.
#' @param dim Whole number: the dimensions, possibly 0.
#' @param randomize Logical.
#' @noRd
point_spec <- function(draws, dim, randomize = TRUE) {
  check_point_limit(draws$n, draws$type, "n", "points")
  check_point_limit(dim, draws$type, "dim", "dimensions")
  list(
    type = draws$type, n = as.integer(draws$n), dim = as.integer(dim),
    seed = draws$seed, randomize = randomize,
    generator = if (draws$type == "lattice") lattice_generator(draws, dim)
  )
}

#' @param size Number: what is asked for.
#' @param type String: one of `point_types`.
#' @param limit String: the column of `point_sets` that bounds it.
#' @param unit String: what is counted, in the plural.
#' @noRd
check_point_limit <- function(size, type, limit, unit) {
  most <- point_sets[[limit]][match(type, point_types)]
  if (size > most) {
    abort(
      "Type \"", type, "\" supports at most ", big_number(most), " ", unit, ", not ",
      big_number(size), "."
    )
  }
}
