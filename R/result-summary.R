#' Summary of a fit
#'
#' The estimates with classical and robust standard errors, tests of nest and scale parameters
#' against 1, statistics of the fit, and the simulation error.
#'
#' The null model gives each available alternative the same probability. The constants-only model is
#' the logit with a constant for each alternative; it is left out for sampled alternatives, and for
#' more than 2,500 alternatives whose availability varies. The likelihood ratio and rho-square are
#' against the null model. The gradient norm leaves out the directions that active bounds and
#' constraints block. Normal answers have no null model.
#'
#' For [rum_joint()], the parameters are grouped by outcome. Each outcome's log-likelihood is that
#' of its answers alone, at the estimates, and its share is that of their sum. The sum is the final
#' log-likelihood unless draws or classes tie the outcomes together.
#' @param object A `"rum"` object.
#' @param type,cluster,robust The covariance behind the tests, as in [vcov.rum()].
#' @param x A result of `summary()`.
#' @param digits Whole number: significant digits.
#' @param ... `vcov` is another name for `type`, as in [confint.rum()]. Others are not used.
#' @return A list of class `"summary.rum"`. It holds the matrix `coefficients` (estimate, standard
#'   error, z value and p value); the matrix `errors` of classical and robust standard errors;
#'   `against_one`, the tests of nest and scale parameters; `status`, which marks parameters that
#'   are fixed, on a bound, constrained or zero in a singular covariance; the named vector
#'   `statistics`; and `simulation`, as from [simulation_error()].
#'   For a joint model it also holds `groups`, each parameter's heading; and
#'   the data frame `outcomes`.
#'
#'   For a multinomial probit, `error_covariances` has an element for each such outcome: the
#'   matrices `estimate` and `se` of the covariance of the errors' differences from `reference`.
#' @examples
#' fit <- rum(
#'   choice ~ gcost + wait, travel_mode, obs = "obs", alt = "alt",
#'   nests = list(ground = c("train", "bus", "car"))
#' )
#' summary(fit)
#' summary(fit)$statistics
#' coef(summary(fit, type = "robust"))
#' @export
summary.rum <- function(object, type = NULL, cluster = NULL, ..., robust = NULL) {
  warn_unused(names_of_dots(...), "summary", c("vcov", "digits"))
  check_fit(object, "object")
  type <- vcov_type(object, robust_type(type %||% list(...)[["vcov"]], robust), cluster)
  errors <- cbind(
    hessian = standard_errors(vcov.rum(object, "hessian")),
    robust = standard_errors(vcov.rum(object, "robust", cluster))
  )
  se <- if (type == "bhhh") standard_errors(vcov.rum(object, type, cluster)) else errors[, type]
  estimate <- object$coefficients
  unit <- object$model$parameters$role %in% c("nest", "scale") & !object$model$parameters$fixed
  simulation <- if (is_simulated(object$model) && object$draws$type != "halton") {
    object$simulation <- simulation_of(object)
    simulation_error(object)
  }
  structure(list(
    call = object$call, description = describe_fit(object), type = type,
    coefficients = z_table(estimate, se, 0), errors = errors,
    against_one = z_table(estimate[unit], se[unit], 1), status = parameter_status(object),
    error_covariances = error_covariances(object, type, cluster),
    statistics = fit_statistics(object), simulation = simulation,
    draws_needed = if (!is.null(simulation)) {
      draws_needed(object$simulation, object$covariance, object)
    },
    clusters = describe_clusters(object, cluster), hessian_kind = object$hessian_kind,
    notes = c(describe_poor_draws(simulation$effective, object$draws$n), fit_notes(object)),
    optimum = object$optimum, seconds = object$seconds,
    groups = parameter_headings(object$model),
    outcomes = if (is_joint(object$model)) outcome_table(object)
  ), class = "summary.rum")
}

#' Named numeric; `NA` for a parameter that cannot move
#' @param covariance Numeric matrix.
#' @noRd
standard_errors <- function(covariance) {
  se <- sqrt(pmax(diag(covariance), 0))
  replace(se, which(se == 0), NA)
}

z_table <- function(estimate, se, null) {
  z <- (estimate - null) / se
  table <- cbind(estimate, se, z, 2 * stats::pnorm(-abs(z)))
  dimnames(table) <- list(names(estimate), c("Estimate", "Std. Error", "z value", "Pr(>|z|)"))
  table
}

#' Named character: "fixed", "lower bound", "upper bound", "constrained", "not identified" or ""
#' @noRd
parameter_status <- function(fit) {
  table <- fit$model$parameters
  active <- fit$optimum$active
  free <- character(sum(!table$fixed))
  if (any(active$constraints)) {
    constraints <- fix_constraints(
      parse_constraints(fit$model$constraints, table$name), fit$coefficients[table$fixed]
    )
    free[colSums(constraints$matrix[active$constraints, , drop = FALSE] != 0) > 0] <- "constrained"
  }
  free[is.na(diag(fit$covariance))] <- "not identified"
  free[active$lower] <- "lower bound"
  free[active$upper] <- "upper bound"
  free[names(fit$optimum$par) %in% fit$optimum$singular$held] <- "singular"
  stats::setNames(replace(rep("fixed", nrow(table)), !table$fixed, free), table$name)
}

describe_clusters <- function(fit, cluster) {
  if (!is.null(cluster)) {
    paste("in", count_of(length(unique(cluster_of_units(fit, cluster))), "cluster"))
  } else if (!is.null(fit$model$data$choices$id)) {
    "clustered by person"
  }
}

fit_notes <- function(fit) {
  shares <- if (!is.null(fit$model$classes)) class_shares(fit$model, fit$coefficients)
  c(
    if (!is.null(shares)) paste("Class shares:", paste(sprintf("%.3f", shares), collapse = ", ")),
    describe_singular(fit$optimum$singular), describe_noisy_errors(fit),
    describe_starts(fit$optimum$optima), describe_logsum_bias(fit)
  )
}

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
  lines <- c(describe_errors(x), describe_simulation(x), x$notes, describe_optimum(x))
  writeLines(c("", format_statistics(x$statistics), "", strwrap(lines, exdent = 2L)))
  invisible(x)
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
