# Reports as plain text, and in ALogit's F12 format.

# Users' text must not break a line or a field.
one_line <- function(x) replace(x, TRUE, gsub("[[:cntrl:]]", " ", enc2utf8(as.character(x))))

#' @param report A result of `new_report()`.
#' @noRd
text_report <- function(report) {
  c(
    paste("//", one_line(report_title(report$fit))), paste("//", report_stamp()),
    unlist(lapply(report$sections, text_section))
  )
}

text_section <- function(section) {
  fields <- section$fields
  c(
    "", one_line(section$title), strrep("*", nchar(section$title)),
    if (!is.null(section$lines)) one_line(section$lines),
    if (!is.null(fields)) paste0(format(names(fields), justify = "right"), ": ", one_line(fields)),
    if (!is.null(section$table)) text_table(section$table, section$n_text)
  )
}

text_table <- function(table, n_text) {
  cells <- one_line(rbind(colnames(table), strrep("-", nchar(colnames(table))), table))
  columns <- lapply(seq_len(ncol(cells)), function(k) {
    format(cells[, k], justify = if (k <= n_text) "left" else "right")
  })
  trimws(do.call(paste, c(columns, sep = "  ")), "right")
}

f12_report <- function(report) {
  fit <- report$fit
  free <- is_free(fit$model)
  covariance <- vcov.rum(fit, "robust")[free, free, drop = FALSE]
  se <- sqrt(pmax(diag(covariance), 0))
  correlation <- (covariance / tcrossprod(se))[upper.tri(covariance)]
  fields <- sprintf(
    "%7d", as.integer(round(1e5 * replace(correlation, !is.finite(correlation), 0)))
  )
  logliks <- report$summary$statistics[c("null", "constants", "final")]
  number <- function(x) sprintf("%+.12e", replace(x, is.na(x), 0))
  c(
    one_line(report_title(fit)), report_stamp(), "END",
    paste(
      seq_along(se) - 1L, one_line(names(se)), "F", number(fit$coefficients[free]), number(se),
      sep = "\t", recycle0 = TRUE
    ),
    "-1", paste(c(as_labels(nobs.rum(fit)), number(logliks)), collapse = "\t"),
    paste(
      nrow(fit$optimum$iterations) - 1L, as.integer(!fit$optimum$converged), format(Sys.time()),
      sep = "\t"
    ),
    unname(vapply(split(fields, (seq_along(fields) - 1L) %/% 10L), paste, "", collapse = ""))
  )
}
