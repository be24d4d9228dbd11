# The columns of compiled utilities, computed from wide data.

#' The result of `read_rows()`
#' @param read A result of `read_wide()`.
#' @noRd
utility_rows <- function(read) {
  plan <- read$reader$plan
  choices <- read$choices
  n <- n_table_rows(choices)
  shared <- isTRUE(plan$shared)
  if (shared) choices$ordered <- TRUE
  n_utilities <- if (shared) 1L else length(choices$alternatives)
  alt <- if (shared) rep(1L, length(choices$row)) else choices$alt
  row <- if (shared) source_rows(choices) else choices$row
  compute <- part_calculator(read$values, n)
  long <- function(column) {
    values <- rep(list(numeric(n)), n_utilities)
    values[column$alt] <- lapply(column$call, compute)
    values <- unlist(values)
    # A tape may hold infinite values in a branch that it does not take.
    if (plan$linear && !is_flawless(values)) check_finite_utilities(values[row], choices)
    values
  }
  indexed <- lapply(plan$indexed, function(term) {
    coef <- replace(rep(-1L, n_utilities), term$alt, term$coef - 1L)
    ones <- all(vapply(term$call, identical, NA, 1))
    list(coef = coef[alt], value = if (!ones) long(term)[row])
  })
  list(
    choices = choices, dense = lapply(plan$dense, long), indexed = indexed,
    offset = if (!is.null(plan$offset)) long(plan$offset)[row],
    program = if (!plan$linear) alt - 1L
  )
}

#' A function from one of a plan's calls, which hold only primitives, to its `n` values
#' @param values Named list: the values of the parts.
#' @noRd
part_calculator <- function(values, n) {
  parts <- list2env(values, parent = asNamespace("stats"))
  function(call) {
    value <- as.double(suppressWarnings(eval(call, parts)))
    if (length(value) == n) value else rep_len(value, n)
  }
}

#' @param values Numeric, parallel to `choices$row`.
#' @param ... The end of the message.
#' @noRd
check_finite_utilities <- function(values, choices, ...) {
  if (is_flawless(values)) return(invisible())
  bad <- !is.finite(values)
  alt <- min(choices$alt[bad])
  rows <- sort(choices$obs[situation_of_rows(choices)[bad & choices$alt == alt]])
  abort(
    "The utility of `", choices$alternatives[alt], "` is not finite in ", name_rows(rows), ...,
    ". Look for a logarithm, a root or a division that is not defined there."
  )
}
