# The distribution of the coefficients over people, in closed form.
#
# In one class, a "law" says that coefficient k is link[k] of location[u, k] + loading[k, ] z, where
# the draws z are independent and have the given `shapes`. Row u is a kind of person, by their
# traits, and `share[u]` is their part of the population, so the shares of all classes sum to 1.

shape_variances <- c(normal = 1, uniform = 1 / 3, triangular = 1 / 6)

#' A function from all parameters to a list with the law of each class
#'
#' In willingness-to-pay space, the coefficients are the values and the scale. Each law also has the
#' location `base` where all traits are 0, and the matrix `shift` of the traits' effects.
#' @param model A model description with data.
#' @param signed Logical: whether a lognormal that is subtracted counts as negative.
#' @param kinds Integer: each person's kind, as from `row_kinds()`.
#' @noRd
coefficient_laws <- function(model, signed = TRUE, kinds = kinds_of_people(model)) {
  if (!is.null(model$tilts)) {
    abort("This is not available with [SNP], whose distribution has no closed form.")
  }
  map <- slot_map(model_slots(model), parameter_names(model), character())
  n <- length(model$coefs)
  spreads <- model$spreads
  shifts <- model$shifts
  sizes <- lengths(list(model$coefs, kernel_slots(model), spreads$coef, shifts$coef))
  part <- rep(c("coef", "kernel", "spread", "shift"), sizes)
  link <- c(model$link, rep("identity", n - length(model$link)))
  if (signed) link[law_signs(model) < 0] <- "negative_exp"
  price <- if (model$multiplier == 0L) model$price
  first <- which(!duplicated(kinds))
  shifter <- model$data$shifter[first, , drop = FALSE] %||% matrix(0, length(first), 0L)
  weight <- if (n_classes(model) > 1L || length(first) > 1L) population_weights(model)
  function(theta) {
    slots <- slot_values(map, theta)
    share <- if (is.null(weight)) matrix(1) else rowsum(
      prior_probabilities(model, theta) * weight, kinds
    )
    lapply(seq_len(n_classes(model)), function(class) {
      own <- slots[(class - 1L) * length(part) + seq_along(part)]
      base <- stats::setNames(own[part == "coef"], coef_names(model))
      if (!is.null(price)) base <- replace(-base / base[price], price, -base[price])
      loading <- matrix(0, n, length(model$shapes))
      loading[cbind(spreads$coef, spreads$dim)] <- own[part == "spread"]
      shift <- matrix(0, ncol(shifter), n, dimnames = list(NULL, names(base)))
      if (!is.null(shifts)) shift[cbind(shifts$by, shifts$coef)] <- own[part == "shift"]
      list(
        location = shifter %*% shift + rep(base, each = length(first)),
        share = unname(share[, class]),
        loading = loading, link = link, shapes = unname(model$shapes), base = base, shift = shift
      )
    })
  }
}

kinds_of_people <- function(model) {
  row_kinds(matrix_columns(model$data$shifter), n_people(choices_of(model)))
}

# Numeric, with a sum of 1: each person's part of the population.
population_weights <- function(model) {
  choices <- choices_of(model)
  weight <- if (is_mixture(model)) engine_sets(model)$weight
  weight <- if (is.null(weight)) rep(1, n_people(choices)) else drop(sum_stages(weight, model))
  weight / sum(weight)
}

#' Numeric: the share of each class in the population of the fit
#' @param theta Named numeric: all parameters.
#' @noRd
class_shares <- function(model, theta) {
  if (is.null(model$classes)) return(1)
  colSums(prior_probabilities(model, theta) * population_weights(model))
}

# Integer: the coefficients that differ between people.
varying_coefs <- function(model) {
  by_class <- unlist(lapply(model$classes$rename, names))
  differs <- vapply(model$coefs, function(slot) any(all.vars(slot) %in% by_class), NA)
  if (is_wtp_space(model)) differs <- coef_names(model) %in% by_class
  sort(union(c(model$spreads$coef, model$shifts$coef), which(differs)))
}

# The covariance of the coefficients `k` with the coefficients `l`, before their links.
index_covariance <- function(law, k, l = k) {
  loading <- law$loading
  loading[k, , drop = FALSE] %*% (shape_variances[law$shapes] * t(loading[l, , drop = FALSE]))
}

#' One coefficient's `location`, `share` and `link`, and the `sd` and `shape` of its index
#' @param k Integer: its position.
#' @noRd
marginal_law <- function(law, k) {
  shapes <- law$shapes[law$loading[k, ] != 0]
  if (length(shapes) > 1L && any(shapes != "normal")) {
    abort(
      "`", colnames(law$location)[k], "` sums draws that are not normal, and has no closed form."
    )
  }
  list(
    location = unname(law$location[, k]), share = law$share, link = law$link[k],
    sd = sqrt(drop(index_covariance(law, k))), shape = c(shapes, "normal")[1L]
  )
}

apply_link <- function(link, x) {
  switch(link, identity = x, exp = exp(x), negative_exp = -exp(x), censored = pmax(x, 0))
}

# The quantiles of a draw with variance 1, and its distribution function.
shape_quantile <- function(shape, p) {
  switch(shape,
    normal = stats::qnorm(p), uniform = sqrt(3) * (2 * p - 1),
    triangular = sqrt(6) * sign(p - 0.5) * (1 - sqrt(1 - abs(2 * p - 1)))
  )
}

shape_cdf <- function(shape, z) {
  switch(shape,
    normal = stats::pnorm(z), uniform = stats::punif(z, -sqrt(3), sqrt(3)),
    triangular = 0.5 + sign(z) * (1 - pmax(1 - abs(z) / sqrt(6), 0)^2) / 2
  )
}

