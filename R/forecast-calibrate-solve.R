# The constants at which shares meet their targets. `task` is a list of the `target`, the positions
# `free` of the shares whose constants move, the positions `moved` of those among the parameters,
# and `logit`, a function from all parameters to a result of `logit_jacobian()`.

calibration_search <- list(
  tolerance = 1e-11, # of the logarithm of a share
  most_steps = 500L, most_halvings = 12L,
  most_differenced = 40L, # constants; with more, the logit's Jacobian is corrected step by step
  longest = 2 # a step in a log share over which a Jacobian is trusted
)

#' A list of all parameters `theta`, and the `inverse` Jacobian of the log shares there
#'
#' Newton's method with Broyden's updates. Where its step does not help, one of Berry's contraction
#' takes its place, halved until it does, since nests need less than a whole one.
#' @param share Function from all parameters to the shares.
#' @noRd
solve_constants <- function(task, share, theta, inverse = NULL) {
  moved <- task$moved
  gap_at <- function(theta) {
    gap <- log(pmax(share(theta), 1e-300) / task$target)
    gap[task$free] - gap[-task$free]
  }
  gap <- gap_at(theta)
  fresh <- FALSE
  for (step in seq_len(calibration_search$most_steps)) {
    if (is.null(inverse)) {
      inverse <- inverse_jacobian(task, gap_at, share, theta)
      fresh <- TRUE
    }
    if (max(abs(gap)) < calibration_search$tolerance) return(list(theta = theta, inverse = inverse))
    newton <- -drop(inverse %*% gap) / max(1, abs(gap) / calibration_search$longest)
    parts <- if (fresh) 2^-seq_len(calibration_search$most_halvings)
    moves <- c(list(newton), lapply(2 * parts, `*`, -gap), lapply(parts, `*`, newton))
    # Where shares are flat in a constant, only a long step shows any gain.
    moves <- c(moves, lapply(1 / parts, `*`, -gap))
    found <- first_better(
      moves, function(move) gap_at(replace(theta, moved, theta[moved] + move)), gap
    )
    if (all(is.null(found), fresh)) break
    if (is.null(found)) {
      inverse <- NULL
      next
    }
    guess <- drop(inverse %*% (found$gap - gap))
    along <- drop(found$move %*% inverse)
    inverse <- inverse + tcrossprod(found$move - guess, along) / sum(found$move * guess)
    if (!all(is.finite(inverse))) inverse <- NULL
    theta[moved] <- theta[moved] + found$move
    gap <- found$gap
    fresh <- FALSE
  }
  if (max(abs(gap)) < sqrt(calibration_search$tolerance)) {
    return(list(theta = theta, inverse = inverse))
  }
  off <- abs(share(theta) - task$target)
  abort(
    "No constants reach these shares: that of ", enumerate(names(task$target)[off > max(off) / 2]),
    " stays ", format(max(off), digits = 2L),
    " away. Together, some alternatives may be asked for ",
    "more than the situations in which they are available can give."
  )
}

first_better <- function(moves, gap_after, gap) {
  for (move in moves) {
    after <- gap_after(move)
    if (isTRUE(sum(after^2) < sum(gap^2))) return(list(move = move, gap = after))
  }
}

inverse_jacobian <- function(task, gap_at, share, theta) {
  n <- length(task$moved)
  if (n <= calibration_search$most_differenced) {
    jacobian <- difference_jacobian(
      function(par) gap_at(replace(theta, task$moved, par)), theta[task$moved], rep(1, n)
    )
  } else {
    slopes <- task$logit(theta)
    shares <- pmax(share(theta), 1e-300)
    jacobian <- slopes / shares[task$free] + rep(colSums(slopes) / shares[-task$free], each = n)
  }
  tryCatch(solve(jacobian), error = function(e) diag(n))
}

#' The slopes of the shares of some `alternatives` by their constants, if the model were a logit
#' @param rows `NULL` or a data frame.
#' @noRd
logit_jacobian <- function(given, rows, weights, theta, alternatives) {
  model <- scenario_model(given, rows)
  choices <- choices_of(model)
  weight <- scenario_weights(weights, rows %||% given$data, model)
  check_result_size(as.double(length(weight)) * length(choices$alternatives), "The shares' slopes")
  p <- matrix(0, length(weight), length(choices$alternatives))
  p[cbind(situation_of_rows(choices), choices$alt)] <- new_predictor(
    given, model
  )(theta)$probability
  p <- p[, match(alternatives, choices$alternatives), drop = FALSE]
  diag(colSums(weight * p), ncol(p)) - crossprod(sqrt(weight) * p)
}
