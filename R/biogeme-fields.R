# The rows of a data file as fields, and those as numbers.

#' The fields of lines, without quotes, padding and trailing empty fields
#' @param separator String: a tab, a semicolon, a comma, or "" for any white space.
#' @return List of `text`, all the fields, and `count`, how many each line has.
#' @noRd
split_fields <- function(lines, separator) {
  mark <- if (nzchar(separator)) separator else "[ \t]+"
  # Only at the start of a field does a quote open a text.
  start <- if (nzchar(separator)) paste0("(?<![^", separator, "]) *+") else "(?<![^ \t])"
  lines <- gsub(paste0(start, "(?:\"[^\"]*+\")++(*SKIP)(*FAIL)|", mark),
                "\n", if (nzchar(separator)) lines else trimws(lines), perl = TRUE)
  lines <- sub("(?:\\s|\"\")++(?:$|(*SKIP)(*FAIL))", "", lines, perl = TRUE)
  fields <- strsplit(lines, "\n", fixed = TRUE)
  text <- as.character(unlist(fields))
  padded <- grepl("[\\s\"]", text, perl = TRUE)
  text[padded] <- trimws(sub("^\"(.*)\"$", "\\1", trimws(text[padded])))
  list(text = text, count = lengths(fields))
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
  fields <- row_fields(origin$lines[rows], header)
  whole <- fields$count == width
  text <- matrix(fields$text[rep(whole, fields$count)], ncol = width, byrow = TRUE)
  # Columns repeat their values, so each distinct text is converted once.
  distinct <- unique(c(text))
  pointed <- chartr(",\u2212", ".-", distinct)
  numbers <- as.numeric(replace(pointed, !is_number_text(pointed), NA))[match(text, distinct)]
  faulty <- array(!is.finite(numbers), dim(text))
  checked <- header$needed %||% number_columns(text, faulty, header$names)
  bad <- which(faulty & rep(checked, each = nrow(text)), arr.ind = TRUE)
  problems <- data.frame(line = c(rows[!whole], rows[whole][bad[, 1L]]), problem = c(
    sprintf("the header has %d fields and this row %d", width, fields$count[!whole]),
    sprintf("`%s` is %s", header$names[bad[, 2L]], ifelse(
      nzchar(text[bad]), sprintf("`%s`, not a number", shorten_text(text[bad])), "empty"
    ))
  ))
  if (nrow(problems) > 0L) abort_faulty_rows(origin$file, problems)
  numeric <- unambiguous_columns(text, colSums(faulty) == 0L, checked, header, origin, rows)
  dim(numbers) <- dim(text)
  lapply(seq_len(width), function(k) if (numeric[k]) numbers[, k] else text[, k])
}

# As `split_fields()`, but a row keeps the empty fields at its end that the header has names for.
row_fields <- function(lines, header) {
  width <- length(header$names)
  separator <- header$separator
  fields <- split_fields(lines, separator)
  short <- which(fields$count < width)
  if (!nzchar(separator) || length(short) == 0L) return(fields)
  rows <- split(fields$text, factor(rep(seq_along(lines), fields$count), seq_along(lines)))
  ended <- split_fields(paste0(lines[short], "."), separator)$count >= width
  rows[short[ended]] <- lapply(rows[short[ended]], function(x) c(x, character(width - length(x))))
  if (separator == "\t") {
    # Biogeme lets tabs and spaces mix. A row with the right tabs keeps its empty fields.
    loose <- split_fields(gsub(" +\t? *|\t +", "\t", trimws(lines[short])), "\t")
    mixed <- !ended | loose$count == width & !grepl("[^-+0-9.eE\\s]", lines[short], perl = TRUE)
    rows[short[mixed]] <- split(loose$text, rep(seq_along(short), loose$count))[mixed]
  }
  list(text = unlist(rows, use.names = FALSE), count = unname(lengths(rows)))
}

# Logical: the columns that must hold numbers. They are all but the blank ones that have no name,
# and, in a file with numbers, those that have only text.
number_columns <- function(text, faulty, names) {
  blank <- colSums(text != "") == 0L
  has_number <- colSums(!faulty) > 0L
  ifelse(nzchar(names), has_number | blank | !any(has_number), !blank)
}

#' Logical: the columns that are read as numbers. Where decimal marks are in doubt, a column that
#' need not be `checked` stays text.
#' @param text Character matrix: the fields.
#' @param numeric Logical: the columns whose fields all look like numbers.
#' @noRd
unambiguous_columns <- function(text, numeric, checked, header, origin, rows) {
  doubt_in <- function(columns) decimal_doubt(unique(c(text[, columns])), header$separator)
  if (is.null(doubt_in(numeric))) return(numeric)
  doubt <- doubt_in(checked)
  if (!is.null(doubt)) {
    line <- rows[match(TRUE, rowSums(text[, checked, drop = FALSE] == doubt$value) > 0L)]
    abort_at_line(origin, line, "`", doubt$value, "` ", doubt$reason)
  }
  checked | numeric & colSums(array(grepl("[.,]", text), dim(text))) == 0L
}

#' `NULL`, or a list of the `value` whose decimal mark is in doubt and the `reason`
#' @param text Character: distinct numbers, as written.
#' @noRd
decimal_doubt <- function(text, separator) {
  commas <- grep(",", text, fixed = TRUE, value = TRUE)
  points <- grep(".", text, fixed = TRUE, value = TRUE)
  if (length(commas) > 0L && length(points) > 0L) {
    return(list(value = commas[1L], reason = paste0(
      "has a comma, but `", points[1L], "` has a point. Use one decimal mark, and no separator ",
      "of thousands."
    )))
  }
  foreign <- if (separator == ";") points else commas
  if (length(foreign) > 0L && all(grepl("^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$", foreign))) {
    list(value = foreign[1L], reason = paste(
      "is ambiguous: its mark may be decimal or may separate thousands. Save the file with tabs,",
      "decimal points and no separator of thousands."
    ))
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
    "\nEvery row needs a field for each column, and a number in each column that is used. Write ",
    "99999 for a missing value.",
    class = "rumfit_file_error",
    data = list(file = file, line = shown$line[1L], problems = problems)
  )
}
