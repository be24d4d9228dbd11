# A report written to a file, in the format that its name asks for.

#' Write a report on a fit
#'
#' Writes the estimates, their classical and robust errors and tests, the statistics of the fit, and
#' for each pair of parameters the covariance, the correlation and the test that they are equal. The
#' layout follows BisonBiogeme's (Bierlaire, 2015). A joint model has tables for each outcome.
#'
#' | extension | format |
#' |---|---|
#' | `.rep`, `.txt` | plain text |
#' | `.html` | one self-contained page |
#' | `.tex` | a LaTeX document |
#' | `.F12` | ALogit's results file: estimates, robust errors and robust correlations |
#'
#' An existing file is never replaced: the report then goes to `name~1.rep`, `name~2.rep`, and so
#' on. Names are written as plain text in every format, but a model file's `[LaTeX]` labels are
#' written as LaTeX. Pairs are left out for more than 200 parameters. A statistic that a model
#' lacks, such as the null log-likelihood of a density, is left out too, and is 0 in an `.F12` file.
#' @param fit A `"rum"` object.
#' @param file String: the path to write, whose extension selects the format.
#' @param ratios A named list of pairs of parameters, numerator first, whose ratios are reported.
#' @return The path that was written, invisibly.
#' @references Bierlaire, M. (2015). BisonBiogeme: estimating a first model. Report TRANSP-OR
#'   150720, Transport and
#'   Mobility Laboratory, EPFL.
#' @examples
#' fit <- rum(choice ~ vcost + travel + wait, travel_mode, obs = "obs", alt = "alt")
#' path <- write_report(fit, tempfile(fileext = ".rep"), list(time_value = c("travel", "vcost")))
#' writeLines(readLines(path))
#' @export
write_report <- function(fit, file, ratios = NULL) {
  fit <- check_maximum(fit, "write_report")
  format <- tolower(tools::file_ext(check_string(file, "file")))
  if (!format %in% names(report_formats())) {
    abort("`file` must end in .rep, .txt, .html, .tex or .F12.")
  }
  fit$report$ratios <- c(fit$report$ratios, check_ratios(ratios, names(fit$coefficients)))
  written <- write_new_file(report_formats()[[format]](new_report(fit, summary.rum(fit))), file)
  if (written != file) inform("`", file, "` exists, so the report is in `", written, "`.")
  invisible(written)
}

# Each takes a result of `new_report()`, and returns lines.
report_formats <- function() {
  list(
    rep = text_report, txt = text_report, html = html_report, tex = latex_report, f12 = f12_report
  )
}

check_ratios <- function(ratios, known) {
  if (length(ratios) == 0L) return(NULL)
  pairs <- is.list(ratios) && all(lengths(ratios) == 2L) && is.character(unlist(ratios))
  if (!pairs || is.null(names(ratios))) {
    abort(
      "`ratios` must be a named list of pairs of parameters: `list(vot = c(\"time\", \"cost\"))`."
    )
  }
  check_known(unlist(ratios), known, "ratios", "a parameter of the model")
  ratios
}
