# The descriptions of several outcomes, joined into one.

#' The joint `model` and its `rows`
#' @param parts List of results of `build_outcome()`.
#' @noRd
join_outcomes <- function(parts, common) {
  check_situation_draws(common, parts[[1L]]$model$reader)
  prefixes <- if (is.null(names(parts))) "" else paste0(names(parts), ".")
  names(parts) <- names(parts) %||% "choice"
  n_shared <- nrow(common$parameters)
  models <- Map(with_prefix, lapply(parts, `[[`, "model"), prefixes, n_shared)
  own <- lapply(lapply(models, `[[`, "parameters"), function(x) x[seq_len(nrow(x)) > n_shared, ])
  parameters <- list2DF(do.call(Map, c(list(c, common$parameters), unname(own))))
  readers <- lapply(models, `[[`, "reader")
  gather <- function(name) unique(unlist(lapply(readers, `[[`, name), use.names = FALSE))
  reader <- structure(class = "joint_reader", list(
    outcomes = readers, roles = readers[[1L]]$roles, inputs = gather("inputs"),
    choice = gather("answers")[1L], variables = gather("variables"), subset = common$keep
  ))
  personal <- Filter(length, lapply(parts, `[[`, "personal"))
  program <- if (length(personal) > 0L) {
    unknowns <- c(common$parameters$name, names(common$declared$mixtures))
    graph <- new_node_graph(unknowns, models[[1L]]$shapes, character(), common$written$constants)
    person_program(personal, graph)
  }
  for (name in names(personal)) models[[name]]$step <- program$step[[name]]
  reader$person <- program$plan
  model <- new_joint_model(models, parameters, reader, program$model)
  model$groups <- parameter_groups(common$written, lapply(own, `[[`, "name"))
  rows <- joint_rows(reader, lapply(parts, `[[`, "rows"), as_table(common$data))
  list(model = add_choice_scales(model, common$layers$scale, common$data, rows), rows = rows)
}

# Each outcome averages over the draws of a situation by itself, so two cannot share them.
check_situation_draws <- function(common, reader) {
  if (reader$clusters || is.null(reader$roles$id)) return(invisible())
  used <- unlist(lapply(common$written$outcomes, `[[`, "unknowns"))
  shared <- intersect(common$per_obs, used[duplicated(used)])
  if (length(shared) > 0L) {
    abort(
      "The draw `", shared[1L], "` of `per_obs` is used by several outcomes, which can share only ",
      "a person's draws. Give each outcome a draw of its own."
    )
  }
}

#' The model with a prefix to the names of the parameters that its rule and nests have added
#' @param n_shared Integer: how many parameters come before those.
#' @noRd
with_prefix <- function(model, prefix, n_shared) {
  own <- seq_len(nrow(model$parameters)) > n_shared
  old <- parameter_names(model)[own]
  check_parameter_names(c(if (!nzchar(prefix)) parameter_names(model)[!own], old))
  new <- model$parameters$name[own] <- sprintf("%s%s", prefix, old)
  symbols <- stats::setNames(lapply(new, symbol_of), old)
  if (!is.null(model$rule)) model$rule$slots <- substitute_all(model$rule$slots, symbols)
  if (!is.null(model$stage_scales)) {
    model$stage_scales <- substitute_all(model$stage_scales, symbols)
  }
  if (!is.null(model$rule$parameters)) {
    model$rule$parameters[] <- new[match(model$rule$parameters, old)]
  }
  for (field in intersect(c("inward", "outward", "offset"), names(model$nests))) {
    model$nests[[field]] <- substitute_all(model$nests[[field]], symbols)
  }
  for (k in seq_along(old)) {
    quoted <- paste0("`", c(old[k], new[k]), "`")
    model$constraints <- gsub(quoted[1L], quoted[2L], model$constraints, fixed = TRUE)
  }
  model
}

# The scales of groups of rows are shared by the outcomes in which only differences matter.
add_choice_scales <- function(model, column, table, rows) {
  if (is.null(column)) return(model)
  scaled <- !vapply(model$outcomes, function(outcome) facts_of(outcome)$absolute, NA)
  if (!any(scaled)) abort("`scale` multiplies the utilities of choices, and the model has none.")
  obs <- unlist(lapply(rows$outcomes[scaled], function(own) own$choices$obs))
  answers <- list(row = obs, obs = obs, first_row = 0:length(obs))
  model <- add_scale(model, column, table, answers)
  model$outcomes[scaled] <- lapply(model$outcomes[scaled], replace, "scale", list(model$scale))
  replace(model, "scale", list(NULL))
}

#' Named character: the heading under which each parameter is shown
#' @param written A result of `read_formulas()`.
#' @param own Named list: the parameters that each outcome has added.
#' @noRd
parameter_groups <- function(written, own) {
  # A definition has the parameters of those that it uses, which thus come before it.
  defined <- lapply(lapply(written$definitions, all.vars), intersect, written$parameters)
  defined <- defined[order(lengths(defined))]
  named <- Map(c, lapply(written$outcomes, `[[`, "names"), own)
  heading <- function(groups, format) {
    stats::setNames(rep(sprintf(format, names(groups)), lengths(groups)), unlist(groups))
  }
  by_outcome <- heading(stats::setNames(named, names(own)), "Outcome %s")
  by_outcome[names(by_outcome) %in% names(by_outcome)[duplicated(names(by_outcome))]] <- "Shared"
  groups <- c(heading(defined, "Definition of %s"), by_outcome)
  groups[!duplicated(names(groups))]
}
