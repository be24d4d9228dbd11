# The primitive behind every taste: the value of a contrast for a row, a class and a draw.
#
# Rows that are alike are one "unit". A "cloud" gives each unit `m` points: the `weight` of each,
# the `draw` in the index of each coefficient, and the `inner` draws of a situation. These are
# vectors in which the points vary faster than the units.

# Points for all units together; and the most for one unit, in one dimension and in more.
cloud_size <- list(total = 2^19, line = 2^14, space = 2^16, least = 4)
# Normal points are spread wider and weighted back, so that they reach the tails of a lognormal.
# That takes this many points to a unit for each dimension.
fewest_to_stretch <- 64
# Units of a tape are alike if they agree at this many arbitrary points.
n_probes <- 6L

#' What is needed to evaluate contrasts on a model
#' @param given A `"rum_model"`.
#' @param model Its model on some data.
#' @param contrasts List of contrasts, which are evaluated on the same points.
#' @param scaled Logical: whether a scale that is a coefficient counts.
#' @noRd
new_valuer <- function(given, model, contrasts, scaled = FALSE) {
  model <- in_basis(model, given$basis)
  terms <- unlist(contrasts, recursive = FALSE)
  programs <- if (!is.null(terms[[1L]]$program)) tape_programs(model$tape)
  used <- unique(unlist(lapply(terms, `[[`, "program"))) + 1L
  steps <- do.call(rbind, as.list(programs[used]))
  scale <- model$price %||% if (model$multiplier > 0L) model$multiplier
  coefs <- if (is.null(programs)) {
    offset <- any(lengths(lapply(terms, `[[`, "offset")) > 0L)
    c(setdiff(as.integer(unlist(lapply(terms, function(term) names(term$x)))), scale),
      if (scaled || offset) scale)
  } else {
    unique(steps$a[steps$op == "coef"])
  }
  inner <- steps[steps$op == "situation_draw", ]
  spread <- model$spreads$coef %in% coefs
  list(
    model = model, laws = coefficient_laws(model, FALSE, rep(1L, n_people(choices_of(model)))),
    programs = programs, scale = scale, scaled = scaled, coefs = coefs,
    random = unique(model$spreads$coef[spread]), dims = sort(unique(model$spreads$dim[spread])),
    inner = stats::setNames(.Call(ffi_tape_kinds)$shape[inner$b], inner$a)[!duplicated(inner$a)]
  )
}

#' Matrix of points by units: the values of a contrast
#' @param contrast A contrast with a row for each unit.
#' @param law One class's, from the valuer's `laws`.
#' @noRd
contrast_values <- function(valuer, contrast, law, cloud) {
  each <- function(x) rep(x, each = cloud$m)
  total <- numeric(cloud$m * cloud$n)
  for (term in contrast) {
    coefs <- list()
    for (k in valuer$coefs) {
      index <- law$base[[k]]
      for (j in which(law$shift[, k] != 0)) index <- index + law$shift[j, k] * term$shifter[[j]]
      index <- if (length(index) > 1L) each(index) else index
      coefs[[k]] <- apply_link(law$link[k], index + (cloud$draw[[as.character(k)]] %||% 0))
    }
    utility <- (if (is.null(valuer$programs)) linear_values else tape_values)(
      valuer, term, coefs, cloud
    )
    total <- total + each(term$factor %||% rep(1, cloud$n)) * utility
  }
  matrix(total, cloud$m)
}

# The column of a scale is that of the price, whose coefficient is -1.
linear_values <- function(valuer, term, coefs, cloud) {
  total <- 0
  for (name in names(term$x)) {
    k <- as.integer(name)
    total <-
      total + rep(term$x[[name]], each = cloud$m) * if (k %in% valuer$scale) -1 else coefs[[k]]
  }
  scale <- if (any(valuer$scale %in% valuer$coefs)) coefs[[valuer$scale]] else 1
  if (!is.null(term$offset)) total <- total + rep(term$offset, each = cloud$m) / scale
  if (valuer$scaled) total * scale else total
}

tape_values <- function(valuer, term, coefs, cloud) {
  size <- cloud$m * cloud$n
  values <- numeric(size)
  for (program in unique(term$program)) {
    units <- which(term$program == program)
    cells <- rep((units - 1) * cloud$m, each = cloud$m) + seq_len(cloud$m)
    own <- function(x) {
      if (length(x) == size && length(cells) == size) x else rep_len(x, size)[cells]
    }
    values[cells] <- run_program(valuer$programs[[program + 1L]], list(
      number = function(a) valuer$model$tape$constant[a],
      data = function(a) rep(term$x[[a]][units], each = cloud$m),
      coef = function(a) own(coefs[[a]]),
      situation_draw = function(a) own(cloud$inner[[as.character(a)]])
    ))
  }
  values
}

