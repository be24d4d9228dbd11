#' Summary of a posterior
#'
#' The mean, standard deviation and quantiles of each parameter, with how well its chains have
#' mixed, the divergent trajectories and the priors. See [rum_mcmc()].
#' @param object,x A fit with `mcmc`, or its summary.
#' @param level Number: the probability between the outer quantiles.
#' @param digits Whole number: significant digits.
#' @param ... Not used.
#' @return `summary()` gives a list of class `"summary.rum_posterior"`. Its matrix `coefficients`
#'   has the columns `mean`, `sd`, three quantiles, `rhat`, `ess_bulk` and `ess_tail`; `divergences`
#'   is a count, and `priors` is text. `as.array()` gives the draws by iteration, chain and
#'   parameter, and `as.matrix()` one chain below another. Both leave out fixed parameters.
#' @examples
#' fit <- rum(choice ~ gcost + wait, travel_mode, obs = "obs", alt = "alt", mcmc = TRUE)
#' summary(fit)
#' mean(as.matrix(fit)[, "wait"] / as.matrix(fit)[, "gcost"] > 5)
#' @export
summary.rum_posterior <- function(object, level = 0.95, ...) {
  warn_unused(names_of_dots(...), "summary", "digits")
  fit <- check_fit(object, "object")
  free <- is_free(fit$model)
  probs <- sort(c(0.5, tail_levels(check_level(level))))
  own <- cbind(
    sd = sqrt(diag(fit$covariance)),
    t(apply(as.matrix.rum_posterior(fit), 2L, stats::quantile, probs)), fit$posterior$diagnostics
  )
  table <- cbind(mean = fit$coefficients, own[ifelse(free, cumsum(free), NA), , drop = FALSE])
  weak <- against_default_priors(fit)
  weak <- weak$name[which(weak$spread > prior_share)]
  shares <- if (!is.null(fit$model$classes)) {
    expected(as_model(fit), function(theta) class_shares(fit$model, theta))
  }
  structure(class = "summary.rum_posterior", list(
    call = fit$call, description = describe_posterior(fit), coefficients = table,
    status = ifelse(free, "", "fixed"), groups = parameter_headings(fit$model),
    divergences = fit$posterior$divergent, priors = describe_priors(fit),
    notes = c(
      if (!is.null(shares)) paste("Class shares:", toString(sprintf("%.3f", shares))),
      if (length(weak) > 0L) {
        paste0("The data say little of ", enumerate(weak, 12L), ", so the prior matters there.")
      }
    ),
    optimum = fit$optimum, seconds = fit$seconds
  ))
}

describe_posterior <- function(fit) {
  posterior <- fit$posterior
  c(describe_model(fit$model), paste0(
    "Posterior from ", count_of(ncol(posterior$draws), "chain"), " of ",
    count_of(posterior$iterations, "iteration"), " after ", big_number(posterior$warmup),
    " of warm-up",
    if (posterior$thin > 1L) paste(", thinned by", posterior$thin)
  ))
}

#' @rdname summary.rum_posterior
#' @export
print.summary.rum_posterior <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  writeLines(c(x$description, ""))
  table <- x$coefficients
  fixed <- function(column, format) {
    ifelse(is.na(table[, column]), "", sprintf(format, table[, column]))
  }
  text <- cbind(
    array(apply(table[, 1:5, drop = FALSE], 2L, format_column, digits), c(nrow(table), 5L)),
    fixed("rhat", "%.3f"), fixed("ess_bulk", "%.0f"), fixed("ess_tail", "%.0f")
  )
  dimnames(text) <- list(
    rownames(table), c("Mean", "SD", colnames(table)[3:5], "R-hat", "Bulk ESS", "Tail ESS")
  )
  print_table(text, x$status, x$groups)
  print_priors(x$priors)
  writeLines(c("", strwrap(exdent = 2L, c(x$notes, paste0(
    if (x$optimum$converged) "Converged" else "Not converged", " in ",
    format(x$seconds, digits = 2L),
    " s, with ", count_of(x$divergences, "divergence"), ". ", x$optimum$diagnostic
  )))))
  invisible(x)
}

#' @export
print.rum_posterior <- function(x, digits = max(3L, getOption("digits") - 3L), ...) {
  writeLines(c(describe_posterior(check_fit(x, "x")), "", "Posterior means:"))
  print(x$coefficients, digits = digits)
  if (!x$optimum$converged) writeLines(c("", strwrap(x$optimum$diagnostic)))
  invisible(x)
}

#' @rdname summary.rum_posterior
#' @export
as.array.rum_posterior <- function(x, ...) check_fit(x, "x")$posterior$draws

#' @rdname summary.rum_posterior
#' @export
as.matrix.rum_posterior <- function(x, ...) {
  draws <- as.array.rum_posterior(x)
  matrix(draws, ncol = dim(draws)[3L], dimnames = list(NULL, dimnames(draws)[[3L]]))
}

# nolint start: object_name_linter.

#' @export
iterations.rum_posterior <- function(x, ...) check_maximum(x, "iterations", "x")

#' @export
tidy.rum_posterior <- function(x, conf.int = FALSE, conf.level = 0.95, ...) {
  table <- summary.rum_posterior(x, conf.level)$coefficients
  ends <- if (check_flag(conf.int, "conf.int")) c(conf.low = 3L, conf.high = 5L)
  columns <- c(estimate = 1L, std.error = 2L, ends, rhat = 6L, ess = 7L)
  as_tibble(
    list2DF(c(list(term = rownames(table)), lapply(columns, function(k) unname(table[, k]))))
  )
}

# nolint end

#' @export
glance.rum_posterior <- function(x, ...) {
  posterior <- check_fit(x, "x")$posterior
  as_tibble(data.frame(
    draws = nrow(posterior$draws) * ncol(posterior$draws),
    rhat = max(posterior$diagnostics[, "rhat"], na.rm = TRUE),
    ess = min(posterior$diagnostics[, "ess_bulk"], na.rm = TRUE), divergences = posterior$divergent,
    nobs = nobs.rum(x), people = n_respondents(choices_of(x$model))
  ))
}
