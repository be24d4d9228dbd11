#' Functional ANOVA of a mixed model's integrand
#'
#' A person's likelihood is an integral over the unit cube, with a coordinate for each draw. This
#' splits the variance of the integrand among the projections (sets of coordinates), and turns the
#' result into weights for a lattice. Quasi-random points gain most over Monte Carlo when
#' projections on one or two coordinates hold most of the variance.
#'
#' The integrand is each person's likelihood at the estimates, on plain draws (without importance
#' sampling) and divided by its mean. Variances are averaged over people, with their weights. For
#' two independent points `x` and `y`, the variance due to a projection and all its subsets is the
#' mean of `(f(x) - 1) (f(z) - f(y))`, where `z` has the projection's coordinates from `x` and the
#' others from `y` (Sobol' and Myshetskaya, 2007). Taking away the subsets' variances leaves its
#' own. A small variance may be estimated below zero.
#'
#' The weights are those of Munger et al. (2012, section 3.4). A projection on `r` coordinates gets
#' `(45 / pi^4)^r` times its variance, or times its standard error if that is larger. The weight of
#' an order comes from the mean variance of its projections, and the geometric weight is fitted to
#' the logarithms of those of orders 2 and up. Where the estimates cannot determine a kind of
#' weight, it is the default of [lattice_weights()].
#'
#' The work is that of `n * replicates` draws for every projection. Long panels have peaked
#' integrands and need a large `n`: check the standard errors.
#' @param fit A `"rum"` object with random coefficients.
#' @param order Whole number: the most coordinates in a projection. The default is the highest order
#'   that gives at most 255 projections, which is all of them for up to 8 coordinates. There may be
#'   at most 4,095.
#' @param n Whole number: the Sobol' points in each replicate, best a power of 2.
#' @param replicates Whole number, at least 2: independent randomisations of the points.
#' @param seed Whole number that selects them.
#' @param x A result of `integrand_anova()`.
#' @param ... Not used.
#' @return A list of class `"integrand_anova"`:
#' * `projections`: a data frame with the `projection` (as in `"1,3"`), its `order`, its `variance`,
#'   that variance's standard error `se`, and its `share` of the total.
#' * `orders`: the same sums by `order`. The shares add up to 1 if every order is included.
#' * `total`: the mean relative variance of a person's likelihood at one Monte Carlo draw.
#' * `coordinates`: the name of each coordinate.
#' * `weights`: a list of three [lattice_weights()], named `projections`, `order` and `geometric`.
#' @references
#' Munger, D., L'Ecuyer, P., Bastin, F., Cirillo, C. and Tuffin, B. (2012). Estimation of the mixed
#' logit likelihood function by randomized quasi-Monte Carlo. *Transportation Research Part B*, 46.
#'
#' Sobol', I. M. and Myshetskaya, E. E. (2007). Monte Carlo estimators for small sensitivity
#' indices. *Monte Carlo Methods and Applications*, 13, 455-465.
#' @seealso [compare_draws()] to measure what the weights gain.
#' @examples
#' fit <- rum(
#'   choice ~ pf + cl + loc + wk + tod + seas | 0, electricity, obs = "obs", alt = "alt", id = "id",
#'   random = c(cl = "normal", loc = "normal", wk = "normal"), draws = 128
#' )
#' parts <- integrand_anova(fit, n = 256)
#' parts
#' rum_draws(1021, "lattice", weights = parts$weights$projections)
#' @export
integrand_anova <- function(fit, order = NULL, n = 1024, replicates = 8, seed = 1) {
  fit <- check_simulated(fit)
  if (!has_random_terms(fit$model)) abort("This model has no random coefficients to analyse.")
  if (isTRUE(fit$model$tape$situation_draws)) {
    abort("The ANOVA is not available for draws that change between a person's situations.")
  }
  dim <- length(fit$model$shapes)
  sets <- projections_up_to(dim, order)
  replicates <- check_count(replicates, "replicates", 2L, 10000L)
  problem <- problem_of(fit, rum_draws(4096, seed = seed, factor = fit$draws$factor))
  closed <- vapply(seq_len(replicates), function(replicate) {
    points <- rum_points(n, 2L * dim, seed = seed, replicate = replicate)
    closed_variances(relative_integrand(problem, replicate), points, c(sets, list(seq_len(dim))))
  }, numeric(length(sets) + 1L))
  total <- mean(closed[length(sets) + 1L, ])
  if (identical(total, 0)) abort("The likelihood does not vary with the draws: every spread is 0.")
  own <- without_subsets(closed[seq_along(sets), , drop = FALSE], sets)
  projections <- data.frame(
    projection = projection_labels(sets), order = lengths(sets), variance_table(own, total)
  )
  by_order <- rowsum(own, lengths(sets))
  structure(list(
    projections = projections,
    orders = data.frame(order = seq_len(nrow(by_order)), variance_table(by_order, total)),
    total = total, coordinates = coordinate_names(fit), weights = fitted_weights(projections)
  ), class = "integrand_anova")
}

projection_labels <- function(sets) vapply(sets, paste, "", collapse = ",")