#' Integer, for each of `n` rows: its unit, numbered in the order of first appearance
#' @param apart List of vectors in which the rows of a unit must also agree.
#' @noRd
contrast_units <- function(valuer, contrasts, theta, n, apart = list()) {
  exact <- row_kinds(unlist(lapply(contrasts, contrast_vectors), recursive = FALSE), n)
  if (is.null(valuer$programs) || has_kinks(valuer$model)) {
    return(row_kinds(c(list(exact), apart), n))
  }
  # A tape's rows differ in columns that have no bearing on the contrast.
  first <- which(!duplicated(exact))
  arbitrary <- theta + 0.05 * sin(seq_along(theta)) * (abs(theta) + 1e-3)
  width <- length(valuer$dims) + length(valuer$inner)
  z <- matrix(0.9 * sin(seq_len(n_probes * width)^2), n_probes)
  signature <- lapply(valuer$laws(arbitrary), function(law) {
    cloud <- cloud_at(valuer, law, z, length(first))
    lapply(contrasts, function(contrast) {
      values <- contrast_values(valuer, contrast_rows(contrast, first), law, cloud)
      lapply(matrix_columns(t(values)), near_kinds)
    })
  })
  signature <- unlist(unlist(signature, recursive = FALSE), recursive = FALSE)
  row_kinds(c(list(row_kinds(signature, length(first))[exact]), apart), n)
}

# Integer: equal where values differ by no more than the rounding in a difference of utilities.
near_kinds <- function(x) {
  sorted <- order(x)
  apart <- !(diff(x[sorted]) <= 1e-8 * abs(x[sorted][-1L])) %in% TRUE
  replace(sorted, sorted, cumsum(c(1L, apart)))
}

#' The cloud in which `n` units share the same points
#' @param z Matrix: a row for each point, with the draws of `valuer$dims` and then the inner ones.
#' @noRd
cloud_at <- function(valuer, law, z, n) {
  own <- seq_along(valuer$dims)
  draw <- tcrossprod(z[, own, drop = FALSE], law$loading[valuer$random, valuer$dims, drop = FALSE])
  inner <- z[, length(own) + seq_along(valuer$inner), drop = FALSE]
  list(
    m = nrow(z), n = n, weight = 1 / nrow(z),
    draw = stats::setNames(matrix_columns(draw), valuer$random),
    inner = stats::setNames(matrix_columns(inner), names(valuer$inner))
  )
}

# Matrix: a model's standard draws, given uniform numbers.
standard_draws <- function(uniform, shapes) {
  for (d in seq_along(shapes)) {
    uniform[, d] <- shape_quantile(shapes[[d]], uniform[, d]) * sqrt(shape_variances[[shapes[[d]]]])
  }
  uniform
}

#' A function from a law to a cloud of the population, in which each of `n` units has its own points
#'
#' Many normal draws in few coefficients are replaced by as few, with the same covariance.
#' @param m `NULL`, or the points of a unit.
#' @param seed Integer.
#' @noRd
population_clouds <- function(valuer, n, seed, m = NULL) {
  shapes <- unname(valuer$model$shapes)
  normal <- valuer$dims[shapes[valuer$dims] == "normal"]
  bounded <- setdiff(valuer$dims, normal)
  rank <- min(length(normal), length(valuer$random))
  kinds <- c(rep("normal", rank), shapes[bounded], valuer$inner)
  if (length(kinds) == 0L) return(function(law) list(m = m %||% 1L, n = n, weight = 1 / (m %||% 1)))
  most <- if (length(kinds) == 1L) cloud_size$line else cloud_size$space
  m <- m %||% 2^floor(log2(max(min(cloud_size$total / n, most), cloud_size$least)))
  check_result_size(m * n * length(kinds), "The tastes")
  type <- if (length(kinds) > point_sets["sobol", "dim"]) "mc" else "sobol"
  z <- standard_draws(rum_points(m * n, length(kinds), type, seed), kinds)
  weight <- 1 / m
  wide <- kinds == "normal"
  if (any(wide) && m >= fewest_to_stretch * sum(wide)) {
    stretch <- 1 + 1 / sum(wide)
    weight <- exp((1 - stretch^2) / 2 * rowSums(z[, wide, drop = FALSE]^2))
    weight <- weight / rep(.colSums(weight, m, n), each = m)
    z[, wide] <- z[, wide] * stretch
  }
  reduced <- replace(valuer, "dims", list(seq_len(rank + length(bounded))))
  function(law) {
    own <- law$loading[valuer$random, normal, drop = FALSE]
    if (rank < length(normal)) {
      upper <- qr.R(qr(t(own), tol = 0))
      own <- t(upper * ifelse(diag(upper) < 0, -1, 1))
    }
    law$loading[valuer$random, reduced$dims] <- cbind(
      own, law$loading[valuer$random, bounded, drop = FALSE]
    )
    replace(cloud_at(reduced, law, z, n), c("m", "weight"), list(m, weight))
  }
}

