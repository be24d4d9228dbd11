# The columns that `sample_alternatives()` adds to a table, read and checked.

is_sample <- function(table, choices) {
  !isTRUE(choices$one_row) && any(c(".in_set", ".correction", ".expansion") %in% names(table))
}

#' The checked columns of a sample
#' @return A list of `correction` and `log_expansion` (`NULL` without a D*) by row; `n_set` and
#'   `n_logsum`, the sizes of D and D* by situation; the flag `corrected`; and `inclusion()`, which
#'   reads that column at positions in D, or gives `NULL`.
#' @noRd
read_sample <- function(table, choices, likelihood) {
  in_set <- read_in_set(table, choices, likelihood)
  correction <- sample_numbers(table, ".correction", choices, needed = in_set)
  corrected <- !is.null(correction)
  correction <- correction %||% numeric(length(in_set))
  correction[!in_set] <- -Inf
  expansion <- sample_numbers(table, ".expansion", choices, min = 0)
  n_logsum <- if (!is.null(expansion)) count_by_situation(expansion > 0, choices) else 0L
  n_set <- count_by_situation(in_set, choices)
  abort_in_situations(
    which(n_set + n_logsum == 0L), choices, "No row has `.in_set` or a positive `.expansion`"
  )
  list(
    correction = correction, log_expansion = if (any(n_logsum > 0L)) log(expansion), n_set = n_set,
    n_logsum = rep_len(n_logsum, length(n_set)), corrected = corrected,
    inclusion = inclusion_reader(table, choices)
  )
}

inclusion_reader <- function(table, choices) {
  force(table)
  force(choices)
  function(at) sample_numbers(table, ".inclusion", choices, 0, 1, at = at)
}

read_in_set <- function(table, choices, likelihood) {
  if (!".in_set" %in% names(table)) return(rep.int(TRUE, length(choices$row)))
  flags <- read_flags(column_at(table, ".in_set", choices))
  in_set <- flags$flag
  abort_in_rows(flags$other, choices, "`.in_set` must be logical, 0/1 or yes/no, but is not")
  if (anyNA(in_set)) abort_in_rows(which(is.na(in_set)), choices, "`.in_set` is missing")
  abort_in_situations(
    which(likelihood & !in_set[leading_rows(choices)]), choices,
    "The sampled set must hold the chosen alternative, but `.in_set` leaves it out"
  )
  in_set
}

#' A numeric column of a sample, or `NULL` if the table lacks it
#' @param min,max Numbers: the range allowed.
#' @param needed Logical: the rows whose values are checked.
#' @param at Integer: the positions in `choices$row` that are read; by default all.
#' @noRd
sample_numbers <- function(table, name, choices, min = -Inf, max = Inf, needed = TRUE, at = NULL) {
  if (!name %in% names(table)) return(NULL)
  x <- column_at(table, name, list(row = take_rows(choices$row, at)))
  if (!is.numeric(x) && !is.logical(x)) abort("`", name, "` must be numeric.")
  x <- as.double(x)
  if (.Call(ffi_all_finite, x) && min(x, Inf) >= min && max(x, -Inf) <= max) return(x)
  faults <- list(
    "is missing" = is.na(x), "is infinite" = is.infinite(x), "is negative" = x < min,
    "is above 1" = x > max
  )
  for (fault in names(faults)) {
    found <- which(faults[[fault]] & needed)
    abort_in_rows(at[found] %||% found, choices, paste0("`", name, "` ", fault))
  }
  x
}

# Positive integers for the rows' units or strata, or `NULL` if the table lacks the column `name`.
read_labels <- function(table, name, choices) {
  if (!name %in% names(table)) return(NULL)
  label <- column_at(table, name, choices)
  if (anyNA(label)) abort_in_rows(which(is.na(label)), choices, paste0("`", name, "` is missing"))
  if (is_small_count(label)) label else label_values(label)$index
}
