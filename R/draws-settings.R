#' Draws for simulated likelihoods
#'
#' Describes the points over which each person's likelihood is averaged. Every person gets an
#' independent randomisation of the point set, so that errors average out over people. The points
#' depend only on these settings and on the person's position: R's random state is neither read nor
#' changed.
#'
#' @section Point sets:
#' | `type` | points | best `n` | most dimensions |
#' |---|---|---|---|
#' | `"sobol"` | Sobol' net, scrambled | a power of 2 | 1,111 |
#' | `"lattice"` | rank-1 lattice, shifted and folded | any | 250 |
#' | `"faure"` | Faure net, scrambled | a power of its base | 1,000 |
#' | `"halton_fl"` | Halton, Faure-Lemieux multipliers, random start | any | 360 |
#' | `"halton_shift"` | Halton, shifted modulo 1 | any | 1,000 |
#' | `"halton"` | Halton, in consecutive blocks | any | 1,000 |
#' | `"mlhs"` | modified Latin hypercube | any | 10,000 |
#' | `"mc"` | independent uniforms | any | 10,000 |
#'
#' `n` is at most 2^24; for Faure nets it is at most 2^22, and for lattices 2^20.
#'
#' Both nets get a left matrix scramble and a digital shift. Sobol' points use the direction numbers
#' of Joe and Kuo (2008). The base of a Faure net is the smallest prime that is at least the number
#' of dimensions. A lattice is built for its size (see [lattice_weights()]), shifted modulo 1 and
#' folded by the baker's transformation.
#'
#' `"halton"` is the traditional scheme: person `i` gets points `(i - 1) * n + 1` to `i * n` of one
#' sequence in the bases 2, 3, 5, and so on. Only point 0, the origin, is skipped. Nothing in it is
#' random, so `seed` has no effect and its simulation error cannot be estimated.
#'
#' @section How many:
#' A number that you give is kept. Without one, a fit starts with 1,024 points and takes more until
#' simulation moves no estimate by more than a tenth of its standard error, and the log-likelihood
#' by no more than 0.5 (or, with over 400 people, 1 / 40 times the root of their number). It stops
#' at 16,384, or earlier where the points times the rows of the data would pass 2^29. The fit prints
#' how many it took, and [summary.rum()] says if they are still too few. `"halton"` stays at 1,024.
#'
#' @section Importance sampling:
#' A person's likelihood on a panel is a narrow peak that most plain points miss. So the points are
#' drawn from a proposal that is fitted to that person's peak, and are weighted to match. The
#' proposal has heavy tails and moves with the parameters. It takes at most 50 random coefficients.
#' It has one peak, so with a random scale and correlation together the simulation error can be
#' larger than reported: fit such a model with a second seed.
#'
#' The Hessian is simulated too, and its own error is measured on fresh points. A costly one is
#' taken on a quarter of the points if that moves the standard errors by about 1% or less. Where the
#' error is large, the Hessian is taken again with importance sampling on more points, unless
#' `importance = FALSE`. If simulation still moves a standard error by more than 15%, the fit warns.
#'
#' With plain points, `start = coef(fit)` and `max_iter = 0` give the fit's log-likelihood exactly;
#' with importance sampling, within its simulation error.
#'
#' @param n Whole number: the points per person. See "How many" for the default.
#' @param type String: the point set, from the table below.
#' @param seed Whole number that selects the randomisation.
#' @param importance `TRUE`, `FALSE` or `NA`: whether each person's points are moved to where that
#'   person's likelihood is concentrated, and weighted to match (importance sampling). `NA` uses it
#'   for everyone in a panel, and on single choices only where it is clearly the more accurate.
#' @param ... Must be empty: the arguments after it are given by their full names.
#' @param factor String: the factor of the covariance matrix that lays the points on correlated
#'   coefficients. `"pca"` (principal components) gives the first coordinates, which are the most
#'   uniform, to the directions of largest variance. The model is the same with either.
#' @param correct_bias Logical. The logarithm of a simulated probability is too low on average;
#'   `TRUE` adds the estimated size of this bias back to the objective.
#' @param weights For `type = "lattice"`: a result of [lattice_weights()], or one number for
#'   geometric weights. The default is 0.1.
#' @param generator For `type = "lattice"`: your own generating vector, in place of `weights`. It
#'   holds whole numbers that share no factor with `n`, at least one for each dimension.
#' @param inner Whole number, at most 4,096: for draws that vary within a person (`per_obs` in
#'   [rum_utilities()]), how many each choice averages over at each of the person's points. By
#'   default 8. They are evenly spaced, and randomised afresh at each point. With `type = "halton"`
#'   and a number here, each choice has instead the next block of the sequence, at all points alike.
#'   A probit with random coefficients simulates each choice's errors on as many; see [links].
#' @return A list of class `"rum_draws"` that holds the settings.
#' @references
#' Munger, D., L'Ecuyer, P., Bastin, F., Cirillo, C. and Tuffin, B. (2012). Estimation of the mixed
#' logit likelihood function by randomized quasi-Monte Carlo. *Transportation Research Part B*, 46.
#'
#' Joe, S. and Kuo, F. Y. (2008). Constructing Sobol sequences with better two-dimensional
#' projections. *SIAM Journal on Scientific Computing*, 30, 2635-2654.
#' @seealso [rum_points()] for the points themselves.
#' @examples
#' rum_draws()
#' rum_draws(1021, "lattice", weights = 0.5, importance = FALSE)
#' @export
rum_draws <- function(n = 1024, type = "sobol", seed = 1, importance = NA, ...,
                      factor = c("cholesky", "pca"), correct_bias = FALSE, weights = NULL,
                      generator = NULL, inner = NULL) {
  refuse_extra_arguments(list(...), setdiff(names(formals(rum_draws)), "..."), "rum_draws")
  type <- check_choice(type, point_types, "type")
  n_given <- !missing(n)
  check_point_limit(check_number(n, "n", min = 1), type, "n", "points")
  n <- check_count(n, "n")
  if (!is.logical(importance) || length(importance) != 1L) {
    abort("`importance` must be TRUE, FALSE or NA.")
  }
  settings <- list(
    n = n, type = type, seed = check_seed(seed),
    importance = importance, factor = check_choice(factor, c("cholesky", "pca"), "factor"),
    correct_bias = check_flag(correct_bias, "correct_bias"), n_given = n_given
  )
  if (!is.null(inner)) settings$inner <- check_count(inner, "inner", max = 4096L)
  if (type == "halton" && correct_bias) {
    abort("`correct_bias` needs randomised points: use \"halton_shift\" or \"halton_fl\".")
  }
  structure(c(settings, lattice_settings(type, n, weights, generator)), class = "rum_draws")
}

