# The tokens of a BisonBiogeme model or settings file, and a cursor over them.

# The help pages of the readers state these.
biogeme_limits <- list(
  model_bytes = 5e6, settings_bytes = 1e6, data_bytes = 1e9, tokens = 5e5,
  name_length = 200L, nesting = 100L, depth = 200L, loop = 1e4
)

token_pattern <- function() {
  paste(
    "(?://|#)[^\\n]*+", "/\\*(?:[^*]++|\\*(?!/))*+(?:\\*/)?", "\"[^\"]*+\"", "\\$[A-Za-z]+",
    "[A-Za-z_][A-Za-z0-9_-]*",
    # Letters stuck to a number stay with it, so that `1O` or `1.2.3` is refused whole.
    paste0(unsigned_number_pattern, "(?:(?=(?:AND|OR|MOD|mod)\\b)|[A-Za-z0-9_.]*)"),
    "[<>=!]=|<>|&&|\\|\\||\\*\\*", "[\\x80-\\xff]+", "[^\\s;]",
    sep = "|"
  )
}

#' Split lines into tokens, without the comments
#' @param origin List of `file` and `lines`.
#' @return List of the vectors `text`, `type`, `line` and `byte`, the place of each token's start.
#' @noRd
biogeme_tokens <- function(origin) {
  whole <- paste(origin$lines, collapse = "\n")
  Encoding(whole) <- "bytes"
  at <- gregexpr(token_pattern(), whole, perl = TRUE, useBytes = TRUE)[[1L]]
  line <- findInterval(at, cumsum(c(1L, nchar(origin$lines, "bytes") + 1L)))
  if (length(at) > biogeme_limits$tokens) {
    abort_at_line(origin, line[biogeme_limits$tokens], "the file is over the limit of ",
                  big_number(biogeme_limits$tokens), " names, numbers and symbols.")
  }
  text <- substring(whole, at, at + attr(at, "match.length") - 1L)
  Encoding(text) <- "UTF-8"
  caution(origin, startsWith(text, "/*") & (!endsWith(text, "*/") | text == "/*/"), "/*", line,
          "no `*/` closes this `%s`, so the rest of the file is a comment.")
  caution(origin, grepl("^\"[^\"]*\\n\\s*\\[[A-Za-z]+\\]", text, perl = TRUE), "\"", line,
          "the text after this `%s` runs over a section's heading, which so has no effect.")
  keep <- nzchar(text) & !grepl("^(//|#|/\\*)", text, perl = TRUE)
  list(text = text[keep], type = token_types(text[keep]), line = line[keep], byte = at[keep])
}

#' One warning, at the first of `values` that is `odd`
#' @param odd Logical. `values` and `lines` are recycled to its length.
#' @param message String with a `%s` for the value.
#' @noRd
caution <- function(origin, odd, values, lines, message) {
  k <- which(odd)
  if (length(k) == 0L) return(invisible())
  values <- rep_len(values, length(odd))[k]
  others <- setdiff(values, values[1L])
  warn_at_line(
    origin, rep_len(lines, k[1L])[[k[1L]]], sprintf(message, values[1L]),
    if (length(others) > 0L) paste0(" The same goes for ", enumerate(others), ".")
  )
}

warn_at_line <- function(origin, line, ...) {
  warn("`", origin$file, "`, line ", line, ": ", ..., class = "rumfit_file_warning",
       data = list(file = origin$file, line = line))
}

token_types <- function(text) {
  type <- rep("symbol", length(text))
  type[grepl("^[A-Za-z_]", text, perl = TRUE)] <- "name"
  type[is_number_text(text)] <- "number"
  type[startsWith(text, "\"") & nchar(text) > 1L] <- "string"
  type[type == "name" & nchar(text) > biogeme_limits$name_length] <- "overlong"
  type
}

#' A cursor over some tokens, which ends in a token of type "end"
#' @param tokens List from `biogeme_tokens()`, or another cursor.
#' @param index Integer: the tokens it covers, at least one.
#' @param section String: the section, for messages.
#' @noRd
token_cursor <- function(tokens, index, origin, section) {
  list2env(list(
    text = c(tokens$text[index], ""), type = c(tokens$type[index], "end"),
    line = tokens$line[c(index, index[length(index)])], offset = index[1L] - 1L,
    at = 1L, nesting = 0L, expanded = 0, origin = origin, section = section
  ))
}

peek_text <- function(cursor) cursor$text[cursor$at]
peek_type <- function(cursor) cursor$type[cursor$at]

take_token <- function(cursor) {
  cursor$at <- cursor$at + 1L
  cursor$text[cursor$at - 1L]
}

# Steps over the next token if it is `text`, and says whether it was.
skip_token <- function(cursor, text) {
  found <- cursor$text[cursor$at] == text
  if (found) cursor$at <- cursor$at + 1L
  found
}

abort_at_token <- function(cursor, ...) {
  abort_at_line(cursor$origin, cursor$line[cursor$at], "in [", cursor$section, "], ", ...)
}

abort_expected <- function(cursor, expected) {
  found <- switch(peek_type(cursor),
    end = "the end of the section",
    overlong = paste("a name over the limit of", biogeme_limits$name_length, "characters"),
    paste0("`", shorten_text(peek_text(cursor)), "`")
  )
  abort_at_token(cursor, "expected ", expected, " but found ", found, ".")
}

take_one_of <- function(cursor, symbols) {
  if (!peek_text(cursor) %in% symbols) abort_expected(cursor, enumerate(symbols, Inf, last = "or"))
  take_token(cursor)
}

take_relation <- function(cursor, relations = "=") {
  if (skip_token(cursor, "==")) "=" else take_one_of(cursor, relations)
}

#' @param what String: the phrase for what is expected, as in "a lower bound".
#' @noRd
take_name <- function(cursor, what) {
  if (peek_type(cursor) != "name") abort_expected(cursor, what)
  take_token(cursor)
}

take_quoted <- function(cursor) {
  if (peek_type(cursor) != "string") abort_expected(cursor, "text between double quotes")
  unquote(take_token(cursor))
}

unquote <- function(text) gsub("\"", "", text, fixed = TRUE)

take_sign <- function(cursor) {
  if (skip_token(cursor, "-")) return(-1)
  skip_token(cursor, "+")
  1
}

take_number <- function(cursor, what) {
  sign <- take_sign(cursor)
  if (peek_type(cursor) != "number") abort_expected(cursor, what)
  value <- as.numeric(peek_text(cursor))
  if (!is.finite(value)) abort_expected(cursor, "a number below 1e308")
  take_token(cursor)
  sign * value
}

take_whole <- function(cursor, what, min = -.Machine$integer.max, max = .Machine$integer.max) {
  value <- take_number(cursor, what)
  if (value != round(value) || value < min || value > max) {
    cursor$at <- cursor$at - 1L
    abort_expected(cursor, what)
  }
  as.integer(value)
}
