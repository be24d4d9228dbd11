#' Apply a BisonBiogeme model file to data
#'
#' Does the job of Biosim. Nothing is estimated: the parameters are the file's starting values,
#' which in the `.res` file of [run_biogeme()] are the estimates.
#'
#' Rows are excluded and dropped as in [run_biogeme()], and the same settings file is read. With
#' random parameters, utilities and probabilities are means over their distribution. In a panel, a
#' person keeps their tastes through all the simulated choices of one column. These depend on
#' `gevSeed` alone, and leave R's random numbers as they were.
#' @inheritParams run_biogeme
#' @param output `NULL` to write nothing; or a folder, in which the table becomes `<model>.enu`; or
#'   a path that ends in `.enu`. No file is replaced: a second one is `<model>~1.enu`.
#' @return A data frame with a row for each row of the data that is kept, whose number is its row
#'   name. The columns are `Choice_Id`, `Choice_Name` and `P_Choice` for what was chosen; `V_<name>`
#'   and `P_<name>`, each alternative's utility and probability; and `Simul1`, `Simul2` and so on,
#'   the ids of as many simulated choices as `[SampleEnum]` asks for. An unavailable alternative has
#'   the utility `-Inf`. Under `$OL` the alternatives are the categories, whose utility is the
#'   index. The attribute `"file"` is the path that was written.
#' @examples
#' model <- system.file("extdata", "nested.mod", package = "rumfit")
#' data <- system.file("extdata", "simulated-commute.dat", package = "rumfit")
#' fit <- run_biogeme(model, data, output = tempfile())
#' head(simulate_biogeme(grep("[.]res$", fit$files, value = TRUE), data))
#' @export
simulate_biogeme <- function(model, data, output = NULL) {
  if (missing(model) || missing(data)) abort("`simulate_biogeme()` needs a `model` and `data`.")
  file <- if (inherits(model, "biogeme_model")) model else read_biogeme_model(model_path(model))
  settings <- read_biogeme_settings(file$file)$values
  sample <- biogeme_sample(data, file, settings$gevMissingValue)
  path <- if (!is.null(output)) enumeration_path(check_string(output, "output"), file)
  read <- describe_biogeme(file, sample, settings)
  table <- with_places(file = file$file, data = sample, {
    if (anyNA(file$sample_enum)) abort("[SampleEnum] must hold one whole number.")
    described <- set_parameters(read$model, bounded = parameter_names(read$model))
    check_start_utilities(described)
    threads <- settings$gevNumberOfThreads
    given <- new_rum_model(
      described, NULL, read$table, draws_of_file(file, described, settings),
      if (!anyNA(threads)) threads
    )
    enumeration(
      with_values(given, numeric(), NULL, NULL), which(read$keep), file$sample_enum %||% 0L
    )
  })
  if (!is.null(path)) attr(table, "file") <- write_new_file(enumeration_lines(table), path)
  table
}

enumeration_path <- function(output, file) {
  named <- grepl("[.]enu$", output, ignore.case = TRUE) && !dir.exists(output)
  make_output_folder(if (named) dirname(output) else output)
  if (named) return(output)
  file.path(output, paste0(tools::file_path_sans_ext(basename(file$file)), ".enu"))
}

#' @param given A `"rum_model"` of a model file.
#' @param rows Integer: those of its data that are kept.
#' @param n_simulated Integer.
#' @noRd
enumeration <- function(given, rows, n_simulated) {
  codes <- given$model$reader$codes
  by_alternative <- function(type, prefix) {
    values <- predict.rum(given, type = type)[rows, names(codes), drop = FALSE]
    structure(values, dimnames = list(NULL, paste0(prefix, names(codes))))
  }
  chosen <- match(given$data[[".choice"]][rows], codes)
  probability <- by_alternative("probability", "P_")
  table <- data.frame(
    Choice_Id = unname(codes[chosen]), Choice_Name = names(codes)[chosen],
    P_Choice = probability[cbind(seq_along(rows), chosen)], by_alternative("utility", "V_"),
    probability, row.names = rows, check.names = FALSE
  )
  if (n_simulated == 0L) return(table)
  simulated <- simulate.rum(given, n_simulated, seed = given$draws$seed)
  ids <- lapply(simulated, function(answer) unname(codes[as.character(answer[rows])]))
  table[paste0("Simul", seq_len(n_simulated))] <- ids
  table
}

# A name in a model file never begins as a spreadsheet's formula does.
enumeration_lines <- function(table) {
  cells <- lapply(table, function(x) if (is.numeric(x)) sprintf("%.15g", x) else x)
  c(paste(names(table), collapse = "\t"), do.call(paste, c(unname(cells), sep = "\t")))
}
