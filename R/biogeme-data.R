#' Read and check a Biogeme data file
#'
#' Reads a header of names followed by rows of numbers, from a `.dat` or a CSV file. It does the
#' work of Biogeme's `biopreparedata` and `biocheckdata`.
#'
#' Fields are separated by tabs, spaces, commas or semicolons, and may be quoted. A title above the
#' header, blank lines, blank columns and trailing separators are passed over. The file may be in
#' UTF-8, UTF-16 or Latin-1, with any line ends, and may have up to 1 GB.
#'
#' Decimal commas are understood. A file is refused if it mixes them with decimal points, or if its
#' marks could all separate thousands: `1,250` in a file without semicolons, or `1.250` in one with
#' them.
#'
#' Rows with too few or too many fields, or with a field that is empty or not a number, give one
#' error that lists the first of them. Its element `problems` is a data frame with the `line` and
#' the `problem` of them all. The missing-value code, usually 99999, is kept as a number.
#'
#' @param file The path of the data file.
#' @return A data frame of doubles, with the names that the file gives.
#' @seealso [read_biogeme_model()]
#' @examples
#' # Simulated choices among bus, rail and car
#' file <- system.file("extdata", "simulated-commute.dat", package = "rumfit")
#' head(read_biogeme_data(file))
#' @export
read_biogeme_data <- function(file) {
  lines <- read_text_lines(file, "data file", biogeme_limits$data_bytes)
  origin <- list(file = file, lines = lines)
  filled <- grep("[^\\s,;\"]", lines, perl = TRUE)
  if (length(filled) < 2L) {
    abort("The data file `", file, "` needs a header and at least one row of numbers.",
          class = "rumfit_file_error")
  }
  header <- find_data_header(origin, filled)
  rows <- filled[filled > header$line]
  columns <- scan_plain_rows(lines[rows], header) %||% read_checked_rows(origin, rows, header)
  named <- nzchar(header$names)
  stray <- match(TRUE, !named & !vapply(columns, function(column) all(is.na(column)), NA))
  if (!is.na(stray)) abort_at_line(origin, header$line, "column ", stray, " has no name.")
  list2DF(stats::setNames(columns[named], header$names[named]))
}

#' The fields of lines, without quotes, padding and trailing empty fields
#' @param separator String: a tab, a semicolon, a comma, or "" for any white space.
#' @return List of `text`, all the fields, and `count`, how many each line has.
#' @noRd
split_fields <- function(lines, separator) {
  mark <- if (nzchar(separator)) separator else "[ \t]+"
  lines <- gsub(paste0("\"[^\"]*+\"(*SKIP)(*FAIL)|", mark),
                "\n", if (nzchar(separator)) lines else trimws(lines), perl = TRUE)
  lines <- sub("(?:\\s|\"\")++(?:$|(*SKIP)(*FAIL))", "", lines, perl = TRUE)
  fields <- strsplit(lines, "\n", fixed = TRUE)
  text <- as.character(unlist(fields))
  padded <- grepl("[\\s\"]", text, perl = TRUE)
  text[padded] <- trimws(sub("^\"(.*)\"$", "\\1", trimws(text[padded])))
  list(text = text, count = lengths(fields))
}

#' The header is the line above the first that is mostly numbers
#' @param filled Integer: the lines that are not blank.
#' @return List of `line`, `separator` and `names`.
#' @noRd
find_data_header <- function(origin, filled) {
  top <- origin$lines[utils::head(filled, 50L)]
  numeric <- vapply(strsplit(gsub("[,;\"\t]", " ", top), " ", fixed = TRUE), function(words) {
    mean(is_number_text(words[nzchar(words)])) > 0.5
  }, NA)
  at <- match(TRUE, !numeric & c(numeric[-1L], FALSE), nomatch = 1L)
  separator <- header_separator(top[at], top[at + 1L])
  names <- split_fields(top[at], separator)$text
  # A line above with as many fields may be the header, and this one its units or a faulty row.
  rival <- match(length(names), split_fields(top[seq_len(at - 1L)], separator)$count)
  if (!is.na(rival)) {
    abort_at_line(origin, filled[at], "this line and line ", filled[rival], " could both be the ",
                  "header. Keep one line of names, with only numbers below it.")
  }
  check_data_header(names, function(...) abort_at_line(origin, filled[at], ...))
  list(line = filled[at], separator = separator, names = names)
}

# The first separator in the header that splits the first row alike, or else just the first.
header_separator <- function(header, row) {
  count <- function(separator, line) split_fields(line, separator)$count
  separators <- c("\t", ";", ",", "")
  counts <- vapply(separators, count, 0L, header)
  alike <- counts == vapply(separators, count, 0L, row)
  ending <- endsWith(header, separators) & alike
  c(separators[counts > 1L & alike], separators[counts > 1L], separators[ending], "")[1L]
}

