# Text files as people save them.

#' The lines of a text file, in UTF-8
#'
#' Reads UTF-8, UTF-16 and Windows Latin-1, with or without a byte-order mark, and any line end.
#' @param file String: a path. It is never taken as a URL or as a compressed file.
#' @param what String: what the file is, as in "model file".
#' @param max_bytes Number: larger files are refused unread.
#' @param allow_empty Logical: whether a file without text is accepted.
#' @noRd
read_text_lines <- function(file, what, max_bytes, allow_empty = FALSE) {
  check_string(file, "file")
  fail <- function(...) abort("The ", what, " `", file, "` ", ..., class = "rumfit_file_error")
  if (!file.exists(file)) fail("does not exist.")
  if (dir.exists(file)) fail("is a folder.")
  if (file.access(file, 4L) != 0L) fail("cannot be read: permission is denied.")
  size <- file.size(file)
  if (size > max_bytes) fail("is larger than the limit of ", big_number(max_bytes), " bytes.")
  text <- if (size > 0) decode_text(readBin(normalizePath(file), "raw", size)) else ""
  if (is.na(text)) fail("is binary or holds control characters. Save it as plain text, in UTF-8.")
  if (!allow_empty && !grepl("\\S", text, perl = TRUE, useBytes = TRUE)) fail("is empty.")
  text <- gsub("\r\r?\n|\r", "\n", text, perl = TRUE, useBytes = TRUE)
  lines <- strsplit(text, "\n", fixed = TRUE, useBytes = TRUE)[[1L]]
  Encoding(lines) <- "UTF-8"
  lines
}

#' @param bytes Raw vector.
#' @return A string of UTF-8 bytes, or `NA` if `bytes` are not text.
#' @noRd
decode_text <- function(bytes) {
  wide <- utf16_encoding(bytes)
  if (!is.null(wide)) {
    bytes <- iconv(list(bytes), wide, "UTF-8", sub = "\001", toRaw = TRUE)[[1L]]
  }
  if (length(grepRaw(as.raw(0L), bytes, fixed = TRUE)) > 0L) return(NA_character_)
  # A byte-order mark, and the end-of-file mark of DOS.
  text <- sub("^(?:\\xef\\xbb\\xbf)+", "", rawToChar(bytes), perl = TRUE, useBytes = TRUE)
  text <- sub("\\x1a\\s*$", "", text, perl = TRUE, useBytes = TRUE)
  if (grepl("[\\x01-\\x08\\x0e-\\x1f]", text, perl = TRUE, useBytes = TRUE)) return(NA_character_)
  if (!validUTF8(text)) text <- iconv(text, "CP1252", "UTF-8", sub = "?")
  gsub("\\xc2\\xa0", " ", text, perl = TRUE, useBytes = TRUE) # no-break spaces
}

# Without a mark, UTF-16 shows as a zero in every other byte of text that is mostly ASCII.
utf16_encoding <- function(bytes) {
  if (length(bytes) < 2L) return(NULL)
  mark <- paste(bytes[1:2], collapse = "")
  zeros <- rowMeans(matrix(bytes[seq_len(min(length(bytes) %/% 2L, 2048L) * 2L)] == 0, 2L))
  if (mark == "fffe" || zeros[2L] - zeros[1L] > 0.5) return("UTF-16LE")
  if (mark == "feff" || zeros[1L] - zeros[2L] > 0.5) return("UTF-16BE")
  NULL
}

#' Fail at a line of a file, and show that line
#' @param origin List of `file`, a string, and `lines`, its text.
#' @param line Integer: the line's number.
#' @noRd
abort_at_line <- function(origin, line, ...) {
  abort(
    "`", origin$file, "`, line ", line, ": ", ..., "\n  ", shorten_text(origin$lines[line], 120L),
    class = "rumfit_file_error", data = list(file = origin$file, line = line)
  )
}

shorten_text <- function(text, most = 40L) {
  ifelse(nchar(text) > most, paste0(substr(text, 1L, most), "..."), text)
}

unsigned_number_pattern <- "(?:[0-9]++\\.?[0-9]*+|\\.[0-9]++)(?:[eE][-+]?[0-9]++)?"

# Stricter than as.numeric(), which also takes "0x1A", "1e", "1d2" and "Inf".
is_number_text <- function(text) {
  grepl(paste0("^[-+]?", unsigned_number_pattern, "$"), text, perl = TRUE)
}
