# What is constant for a person is computed once for that person and draw, by one program that all
# outcomes share. Utilities that are linear in such values then need no tape of their own.

#' An outcome compiled again, with what it can leave to the person's program
#' @param built A result of `utility_model()`, with the outcome's `trees`.
#' @param table A result of `as_table()`.
#' @param keep Logical for each row, or `NULL`.
#' @return `built`, whose `personal` is a call for each varying coefficient, or `NULL`.
#' @noRd
hoist_outcome <- function(built, table, keep) {
  model <- built$model
  reader <- model$reader
  if (is_linear(model) || length(model$shapes) == 0L || reader$clusters) return(built)
  if (is.null(reader$roles$id)) return(built)
  graph <- built$graph
  parts <- reader$plan$parts
  rows <- which(keep %||% rep(TRUE, table$n))
  id <- table_column(table, reader$roles$id)[rows]
  constant <- Map(is_trait, parts, built$read$values, MoreArgs = list(reader, table, rows, id))
  graph$traits <- as.character(names(parts)[unlist(constant)])
  form <- compile_utilities(graph, built$trees)
  personal <- lapply(form$coefs[seq_len(form$n_varying)], `[[`, "personal")
  if (all(lengths(personal) == 0L)) return(built)

  columns <- c("dense", "indexed", "offset", "linear")
  fields <- c("coefs", "link", "spreads", "tape")
  model$plain <- list(model = model[fields], plan = reader$plan[columns])
  model[fields] <- compiled_model(form, graph, NULL, NULL, model$kernel)[fields]
  model$reader$plan[columns] <- form$plan[columns]
  built$read$reader <- model$reader
  list(model = model, rows = utility_rows(built$read), personal = substitute_all(personal, parts))
}

#' Whether a data part is constant for each person, and the same whichever rows it is computed from
#' @param value Double for each row: the part as the outcome has it, or `NA`.
#' @param rows,id The rows that take part, and their people.
#' @noRd
is_trait <- function(part, value, reader, table, rows, id) {
  own <- tryCatch(data_part(reader, part, table, NULL)$value, rumfit_error = function(e) NULL)
  !is.null(own) && all(own == value, na.rm = TRUE) &&
    length(varying_people(own[rows], match(id, id))) == 0L
}

#' The person's program: its `model` and `plan`, and each outcome's `step`
#' @param personal List, by outcome: `personal` of `hoist_outcome()`.
#' @param graph A result of `new_node_graph()`, whose draws have no links.
#' @noRd
person_program <- function(personal, graph) {
  calls <- do.call(c, unname(personal))
  own <- !vapply(calls, is.null, NA)
  form <- tape_form(graph, lapply(calls[own], lower_tree, graph = graph), together = TRUE)
  step <- replace(rep(-1L, length(calls)), own, form$steps[[1L]])
  list(
    model = compiled_model(form, graph, NULL, NULL, "logit"),
    plan = list(
      parts = stats::setNames(graph$parts, sprintf(".%d", seq_along(graph$parts))),
      dense = lapply(form$dense, function(column) column$call[[1L]])
    ),
    step = split(step, factor(rep(names(personal), lengths(personal)), names(personal)))
  )
}

#' List of doubles: the columns of the person's program, with a value for each person
#' @param plan That of `person_program()`.
#' @param reader An outcome's reader.
#' @param choices The joint model's.
#' @noRd
person_columns <- function(plan, reader, table, choices) {
  person <- person_of_situations(choices)
  values <- lapply(plan$parts, function(part) {
    value <- data_part(reader, part, table, NULL)$value[choices$row]
    varying <- varying_people(value, person)
    if (length(varying) > 0L) {
      abort(
        "`", deparse1(part), "` was constant for each person of the fit, but varies for ",
        enumerate(as_labels(choices$id[varying])), " of `", table$arg, "`."
      )
    }
    value[leading_situations(choices)]
  })
  lapply(plan$dense, part_calculator(values, n_people(choices)))
}
