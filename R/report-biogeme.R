# The files that a run of a model file writes. A `run` is a list of the `fit`, the model `file`, its
# `settings`, the user's `options`, and the `log` of messages.

biogeme_extras <- c(matrices = "lis", settings = "settings", specification = "spec")

#' Writes a run's files under one version, and returns their paths
#' @param output String: a folder.
#' @param extras Character: names of `biogeme_extras`.
#' @noRd
write_biogeme_files <- function(run, output, extras) {
  fit <- run$fit
  summary <- summary.rum(fit)
  report <- new_report(fit, summary)
  formats <- c(rep = "rep", html = "html", tex = "tex", F12 = "f12")
  contents <- c(
    lapply(formats, function(format) report_formats()[[format]](report)),
    list(res = restart_file(run), sta = sample_statistics(run), log = run_log(run)),
    sapply(unname(biogeme_extras[unique(extras)]), extra_file, run, simplify = FALSE)
  )
  free_paths <- function(extensions) {
    paths <- file.path(output, paste(fit$report$title, extensions, sep = "."))
    stats::setNames(versioned(paths, free_version(paths)), extensions)
  }
  contents$par <- restart_settings(run$settings$values, free_paths(names(contents))[["res"]])
  paths <- free_paths(names(contents))
  paths <- unlist(Map(write_new_file, contents, paths), use.names = FALSE)
  c(paths, add_to_summary(fit, summary, basename(paths[2L]), output))
}

extra_file <- function(extension, run) {
  switch(extension,
    lis = matrix_listing(run$fit),
    settings = settings_file(run),
    spec = format_biogeme_model(run$file)
  )
}

sample_statistics <- function(run) {
  fit <- run$fit
  choices <- choices_of(fit$model)
  kept <- sort(source_rows(choices, choices$row[leading_rows(choices)]))
  evaluator <- biogeme_evaluator(run$file, fit$data, fit$model$reader$missing_value)
  variables <- t(vapply(biogeme_variables(run$file), function(name) {
    values <- biogeme_values(evaluator, name)$value[kept]
    values <- values[is.finite(values) & values != evaluator$missing_value]
    shown <- if (length(values) > 0L) sprintf("%.6g", c(mean(values), range(values)))
    c(name, length(values), shown %||% character(3L))
  }, c(Name = "", Count = "", Mean = "", Min = "", Max = "")))
  times <- function(alt) tabulate(alt, length(choices$alternatives))
  alternatives <- cbind(
    Id = as_labels(fit$model$reader$codes), Name = choices$alternatives,
    Available = times(choices$alt), Chosen = times(choices$alt[leading_rows(choices)])
  )
  groups <- table(as_labels(fit$data[[".group"]][kept] %||% rep(1, length(kept))))
  sections <- list(
    list(title = "Sample", fields = c(
      "Sample size" = nobs.rum(fit), "Excluded rows" = nrow(fit$data) - length(kept),
      dropped_fields(fit$report$dropped),
      "Number of cases" = length(choices$row) - length(kept)
    )),
    list(title = "Variables", n_text = 1L, table = variables),
    list(title = "Alternatives", n_text = 2L, table = alternatives),
    list(title = "Groups", n_text = 1L, table = cbind(Group = names(groups), Size = c(groups)))
  )
  c(paste("//", report_stamp()), unlist(lapply(sections, text_section)))
}

run_log <- function(run) {
  fit <- run$fit
  steps <- as.matrix(format(as.data.frame(fit$optimum$iterations), digits = 9L))
  c(
    report_stamp(), paste("Model file:", run$file$file),
    paste("Data:", fit$report$sample_file %||% "a data frame"),
    paste("Settings:", run$settings$file %||% "the defaults"), describe_fit(fit), run$log, "",
    text_table(steps, 0L), "", fit$optimum$diagnostic
  )
}

matrix_listing <- function(fit) {
  listing <- function(name, x) {
    rows <- apply(x, 1L, function(row) paste(sprintf("%.17g", row), collapse = " "))
    c("", paste(name, "= ["), rows, "];")
  }
  c(
    paste("% Rows and columns:", paste(rownames(fit$hessian), collapse = " ")),
    listing("hessian", fit$hessian), listing("bhhh", fit$bhhh)
  )
}

settings_file <- function(run) {
  fit <- run$fit
  values <- run$settings$values
  values[c("gevSeed", "gevNumberOfThreads", "BTRMaxIter")] <- list(
    fit$draws$seed, thread_count(fit$control$threads), fit$control$max_iter
  )
  kind <- names(biogeme_draw_types)[biogeme_draw_types == fit$draws$type]
  values$gevRandomDistrib <- if (length(kind) > 0L) kind
  c(format_settings(values), if (is_simulated(fit$model)) paste("//", describe_draws(fit)))
}

# What `write_report()` takes from the files.
biogeme_report <- function(file, settings, sample_file) {
  ratios <- file$ratios
  list(
    title = tools::file_path_sans_ext(basename(file$file)), description = file$description,
    sample_file = sample_file, labels = stats::setNames(file$latex$label, file$latex$name),
    utilities = paste(
      file$utilities$id, file$utilities$name, file$utilities$availability,
      vapply(biogeme_utility_trees(file), format_biogeme_tree, "")
    ),
    categories = category_lines(file$ordinal),
    selection = sprintf(
      "%d %s: %s is added to V + log G_i", file$selection$id,
      file$utilities$name[match(file$selection$id, file$utilities$id)], file$selection$name
    ),
    extensions = extension_lines(file),
    ratios = stats::setNames(Map(c, ratios$numerator, ratios$denominator), ratios$name),
    style = list(
      statistic_digits = settings$gevDecimalDigitsStats, p_values = settings$gevPrintPValue,
      parameter_digits = settings$gevSignificantDigitsParameters,
      test_digits = settings$gevDecimalDigitsTTest, pairs = settings$gevPrintVarCovarAsList,
      matrices = settings$gevPrintVarCovarAsMatrix,
      covariance = if (settings$gevVarCovarFromBHHH) "bhhh" else "hessian"
    )
  )
}

category_lines <- function(ordinal) {
  lower <- ordinal$threshold
  upper <- lower[seq_along(lower) + 1L]
  sprintf(
    "%d: %sfirst utility - second utility + error%s", ordinal$id,
    ifelse(is.na(lower), "", paste(lower, "< ")), ifelse(is.na(upper), "", paste(" <=", upper))
  )
}

extension_lines <- function(file) {
  text <- function(tree) format_biogeme_tree(tree %||% 1)
  c(
    sprintf(
      "The density of %s has a Legendre term of degree %d, with the parameter %s",
      file$snp$random, file$snp$degree, file$snp$name
    ),
    sprintf("%s is 0 with the probability %g", file$zero$name, file$zero$chance),
    if (has_file_aggregates(file)) {
      sprintf(
        "An observation ends where %s is not 0, and its rows have the weight %s",
        text(file$aggregate_last), text(file$aggregate_weight)
      )
    },
    sprintf("%s = 0", vapply(file$nonlinear$tree, text, ""))
  )
}