#' A cloud with the draws of the people who are known replaced by those that their answers imply
#' @param cloud One with as many points to a unit as the model has draws.
#' @param known A value of `past_choices()`.
#' @param person Integer: each unit's person in `known`.
#' @param class Integer.
#' @noRd
with_own_draws <- function(cloud, valuer, law, known, person, class) {
  past <- known$person[person] + 1L
  if (length(valuer$random) == 0L || !any(past > 0L)) return(cloud)
  m <- cloud$m
  check_result_size(m * (length(valuer$random) + 1) * nrow(known$shares), "People's own draws")
  own <- own_sums(known, law$loading[valuer$random, , drop = FALSE], class, m)
  put <- function(x, k) {
    x <- matrix(x, m, cloud$n)
    x[, past > 0L] <- own[k * m + seq_len(m), past]
    c(x)
  }
  cloud$weight <- put(cloud$weight, 0L)
  cloud$draw[] <- Map(put, cloud$draw, seq_along(cloud$draw))
  cloud
}

#' Matrix with a column for each person: `m` weights, and then for each row of `loading` its `m`
#' sums of their draws
#' @noRd
own_sums <- function(known, loading, class, m) {
  own <- known[["own"]]
  if (is.null(own)) {
    request <- list(class = class - 1L, loading = as.double(t(loading)))
    return(.Call(ffi_posterior_draws, known$engine, known$slots, known$plan, request))
  }
  n <- nrow(known$shares)
  draws <- array(own$draws[[class]], c(own$n, ncol(loading) + 1L, n))
  z <- aperm(draws[, -1L, , drop = FALSE], c(2L, 1L, 3L))
  sums <- array(loading %*% matrix(z, nrow(z)), c(nrow(loading), own$n, n))
  all <- array(0, c(m, 1L + nrow(loading), n))
  all[seq_len(own$n), 1L, ] <- draws[, 1L, ]
  all[, -1L, ] <- aperm(sums, c(2L, 1L, 3L))[rep_len(seq_len(own$n), m), , ]
  matrix(all, ncol = n)
}

#' A function from all parameters to the values of a taste in each class
#'
#' Each class has the matrices `value` and `weight`, of points by units, and each row's `share` in
#' it. The function's attribute `unit` is each row's unit.
#' @param base A result of `changeable_data()`.
#' @param contrast,money Contrasts with the same rows. The taste is divided by minus `money`, unless
#'   that is `NULL`.
#' @param person Integer: each row's.
#' @param conditional Logical.
#' @param apart As in `contrast_units()`.
#' @noRd
new_taste <- function(base, contrast, money, person, conditional = FALSE, apart = list()) {
  given <- base$given
  contrasts <- Filter(length, list(contrast, money))
  valuer <- new_valuer(given, base$model, contrasts)
  past <- if (conditional && is_mixture(base$model)) past_choices(given, people_of(base))
  own_draws <- !is.null(past) && length(valuer$random) > 0L
  if (own_draws) apart <- c(apart, list(person))
  unit <- contrast_units(valuer, contrasts, given$coefficients, length(person), apart)
  first <- which(!duplicated(unit))
  contrasts <- lapply(contrasts, contrast_rows, first)
  clouds <- population_clouds(valuer, length(first), given$draws$seed, if (own_draws) given$draws$n)
  structure(unit = unit, function(theta) {
    known <- if (!is.null(past)) past(theta)
    shares <- known_shares(base$model, theta, known)
    Map(function(law, class) {
      cloud <- clouds(law)
      if (own_draws) cloud <- with_own_draws(cloud, valuer, law, known, person[first], class)
      values <- lapply(contrasts, contrast_values, valuer = valuer, law = law, cloud = cloud)
      # Adding 0 gives a price that is ignored the sign of one that is disliked.
      value <- if (is.null(money)) values[[1L]] else values[[1L]] / (0 - values[[2L]] + 0)
      list(value = value, weight = cloud$weight, share = shares[person, class])
    }, valuer$laws(theta), seq_len(ncol(shares)))
  })
}

#' Numeric: each row's mean taste
#' @param taste A result of `new_taste()`.
#' @noRd
row_means <- function(taste, theta, classes = taste(theta)) {
  Reduce(`+`, lapply(classes, function(own) {
    own$share * colSums(own$value * own$weight)[attr(taste, "unit")]
  }))
}
