# A table as the rows of a joint model: those of each outcome, and the people that they share.

#' The result of `read_rows()` for a joint model
#' @param outcomes Named list: that for each outcome, or `NULL` where it has no answer.
#' @param table A result of `as_table()`.
#' @noRd
joint_rows <- function(reader, outcomes, table) {
  used <- unlist(lapply(outcomes, function(own) own$choices$obs))
  if (length(used) == 0L) abort("`", table$arg, "` holds no answer to any outcome.")
  layout <- read_layout(table, reader$roles, flag_rows(used, table$n), "answers")
  weight <- read_weights(table, reader$roles$weights, sort(unique(used)))[[1L]]
  choices <- new_choices(layout, layout$sets, NULL, layout$alt, weight[layout$sets$row])
  choices <- with_wide_frequency(choices, reader$outcomes[[1L]]$frequency, table)
  if (reader$outcomes[[1L]]$clusters) choices <- people_as_clusters(choices)
  person <- person_columns(reader$person, reader$outcomes[[1L]], table, choices)
  list(choices = choices, dense = list(), outcomes = outcomes, person = person)
}

#' @export
read_rows.joint_reader <- function(reader, table, extra, need_choice) { # nolint: object_name.
  if (!need_choice) abort("A joint model is forecast one `outcome` at a time.")
  columns <- as_table(table, "newdata")
  check_new_columns(columns, setdiff(reader$variables, reader$roles[c("id", "weights")]))
  outcomes <- map_outcomes(reader$outcomes, function(own) {
    applies <- counted_rows(own, columns, NULL, FALSE) %||% TRUE
    answered <- stats::complete.cases(lapply(columns$columns[own$answers[1L]], blank_as_missing))
    if (any(applies & answered)) read_rows(own, table, setdiff(extra, own$unread), TRUE)
  })
  joint_rows(with_present_roles(reader, columns), outcomes, columns)
}
