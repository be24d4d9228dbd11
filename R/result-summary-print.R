# A summary as text.

#' @rdname summary.rum
#' @export
print.summary.rum <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  writeLines(c(x$description, ""))
  print_estimates(x, digits)
  if (nrow(x$against_one) > 0L) {
    writeLines(c("", "Tests against 1:"))
    print_table(format_tests(x$against_one, digits), x$status[rownames(x$against_one)])
  }
  if (NROW(x$outcomes) > 1L) {
    writeLines(c("", "Each outcome alone:"))
    print_table(format_outcomes(x$outcomes), "")
  }
  print_error_covariances(x$error_covariances, digits)
  print_priors(x$priors)
  lines <- c(describe_errors(x), describe_simulation(x), x$notes, describe_optimum(x))
  writeLines(c("", format_statistics(x$statistics), "", strwrap(lines, exdent = 2L)))
  invisible(x)
}

print_priors <- function(lines) {
  if (length(lines) > 0L) writeLines(c("", "Priors:", strwrap(lines, indent = 2L, exdent = 4L)))
}

print_estimates <- function(x, digits) {
  table <- x$coefficients
  tests <- format_tests(table, digits)
  errors <- cbind(
    "Std. Error" = format_column(x$errors[, "hessian"], digits),
    "Robust SE" = format_column(x$errors[, "robust"], digits),
    "BHHH SE" = if (x$type == "bhhh") format_column(table[, 2L], digits),
    "Sim. SD" = if (!is.null(x$simulation)) {
      format_column(replace(x$simulation$coef, is.na(table[, 2L]), NA), 2L)
    }
  )
  text <- cbind(tests[, 1L, drop = FALSE], errors, tests[, 3:4, drop = FALSE])
  print_table(text, x$status, x$groups)
}

#' @param covariances A result of `error_covariances()`.
#' @noRd
print_error_covariances <- function(covariances, digits) {
  for (k in seq_along(covariances)) {
    x <- covariances[[k]]
    se <- ifelse(is.na(x$se), "", paste0(" (", trimws(format_column(c(x$se), digits)), ")"))
    text <- ifelse(upper.tri(x$se), "", paste0(format_column(c(x$estimate), digits), se))
    writeLines(c("", paste0(
      "Covariance of the errors' differences from ", x$reference,
      sprintf(" in %s", names(covariances)[k]), " (standard errors):"
    )))
    print(array(text, dim(x$se), dimnames(x$se)), quote = FALSE)
  }
}

format_column <- function(x, digits) {
  text <- formatC(x, digits = digits, format = "g", flag = "#")
  aligned <- format(x, digits = max(2L, digits - 1L), scientific = FALSE)
  if (max(nchar(aligned), 0L) <= digits + 6L) text <- aligned
  replace(text, is.na(x), "")
}

format_tests <- function(table, digits) {
  text <- cbind(
    format_column(table[, 1L], digits + 1L), format_column(table[, 2L], digits),
    ifelse(is.na(table[, 3L]), "", sprintf("%.2f", table[, 3L])),
    format.pval(table[, 4L], digits = 2L, eps = 1e-4, na.form = "", scientific = FALSE)
  )
  array(text, dim(table), dimnames(table))
}

print_table <- function(text, status, headings = NULL) {
  if (any(nzchar(status))) text <- cbind(text, " " = format(status))
  print(under_headings(text, headings), quote = FALSE, right = TRUE)
}

format_statistics <- function(statistics) {
  labels <- c(
    null = "Null log-likelihood", constants = "Constants-only log-likelihood",
    initial = "Initial log-likelihood", final = "Final log-likelihood",
    likelihood_ratio = "Likelihood ratio", rho_square = "Rho-square",
    adjusted_rho_square = "Adjusted rho-square", aic = "AIC", bic = "BIC"
  )
  labels <- labels[!is.na(statistics[names(labels)])]
  values <- c(
    statistics[["parameters"]], format_loglik(statistics[names(labels)]),
    sprintf("%.2e", statistics[["gradient_norm"]])
  )
  labels <- c("Estimated parameters", labels, "Final gradient norm")
  paste(format(paste0(labels, ":")), format(values, justify = "right"))
}

describe_errors <- function(x) {
  paste0(
    "Tests use the ", c(hessian = "classical", robust = "robust", bhhh = "BHHH")[[x$type]],
    " errors. Robust errors are the sandwich", if (!is.null(x$clusters)) ", ", x$clusters,
    ". The Hessian is ",
    if (x$hessian_kind == "analytic") "analytic." else "from differences of the analytic gradient."
  )
}

describe_simulation <- function(x) {
  error <- x$simulation
  if (is.null(error)) return(NULL)
  paste0(
    "Simulation error of the log-likelihood: standard deviation ", format(error$sd, digits = 2L),
    ", bias ", format(error$bias, digits = 2L), ". ",
    if (is.null(x$draws_needed)) {
      "That of the estimates is under a tenth of their standard errors."
    } else {
      paste0("This is not small: about ", big_number(x$draws_needed), " draws would do.")
    }
  )
}

describe_optimum <- function(x) {
  optimum <- x$optimum
  paste0(
    if (optimum$converged) "Converged" else "Not converged", " after ",
    count_of(nrow(optimum$iterations) - 1L, "iteration"), " of method \"", optimum$method, "\" in ",
    format(x$seconds, digits = 2L), " s. Diagnostic: ", optimum$diagnostic
  )
}