#' A list of the sets of coordinates, the smaller first
#' @param dim Integer: the coordinates.
#' @param order The user's `order`.
#' @noRd
projections_up_to <- function(dim, order) {
  counts <- cumsum(choose(dim, seq_len(dim)))
  order <- check_count(order %||% max(1L, sum(counts <= 255)), "order", 1L, dim)
  if (counts[order] > 4095) {
    abort(
      "`order = ", order, "` gives ", big_number(counts[order]), " projections of ", dim,
      " coordinates, but the most is 4,095."
    )
  }
  do.call(c, lapply(seq_len(order), function(size) utils::combn(dim, size, simplify = FALSE)))
}

# A list of `at`, a function from points to a matrix, people by points, of each person's likelihood
# over its mean; and `weight`, the people's weights, which sum to 1. Each replicate simulates the
# means afresh, so that their error shows in the standard errors.
relative_integrand <- function(problem, replicate) {
  model <- problem$model
  loglik <- evaluate_problem(problem, problem$par, "loglik", replicate = replicate)$loglik
  shift <- log(prior_probabilities(model, all_parameters(problem, problem$par))) - loglik
  weight <- engine_sets(model)$weight %||% rep(1, length(loglik))
  at <- function(points) {
    total <- 0
    for (class in seq_len(ncol(shift))) {
      total <- total + exp(t(integrand_at(problem, points, class)) + shift[, class])
    }
    total
  }
  list(at = at, weight = weight / sum(weight))
}

#' Numeric: the variance due to each set of coordinates together with its subsets
#' @param integrand A result of `relative_integrand()`.
#' @param points Matrix: the points x and y, with their coordinates interleaved.
#' @param sets List of integer vectors.
#' @param cells Number: the most likelihoods in one block of points, which bounds the memory.
#' @noRd
closed_variances <- function(integrand, points, sets, cells = 2^18) {
  rows <- seq_len(nrow(points))
  blocks <- split(rows, (rows - 1L) %/% max(32, cells %/% length(integrand$weight)))
  sums <- 0
  for (block in blocks) {
    x <- points[block, c(TRUE, FALSE), drop = FALSE]
    y <- points[block, c(FALSE, TRUE), drop = FALSE]
    excess <- (integrand$at(x) - 1) * integrand$weight
    at_y <- integrand$at(y)
    sums <- sums + vapply(sets, function(set) {
      y[, set] <- x[, set]
      sum(excess * (integrand$at(y) - at_y))
    }, 0)
  }
  sums / nrow(points)
}

# Moebius inversion, one coordinate at a time. `closed` has a row for each set.
without_subsets <- function(closed, sets) {
  labels <- projection_labels(sets)
  for (coordinate in unique(unlist(sets))) {
    has <- which(lengths(sets) > 1L & vapply(sets, function(set) coordinate %in% set, NA))
    smaller <- match(projection_labels(lapply(sets[has], setdiff, coordinate)), labels)
    closed[has, ] <- closed[has, ] - closed[smaller, ]
  }
  closed
}

# `estimates` has a column for each replicate.
variance_table <- function(estimates, total) {
  variance <- unname(rowMeans(estimates))
  se <- unname(apply(estimates, 1L, stats::sd)) / sqrt(ncol(estimates))
  data.frame(variance, se, share = variance / total)
}

coordinate_names <- function(fit) {
  shapes <- fit$model$shapes
  turned <- shapes == "normal" & fit$basis$rotated
  replace(names(shapes), turned, paste0("PC", seq_len(sum(turned))))
}

fitted_weights <- function(projections) {
  factor <- (45 / pi^4)^projections$order
  by_order <- pmax(as.vector(tapply(projections$variance * factor, projections$order, mean)), 0)
  # A projection whose variance is lost in the noise must not be left to chance.
  weight <- pmax(projections$variance, projections$se) * factor
  sets <- which(projections$order > 1L & weight > 0)
  orders <- setdiff(which(by_order > 0), 1L)
  geometric <- if (length(orders) > 1L) {
    min(exp(stats::cov(orders, log(by_order[orders])) / stats::var(orders)), 5)
  }
  list(
    projections = lattice_weights(
      projections = if (length(sets) > 0L) stats::setNames(weight, projections$projection)[sets]
    ),
    order = lattice_weights(order = if (length(orders) > 0L) by_order / by_order[orders[1L]]),
    geometric = lattice_weights(geometric)
  )
}

#' @rdname integrand_anova
#' @export
print.integrand_anova <- function(x, ...) {
  show <- function(title, table, ...) {
    writeLines(c("", title))
    shares <- list(share = table$share, se = table$se / x$total)
    print(data.frame(..., lapply(shares, sprintf, fmt = "%.4f")), row.names = FALSE)
  }
  writeLines(c(
    paste("Functional ANOVA in", count_of(length(x$coordinates), "dimension")),
    paste("Relative variance of a person's likelihood:", format(x$total, digits = 3L))
  ))
  show("By order:", x$orders, order = x$orders$order)
  if (nrow(x$orders) < length(x$coordinates)) {
    writeLines(sprintf("Higher orders hold the remaining %.4f.", 1 - sum(x$orders$share)))
  }
  largest <- utils::head(x$projections[order(-x$projections$variance), ], 8L)
  names <- vapply(projection_sets(largest$projection), function(set) {
    paste(x$coordinates[set], collapse = ", ")
  }, "")
  show("Largest projections:", largest, projection = names)
  writeLines(c("", "Lattice weights:", paste0("  ", vapply(x$weights, format, ""))))
  invisible(x)
}
