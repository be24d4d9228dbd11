# Cells as people type them: numbers held as text, and ways to say yes and no.

plain_number <- paste0("^[-+]?(", unsigned_number_pattern, "|Inf)$")
# Digits with the separators, signs and currency marks that spreadsheets add.
formatted_number <- "^[^0-9A-Za-z<>=]{0,4}[0-9][0-9.,' ]*[^0-9A-Za-z+]{0,5}$"
missing_marks <- c("", "na", "n/a", "n.a.", "#n/a", "nan", "null", ".", "-", "?")

tidy_text <- function(x) trimws(valid_utf8(x), whitespace = "[\\h\\v]")

#' Text as numbers if any of it looks like a number, and otherwise unchanged
#' @param x A vector.
#' @param name String: the column.
#' @param rows Integer: the data row of each value, or `NULL` if these are all.
#' @param always Logical: whether only numbers will do.
#' @noRd
numbers_from_text <- function(x, name, rows, always = FALSE) {
  if (!is.character(x) && !(is.factor(x) && (always || is_misread(levels(x))))) return(x)
  distinct <- as.character(unique(x))
  text <- tidy_text(distinct)
  number <- as.double(replace(text, !grepl(plain_number, text, perl = TRUE), NA))
  if (!always && !any(is.finite(number) | grepl(formatted_number, text, useBytes = TRUE))) return(x)
  index <- match(x, distinct)
  unread <- is.na(number) & !text %in% c(NA, "", "NA", "NaN")
  if (any(unread)) {
    cell <- which(unread[index])[1L]
    abort(
      "The column `", name, "` holds numbers as text, and \"", text[index[cell]], "\" in row ",
      rows[cell] %||% cell, " is not a number. Correct it or make it `NA`",
      if (!always) paste0("; for categories, write `factor(", name, ")`"), "."
    )
  }
  number[index]
}

# Whether a factor's levels betray a numeric column that a file reader could not convert.
is_misread <- function(levels) {
  text <- tidy_text(levels)
  number <- grepl("^[-+]?[0-9.,]*[0-9]$", text)
  spoilt <- tolower(text) %in% missing_marks | number & (text != levels | grepl(",", text))
  any(number) && any(spoilt, na.rm = TRUE)
}

yes_words <- c("1", "yes", "y", "true", "t")
no_words <- c("0", "no", "n", "false", "f")

#' Logical, 0/1 or yes/no values
#' @param x A vector.
#' @return A list of the logical `flag`, and the positions of the `other` values.
#' @noRd
read_flags <- function(x) {
  if (is.logical(x)) return(list(flag = x, other = integer()))
  if (is.numeric(x)) {
    flag <- x == 1L
    other <- if (are_integers_in(x, 0L, 1L)) integer() else which(x != flag)
    return(list(flag = flag, other = other))
  }
  labels <- label_values(x)
  word <- tolower(tidy_text(labels$levels))
  flag <- ifelse(word %in% c("", "na"), NA, word %in% yes_words)
  other <- !word %in% c(yes_words, no_words, "", "na")
  list(flag = flag[labels$index], other = which(other[labels$index]))
}
