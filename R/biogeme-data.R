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
#' the `problem` of them all. A column without any number is kept as text. The missing-value code,
#' usually 99999, is kept as a number.
#'
#' @param file The path of the data file, or the paths of several, whose rows are stacked. Columns
#'   are matched by name, and are `NA` in the rows of a file that lacks them.
#' @param columns Character: if given, only these columns are checked. The others may hold anything,
#'   and are text unless they hold only numbers.
#' @return A data frame of doubles and text, with the names that the file gives.
#' @seealso [read_biogeme_model()]
#' @examples
#' # Simulated choices among bus, rail and car
#' file <- system.file("extdata", "simulated-commute.dat", package = "rumfit")
#' head(read_biogeme_data(file))
#' @export
read_biogeme_data <- function(file, columns = NULL) {
  if (!is.null(columns) && !is.character(columns)) abort("`columns` must be names of columns.")
  table <- read_data_files(file, columns)$table
  check_known(columns, names(table), "columns", "a column of the data")
  table
}

#' @param files Character.
#' @param needed Character: the columns that must hold numbers; or `NULL` for those that hold any.
#' @param fill Number: the value of a column in the rows of a file that lacks it.
#' @return List of the `table`, and the `file` and the `line` of each of its rows.
#' @noRd
read_data_files <- function(files, needed, fill = NA_real_) {
  if (!is.character(files) || length(files) == 0L) abort("`file` must be the path of a data file.")
  parts <- lapply(files, read_data_file, needed)
  lines <- lapply(parts, `[[`, "line")
  sizes <- lengths(lines)
  names <- unique(unlist(lapply(parts, function(part) names(part$columns))))
  filled <- Map(function(part, file, size) {
    lacking <- setdiff(names, names(part$columns))
    if (any(lacking %in% needed)) {
      warn("`", file, "` lacks ", enumerate(intersect(lacking, needed)), ", which is ", fill,
           " (missing) in its rows.")
    }
    replace(part$columns, lacking, list(rep(fill, size)))[names]
  }, parts, files, sizes)
  columns <- if (length(files) == 1L) filled[[1L]] else do.call(Map, c(list(c), filled))
  list(table = list2DF(columns), file = rep(files, sizes), line = unlist(lines))
}

read_data_file <- function(file, needed) {
  lines <- read_text_lines(file, "data file", biogeme_limits$data_bytes)
  origin <- list(file = file, lines = lines)
  filled <- grep("[^\\s,;\"]", lines, perl = TRUE)
  header <- if (length(filled) > 1L) find_data_header(origin, filled, needed)
  rows <- filled[filled > header$line]
  if (length(rows) == 0L) {
    abort_at_line(origin, length(lines), "the file ends, but needs a header and at least one row ",
                  "of numbers.")
  }
  columns <- scan_plain_rows(lines[rows], header) %||% read_checked_rows(origin, rows, header)
  named <- nzchar(header$names)
  stray <- match(TRUE, !named & vapply(columns, function(x) is.double(x) && !all(is.na(x)), NA))
  if (!is.na(stray) && is.null(needed)) {
    abort_at_line(origin, header$line, "column ", stray, " has no name.")
  }
  named <- named & !duplicated(header$names)
  list(columns = stats::setNames(columns[named], header$names[named]), line = rows)
}

#' The header is the line with most of the `needed` names, or the line above the first that is
#' mostly numbers
#' @param filled Integer: the lines that are not blank.
#' @return List of `line`, `separator`, `names`, and the flags `needed`, which may be `NULL`.
#' @noRd
find_data_header <- function(origin, filled, needed) {
  top <- origin$lines[utils::head(filled, 50L)]
  words <- strsplit(gsub("[,;\"\t]", " ", top), " ", fixed = TRUE)
  numeric <- vapply(words, function(x) mean(is_number_text(x[nzchar(x)])) > 0.5, NA) %in% TRUE
  at <- match(TRUE, !numeric & c(numeric[-1L], FALSE), nomatch = 1L)
  found <- vapply(words, function(x) sum(needed %in% x), 0L)
  if (found[at] < max(found)) at <- which.max(found)
  separator <- header_separator(top[at], top[min(at + 1L, length(top))])
  names <- split_fields(top[at], separator)$text
  # A line above with as many fields may be the header, and this one its units or a faulty row.
  rival <- match(length(names), split_fields(top[seq_len(at - 1L)], separator)$count)
  if (!is.na(rival)) {
    abort_at_line(origin, filled[at], "this line and line ", filled[rival], " could both be the ",
                  "header. Keep one line of names, with only numbers below it.")
  }
  checked <- if (max(found) > 0L) names[names %in% needed] else names
  check_data_header(checked, function(...) abort_at_line(origin, filled[at], ...))
  list(line = filled[at], separator = separator, names = names,
       needed = if (!is.null(needed)) names %in% needed)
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
