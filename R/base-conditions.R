# Errors and warnings, and the phrases they share.

#' Signal a `rumfit_error`, a `rumfit_warning` or a `rumfit_message`
#' @param ... Pieces of the message, pasted without separator.
#' @param class Character: more specific classes, put first.
#' @param data Named list of further fields of the condition.
#' @noRd
abort <- function(..., class = NULL, data = list()) {
  stop(new_condition(paste0(...), c(class, "rumfit_error", "error"), data))
}

warn <- function(..., class = NULL, data = list()) {
  warning(new_condition(paste0(...), c(class, "rumfit_warning", "warning"), data))
}

inform <- function(...) {
  message(new_condition(paste0(..., "\n"), c("rumfit_message", "message"), list()))
}

new_condition <- function(message, class, data) {
  structure(c(list(message = message, call = NULL), data), class = c(class, "condition"))
}

#' The first few values as a phrase: "`a`, `b` and 3 more"
#' @param x A vector.
#' @param most Integer: how many values are shown.
#' @param quote String put on both sides of each value.
#' @param last String: the word before the last value.
#' @noRd
enumerate <- function(x, most = 5L, quote = "`", last = "and") {
  shown <- paste0(quote, utils::head(x, most), quote)
  if (length(x) > most) shown <- c(shown, paste(length(x) - most, "more"))
  n <- length(shown)
  if (n == 1L) shown else paste(paste(shown[-n], collapse = ", "), last, shown[n])
}

#' A count with its noun: "1 situation", "4,308 situations"
#' @param n A whole number.
#' @param one,many Strings: the noun in the singular and the plural.
#' @noRd
count_of <- function(n, one, many = paste0(one, "s")) {
  paste(big_number(n), if (n == 1) one else many)
}

#' "row 3" or "rows 1, 2 and 5"
#' @param labels A vector.
#' @param noun String, in the singular.
#' @noRd
name_rows <- function(labels, noun = "row") {
  paste0(noun, if (length(labels) > 1L) "s", " ", enumerate(labels, quote = ""))
}

big_number <- function(n) format(n, big.mark = ",", scientific = FALSE, trim = TRUE)

`%||%` <- function(x, y) if (is.null(x)) y else x
