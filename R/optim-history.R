#' The record of a run, and its progress display
#' @param start,scale,control As in `maximize()`.
#' @return A list of functions. The C code calls `add` at each iterate with the parameters; the
#'   log-likelihood, relative gradient, draws and step; and its scaled model of minus the Hessian.
#' @noRd
new_history <- function(start, scale, control) {
  now <- function() unclass(Sys.time())
  began <- now()
  last_iterate <- start
  rows <- list()
  hessians <- if (control$keep_hessians) list()
  progress <- if (control$verbose) {
    cli::cli_progress_bar(
      format = "{cli::pb_spin} {cli::pb_status} [{cli::pb_elapsed}]", .auto_close = FALSE
    )
  }
  add <- function(theta, figures, curvature) {
    last_iterate <<- theta
    rows[[length(rows) + 1L]] <<- c(figures, now() - began)
    if (!is.null(curvature)) {
      hessian <- -curvature / tcrossprod(scale)
      hessians[[length(rows)]] <<- structure(hessian, dimnames = list(names(theta), names(theta)))
    }
    if (!is.null(progress)) {
      cli::cli_progress_update(id = progress, status = progress_text(length(rows) - 1L, figures))
    }
  }
  list(
    add = add,
    last_iterate = function() last_iterate,
    table = function() iteration_table(rows),
    hessians = function() hessians,
    close = function() if (!is.null(progress)) cli::cli_progress_done(id = progress)
  )
}

progress_text <- function(iteration, figures) {
  paste0(
    "Iteration ", iteration,
    sprintf(": log-likelihood %.3f, gradient %.1e", figures[1L], figures[2L]),
    if (figures[3L] > 0) sprintf(", %.0f draws", figures[3L])
  )
}

iteration_table <- function(rows) {
  figures <- matrix(unlist(rows), nrow = 5L)
  list2DF(list(
    iteration = seq_along(rows) - 1L, loglik = figures[1L, ], gradient = figures[2L, ],
    draws = as.integer(figures[3L, ]), step = figures[4L, ], seconds = figures[5L, ]
  ))
}

join_runs <- function(before, after) {
  old <- before$iterations
  new <- lapply(after$iterations, `[`, -1L)
  new$iteration <- new$iteration + old$iteration[nrow(old)]
  new$seconds <- new$seconds + old$seconds[nrow(old)]
  # The last row must show the final value, even when the last run took no step.
  if (length(new$loglik) == 0L) {
    for (name in c("loglik", "gradient", "draws")) {
      old[[name]][nrow(old)] <- after$iterations[[name]]
    }
  }
  after$iterations <- structure(list2DF(Map(c, old, new)), class = class(old))
  if (!is.null(after$hessians)) after$hessians <- c(before$hessians, after$hessians[-1L])
  after$n_evaluations <- before$n_evaluations + after$n_evaluations
  after
}
