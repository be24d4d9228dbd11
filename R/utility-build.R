# From outcomes as the user writes them, and wide data, to a model description.

# What `rum_joint()` and `rum_utilities()` pass on as they got it.
utility_arguments <- c(
  "start", "id", "random", "define", "per_obs", "discrete", "weights", "classes", "scale", "fixed",
  "lower", "upper", "constraints"
)

#' A list of the `model` with its data and parameter values, and the `data` with any outside columns
#' @param outcomes List of results of `new_outcome()`. One outcome without a name gives a model that
#'   is not joint, unless its definitions call for a person's program.
#' @param data A data frame.
#' @param args List: the `utility_arguments`, `keep` and `na_action` as in `read_long()`, and
#'   perhaps the flag `unanswered`, with which the data need no choices.
#' @param env The caller's environment.
#' @noRd
outcomes_model <- function(outcomes, data, args, env) {
  layers <- model_layers(NULL, args$scale, args$classes)
  if (!is.null(layers$latent) && length(args$discrete) > 0L) {
    abort("A model can have `classes` or `discrete` coefficients, but not both.")
  }
  values <- parameter_values(args$start, args$fixed, args$lower, args$upper)
  declared <- declared_names(values, layers, args$random, args$per_obs, args$discrete)
  args$keep <- subset_flags(args$keep, as_table(data)$n)
  if (!is.null(args$frequency)) {
    seen <- row_frequencies(as_table(data), check_string(args$frequency, "frequency"), args$keep)
    args$keep <- (args$keep %||% TRUE) & seen > 0
  }
  for (k in seq_along(outcomes)) outcomes[[k]]$unanswered <- args$unanswered
  written <- read_formulas(outcomes, args$define, declared, as_table(data), args$keep, env)
  for (name in names(written$outside)) data[[name]] <- written$outside[[name]]
  args$weights <- read_roles(as_table(data), args[c("id", "weights")])$weights
  common <- c(args, list(
    data = data, layers = layers, declared = declared, written = written,
    parameters = own_parameters(written$parameters, values),
    hoist = !is.null(names(outcomes)) || length(args$define) > 0L
  ))
  parts <- map_outcomes(written$outcomes, build_outcome, list(common))
  alone <- is.null(names(parts)) && is.null(parts[[1L]]$personal)
  built <- if (alone) parts[[1L]] else join_outcomes(parts, common)
  built$model$definitions <- describe_definitions(common)
  if (!alone) layers$scale <- NULL
  model <- add_mixtures(built$model, declared$mixtures)
  unset <- add_layers(restrict_shares(model, declared$mixtures), layers, built$rows, data)
  model <- set_remaining_values(unset, values, written$parameters, args$constraints)
  if (!is.null(args$frequency)) check_repeats_once(model)
  check_shares(declared$mixtures, model$parameters)
  list(model = with_checked_starts(model, unset$parameters, data), data = data)
}

#' An outcome's `model` and `rows`, and `personal` as from `hoist_outcome()`
#' @param outcome A result of `resolve_outcome()`.
#' @param common The list that `outcomes_model()` makes.
#' @noRd
build_outcome <- function(outcome, common) {
  table <- as_table(common$data)
  declared <- common$declared
  reader <- wide_reader(
    NULL, outcome$choice, outcome$avail, common$id, common$weights, "utilities_reader",
    env = common$written$env, inputs = outcome$inputs, answers = outcome$answers,
    rows = outcome$rows$rows, once = outcome$once, ranked = outcome$ranked,
    variables = unique(c(outcome$answers, outcome$inputs, common$id, common$weights))
  )
  reader$frequency <- common$frequency
  # A scale is for choices, so other answers count where its column is missing.
  if (facts_of(outcome)$absolute) {
    reader$unread <- setdiff(
      scale_columns(common$layers$scale), all.vars(common$layers$latent$membership)
    )
  }
  reader$codes <- outcome_codes(outcome, table, counted_rows(reader, table, common$keep, FALSE))
  built <- utility_model(
    outcome$utilities, common$parameters, reader, common$data, declared$draws,
    as.character(common$per_obs), declared$mixtures, common$written$constants, outcome$kernel,
    common$keep, common$na_action, setdiff(common$layers$columns, reader$unread),
    panel = !is.null(common$layers$latent), need_choice = is.null(outcome$unanswered)
  )
  # Discrete coefficients are classes, which belong to the whole model.
  built$model["classes"] <- list(NULL)
  built$model <- finish_outcome(outcome, built$model, built$rows, common$data)
  built$trees <- outcome$utilities
  if (common$hoist) hoist_outcome(built, table, common$keep) else built
}

# Only a person with tastes of their own can repeat some answers of a row and not others.
check_repeats_once <- function(model) {
  once <- vapply(model$reader$outcomes, function(own) own$once && !is.null(own$roles$id), NA)
  if (!any(once) || is_mixture(model) && !is.null(choices_of(model)$id)) return(invisible())
  abort("`frequency` with an outcome that has `once` needs draws or classes for each `id`.")
}
