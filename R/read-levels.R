# Answers on a rating scale, and the order of their levels.

max_levels <- 1000L

#' The `levels` of an ordered answer from lowest to highest, and each value's `index` among them
#' @param values A vector.
#' @param name String: how messages name the answer.
#' @param used Integer: the positions of the values that count, or `NULL` for all.
#' @noRd
read_levels <- function(values, name, used = NULL) {
  values <- blank_as_missing(values)
  if (is.factor(values)) {
    check_level_count(nlevels(values), name)
    warn_if_alphabetical(values, name)
    return(list(levels = levels(values), index = as.integer(values)))
  }
  numbers <- numbers_from_text(take_rows(values, used), name, used)
  if (is.character(numbers)) {
    abort(
      "`", name, "` is text, whose order is not known. Make it a factor with its levels from ",
      "lowest to highest, as in `ordered(", name, ", c(\"low\", \"middle\", \"high\"))`."
    )
  }
  numbers <- without_rounding(numbers)
  distinct <- sort(unique(numbers))
  check_scale_points(distinct, name)
  index <- match(numbers, distinct)
  if (!is.null(used)) index <- replace(rep(NA_integer_, length(values)), used, index)
  list(levels = as_labels(distinct), index = index)
}

# Answers such as 0.3 and 0.1 + 0.2 are one level. Twelve digits of the largest are kept.
without_rounding <- function(x) {
  if (!is.double(x) || is.object(x) || all(x == round(x), na.rm = TRUE)) return(x)
  round(x, 12L - ceiling(log10(max(abs(x[is.finite(x)])))))
}

# factor() sorts text, and nothing tells such a factor from one whose order was meant.
warn_if_alphabetical <- function(x, name) {
  levels <- levels(x)
  if (is.ordered(x) || length(levels) < 3L) return(invisible())
  number <- suppressWarnings(as.double(levels))
  if (is.unsorted(levels) || isFALSE(is.unsorted(number))) return(invisible())
  warn(
    "The levels of `", name, "` are in alphabetical order: ", paste(levels, collapse = " < "),
    ". If that is their true order, make it an ordered factor."
  )
}

check_level_count <- function(n, name) {
  if (n < 2L) abort("`", name, "` must take at least two values.")
  if (n <= max_levels) return(invisible())
  abort(
    "`", name, "` takes ", big_number(n), " values, and the limit for an ordered answer is ",
    big_number(max_levels), ". Group them, or use `outcome_normal()`."
  )
}

check_scale_points <- function(distinct, name) {
  if (any(is.infinite(distinct))) abort("`", name, "` has infinite values.")
  check_level_count(length(distinct), name)
  steps <- diff(distinct)
  if (any(distinct != round(distinct)) || !any(steps == 1) || all(steps == 1)) return(invisible())
  warn(
    "Nobody gave the level ", enumerate(as_labels(distinct[which(steps > 1)] + 1), last = "or"),
    " of `", name, "`, so its levels are taken to be ", enumerate(as_labels(distinct), 12L, ""),
    ". If one of these stands for a missing answer, make it `NA`."
  )
}

#' Integer: the position of each answer among the levels of a fit, or `NA`
#' @param levels Character.
#' @param strict Logical: whether another answer is an error.
#' @noRd
match_levels <- function(values, levels, name, strict) {
  labels <- label_values(without_rounding(blank_as_missing(values)))
  if (strict) check_known(labels$levels, levels, name, "a level in the fitted model")
  match(labels$levels, levels)[labels$index]
}
