#' Estimate a BisonBiogeme model file
#'
#' Fits the model of a `.mod` file and, on request, writes BisonBiogeme's result files. Parameters
#' keep the file's names and form: a nest's parameter is mu, the inverse of [rum()]'s lambda, and
#' the sign of a spread is reported as estimated.
#'
#' A file that BisonBiogeme runs gives the same result here, in the corners of the language too (see
#' [read_biogeme_model()]). Where that result could surprise, a warning says what was done.
#'
#' @section Rows and missing values:
#' `[Choice]`, `[Group]` and the person in `[PanelData]` are truncated to whole numbers. A row whose
#' choice is unavailable, or is not in the model, is dropped with a warning, and the report counts
#' such rows.
#'
#' The missing-value code, 99999 unless `gevMissingValue` says otherwise, is a number like any other
#' in `[Expressions]`. So `x * ( x != 99999 )` works, and `x / 10` is 9999.9, with a warning. The
#' code is an error as the final value of the weight, the group, or a variable in the utility of an
#' available alternative. As an availability it means unavailable. `NA` in a data frame is an error
#' wherever its value is needed. Columns that the model does not use may hold anything.
#'
#' @section Ordinal logit:
#' With `$OL`, each row of `[OrdinalLogit]` gives a category and its lower threshold, `$NONE` for
#' the lowest. The answer is the category whose thresholds enclose the first utility less the
#' second, plus a logistic error. A row in which either alternative is unavailable is dropped.
#' [predict()] gives a column for each category.
#'
#' @section Selection bias:
#' For a sample that was drawn by choice, each row of `[SelectionBias]` gives an alternative's id
#' and a parameter. It is added to `V + log G_i` in the final logit, but not inside G (Bierlaire,
#' Bolduc and McFadden, 2008), and no scale multiplies it. Predictions include it, and so describe
#' the sample. For the population, evaluate the model with these parameters at 0: give the other
#' estimates as `start`, the zeros as `fixed`, and `control = rum_control(max_iter = 0)`.
#'
#' @section Other mixing distributions:
#' `[SNP]` names a random parameter, as `B_S`, and then has rows of a degree `k` and a parameter
#' `d_k`. Each draw gets the weight `(1 + sum d_k L_k(u))^2 / (1 + sum d_k^2)`, where `u` is the
#' uniform number behind it and `L_k` the orthonormal Legendre polynomial (Fosgerau and Bierlaire,
#' 2007). [anova.rum()] against the model without it tests the base distribution. Such draws are
#' never centred, so a long panel needs many. Probabilities, shares and simulations follow the
#' weights; summaries of tastes are refused.
#'
#' Each row of `[MassAtZero]` has a random parameter and the chance that its terms in `[Utilities]`
#' are 0. That holds for a whole person if `[PanelData]` lists the parameter.
#'
#' @section Choices that lie in a set:
#' Consecutive rows, up to one where `[AggregateLast]` is not 0, are one observation. Its likelihood
#' is the sum over them of `[AggregateWeight]`, by default 1, times the probability of the row's
#' choice (Bierlaire and Frejinger, 2008). Rows are grouped before any is excluded or dropped.
#' [nobs()] counts observations, and predictions are for rows.
#'
#' @section Constraints that are not linear:
#' Each expression in `[NonLinearEqualityConstraints]` must be 0. Put one that begins with a sign in
#' brackets, or it continues the one before. Standard errors are those along the constraints.
#'
#' @section What is refused, and what differs:
#' | the file has | here |
#' |---|---|
#' | `[ConstantProduct]`, `[NonLinearInequalityConstraints]` | refused, unless empty |
#' | any other section that [read_biogeme_model()] does not name | refused, unless empty |
#' | `$DERIV` outside `[Derivatives]`; `int` or a remainder of a parameter | refused |
#' | `[SelectionBias]` with `$BP` or `$OL` | refused |
#' | a negative weight; two columns with a name that the model uses | refused |
#' | a discrete parameter that varies within a person, beside others that do not | refused |
#' | nests with `[Scale]` | G is taken at the scaled utilities, as the manual has it |
#' | `$BP` or `$OL` with `[Scale]` | the scale multiplies the utilities |
#' | `[Scale]` without `[Group]` | every row is in group 1, and has its scale |
#' | `$OL` | the index follows the order of `[Utilities]`, whatever the names |
#' | `[SelectionBias]` | it applies to `$MNL` and with random parameters too |
#' | numbers | they are not rounded to single precision |
#' | `[Weight]` | robust errors are the true sandwich |
#' | random parameters | other draws, so results agree within the simulation error |
#' | an estimate on its bound | it has no standard error, and the others take it as fixed |
#'
#' @section Settings:
#' `<model>.par`, or else `default.par`, is read from the model file's folder. It takes the comments
#' of a model file, and the last of a repeated setting counts. These settings have an effect, and
#' the others are named in a message: `gevSeed`, `gevRandomDistrib`,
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
#' | `<model>.par` | the missing-value code and the draws' settings, if the `.res` file needs them |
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
#' `biogeme model data ...` and writes into the current folder; `--simulate` runs
#' [simulate_biogeme()] instead, and `biogeme --help` lists its options.
#' Copy or link it to a folder on your path.
#'
#' @param model The path of a model file, with or without `.mod`; or the result of
#'   [read_biogeme_model()].
#' @param data A data frame, or the paths of one or more data files (see [read_biogeme_data()]).
#'   Their rows are stacked, and a column that a file lacks has the missing-value code there.
#' @param output `NULL` to write nothing, or the path of a folder, which is made if need be.
#' @param ... Any of `draws`, `control`, `start`, `fixed`, `lower`, `upper`, `constraints`, `prior`
#'   and `mcmc`, as in [rum()]. They take precedence over the files.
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
  known <- c("draws", "control", "start", "fixed", "lower", "upper", "constraints", "prior", "mcmc")
  refuse_extra_arguments(match.call(expand.dots = FALSE)$..., known, "run_biogeme")
  options <- list(...)
  check_known(
    extras, names(biogeme_extras), "extras", enumerate(names(biogeme_extras), last = "or")
  )
  if (is.null(output) && length(extras) > 0L) abort("`extras` needs an `output` folder.")
  if (!is.null(output) && !is.null(as_mcmc(options$mcmc))) {
    abort("BisonBiogeme's files report a maximum, so `mcmc` takes no `output`.")
  }
  log <- character()
  note <- function(condition) log <<- c(log, trimws(conditionMessage(condition)))
  noting <- function(code) withCallingHandlers(code, warning = note, message = note)
  file <- model
  if (!inherits(model, "biogeme_model")) file <- noting(read_biogeme_model(model_path(model)))
  settings <- noting(read_biogeme_settings(file$file))
  sample <- noting(biogeme_sample(data, file, settings$values$gevMissingValue))
  if (!is.null(output)) make_output_folder(output)

  options <- with_current_options(options, former_names(file))
  fit <- withCallingHandlers(
    fit_biogeme(file, sample, settings$values, options, match.call()), warning = note
  )
  fit$report <- c(biogeme_report(file, settings$values, if (is.character(data)) data), fit$report)
  if (!is.null(output)) {
    run <- list(fit = fit, file = file, settings = settings, log = log, options = options)
    fit$files <- write_biogeme_files(run, output, extras)
  }
  fit
}

