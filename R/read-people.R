# Columns that belong to a person, in a table with several rows to each.

#' Logical for each row: one row of each person, that with the fewest missing values
#' @param table A result of `as_table()`.
#' @param columns Character: what must not vary within a person, beside the weights.
#' @param roles A list of the columns `id` and `weights`.
#' @param keep Logical for each row, or `NULL`: the rows to choose from.
#' @noRd
once_per_person <- function(table, columns, roles, keep) {
  rows <- which(keep %||% rep(TRUE, table$n))
  id <- table_column(table, roles$id)[rows]
  person <- match(id, id)
  gaps <- integer(length(rows))
  for (name in c(columns, roles$weights)) {
    values <- take_rows(blank_as_missing(plain_values(table$columns[[name]], name)), rows)
    present <- stats::complete.cases(values)
    varying <- varying_people(take_rows(values, which(present)), person[present])
    if (length(varying) > 0L) {
      abort(
        "With `once`, `", name, "` must be the same in all rows of a person, but it varies for ",
        "`", roles$id, "` ", enumerate(as_labels(id[varying])), ".", class = "rumfit_varying"
      )
    }
    gaps <- gaps + !present
  }
  best <- order(gaps, method = "radix")
  flag_rows(rows[best[!duplicated(person[best])]], table$n)
}

#' The distinct values of `person` whose rows differ; a missing value differs from any other
#' @param values A vector or a matrix.
#' @param person Integer for each row.
#' @noRd
varying_people <- function(values, person) {
  first <- take_rows(values, match(person, person))
  differs <- is.na(values) != is.na(first) | !is.na(values) & !is.na(first) & values != first
  unique(person[if (is.matrix(differs)) rowSums(differs) > 0 else differs])
}
