# What the names in the arguments of `rum_utilities()` and `rum_joint()` stand for.

#' A list of the checked named vectors `start`, `fixed`, `lower` and `upper`
#' @noRd
parameter_values <- function(start, fixed, lower, upper) {
  values <- list(start = start, fixed = fixed, lower = lower, upper = upper)
  Map(function(x, arg) {
    if (is.list(x) && all(lengths(x) == 1L)) x <- unlist(lapply(x, unname))
    check_named_numbers(x, names(x), arg, infinite = arg %in% c("lower", "upper"))
  }, values, names(values))
}

#' What may be a parameter, as `parameters`; the `draws`; and the `mixtures`
#' @param values A result of `parameter_values()`.
#' @param layers A result of `model_layers()`.
#' @noRd
declared_names <- function(values, layers, random, per_obs, discrete) {
  names <- as.character(c(names(values$start), names(values$fixed)))
  if (!is.null(layers$latent)) names <- without_class(names)
  names <- unique(names)
  draws <- as_distributions(random)
  if (!is.null(per_obs) && !is.character(per_obs)) abort("`per_obs` must name draws of `random`.")
  check_known(per_obs, names(draws), "per_obs", "a draw in `random`")
  mixtures <- as_mixtures(discrete, names)
  both <- c(names, names(draws), names(mixtures))
  if (anyDuplicated(both)) {
    abort(
      "`", both[anyDuplicated(both)], "` is named in more than one of `start`, `random` and ",
      "`discrete`. `random` declares standard draws, such as `z` in `(b + s * z) * x`."
    )
  }
  list(parameters = names, draws = draws, mixtures = mixtures)
}

#' The user's formulas, with every name accounted for
#' @param outcomes List of results of `new_outcome()`.
#' @param define As in `rum_joint()`.
#' @param declared A result of `declared_names()`.
#' @param table A result of `as_table()`.
#' @param keep Logical for each row, or `NULL`.
#' @param env The caller's environment.
#' @return A list of the `outcomes`, each as from `resolve_outcome()`; the `definitions`, written
#'   out; the `parameters` that are used; and what is found outside the data: `constants`, `outside`
#'   columns, and the rest in `env`.
#' @noRd
read_formulas <- function(outcomes, define, declared, table, keep, env) {
  unknowns <- c(declared$parameters, names(declared$draws), names(declared$mixtures))
  columns <- names(table$columns)
  check_definitions(define, unknowns, columns)
  groups <- c(list(define), do.call(c, lapply(unname(outcomes), `[`, formula_fields)))
  found <- gather_formulas(do.call(c, unname(groups)), c(unknowns, columns, names(define)), env)
  groups <- split(found$trees, factor(rep(seq_along(groups), lengths(groups)), seq_along(groups)))
  written <- unique(all.names(as.expression(found$trees), functions = FALSE))
  both <- intersect(intersect(unknowns, written), columns)
  if (length(both) > 0L) {
    abort("`", both[1L], "` is both a column of `data` and a parameter or draw. Rename one.")
  }
  others <- setdiff(written, c(unknowns, columns, names(define)))
  vectors <- Filter(function(name) is.atomic(look_up(name, found$env)), others)
  outside <- with_outside_columns(list(columns = list(), n = table$n), vectors, found$env)$columns
  rm(list = intersect(names(outside), names(found$env)), envir = found$env)
  table$columns[names(outside)] <- outside

  scope <- list(unknowns = unknowns, table = table, env = found$env, defined = names(define))
  check_tree_names(groups[[1L]], scope_names(scope), scope$env, "define", known_name)
  scope$definitions <- expand_definitions(groups[[1L]], scope, keep)
  own <- split(groups[-1L], rep(seq_along(outcomes), each = length(formula_fields)))
  outcomes <- map_outcomes(outcomes, resolve_outcome, own, list(scope))
  used <- unique(unlist(lapply(outcomes, `[[`, "unknowns")))
  check_used(names(declared$draws), used, "random")
  check_used(names(declared$mixtures), used, "discrete")
  list(
    outcomes = outcomes, definitions = scope$definitions,
    parameters = intersect(declared$parameters, c(used, tree_names(unlist(declared$mixtures)))),
    constants = outside_constants(others, found$env), outside = outside, env = found$env
  )
}

formula_fields <- c("utilities", "avail", "rows")
known_name <- "a parameter in `start`, a draw in `random` or a column of `data`"

scope_names <- function(scope) c(scope$unknowns, names(scope$table$columns), scope$defined)

#' An outcome with trees for its formulas, in which the definitions are written out
#'
#' It gains the columns `inputs` and the `unknowns` that they use, and of the latter those that it
#' `names` itself.
#' @param trees List: those of each of `formula_fields`.
#' @noRd
resolve_outcome <- function(outcome, trees, scope) {
  names(trees) <- formula_fields
  columns <- names(scope$table$columns)
  check_tree_names(trees$utilities, scope_names(scope), scope$env, outcome$arg, known_name)
  outcome$names <- intersect(scope$unknowns, tree_names(trees$utilities))
  trees <- lapply(trees, substitute_all, scope$definitions)
  for (arg in c("avail", "rows")) {
    check_tree_names(trees[[arg]], columns, scope$env, arg, "a column of `data`")
  }
  used <- unique(all.names(as.expression(do.call(c, unname(trees))), functions = FALSE))
  outcome[formula_fields] <- trees
  outcome$inputs <- intersect(used, columns)
  outcome$unknowns <- intersect(scope$unknowns, used)
  check_columns(scope$table, outcome$inputs, outcome$arg)
  if (is.null(outcome$unanswered)) check_columns(scope$table, outcome$answers, outcome$answer_arg)
  outcome
}

check_used <- function(names, used, arg) {
  unused <- setdiff(names, used)
  if (length(unused) == 0L) return(invisible())
  abort("`", arg, "` names ", enumerate(unused), ", which no utility uses.")
}

#' The table of the utilities' own parameters, with the user's values, which classes then copy
#' @param names Character.
#' @param values A result of `parameter_values()`.
#' @noRd
own_parameters <- function(names, values) {
  column <- function(x, default) ifelse(names %in% names(x), x[names], default)
  new_parameters(
    names, start = column(c(values$fixed, values$start), NA), lower = column(values$lower, -Inf),
    upper = column(values$upper, Inf), fixed = names %in% names(values$fixed)
  )
}

#' The model with the user's values for the parameters of its layers, and the constraints
#' @param own Character: the utilities' own parameters.
#' @noRd
set_remaining_values <- function(model, values, own, constraints) {
  rest <- lapply(values, function(x) x[!names(x) %in% own])
  unused <- setdiff(names(rest$start), parameter_names(model))
  if (all(parameter_names(model) %in% own)) check_used(unused, character(), "start")
  model <- set_parameters(model, rest$start, rest$fixed, rest$lower, rest$upper, constraints)
  unset <- parameter_names(model)[is.na(model$parameters$start)]
  if (length(unset) > 0L) abort("`start` has no value for ", enumerate(unset), ".")
  model
}
