# A model file cut into sections.

biogeme_ignored_sections <- c(
  "DataFile", "Derivatives", "IIATest", "ZhengFosgerau", "Gnuplot",
  "ProbaStandardErrors"
)

#' The sections that hold something, if only `$NONE`
#' @param known Character: the names of the sections that are read.
#' @return List by section of lists of cursors, one for each time that the section appears.
#' @noRd
split_sections <- function(origin, known) {
  tokens <- biogeme_tokens(origin)
  text <- tokens$text
  open <- which(text == "[")
  open <- open[text[open + 2L] %in% "]" & tokens$type[open + 1L] %in% "name"]
  name <- sub("^Latex$", "LaTeX", text[open + 1L])
  heading <- !is_spread(tokens, open, name %in% c(known, biogeme_ignored_sections))
  open <- open[heading]
  name <- name[heading]
  if (!1L %in% open) {
    abort_at_line(origin, c(tokens$line, 1L)[1L], "expected a section's heading, such as [Beta].")
  }
  size <- diff(c(open, length(text) + 1L)) - 3L
  filled <- size > 1L | (size == 1L & text[open + 3L] != "$NONE")
  unknown <- match(TRUE, filled & !name %in% c(known, biogeme_ignored_sections))
  if (!is.na(unknown)) {
    refuse_section(
      name[unknown], tokens$line[open[unknown]], known, origin,
      text[open[unknown] + 2L + seq_len(size[unknown])]
    )
  }
  read <- which(size > 0L & name %in% known)
  cursors <- lapply(read, function(k) {
    token_cursor(tokens, open[k] + 2L + seq_len(size[k]), origin, name[k])
  })
  split(cursors, name[read])
}

#' Logical: whether each `[S]` is the spread of a random parameter, and not a heading
#' @param open Integer: the tokens that open them.
#' @param is_section Logical: whether S is the name of a section.
#' @noRd
is_spread <- function(tokens, open, is_section) {
  text <- tokens$text
  numeric <- c(tokens$type == "number" | text %in% c("+", "-"), FALSE, FALSE, FALSE)
  at <- seq_along(text)
  declared <- text[tokens$type == "name" & numeric[at + 1L] & numeric[at + 2L] & numeric[at + 3L]]
  after_name <- c("", tokens$type)[open] == "name"
  has_mean <- c("", text)[open] %in% declared
  has_spread <- text[open + 1L] %in% declared
  # BisonBiogeme's headings have no spaces, and its spreads have.
  spaced <- tokens$byte[open + 2L] - tokens$byte[open] > nchar(text[open + 1L]) + 1L
  in_expression <- spaced | text[open + 3L] %in% c("*", "/", "^", "**", "+", ")")
  same_line <- c(0L, tokens$line)[open] == tokens$line[open]
  after_name & !text[open + 3L] %in% "$NONE" & ifelse(
    is_section, has_mean & has_spread & in_expression, has_spread | same_line & in_expression
  )
}

#' @param content Character: the section's tokens.
#' @noRd
refuse_section <- function(name, line, known, origin, content) {
  if (name == "ConstantProduct") {
    if (length(content) < 3L) content <- c("A", "B", "1")
    value <- paste(
      content[3L:min(length(content), 3L + content[3L] %in% c("+", "-"))], collapse = ""
    )
    abort_at_line(
      origin, line, "the section [ConstantProduct] is not supported. In ",
      "[NonLinearEqualityConstraints], write `", content[1L], " * ", content[2L], " - ", value, "`."
    )
  }
  near <- known[utils::adist(name, known, ignore.case = TRUE) <= 2L]
  if (name == "NonLinearInequalityConstraints") near <- NULL
  abort_at_line(origin, line, "the section [", name, "] is not supported.",
                if (length(near) > 0L) paste0(" Did you mean [", near[1L], "]?"))
}

holds_none <- function(cursor) identical(cursor$text, c("$NONE", ""))