# As from `read_data_files()`. A data frame gives only the `table`.
biogeme_sample <- function(data, file, missing_value) {
  if (is.character(data) && length(data) > 0L) {
    return(read_data_files(data, model_columns(file), missing_value))
  }
  if (!is.data.frame(data)) abort("`data` must be a data frame, or the paths of data files.")
  if (nrow(data) == 0L) abort("`data` has no rows.")
  list(table = as.data.frame(data))
}

#' @param file A `"biogeme_model"`.
#' @param sample A result of `biogeme_sample()`.
#' @param settings The `values` of `read_biogeme_settings()`.
#' @param options List: the user's further arguments.
#' @noRd
fit_biogeme <- function(file, sample, settings, options, call) {
  read <- describe_biogeme(file, sample, settings, c(names(options$start), names(options$fixed)))
  # The user's own arguments are in no file.
  located <- if (length(options) > 0L) identity else function(x) with_places(x, file$file, sample)
  fit <- located(estimate_biogeme(read$model, file, settings, options, call, read$table))
  fit$report <- list(dropped = read$dropped)
  fit
}

# A list of the `model` description, its `table`, and `keep` and `dropped` of `biogeme_kept_rows()`.
describe_biogeme <- function(file, sample, settings, changed = character()) {
  with_places(file = file$file, data = sample, {
    file <- with_distinct_variables(file)
    reader <- biogeme_reader(file, settings$gevMissingValue)
    rows <- biogeme_kept_rows(file, reader, sample$table)
    table <- derive_columns(reader, sample$table)
    c(
      rows,
      list(model = biogeme_description(file, table, reader, rows$keep, changed), table = table)
    )
  })
}

#' @param draws `NULL`, or the user's argument.
#' @noRd
draws_of_file <- function(file, model, settings, draws = NULL) {
  draws <- draws %||% if (is_simulated(model)) file$draws
  if (is.list(draws)) draws else biogeme_draws(draws %||% 1024L, length(model$shapes), settings)
}

estimate_biogeme <- function(described, file, settings, options, call, table) {
  model <- set_parameters(
    described, options$start, options$fixed, options$lower, options$upper, options$constraints,
    bounded = parameter_names(described)
  )
  warn_broken_constraints(setdiff(described$constraints, model$constraints), model$parameters)
  model <- with_ordered_starts(model, file$ordinal$threshold[-1L])
  check_start_utilities(model)
  draws <- draws_of_file(file, model, settings, options$draws)
  control <- list(max_iter = settings$BTRMaxIter, threads = settings$gevNumberOfThreads)
  control <- options$control %||% do.call(rum_control, control[!is.na(control)])
  estimate(model, draws, control, call, table, options$prior, options$mcmc)
}