check_data_header <- function(names, fail) {
  numbers <- names[is_number_text(chartr(",", ".", names))]
  if (length(numbers) > 0L) {
    fail("expected a header of column names but found the number ", numbers[1L], ".")
  }
  names <- names[nzchar(names)]
  if (anyDuplicated(names)) fail("two columns are named `", names[anyDuplicated(names)], "`.")
}

#' The quick way, for rows of nothing but numbers and separators
#' @return List of columns, or `NULL` if the rows need a closer look.
#' @noRd
scan_plain_rows <- function(lines, header) {
  separator <- header$separator
  # scan() would take "1e" for a number, and "1 2" between separators for 12.
  allowed <- switch(separator, ";" = ";", "," = ".,", "\t" = ".\t", ". \t")
  unusual <- paste0("[^-+0-9eE", allowed, "]|[eE](?![-+]?[0-9])")
  if (any(grepl(unusual, lines, perl = TRUE, useBytes = TRUE))) return(NULL)
  connection <- textConnection(lines, encoding = "bytes")
  on.exit(close(connection))
  columns <- tryCatch(
    scan(connection, rep(list(0), length(header$names)), sep = separator, quote = "",
         multi.line = FALSE, quiet = TRUE),
    error = function(e) NULL, warning = function(w) NULL
  )
  complete <- function(column) length(column) == length(lines) && all(is.finite(column))
  if (all(vapply(columns, complete, NA))) columns
}

#' The careful way, which reports every faulty row
#' @param rows Integer: the lines that hold data.
#' @noRd
read_checked_rows <- function(origin, rows, header) {
  width <- length(header$names)
  lines <- origin$lines[rows]
  if (header$separator == "\t") {
    # Biogeme lets tabs and spaces mix. A row with the right tabs keeps its empty fields.
    loose <- split_fields(lines, "\t")$count < width
    lines[loose] <- gsub(" +\t? *|\t +", "\t", trimws(lines[loose]))
  }
  fields <- split_fields(lines, header$separator)
  whole <- fields$count == width
  text <- fields$text[rep(whole, fields$count)]
  line <- rep(rows[whole], each = width)
  # Columns repeat their values, so each distinct text is converted once.
  distinct <- unique(text)
  pointed <- chartr(",\u2212", ".-", distinct)
  valid <- is_number_text(pointed)
  numbers <- as.numeric(replace(pointed, !valid, NA))[match(text, distinct)]
  bad <- which(!is.finite(numbers) & (nzchar(text) | rep(nzchar(header$names), sum(whole))))
  problems <- data.frame(line = c(rows[!whole], line[bad]), problem = c(
    sprintf("the header has %d fields and this row %d", width, fields$count[!whole]),
    sprintf("`%s` is %s", header$names[(bad - 1L) %% width + 1L], ifelse(
      nzchar(text[bad]), sprintf("`%s`, not a number", shorten_text(text[bad])), "empty"
    ))
  ))
  if (nrow(problems) > 0L) abort_faulty_rows(origin$file, problems)
  check_decimal_marks(distinct, header$separator, function(value, ...) {
    abort_at_line(origin, line[match(value, text)], "`", value, "` ", ...)
  })
  lapply(seq_len(width), function(k) numbers[seq(k, length(numbers), by = width)])
}

#' @param text Character: the distinct numbers of a file, as written.
#' @param fail Function of the number at fault and the pieces of a message.
#' @noRd
check_decimal_marks <- function(text, separator, fail) {
  commas <- grep(",", text, fixed = TRUE, value = TRUE)
  points <- grep(".", text, fixed = TRUE, value = TRUE)
  if (length(commas) > 0L && length(points) > 0L) {
    fail(commas[1L], "has a comma, but `", points[1L], "` has a point. Use one decimal mark, and ",
         "no separator of thousands.")
  }
  foreign <- if (separator == ";") points else commas
  if (length(foreign) > 0L && all(grepl("^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$", foreign))) {
    fail(foreign[1L], "is ambiguous: its mark may be decimal or may separate thousands. Save the ",
         "file with tabs, decimal points and no separator of thousands.")
  }
}

abort_faulty_rows <- function(file, problems) {
  problems <- problems[order(problems$line), ]
  rownames(problems) <- NULL
  shown <- utils::head(problems, 10L)
  abort(
    "The data file `", file, "` has ", count_of(length(unique(problems$line)), "faulty row"), ":",
    paste0("\n  line ", shown$line, ": ", shown$problem, collapse = ""),
    if (nrow(problems) > 10L) paste0("\n  and ", big_number(nrow(problems) - 10L), " more faults"),
    "\nEvery row needs a number for each column. Remove columns of text, and write 99999 for a ",
    "missing value.",
    class = "rumfit_file_error", data = list(file = file, problems = problems)
  )
}
