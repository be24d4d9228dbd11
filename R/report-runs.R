# summary.html, which has a row for each run of a model file.

# New rows go before this line. A summary.html without it is somebody else's, and is left alone.
summary_marker <- "<!-- rumfit adds each run above this line -->"

#' Adds a row to the folder's summary, and returns the summary's path
#' @param report String: the name of the run's HTML report.
#' @noRd
add_to_summary <- function(fit, summary, report, output) {
  free <- is_free(fit$model)
  statistic <- function(name) decimals(summary$statistics[[name]], 3L)
  estimates <- paste0(
    names(fit$coefficients), "\u00a0", significant(fit$coefficients, 3L), "\u00a0(",
    decimals(fit$coefficients / summary$errors[, "robust"], 2L), ")"
  )
  cells <- cbind(
    Report = report, Time = format(Sys.time()), Model = model_title(fit$model),
    "Estimates (robust t-tests)" = paste(estimates[free], collapse = "; "),
    Observations = as_labels(nobs.rum(fit)), Parameters = sum(free),
    "Final log likelihood" = statistic("final"),
    "Adjusted rho-square" = statistic("adjusted_rho_square"),
    Converged = if (fit$optimum$converged) "yes" else "NO"
  )
  row <- html_rows(cells, 4L)
  version <- 0L
  while (is_taken(path <- versioned(file.path(output, "summary.html"), version))) {
    lines <- tryCatch(read_text_lines(path, "summary", 1e8), rumfit_error = function(e) NULL)
    if (summary_marker %in% lines) {
      return(replace_file(append(lines, row, match(summary_marker, lines) - 1L), path))
    }
    version <- version + 1L
  }
  page <- html_page("Summary of runs", html_table(cells, 4L))
  write_new_file(append(page, summary_marker, match(row, page)), path)
}
