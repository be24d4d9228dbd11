#' Estimate a BisonBiogeme model file
#'
#' Fits the model of a `.mod` file and, on request, writes BisonBiogeme's result files. Parameters
#' keep the file's names and form: a nest's parameter is mu, the inverse of [rum()]'s lambda, and
#' the sign of a spread is reported as estimated.
#'
#' @section Settings:
#' `<model>.par`, or else `default.par`, is read from the model file's folder. These settings have
#' an effect, and the others are named in a message: `gevSeed`, `gevRandomDistrib`,
#' `gevMissingValue`, `gevNumberOfThreads`, `BTRMaxIter`, `gevVarCovarFromBHHH`, `gevPrintPValue`,
#' `gevPrintVarCovarAsList`, `gevPrintVarCovarAsMatrix`, `gevDecimalDigitsStats`,
#' `gevDecimalDigitsTTest` and `gevSignificantDigitsParameters`. Without `gevRandomDistrib` the
#' draws are Sobol' points if their number is a power of 2, and otherwise a lattice. Without
#' `[Draws]` there are 1,024.
#'
#' @section Panels:
#' Random parameters that `[PanelData]` does not list vary by observation. A model with both kinds
#' is slower, and is simulated less accurately: see `per_obs` in [rum_utilities()].
#'
#' @section Files:
#' | file | content |
#' |---|---|
#' | `<model>.rep`, `.html`, `.tex`, `.F12` | the report; see [write_report()] |
#' | `<model>.res` | the model file, starting at the estimates |
#' | `<model>.sta` | statistics of the sample |
#' | `<model>.log` | the run's messages, warnings and iterations |
#' | `summary.html` | a row for each run in this folder |
#' | `<model>.lis` | with `"matrices"`: the Hessian and BHHH matrices, for Matlab or Octave |
#' | `<model>.settings` | with `"settings"`: the settings used, as a `.par` file |
#' | `<model>.spec` | with `"specification"`: the model file as it was understood |
#'
#' No result is replaced: the second run's files are `<model>~1.rep` and so on.
#'
#' @section Command line:
#' `system.file("bin", "biogeme", package = "rumfit")` is a script that is used as
#' `biogeme model data` and writes into the current folder; `biogeme --help` lists its options. Copy
#' or link it to a folder on your path.
#'
#' @param model The path of a model file, with or without `.mod`; or the result of
#'   [read_biogeme_model()].
#' @param data The path of a data file (see [read_biogeme_data()]), or a data frame.
#' @param output `NULL` to write nothing, or the path of a folder, which is made if need be.
#' @param ... Any of `draws`, `control`, `start`, `fixed`, `lower`, `upper` and `constraints`, as in
#'   [rum()]. They take precedence over the files.
#' @param extras Character: any of `"matrices"`, `"settings"` and `"specification"`.
#' @return An object of class `"rum"`, whose `files` are the paths written. [predict()] takes new
#'   data with the columns of the data file, and does not apply `[Exclude]` to them. A variable
#'   defined in `[Expressions]` is always computed anew, and hides a column of the same name.
#' @examples
#' model <- system.file("extdata", "nested.mod", package = "rumfit")
#' data <- system.file("extdata", "simulated-commute.dat", package = "rumfit")
#' fit <- run_biogeme(model, data, output = tempfile())
#' summary(fit)
#' basename(fit$files)
#' @export
run_biogeme <- function(model, data, output = NULL, ..., extras = character()) {
  if (missing(model) || missing(data)) abort("`run_biogeme()` needs a `model` and `data`.")
  known <- c("draws", "control", "start", "fixed", "lower", "upper", "constraints")
  refuse_extra_arguments(match.call(expand.dots = FALSE)$..., known, "run_biogeme")
  options <- list(...)
  check_known(
    extras, names(biogeme_extras), "extras", enumerate(names(biogeme_extras), last = "or")
  )
  if (is.null(output) && length(extras) > 0L) abort("`extras` needs an `output` folder.")
  file <- if (inherits(model, "biogeme_model")) model else read_biogeme_model(model_path(model))
  table <- biogeme_table(data)
  if (!is.null(output)) make_output_folder(output)

  log <- character()
  note <- function(condition) log <<- c(log, trimws(conditionMessage(condition)))
  settings <- withCallingHandlers(read_biogeme_settings(file$file), message = note)
  fit <- withCallingHandlers(
    fit_biogeme(file, table, settings$values, options, match.call()), warning = note
  )
  fit$report <- biogeme_report(file, settings$values, if (!is.data.frame(data)) data)
  if (!is.null(output)) {
    run <- list(fit = fit, file = file, settings = settings, log = log, options = options)
    fit$files <- write_biogeme_files(run, output, extras)
  }
  fit
}

biogeme_table <- function(data) {
  if (is.character(data) && length(data) == 1L) return(read_biogeme_data(data))
  if (!is.data.frame(data)) abort("`data` must be a data frame, or the path of one data file.")
  if (nrow(data) == 0L) abort("`data` has no rows.")
  as.data.frame(data)
}

model_path <- function(model) {
  with_extension <- paste0(check_string(model, "model"), ".mod")
  is_file <- function(path) file.exists(path) && !dir.exists(path)
  if (!is_file(model) && is_file(with_extension)) with_extension else model
}

make_output_folder <- function(output) {
  dir.create(check_string(output, "output"), showWarnings = FALSE, recursive = TRUE)
  if (!dir.exists(output) || file.access(output, 2L) != 0L) {
    abort("`output` must be a folder that can be written to, which `", output, "` is not.")
  }
}

#' @param file A `"biogeme_model"`.
#' @param table A data frame.
#' @param settings The `values` of `read_biogeme_settings()`.
#' @param options List: the user's further arguments.
#' @noRd
fit_biogeme <- function(file, table, settings, options, call) {
  file <- with_distinct_variables(file)
  reader <- biogeme_reader(file, settings$gevMissingValue)
  keep <- biogeme_kept_rows(file, reader, table)
  table <- derive_columns(reader, table)
  described <- biogeme_description(file, table, reader, keep)
  model <- set_parameters(
    described, options$start, options$fixed, options$lower, options$upper, options$constraints
  )
  warn_broken_constraints(setdiff(described$constraints, model$constraints), model$parameters)
  check_start_utilities(model)
  draws <- options$draws %||% if (is_simulated(model)) file$draws
  if (!is.list(draws)) draws <- biogeme_draws(draws %||% 1024L, length(model$shapes), settings)
  control <- list(max_iter = settings$BTRMaxIter, threads = settings$gevNumberOfThreads)
  control <- options$control %||% do.call(rum_control, control[!is.na(control)])
  estimate(with_inner_shares(model, control), draws, control, call, table)
}

#' @param text Character: the constraints that were left out because all their parameters are fixed.
#' @noRd
warn_broken_constraints <- function(text, parameters) {
  if (length(text) == 0L) return(invisible())
  parsed <- parse_constraints(text, parameters$name)
  excess <- drop(parsed$matrix %*% parameters$start) - parsed$bound
  broken <- ifelse(parsed$equality, abs(excess), excess) > 1e-6
  if (any(broken)) {
    warn(
      "The fixed values do not meet ", enumerate(gsub("`", "", text[broken], fixed = TRUE)),
      ". They are kept, but the probabilities of a discrete parameter are divided by their sum."
    )
  }
}
