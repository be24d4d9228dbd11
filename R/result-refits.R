# A model fitted again and again, to samples of its respondents.

#' `lapply(seq_len(n), name, fit, ...)`, on workers if there are any, and with progress
#'
#' The fit goes without its table, and fits quietly from its estimates.
#' @param fit A `"rum"` object.
#' @param what String: what the progress bar counts.
#' @param workers The user's argument.
#' @param name String: a function of this package.
#' @noRd
map_refits <- function(fit, n, what, workers, name, ...) {
  workers <- rum_control(workers = workers)$workers
  verbose <- fit$control$verbose
  fit <- replace(with_settled_data(fit), "data", list(NULL))
  fit$control <- quiet_control(fit)
  if (!is.null(workers)) fit$control$threads <- worker_threads(fit$control)
  if (!verbose) return(map_on_workers(workers, seq_len(n), name, fit, ...))
  # Each round sends the fit to the workers again, so there are few.
  size <- if (is.null(workers)) 1L else length(workers) * ceiling(n / length(workers) / 20)
  cli::cli_progress_bar(what, total = n)
  results <- vector("list", n)
  for (round in split(seq_len(n), (seq_len(n) - 1L) %/% size)) {
    results[round] <- map_on_workers(workers, round, name, fit, ...)
    cli::cli_progress_update(length(round))
  }
  results
}

#' The fit to some respondents, or a string that says why there is none
#' @param respondents As in `data_of_respondents()`.
#' @noRd
refit_respondents <- function(fit, respondents) {
  model <- fit$model
  model$data <- data_of_respondents(model$data, respondents)
  tryCatch(rumfit_error = conditionMessage, {
    again <- suppressWarnings(refit(fit, model = model), classes = "rumfit_warning")
    if (again$optimum$converged) again else again$optimum$diagnostic
  })
}

# For fits that start from the estimates.
quiet_control <- function(fit) {
  utils::modifyList(fit$control, list(verbose = FALSE, starts = 1L, starts_given = TRUE))
}
