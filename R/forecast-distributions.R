# The distribution of the coefficients over people, in closed form.
#
# In one class, a "law" says that coefficient k is link[k] of location[k] + loading[k, ] z, where
# the draws z are independent and have the given `shapes`.

shape_variances <- c(normal = 1, uniform = 1 / 3, triangular = 1 / 6)

#' A function from all parameters to a list with the law of each class
#'
#' In willingness-to-pay space, the coefficients are the values and the scale.
#' @param model A model description with data.
#' @noRd
coefficient_laws <- function(model) {
  map <- slot_map(model_slots(model), parameter_names(model), character())
  names <- coef_names(model)
  n <- length(model$coefs)
  before_spreads <- n + length(kernel_slots(model))
  spreads <- model$spreads
  per_class <- before_spreads + length(spreads$coef)
  link <- c(model$link, rep("identity", n - length(model$link)))
  link[law_signs(model) < 0] <- "negative_exp"
  price <- if (model$multiplier == 0L) model$price
  function(theta) {
    slots <- slot_values(map, theta)
    lapply(seq_len(n_classes(model)) - 1L, function(class) {
      own <- slots[class * per_class + seq_len(per_class)]
      location <- stats::setNames(own[seq_len(n)], names)
      if (!is.null(price)) location <- replace(-location / location[price], price, -location[price])
      loading <- matrix(0, n, length(model$shapes))
      loading[cbind(spreads$coef, spreads$dim)] <- own[-seq_len(before_spreads)]
      list(location = location, loading = loading, link = link, shapes = unname(model$shapes))
    })
  }
}

# Numeric, for each coefficient: -1 if utilities subtract its term, as `a - b * x` does; else 1.
column_signs <- function(model) {
  plan <- model$reader$plan
  signs <- rep(1, length(model$coefs))
  places <- coef_places(c(list(model$person), model$outcomes))[-1L]
  for (k in seq_along(places)) {
    own <- column_signs(replace(model$outcomes[[k]], "reader", model$reader$outcomes[k]))
    signs[stats::na.omit(places[[k]])] <- own[!is.na(places[[k]])]
  }
  if (!isTRUE(plan$linear)) return(signs)
  ones <- lapply(plan$parts, function(part) 1)
  calls <- do.call(c, lapply(c(plan$dense, plan$indexed), `[[`, "call"))
  coef <- c(
    rep(seq_along(plan$dense), lengths(lapply(plan$dense, `[[`, "call"))),
    unlist(lapply(plan$indexed, `[[`, "coef"))
  )
  negative <- evaluate_calls(calls, ones) < 0
  replace(signs, setdiff(coef, coef[!negative %in% TRUE]), -1)
}

# The sign of a subtracted lognormal, as in `-exp(m + s * z) * x`, belongs to the coefficient.
law_signs <- function(model) {
  ifelse(seq_along(model$coefs) %in% which(model$link == "exp"), column_signs(model), 1)
}

#' Numeric: the share of each class in the population of the fit
#' @param theta Named numeric: all parameters.
#' @noRd
class_shares <- function(model, theta) {
  if (is.null(model$classes)) return(1)
  prior <- prior_probabilities(model, theta)
  weight <- drop(sum_stages(engine_sets(model)$weight %||% rep(1, nrow(prior)), model))
  colSums(prior * weight) / sum(weight)
}

# Integer: the coefficients that differ between people.
varying_coefs <- function(model) {
  by_class <- unlist(lapply(model$classes$rename, names))
  differs <- vapply(model$coefs, function(slot) any(all.vars(slot) %in% by_class), NA)
  if (is_wtp_space(model)) differs <- coef_names(model) %in% by_class
  sort(union(model$spreads$coef, which(differs)))
}

# The covariance of the coefficients `k` with the coefficients `l`, before their links.
index_covariance <- function(law, k, l = k) {
  loading <- law$loading
  loading[k, , drop = FALSE] %*% (shape_variances[law$shapes] * t(loading[l, , drop = FALSE]))
}

