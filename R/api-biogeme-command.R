# The command line of inst/bin/biogeme.

biogeme_usage <- c(
  "Usage: biogeme [options] MODEL DATA [DATA ...]",
  "",
  "Estimates the BisonBiogeme model in MODEL.mod on the rows of all the files DATA, prints a",
  "summary, and writes MODEL.rep, .html, .tex, .F12, .res, .sta, .log and summary.html. No result",
  "is overwritten.",
  "",
  "  --output=FOLDER   write there instead of in the current folder",
  "  --simulate        estimate nothing, and write the table MODEL.enu, as Biosim does",
  "  --matrices        also write the Hessian and BHHH matrices (MODEL.lis)",
  "  --settings        also write the settings used (MODEL.settings)",
  "  --specification   also write the model as it was understood (MODEL.spec)",
  "  -h, --help        show this text",
  "",
  "Exit status: 0 on success, 1 on an error, 2 on wrong usage, 3 if the fit did not converge."
)

#' Runs a command line, and returns its exit status
#' @param arguments Character.
#' @noRd
biogeme_command <- function(arguments) {
  if (any(arguments %in% c("-h", "--help"))) {
    writeLines(biogeme_usage)
    return(0L)
  }
  is_output <- grepl("^--output=.", arguments)
  extras <- arguments %in% paste0("--", c(names(biogeme_extras), "simulate"))
  files <- arguments[!is_output & !extras]
  unknown <- grep("^-", files, value = TRUE)
  if (length(unknown) > 0L || length(files) < 2L || sum(is_output) > 1L) {
    problem <- if (length(unknown) > 0L) paste0("biogeme: unknown option `", unknown[1L], "`.")
    message(paste(c(problem, biogeme_usage[1L], "See `biogeme --help`."), collapse = "\n"))
    return(2L)
  }
  output <- c(sub("^--output=", "", arguments[is_output]), ".")[1L]
  tryCatch(run_command(files, output, substring(arguments[extras], 3L)), error = function(e) {
    message("biogeme: ", conditionMessage(e))
    1L
  })
}

run_command <- function(files, output, flags) {
  simulates <- "simulate" %in% flags
  if (simulates && any(flags != "simulate")) abort("`--simulate` writes only the .enu table.")
  result <- withCallingHandlers(
    if (simulates) {
      simulate_biogeme(files[1L], files[-1L], output)
    } else {
      run_biogeme(files[1L], files[-1L], output, extras = flags)
    },
    warning = function(w) {
      message("biogeme: warning: ", conditionMessage(w))
      invokeRestart("muffleWarning")
    }
  )
  if (!simulates) print(summary.rum(result))
  writeLines(c("", "Written:", paste0("  ", if (simulates) attr(result, "file") else result$files)))
  if (simulates || result$optimum$converged) 0L else 3L
}
