# The density of a prior, up to a constant. A prior on a model is a list of its `table`, with a row
# for each parameter as from `stated_priors()`, and its `blocks`, as from `with_block_priors()`.

#' The log density of the parameters that have priors of their own
#' @param table Some rows of a prior's table.
#' @return A function from a matrix with a row for each of them, and a column for each point, to the
#'   `value` at each point and the matrix `gradient`.
#' @noRd
own_prior_density <- function(table) {
  precision <- ifelse(table$family %in% c("normal", "lognormal"), 1 / table$scale^2, 0)
  centre <- ifelse(precision > 0, table$location, 0)
  logged <- which(table$family == "lognormal")
  heavy <- which(table$family == "half_t")
  width <- half_t_df * table$scale[heavy]^2
  function(theta) {
    x <- theta
    if (length(logged) > 0L) x[logged, ] <- log(x[logged, ])
    gradient <- (centre - x) * precision
    terms <- gradient * (x - centre) / 2
    if (length(logged) > 0L) {
      terms[logged, ] <- terms[logged, ] - x[logged, ]
      gradient[logged, ] <- (gradient[logged, ] - 1) / theta[logged, ]
    }
    if (length(heavy) > 0L) {
      terms[heavy, ] <- -(half_t_df + 1) / 2 * log1p(x[heavy, ]^2 / width)
      gradient[heavy, ] <- -(half_t_df + 1) * x[heavy, ] / (width + x[heavy, ]^2)
    }
    list(value = .colSums(terms, nrow(x), ncol(x)), gradient = gradient)
  }
}

#' The log density of the entries of a block's Cholesky factor: its `value` and `gradient`
#' @noRd
block_prior_density <- function(block, factor) {
  n <- nrow(factor)
  half_t <- block$kind == "half_t"
  if (half_t && n == 1L) {
    width <- block$df * block$scale^2 + factor^2
    return(
      list(
        value = -(block$df + 1) / 2 * log(width[1L]), gradient = -(block$df + 1) * factor / width
      )
    )
  }
  if (any(diag(factor) == 0)) return(list(value = -Inf, gradient = 0 * factor))
  precision <- chol2inv(t(factor))
  power <- block$df + seq_len(n) + half_t * (n - 1)
  base <- block$df * diag(precision) + diag(block$scale)^-2
  scale <- if (half_t) diag(block$df * (block$df + n) / base, n) else block$scale
  wall <- if (half_t) (block$df + n) * sum(log(base)) else sum(scale * precision)
  list(
    value = -sum(power * log(abs(diag(factor)))) - wall / 2,
    gradient = precision %*% scale %*% precision %*% factor - diag(power / diag(factor), n)
  )
}

#' The log prior's `value`, and its `gradient` by all parameters
#' @param theta Numeric: all parameters.
#' @noRd
log_prior <- function(prior, theta) {
  at <- lapply(own_prior_density(prior$table)(matrix(theta)), c)
  for (block in prior$blocks) {
    own <- block_prior_density(block, factor_of(theta, block$at))
    at$value <- at$value + own$value
    at$gradient[block$at[block$at > 0L]] <- own$gradient[block$at > 0L]
  }
  at
}

# Logical, for each parameter: whether a prior, which may be `NULL`, bears on it.
has_prior <- function(prior, model) {
  (prior$table$family %||% "flat") != "flat" |
    seq_along(is_free(model)) %in% block_parameters(prior$blocks)
}

#' An evaluation of the log-likelihood, made one of the log posterior
#'
#' The outer product of the scores stands in for the Hessian, so it gets the prior's curvature too.
#' @param free Logical, for each parameter.
#' @param unit Numeric, for each free one.
#' @noRd
with_log_prior <- function(result, prior, theta, free, unit) {
  at <- log_prior(prior, theta)
  result$value <- result$value + at$value
  if (is.null(result$gradient)) return(result)
  result$gradient <- result$gradient + at$gradient[free]
  if (is.null(result$hessian %||% result$bhhh %||% result$meat)) return(result)
  table <- prior$table[free, ]
  bend <- diag(ifelse(table$family == "normal", 1 / table$scale^2, 0), sum(free))
  curved <- table$family %in% c("lognormal", "half_t") |
    which(free) %in% block_parameters(prior$blocks)
  positive <- bend
  if (any(curved)) {
    own <- which(free)[curved]
    slopes <- function(x) log_prior(prior, replace(theta, own, x))$gradient[own]
    lower <- ifelse(table$family[curved] == "lognormal", 0, -Inf)
    bend[curved, curved] <- -difference_hessian(slopes, theta[own], unit[curved], lower)
    positive[curved, curved] <- made_positive(bend[curved, curved, drop = FALSE], unit[curved]) %||%
      0
  }
  if (!is.null(result$hessian)) result$hessian <- result$hessian - bend
  for (name in c("bhhh", "meat")) {
    if (!is.null(result[[name]])) result[[name]] <- result[[name]] + positive
  }
  result
}
