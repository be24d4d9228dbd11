# Forecasts from a posterior.
#
# A model's `posterior` has `theta`, a matrix of all parameters by draws, of which any first few are
# evenly spread over the chains. With random terms it has `people`:
#
# | `index`          | by random coefficient, person and draw: the coefficient before its link     |
# | `class`          | by person and draw, or `NULL`                                               |
# | `theta`          | the parameters at each of these draws                                       |
# | `mean`, `square` | by person and varying coefficient, over all iterations                      |
# | `complete`       | whether the indices are all that a person's probabilities depend on         |
#
# A vector of parameters that is a draw has its number as the attribute `draw`.

# The draws for a mean. What is linear in the parameters has no error, so few are needed.
n_mean_draws <- 128L
# Where each has fresh points for the random terms, these average out over the draws too.
rough_forecast_draws <- 64L

#' @param posterior `NULL`, or as above.
#' @noRd
with_posterior <- function(given, posterior) {
  given$posterior <- posterior
  structure(given, class = c(if (!is.null(posterior)) "rum_sampled_model", "rum_model"))
}

has_own_draws <- function(given) !is.null(given$posterior$people)

#' List: up to `n` vectors of parameters
#' @param conditional Logical: whether they must go with the people's own draws.
#' @noRd
posterior_points <- function(given, n, conditional = FALSE) {
  theta <- (if (conditional) given$posterior$people$theta) %||% given$posterior$theta
  lapply(seq_len(min(n, ncol(theta))), function(r) structure(theta[, r], draw = r))
}

#' A function's value at a model's parameters, or its mean over a posterior
#' @param f Function from all parameters to numbers, or to a list of them.
#' @param conditional Logical: whether it uses people's own answers.
#' @param at_draw `f`, or a cheaper function with the same mean.
#' @param smooth Logical: `FALSE` if it jumps with the parameters.
#' @noRd
expected <- function(given, f, conditional = FALSE, n = n_mean_draws, at_draw = f, smooth = TRUE) {
  if (is.null(given$posterior)) return(f(given$coefficients))
  own <- conditional && has_own_draws(given)
  if (own && given$posterior$people$complete) return(f(given$coefficients))
  add <- function(sum, x, weight) {
    if (!is.list(x)) return((sum %||% 0) + weight * x)
    replace(x, TRUE, Map(add, sum %||% list(NULL), x, weight))
  }
  plain <- any(own, !smooth)
  points <- posterior_points(given, if (plain) 4L * n else n, own)
  total <- Reduce(function(sum, theta) add(sum, at_draw(theta), 1 / length(points)), points, NULL)
  if (plain) return(total)
  # The mean of these few draws is a control variate.
  centre <- rowMeans(do.call(cbind, points))
  add(add(total, f(given$coefficients), 1), f(centre), -1)
}

#' People's own draws as the standard draws that give their coefficients at `theta`
#'
#' At a draw of the parameters each person has the one that goes with it, and otherwise all.
#' @param given A `"rum_model"` with `people`, whose model is whole.
#' @return A list of the class `shares`, and `own`: `n`, and for each class the `draws`: a matrix
#'   with a column for each person, of `n` weights and then `n` draws in each dimension.
#' @noRd
own_draws_at <- function(given, theta) {
  people <- given$posterior$people
  model <- given$model
  size <- dim(people$index)
  used <- attr(theta, "draw") %||% seq_len(min(size[3L], given$draws$n))
  index <- matrix(people$index[, , used], size[1L])
  random <- unique(model$spreads$coef)
  laws <- coefficient_laws(model, FALSE, seq_len(size[2L]))(theta)
  draws <- lapply(laws, function(law) {
    z <- least_norm_solution(
      law$loading[random, , drop = FALSE], index - c(t(law$location[, random]))
    )
    aperm(array(z, c(nrow(z), size[2L], length(used))), c(3L, 1L, 2L))
  })
  class <- t(people$class[, used, drop = FALSE] %||% matrix(1L, size[2L], length(used)))
  counts <- vapply(seq_along(laws), function(k) colSums(class == k), numeric(size[2L]))
  dim(counts) <- c(size[2L], length(laws))
  draws <- lapply(seq_along(laws), function(k) {
    weight <- (class == k) / rep(pmax(counts[, k], 1), each = length(used))
    rbind(weight, matrix(draws[[k]], ncol = size[2L]))
  })
  list(shares = counts / length(used), own = list(n = length(used), draws = draws))
}