#' Checked draws, from a number of points or a `"rum_draws"` object that may have been edited
#' @param x The user's `draws` argument.
#' @noRd
as_rum_draws <- function(x) {
  if (inherits(x, "rum_draws") && is.list(x)) {
    by_default <- isFALSE(x$n_given) && isTRUE(x[["n"]] == formals(rum_draws)$n)
    return(do.call(rum_draws, unclass(x)[!names(x) %in% c("n_given", if (by_default) "n")]))
  }
  if (!is.numeric(x) || length(x) != 1L) {
    abort("`draws` must be a number of points or the result of `rum_draws()`.")
  }
  rum_draws(check_count(x, "draws"))
}

#' @export
format.rum_draws <- function(x, ...) {
  paste0(
    count_of(x$n, paste(point_sets[x$type, "label"], "point")), " per person",
    if (!is.null(x$inner)) paste(", and at each", count_of(x$inner, "draw"), "per choice")
  )
}

#' @export
print.rum_draws <- function(x, ...) {
  yes_no <- function(x) if (is.na(x)) "where more accurate" else if (x) "yes" else "no"
  details <- c(
    "More if needed" = if (chooses_draws(x)) "yes",
    "Seed" = if (x$type != "halton") x$seed,
    "Importance sampling" = yes_no(x$importance),
    "Covariance factor" = c(cholesky = "Cholesky", pca = "principal components")[[x$factor]],
    "Bias correction" = yes_no(x$correct_bias),
    "Lattice weights" = if (!is.null(x$weights)) format(x$weights),
    "Generating vector" = if (!is.null(x$generator)) enumerate(x$generator, 10L, "")
  )
  writeLines(c(format(x), paste0("  ", names(details), ": ", details)))
  invisible(x)
}

# Whether a fit may take more draws. The error of plain Halton points cannot be measured.
chooses_draws <- function(draws) isFALSE(draws$n_given) && draws$type != "halton"