#' One coefficient's `location`, `link`, and the `sd` and `shape` of its index
#' @param k Integer: its position.
#' @noRd
marginal_law <- function(law, k) {
  shapes <- law$shapes[law$loading[k, ] != 0]
  if (length(shapes) > 1L && any(shapes != "normal")) {
    abort("`", names(law$location)[k], "` sums draws that are not normal, and has no closed form.")
  }
  list(
    location = law$location[[k]], sd = sqrt(drop(index_covariance(law, k))), link = law$link[k],
    shape = c(shapes, "normal")[1L]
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

#' @param x A result of `marginal_law()`.
#' @noRd
marginal_quantile <- function(x, p) {
  if (x$link == "negative_exp") p <- 1 - p
  apply_link(x$link, x$location + x$sd * shape_quantile(x$shape, p))
}

marginal_cdf <- function(x, at) {
  if (x$sd == 0) return(as.double(at >= apply_link(x$link, x$location)))
  below <- function(index) shape_cdf(x$shape, (index - x$location) / x$sd)
  switch(x$link,
    identity = below(at), exp = below(log(pmax(at, 0))),
    negative_exp = 1 - below(log(pmax(-at, 0))), censored = below(at) * (at >= 0)
  )
}

# Whether a link bends bounded draws, for which the formulas of the normal do not hold.
is_bent <- function(x) x$link != "identity" && x$shape != "normal"

# Equally likely values of a coefficient with bounded draws: the midpoint rule.
marginal_grid <- function(x, n = 16384L) marginal_quantile(x, (seq_len(n) - 0.5) / n)

# The mean and the variance.
marginal_moments <- function(x) {
  m <- x$location
  s <- x$sd
  if (x$link == "identity" || s == 0) return(c(apply_link(x$link, m), s^2))
  if (is_bent(x)) {
    values <- marginal_grid(x)
    return(c(mean(values), mean((values - mean(values))^2)))
  }
  if (x$link != "censored") {
    mean <- apply_link(x$link, m + s^2 / 2)
    return(c(mean, mean^2 * expm1(s^2)))
  }
  mean <- m * stats::pnorm(m / s) + s * stats::dnorm(m / s)
  c(mean, max(m * mean + s^2 * stats::pnorm(m / s) - mean^2, 0))
}

# The coefficient's expansion in the orthonormal Hermite polynomials of its index, from degree 1.
hermite_expansion <- function(x, n = 400L) {
  if (x$link == "identity" || x$sd == 0) return(c(x$sd, numeric(n - 1L)))
  if (x$link != "censored") return(marginal_moments(x)[1L] * cumprod(x$sd / sqrt(seq_len(n))))
  cut <- -x$location / x$sd
  h <- stats::dnorm(cut) * c(1, cut, numeric(n - 3L))
  for (i in 3:(n - 1L)) h[i] <- (cut * h[i - 1L] - sqrt(i - 2) * h[i - 2L]) / sqrt(i - 1)
  x$sd * c(stats::pnorm(-cut), h / sqrt(2:n * seq_len(n - 1L)))
}

# Mehler's formula: with indexes of correlation r, the covariance is the sum of a_n b_n r^n.
law_covariance <- function(law, coefs) {
  marginals <- lapply(coefs, marginal_law, law = law)
  sd <- vapply(marginals, `[[`, 0, "sd")
  correlation <- index_covariance(law, coefs) / pmax(outer(sd, sd), .Machine$double.xmin)
  terms <- do.call(cbind, lapply(marginals, hermite_expansion))
  covariance <- 0 * correlation
  for (n in which(rowSums(abs(terms) > 1e-12 * rep(sd, each = nrow(terms))) > 0)) {
    covariance <- covariance + tcrossprod(terms[n, ]) * correlation^n
  }
  bent <- vapply(marginals, is_bent, NA)
  covariance[outer(bent, bent, `|`) & correlation != 0] <- NA
  diag(covariance) <- vapply(marginals, marginal_moments, numeric(2L))[2L, ]
  covariance
}

law_means <- function(law, coefs) {
  vapply(coefs, function(k) marginal_moments(marginal_law(law, k))[1L], 0)
}

#' The distribution function of one coefficient over all classes
#' @param marginals A list with a result of `marginal_law()` for each class.
#' @param shares Numeric: the classes' shares.
#' @noRd
mixture_cdf <- function(marginals, shares, at) {
  Reduce(`+`, Map(function(x, share) share * marginal_cdf(x, at), marginals, shares))
}

# It lies between the medians of the classes. Bisection also finds it where the distribution jumps.
mixture_median <- function(marginals, shares) {
  ends <- range(vapply(marginals, marginal_quantile, 0, 0.5))
  if (ends[1L] == ends[2L] || mixture_cdf(marginals, shares, ends[1L]) >= 0.5) return(ends[1L])
  for (i in seq_len(60L)) {
    middle <- sum(ends) / 2
    ends[1L + (mixture_cdf(marginals, shares, middle) >= 0.5)] <- middle
  }
  ends[2L]
}
