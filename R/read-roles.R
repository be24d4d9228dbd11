# The columns that say which situation, alternative and person a row belongs to.

column_roles <- c("obs", "alt", "id", "avail", "weights", "frequency")

#' The names of the columns that have the `column_roles`, and the flag `one_row`
#' @param table A result of `as_table()`.
#' @param roles Named list of the user's arguments.
#' @noRd
read_roles <- function(table, roles) {
  for (role in column_roles) {
    name <- roles[[role]] %||% table$index[[role]]
    if (is.null(name)) next
    if (!is.character(name) || length(name) != 1L || is.na(name)) {
      abort("`", role, "` must be the name of a column of `data`, as one string.")
    }
    name <- respell(name, names(table$columns))
    check_columns(table, name, role)
    roles[[role]] <- name
  }
  if (is.null(roles$obs) && !is.null(c(roles$alt, roles$avail))) abort_no_obs()
  c(roles, list(one_row = is.null(roles$obs)))
}

#' Refuses a column that is named without quotes, as `lm()` would take it
#' @param args Character: the caller's arguments that name columns.
#' @noRd
check_quoted <- function(args, env = parent.frame()) {
  for (arg in args) {
    tryCatch(get(arg, env), error = function(e) {
      abort("In `", arg, "`: ", conditionMessage(e), ". Name a column as a string, in quotes.")
    })
  }
}

abort_no_obs <- function() {
  abort(
    "Name the column that identifies the choice situations in `obs`. Only data with one row per ",
    "choice, a factor response and no `alt` or `avail` can do without."
  )
}

# New data may bring their own indexes, and need no people or weights.
new_roles <- function(spec, table) {
  lapply(stats::setNames(nm = column_roles), function(role) {
    name <- spec[[role]]
    if (is.null(name) || name %in% names(table$columns)) return(name)
    table$index[[role]] %||% if (!role %in% c("id", "weights", "frequency")) name
  })
}

check_new_columns <- function(table, names) {
  absent <- setdiff(names, names(table$columns))
  if (length(absent) > 0L) {
    abort("`newdata` has no column ", enumerate(absent, last = "or"), ", which the model uses.")
  }
  check_columns(table, names, "formula")
}

#' Guards new data without `id` against a fit whose `obs` restarts for each person
#'
#' Different people's situations may have run together if one is larger than any of the fit. So is
#' a scenario with more alternatives, but that has its rows together, or labels for them.
#' @param choices,fitted Those of the new data, and of the fit.
#' @param labelled Logical: whether a column names the alternatives.
#' @noRd
check_not_merged <- function(choices, fitted, labelled) {
  if (!is.null(choices$id) || anyDuplicated(fitted$obs) == 0L) return(invisible())
  size <- max(situation_sizes(choices))
  usual <- max(situation_sizes(fitted))
  if (size < if (labelled) 2L * usual else usual + 1L) return(invisible())
  apart <- anyDuplicated(rle(situation_of_rows(choices)[order(choices$row)])$values) > 0L
  signal <- if (apart && !labelled) abort else warn
  signal(
    "`newdata` has no `id` column, and a situation of ", big_number(size), " rows. The fit's ",
    "`obs` restarts for each person, so several people's situations may have run together. Add ",
    "the column."
  )
}
