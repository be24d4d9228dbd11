# What the names in the arguments of `rum_utilities()` stand for.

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
  if (!is.null(layers$latent)) names <- sub("^class[0-9]+[.]", "", names)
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
#' @param declared A result of `declared_names()`.
#' @param table A result of `as_table()`.
#' @param env The caller's environment.
#' @return A list of the `trees` and `avail`; the `parameters` and the columns `inputs` that they
#'   use; and what they find elsewhere: `constants`, `outside` columns, and the rest in `env`.
#' @noRd
read_utilities <- function(utilities, avail, declared, table, env) {
  check_utilities(utilities)
  avail <- as_availability(avail, names(utilities))
  unknowns <- c(declared$parameters, names(declared$draws), names(declared$mixtures))
  columns <- names(table$columns)
  found <- gather_formulas(c(utilities, avail), c(unknowns, columns), env)
  trees <- found$trees[seq_along(utilities)]
  avail <- found$trees[-seq_along(utilities)]
  used <- unique(all.names(as.expression(trees), functions = FALSE))
  both <- intersect(intersect(unknowns, used), columns)
  if (length(both) > 0L) {
    abort("`", both[1L], "` is both a column of `data` and a parameter or draw. Rename one.")
  }
  what <- "a parameter in `start`, a draw in `random` or a column of `data`"
  check_tree_names(trees, c(unknowns, columns), found$env, "utilities", what)
  check_tree_names(avail, columns, found$env, "avail", "a column of `data`")
  check_used(names(declared$draws), used, "random")
  check_used(names(declared$mixtures), used, "discrete")

  read <- setdiff(union(used, tree_names(avail)), setdiff(unknowns, columns))
  others <- setdiff(read, columns)
  vectors <- Filter(function(name) is.atomic(look_up(name, found$env)), others)
  outside <- with_outside_columns(list(columns = list(), n = table$n), vectors, found$env)$columns
  rm(list = intersect(names(outside), names(found$env)), envir = found$env)
  check_columns(table, intersect(read, columns), "utilities")
  list(
    trees = trees, avail = avail, inputs = c(intersect(read, columns), names(outside)),
    parameters = intersect(declared$parameters, c(used, tree_names(unlist(declared$mixtures)))),
    constants = outside_constants(others, found$env), outside = outside, env = found$env
  )
}

check_used <- function(names, used, arg) {
  unused <- setdiff(names, used)
  if (length(unused) == 0L) return(invisible())
  abort("`", arg, "` names ", enumerate(unused), ", which no utility uses.")
}

is_one_sided <- function(x) {
  if (inherits(x, "formula")) return(length(x) == 2L)
  if (is.call(x)) return(!identical(x[[1L]], quote(`~`)))
  is.name(x) || length(x) == 1L && (is.numeric(x) || is.logical(x))
}

check_utilities <- function(utilities) {
  if (!is.list(utilities) || length(utilities) < 2L || !has_distinct_names(utilities)) {
    abort("`utilities` must be a list of two or more formulas, each with a name of its own.")
  }
  bad <- !vapply(utilities, is_one_sided, NA)
  if (any(bad)) {
    abort(
      "The utility of ", enumerate(names(utilities)[bad]), " must be a one-sided formula, as in ",
      "`~ asc + b * x`."
    )
  }
}

as_availability <- function(avail, alternatives) {
  if (length(avail) == 0L) return(list())
  named <- has_distinct_names(avail)
  avail <- lapply(avail, function(x) {
    if (is.character(x) && length(x) == 1L && nzchar(x)) as.name(x) else x
  })
  if (!named || !all(vapply(avail, is_one_sided, NA))) {
    abort(
      "`avail` must name alternatives, and give each a one-sided formula or a column's name, as ",
      "in `list(car = ~ car_av)`."
    )
  }
  check_known(names(avail), alternatives, "avail", "an alternative")
  avail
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
  unused <- setdiff(names(rest$start), model$parameters$name)
  if (all(model$parameters$name %in% own)) check_used(unused, character(), "start")
  model <- set_parameters(model, rest$start, rest$fixed, rest$lower, rest$upper, constraints)
  unset <- model$parameters$name[is.na(model$parameters$start)]
  if (length(unset) > 0L) abort("`start` has no value for ", enumerate(unset), ".")
  model
}

utility_layers <- function(nests, scale, classes, discrete) {
  layers <- model_layers(nests, scale, classes)
  if (!is.null(nest_column(layers$nesting))) {
    abort("With wide data, `nests` must be a named list of alternatives, not a column.")
  }
  if (!is.null(layers$latent) && length(discrete) > 0L) {
    abort("A model can have `classes` or `discrete` coefficients, but not both.")
  }
  layers
}

#' Named vector: each alternative's code
#' @param alternatives Character.
#' @noRd
as_codes <- function(codes, alternatives) {
  if (is.null(codes)) return(stats::setNames(nm = alternatives))
  if (is.list(codes) && all(lengths(codes) == 1L)) codes <- unlist(codes)
  if (!is.atomic(codes) || length(codes) != length(alternatives) || anyNA(codes)) {
    abort("`codes` must have one value for each of the ", length(alternatives), " alternatives.")
  }
  names <- check_known(names(codes) %||% alternatives, alternatives, "codes", "an alternative")
  if (anyDuplicated(names)) abort("`codes` names `", names[anyDuplicated(names)], "` twice.")
  if (anyDuplicated(codes)) abort("`codes` holds `", codes[anyDuplicated(codes)], "` twice.")
  stats::setNames(as.vector(codes), names)[alternatives]
}
