# What a report says, apart from its format.
#
# A report holds its `fit`, `summary` and `sections`. Each section has a `title` and one of:
# `lines`, a character vector; `fields`, a named one; or `table`, a character matrix whose first
# `n_text` columns hold names. A fit from a model file has `report`: its `title`, `description`,
# `sample_file`, `utilities`, `categories`, `selection`, `ratios`, LaTeX `labels`, `style`, and the
# counts of rows `dropped`.

default_report_style <- list(
  statistic_digits = 3L, parameter_digits = 3L, test_digits = 2L, p_values = TRUE, pairs = TRUE,
  matrices = FALSE, covariance = "hessian"
)

report_title <- function(fit) fit$report$title %||% model_title(fit$model)

report_stamp <- function() {
  paste0("rumfit ", getNamespaceVersion("rumfit"), ", ", format(Sys.time(), "%Y-%m-%d %H:%M:%S"))
}

#' @param fit A `"rum"` object.
#' @param summary Its summary.
#' @noRd
new_report <- function(fit, summary) {
  list(fit = fit, summary = summary, sections = report_sections(fit, summary))
}

report_sections <- function(fit, summary) {
  style <- utils::modifyList(default_report_style, as.list(fit$report$style))
  covariances <- list(vcov.rum(fit, style$covariance), vcov.rum(fit, "robust"))
  sections <- c(
    list(
      list(title = "Description", lines = fit$report$description),
      list(title = "Estimation", fields = report_fields(fit, summary, style)),
      list(title = "Notes", lines = c(describe_missing(answer_sets(fit$model)), summary$notes)),
      outcome_section(summary$outcomes)
    ),
    estimate_sections(fit, summary, covariances, style),
    list(
      list(title = "Ratios", n_text = 3L, table = ratio_table(fit, covariances, style)),
      utility_section(fit),
      list(title = "Categories", lines = fit$report$categories),
      list(title = "Selection bias", lines = fit$report$selection),
      list(title = "Distributions, aggregates and constraints", lines = fit$report$extensions)
    ),
    pair_sections(fit, covariances, style),
    list(list(title = "Identification", fields = c(
      "Smallest singular value of the hessian" = smallest_singular_value(fit)
    )))
  )
  Filter(function(section) length(c(section$lines, section$fields, section$table)) > 0L, sections)
}

outcome_section <- function(outcomes) {
  if (NROW(outcomes) < 2L) return(NULL)
  table <- trimws(format_outcomes(outcomes))
  list(title = "Each outcome alone", n_text = 2L, table = cbind(Outcome = rownames(table), table))
}

# In the order of the report. A parameter with any other role is among "Other parameters".
role_titles <- c(
  coefficient = "Utility parameters", spread = "Utility parameters", threshold = "Thresholds",
  nest = "Nest parameters", allocation = "Allocation parameters", scale = "Scale parameters",
  error = "Error parameters", sigma = "Error parameters", satiation = "Satiation parameters",
  curvature = "Satiation parameters", similarity = "Error parameters",
  log_scale = "Scale parameters", shift = "Shifts by traits", membership = "Membership parameters",
  other = "Other parameters"
)

# A table for each role, and in a joint model for each outcome.
estimate_sections <- function(fit, summary, covariances, style) {
  role <- fit$model$parameters$role
  titles <- role_titles[match(role, names(role_titles), length(role_titles))]
  titles <- factor(titles, unique(role_titles))
  if (!is.null(summary$groups)) {
    titles <- interaction(summary$groups, titles, sep = ": ", lex.order = TRUE)
  }
  lapply(levels(droplevels(titles)), function(title) {
    rows <- titles == title
    against_one <- any(role[rows] %in% c("nest", "scale"))
    list(
      title = title, n_text = 1L, labelled = TRUE,
      table = estimate_table(fit, rows, covariances, summary$status, against_one, style)
    )
  })
}

report_fields <- function(fit, summary, style) {
  statistic <- function(name) decimals(summary$statistics[[name]], style$statistic_digits)
  error <- summary$simulation
  source <- c(analytic = "analytical hessian", differences = "finite difference hessian")
  fields <- c(
    "Model" = model_title(fit$model),
    "Sampling of alternatives" = paste(fit$model$sample$description, collapse = " "),
    "Draws" = if (is_simulated(fit$model)) describe_draws(fit),
    "Number of estimated parameters" = sum(is_free(fit$model)),
    "Number of observations" = as_labels(nobs.rum(fit)),
    "Number of individuals" = as_labels(n_respondents(choices_of(fit$model))),
    dropped_fields(fit$report$dropped),
    "Null log likelihood" = statistic("null"), "Cte log likelihood" = statistic("constants"),
    "Init log likelihood" = statistic("initial"), "Final log likelihood" = statistic("final"),
    "Simulation error of the log likelihood" = if (!is.null(error)) {
      sprintf("standard deviation %.2g, bias %.2g", error$sd, error$bias)
    },
    "Likelihood ratio test" = statistic("likelihood_ratio"), "Rho-square" = statistic("rho_square"),
    "Adjusted rho-square" = statistic("adjusted_rho_square"),
    "Final gradient norm" = sprintf("%+.3e", summary$statistics[["gradient_norm"]]),
    "Diagnostic" = paste(
      if (fit$optimum$converged) "Convergence reached." else "NOT CONVERGED.",
      fit$optimum$diagnostic
    ),
    "Iterations" = nrow(fit$optimum$iterations) - 1L,
    "Run time" = sprintf("%02d:%05.2f", as.integer(fit$seconds %/% 60), fit$seconds %% 60),
    "Variance-covariance" = paste(
      "from", if (style$covariance == "bhhh") "BHHH matrix" else source[[fit$hessian_kind]]
    ),
    "Sample file" = paste(fit$report$sample_file, collapse = ", ")
  )
  fields[nzchar(fields)]
}

dropped_fields <- function(dropped) {
  reasons <- c(unknown = "is not in the model", unavailable = "is unavailable")[names(dropped)]
  names <- sprintf("Rows dropped as the choice %s", reasons)
  stats::setNames(as.integer(dropped), names)[dropped > 0L]
}

utility_section <- function(fit) {
  if (!is.null(fit$report$utilities)) {
    return(list(title = "Utility functions", lines = fit$report$utilities))
  }
  call <- fit$call
  # A call made by do.call() holds the data themselves.
  if (is.list(call$data)) call$data <- quote(data)
  if (is.function(call[[1L]])) call[[1L]] <- exported_name(call[[1L]])
  list(title = "Specification", lines = deparse1(call))
}

exported_name <- function(fun) {
  is_it <- function(name) identical(names(formals(fun)), names(formals(get(name))))
  as.name(Find(is_it, sort(getNamespaceExports("rumfit"))) %||% "rum")
}

# Along the directions that active bounds and constraints leave free.
smallest_singular_value <- function(fit) {
  hessian <- fit$hessian
  if (!is.null(fit$directions)) {
    basis <- qr.Q(qr(fit$directions))
    hessian <- crossprod(basis, hessian %*% basis)
  }
  if (length(hessian) == 0L || !all(is.finite(hessian))) return(NULL)
  sprintf("%.6g", min(abs(eigen(hessian, symmetric = TRUE, only.values = TRUE)$values)))
}
