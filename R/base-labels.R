# Values as labels, in an order that depends on no locale.

as_labels <- function(x) {
  if (!is.double(x) || is.object(x)) return(as.character(x))
  # Each fraction is written alone, so that its label does not depend on its neighbours.
  labels <- sprintf("%.0f", x + 0)
  fraction <- which(x != round(x))
  labels[fraction] <- vapply(
    x[fraction], format, "", scientific = FALSE, digits = 15L, decimal.mark = "."
  )
  labels
}

#' A column's values as labels
#' @param values A vector.
#' @return A list of the sorted `levels` that occur, and each value's `index` among them. A factor
#'   keeps the order of its levels.
#' @noRd
label_values <- function(values) {
  if (is.factor(values)) return(used_labels(as.integer(values), levels(values)))
  if (is_small_count(values)) return(used_labels(values, seq_len(max(values))))
  distinct <- unique(values)
  distinct <- distinct[!is.na(distinct)]
  distinct <- distinct[natural_order(distinct)]
  # Numbers that differ by rounding alone have one label.
  labels <- as_labels(distinct)
  if (!anyDuplicated(labels)) return(list(levels = labels, index = match(values, distinct)))
  list(levels = unique(labels), index = match(labels, unique(labels))[match(values, distinct)])
}

# Such values can be tabulated, which is quicker than hashing them.
is_small_count <- function(x) are_integers_in(x, 1L, length(x))

#' Whether `x` holds some integers, all from `low` to `high`
#' @param x A vector.
#' @param low,high Numbers.
#' @noRd
are_integers_in <- function(x, low, high) {
  range <- if (is.integer(x)) .Call(ffi_int_range, x)
  isTRUE(range[1L] >= low) && range[2L] <= high
}

#' Labels without the levels that do not occur
#' @param index Integer positions in `levels`.
#' @param seen Integer: the positions that count as occurring.
#' @noRd
used_labels <- function(index, levels, seen = index) {
  used <- tabulate(seen, length(levels)) > 0L
  if (!all(used)) index <- match(seq_along(used), which(used))[index]
  list(levels = as.character(levels[used]), index = index)
}

# Numbers within text count by their value, and case only breaks ties: "a2", "A3", "a10".
natural_order <- function(x) {
  if (!is.character(x)) return(order(x))
  x <- valid_utf8(x)
  number <- suppressWarnings(as.double(x))
  if (!anyNA(number)) return(order(number, x, method = "radix"))
  key <- gsub("([A-Z]+)", "\\L\\1", x, perl = TRUE)
  key <- gsub("([0-9]+)", paste0(strrep("0", 19L), "\\1"), key, perl = TRUE)
  order(gsub("(?<![0-9])0*([0-9]{20})", "\\1", key, perl = TRUE), x, method = "radix")
}

valid_utf8 <- function(x) iconv(enc2utf8(x), "UTF-8", "UTF-8", sub = "byte")

#' Numbers that sort as identifiers do, whether these are numbers, text or a factor
#' @param values A vector or `NULL`.
#' @noRd
sort_key <- function(values) {
  if (is.factor(values)) return(label_values(levels(values))$index[values])
  if (is.character(values)) label_values(values)$index else unclass(values)
}
