# The rows of wide data that have every value that their utilities need.

#' The result of `read_complete()` with the `parts`, each computed from the complete rows in which
#' an alternative that uses it is available
#' @noRd
complete_parts <- function(reader, table, layout, needed, on_missing) {
  plan <- reader$plan
  read <- read_complete(list(), table, layout, needed, on_missing)
  repeat {
    layout$sets <- read$sets
    used <- matrix(flag_rows(read$sets$row, layout$n), table$n)
    groups <- unique(plan$users)
    rows <- lapply(groups, function(alt) {
      wanted <- rowSums(used[, alt, drop = FALSE]) > 0
      if (!all(wanted)) which(wanted)
    })[match(plan$users, groups)]
    parts <- Map(function(part, rows) {
      if (identical(rows, integer())) return(list(value = numeric(table$n)))
      data_part(reader, part, table, rows)
    }, plan$parts, rows)
    gaps <- part_gaps(plan, parts, rows, table, layout)
    if (length(gaps) == 0L) return(c(read, list(parts = parts)))
    read <- read_complete(list(), table, layout, gaps, on_missing)
  }
}

# For each part with missing values, a vector over long rows that is `NA` where they matter. A `NaN`
# made from data that are present is no gap, but an error in the utility.
part_gaps <- function(plan, parts, rows, table, layout) {
  gaps <- list()
  compute <- part_calculator(lapply(parts, `[[`, "value"), table$n)
  matters <- is.na(unlist(lapply(plan$needed, compute), use.names = FALSE) %||% NA)
  for (k in seq_along(parts)) {
    value <- parts[[k]]$value
    if (!anyNA(take_rows(value, rows[[k]]))) next
    inputs <- table$columns[intersect(all.vars(plan$parts[[k]]), names(table$columns))]
    present <- complete_rows(inputs)
    missing <- is.na(value) & !(is.nan(value) & present)
    gap <- missing[layout$source] & layout$alt$index %in% plan$users[[k]] & matters
    if (any(gap[layout$sets$row])) gaps[[deparse1(plan$parts[[k]])]] <- ifelse(gap, NA, TRUE)
  }
  gaps
}
