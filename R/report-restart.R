# The model file, and its settings, that start a new run at the estimates.

restart_file <- function(run) {
  file <- run$file
  table <- run$fit$model$parameters
  table$start <- unname(run$fit$coefficients)
  # A bound that `run_biogeme()` was told to lift must still be a number.
  table[c("lower", "upper")] <- list(pmax(table$lower, -1e300), pmin(table$upper, 1e300))
  # A value fixed by an argument may lie outside the file's bounds, which would move it.
  table[c("lower", "upper")] <- list(pmin(table$lower, table$start), pmax(table$upper, table$start))
  for (part in c(biogeme_parameter_parts, if (has_mu(file)) "mu")) {
    rows <- match(part_names(file, part), table$name)
    file[[part]][biogeme_value_columns] <- table[rows, biogeme_value_columns]
  }
  added <- parse_constraints(run$options$constraints, table$name)
  file$constraints <- with_constraints(
    file$constraints, constraint_rows(added, !is_nonlinear(added))
  )
  file$nonlinear <- list(tree = c(file$nonlinear$tree, added$curve[is_nonlinear(added)]))
  if (is_simulated(run$fit$model)) file$draws <- as.integer(run$fit$draws$n)
  c(paste("// Starts at the estimates of", report_stamp()), "", format_biogeme_model(file))
}

#' Lines of a settings file, or `NULL` if the restart file at `path` has these settings anyway
#' @param values The `values` of `read_biogeme_settings()`.
#' @noRd
restart_settings <- function(values, path) {
  values <- values[c("gevMissingValue", "gevSeed", "gevRandomDistrib")]
  found <- tryCatch(suppressMessages(suppressWarnings(read_biogeme_settings(path)$values)),
                    rumfit_error = function(e) NULL)
  if (!identical(found[names(values)], values)) format_settings(values[!is.na(values)])
}

format_settings <- function(values) {
  text <- vapply(values, function(x) {
    if (is.character(x)) paste0("\"", x, "\"") else format_exact(as.double(x))
  }, "")
  c("[GEV]", paste(names(values), "=", text))
}

#' A model file's table of constraints, and further linear ones
#' @param added A result of `parse_constraints()`.
#' @noRd
with_constraints <- function(constraints, added) {
  weights <- lapply(seq_along(added$text), function(k) {
    stats::setNames(added$matrix[k, ], colnames(added$matrix))[added$matrix[k, ] != 0]
  })
  list(
    weights = c(constraints$weights, weights), value = c(constraints$value, added$bound),
    relation = c(constraints$relation, ifelse(added$equality, "=", "<="))
  )
}
