# Where in its files a run went wrong.

#' Evaluates `code`, and adds a file and a line to each of its errors that has none
#'
#' An error about rows gets the data file's line. Any other gets the model file's first line that
#' holds a name or a section of which the message speaks, or else that of the utilities.
#' @param file String: the path of the model file.
#' @param data A result of `read_data_files()`, without `file` if a data frame was given.
#' @noRd
with_places <- function(code, file, data) {
  withCallingHandlers(code, rumfit_error = function(error) {
    if (!is.null(error[["file"]])) return()
    row <- if (!is.null(data$file)) error[["rows"]][1L]
    error$file <- if (is.null(row)) file else data$file[row]
    error$line <- if (is.null(row)) line_about(conditionMessage(error), file) else data$line[row]
    line <- if (!is.null(error$line)) paste(", line", error$line)
    error$message <- paste0(error$message, "\n  See `", error$file, "`", line, ".")
    stop(error)
  })
}

# `NULL` if the file cannot be read: the model may have been read long ago.
line_about <- function(message, file) {
  tokens <- tryCatch({
    lines <- read_text_lines(file, "model file", biogeme_limits$model_bytes)
    suppressWarnings(biogeme_tokens(list(file = file, lines = lines)))
  }, rumfit_error = function(e) NULL)
  quoted <- regmatches(message, gregexpr("`[^`]*`|\\[[A-Za-z]+\\]", message))[[1L]]
  words <- unlist(strsplit(quoted, "[^A-Za-z0-9_%-]+"))
  found <- match(c(words[grepl("^[A-Za-z_%]", words)], "Utilities"), tokens$text)
  if (!all(is.na(found))) tokens$line[found[!is.na(found)][1L]]
}
