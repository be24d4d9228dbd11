# A user's R functions as an objective for maximize().

#' The user's functions, with their results checked
#' @param fn,gr Functions of the parameters alone; `gr` may be `NULL`.
#' @param start Named numbers at which the shapes of the results are learnt.
#' @return A list: `values`, and `scores` (`NULL` without `gr`), which returns a matrix with a row
#'   for each observation or one for their total; `n_obs`; and `has_scores`.
#' @noRd
checked_functions <- function(fn, gr, start) {
  first <- checked_values(fn(start))
  n_values <- length(first)
  values <- function(theta) checked_values(fn(theta), n_values)
  if (is.null(gr) || !is.finite(sum(first))) {
    return(list(values = values, n_obs = n_values, has_scores = n_values > 1L))
  }
  n_rows <- nrow(checked_scores(gr(start), length(start), if (n_values > 1L) c(1L, n_values)))
  list(
    values = values, scores = function(theta) checked_scores(gr(theta), length(start), n_rows),
    n_obs = max(n_values, n_rows), has_scores = n_rows > 1L
  )
}

#' @param n `NULL`, or the length expected. One value that is not finite stands for any length.
#' @noRd
checked_values <- function(x, n = NULL) {
  if (length(x) == 0L || !(is.numeric(x) || (is.logical(x) && all(is.na(x))))) {
    abort("`fn` must return the log-likelihood: one number, or one for each observation.")
  }
  if (length(x) != (n %||% length(x)) && any(is.finite(x))) {
    abort("`fn` returned ", count_of(n, "value"), " at first, and later ", length(x), ".")
  }
  as.double(x)
}

#' @param n Whole number: the parameters.
#' @param n_rows `NULL`, or the numbers of rows allowed.
#' @noRd
checked_scores <- function(x, n, n_rows = NULL) {
  if (is.numeric(x) && length(x) == n) x <- matrix(x, 1L)
  if (is.numeric(x) && n == 1L) x <- matrix(x)
  usable <- is.numeric(x) && is.matrix(x) && ncol(x) == n && nrow(x) %in% (n_rows %||% nrow(x))
  if (!usable) {
    abort(
      "`gr` must return ", count_of(n, "number"), ", or a matrix with ", count_of(n, "column"),
      " and a row for each observation."
    )
  }
  x
}

#' @param user A result of `checked_functions()`.
#' @param scale,lower,upper As in `maximize()`.
#' @param ... `width`, as in `difference_jacobian()`.
#' @return Function from the parameters to the scores: the user's, or else numerical ones.
#' @noRd
score_function <- function(user, scale, lower, upper, ...) {
  user$scores %||% function(theta) {
    difference_jacobian(user$values, theta, scale, lower, upper, ...)
  }
}

user_objective <- function(user, scale, lower, upper) {
  scores_at <- score_function(user, scale, lower, upper)
  evaluate <- function(theta, want, n_draws) {
    value <- sum(user$values(theta))
    if (length(want) == 0L || !is.finite(value)) return(list(value = value))
    scores <- scores_at(theta)
    list(value = value, gradient = colSums(scores), bhhh = if ("bhhh" %in% want) crossprod(scores))
  }
  list(
    evaluate = evaluate, n_obs = user$n_obs, n_units = user$n_obs, hessian_cost = NA,
    has_bhhh = user$has_scores, n_draws = 0L, draw_step = "none"
  )
}

#' The typical size of a change in each parameter, whatever its units
#'
#' It is the distance over which the curvature alone would change the value by its own size.
#' @param values Function of the parameters.
#' @param theta,lower,upper Numbers, one for each parameter.
#' @noRd
typical_sizes <- function(values, theta, lower, upper) {
  centre <- sum(values(theta))
  size_of <- function(j) {
    room <- c(upper[[j]] - theta[[j]], lower[[j]] - theta[[j]])
    room <- room[which.max(abs(room))]
    at <- function(step) {
      sum(suppressWarnings(values(replace(theta, j, theta[[j]] + sign(room) * step))))
    }
    bend <- function(step) abs(at(2 * step) - 2 * at(step) + centre) / max(abs(centre), 1)
    size_from_bend(bend, max(abs(theta[[j]]), 1), abs(room) / 4)
  }
  if (is.finite(centre)) vapply(seq_along(theta), size_of, 0) else pmax(abs(theta), 1)
}

#' @param bend Function from a step to the relative second difference.
#' @param guess Number: the answer if no step shows a curvature.
#' @param longest Number: the longest step allowed.
#' @noRd
size_from_bend <- function(bend, guess, longest) {
  step <- min(1e-4 * guess, longest)
  for (attempt in 1:8) {
    found <- bend(step)
    if (!is.finite(found)) found <- 1
    if (found > 1e-11 && found < 1e-5) return(step / sqrt(found))
    if (found <= 1e-11 && step >= longest) break
    step <- min(step * min(max(sqrt(1e-8 / found), 1e-3), 1e2), longest)
  }
  min(guess, 4 * longest)
}
