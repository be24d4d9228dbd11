# What a method's `...` caught.

names_of_dots <- function(...) {
  names <- ...names() %||% character(...length())
  replace(names, is.na(names), "")
}

#' Warns of an argument that the calling method does not use
#' @param extra Character, from `names_of_dots()`.
#' @param fun String: the generic's name.
#' @param routine Character: what other packages pass to any method. It is reported only where it
#'   looks like a misspelling of one of the method's own arguments.
#' @noRd
warn_unused <- function(extra, fun, routine = character()) {
  if (length(extra) == 0L) return(invisible())
  own <- names(formals(sys.function(sys.parent())))
  distance <- utils::adist(extra, own, ignore.case = TRUE)
  close <- rowSums(distance <= nchar(extra) %/% 4L) > 0L
  first <- which(close | !extra %in% routine)[1L]
  if (is.na(first)) return(invisible())
  warn(
    "`", fun, "()` does not use ",
    if (nzchar(extra[first])) paste0("`", extra[first], "`") else "its unnamed argument",
    " for this model.",
    if (close[first]) paste0(" Did you mean `", own[which.min(distance[first, ])], "`?"),
    class = "rumfit_unused"
  )
}