#' Matrix: the quantiles `p` of each kind of person
#' @param x A result of `marginal_law()`.
#' @noRd
marginal_quantile <- function(x, p) {
  if (x$link == "negative_exp") p <- 1 - p
  apply_link(x$link, outer(x$location, x$sd * shape_quantile(x$shape, p), `+`))
}

# The part of the whole population that is in this class and at most `at`.
marginal_cdf <- function(x, at) {
  below <- function(index) shape_cdf(x$shape, outer(index, x$location, `-`) / x$sd)
  by_kind <- switch(if (x$sd == 0) "fixed" else x$link,
    fixed = outer(at, apply_link(x$link, x$location), `>=`), identity = below(at),
    exp = below(log(pmax(at, 0))), negative_exp = 1 - below(log(pmax(-at, 0))),
    censored = below(at) * (at >= 0)
  )
  drop(by_kind %*% x$share)
}

# Whether a link bends bounded draws, for which the formulas of the normal do not hold.
is_bent <- function(x) x$link != "identity" && x$shape != "normal"

# Equally likely values of a coefficient with bounded draws: the midpoint rule.
marginal_grid <- function(x, n = max(256L, 16384L %/% length(x$location))) {
  marginal_quantile(x, (seq_len(n) - 0.5) / n)
}

# Matrix: the mean and the variance of each kind of person.
marginal_moments <- function(x) {
  m <- x$location
  s <- x$sd
  if (x$link == "identity" || s == 0) return(cbind(apply_link(x$link, m), s^2))
  if (is_bent(x)) {
    values <- marginal_grid(x)
    return(cbind(rowMeans(values), rowMeans((values - rowMeans(values))^2)))
  }
  if (x$link != "censored") {
    mean <- apply_link(x$link, m + s^2 / 2)
    return(cbind(mean, mean^2 * expm1(s^2)))
  }
  mean <- m * stats::pnorm(m / s) + s * stats::dnorm(m / s)
  cbind(mean, pmax(m * mean + s^2 * stats::pnorm(m / s) - mean^2, 0))
}

# The terms that give a covariance ten digits; those of a censored coefficient, about six.
hermite_terms <- c(identity = 1L, exp = 100L, negative_exp = 100L, censored = 400L)

# Matrix: each kind's expansion in the orthonormal Hermite polynomials of its index, from degree 1.
hermite_expansion <- function(x, n) {
  if (x$link == "identity" || x$sd == 0) return(matrix(x$sd, length(x$location), 1L))
  n <- min(n, hermite_terms[[x$link]])
  if (x$link != "censored") {
    return(outer(marginal_moments(x)[, 1L], cumprod(x$sd / sqrt(seq_len(n)))))
  }
  cut <- -x$location / x$sd
  h <- cbind(stats::pnorm(-cut), stats::dnorm(cut) * cbind(1, cut), matrix(0, length(cut), n))
  for (i in seq_len(n) + 2L) h[, i + 1L] <- (cut * h[, i] - sqrt(i - 2) * h[, i - 1L]) / sqrt(i - 1)
  divisor <- sqrt(seq_len(n) * pmax(seq_len(n) - 1, 1))
  x$sd * h[, seq_len(n), drop = FALSE] / rep(divisor, each = length(cut))
}

#' The covariance within kinds of people, summed by their shares
#'
#' Mehler's formula: with indexes of correlation r, the covariance is the sum of a_n b_n r^n.
#' @noRd
law_covariance <- function(law, coefs) {
  marginals <- lapply(coefs, marginal_law, law = law)
  sd <- vapply(marginals, `[[`, 0, "sd")
  correlation <- index_covariance(law, coefs) / pmax(outer(sd, sd), .Machine$double.xmin)
  covariance <- correlation * outer(sd, sd) * sum(law$share)
  n <- hermite_terms[law$link[coefs]]
  pairs <- which(correlation != 0 & lower.tri(correlation) & outer(n, n, pmax) > 1L, arr.ind = TRUE)
  for (i in seq_len(nrow(pairs))) {
    pair <- pairs[i, ]
    terms <- lapply(marginals[pair], hermite_expansion, min(n[pair]))
    sums <- colSums(law$share * terms[[1L]] * terms[[2L]])
    value <- sum(sums * correlation[rbind(pair)]^seq_along(sums))
    covariance[rbind(pair, rev(pair))] <-
      if (any(vapply(marginals[pair], is_bent, NA))) NA else value
  }
  diag(covariance) <- vapply(marginals, function(x) sum(x$share * marginal_moments(x)[, 2L]), 0)
  covariance
}

# Matrix of kinds of people by coefficients.
law_means <- function(law, coefs) {
  means <- lapply(coefs, function(k) marginal_moments(marginal_law(law, k))[, 1L])
  matrix(unlist(means), length(law$share))
}

# The mean over a class of a matrix with a row for each kind of person.
over_kinds <- function(law, x) {
  share <- law$share + (sum(law$share) == 0)
  drop(crossprod(share, x)) / sum(share)
}

#' The distribution function of one coefficient over all classes
#' @param marginals A list with a result of `marginal_law()` for each class.
#' @noRd
mixture_cdf <- function(marginals, at) Reduce(`+`, lapply(marginals, marginal_cdf, at))

# It lies between the medians of the kinds. Bisection also finds it where the distribution jumps.
mixture_median <- function(marginals) {
  ends <- range(unlist(lapply(marginals, marginal_quantile, 0.5)))
  if (ends[1L] == ends[2L] || mixture_cdf(marginals, ends[1L]) >= 0.5) return(ends[1L])
  for (i in seq_len(60L)) {
    middle <- sum(ends) / 2
    ends[1L + (mixture_cdf(marginals, middle) >= 0.5)] <- middle
  }
  ends[2L]
}
