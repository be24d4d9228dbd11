# `tidy()` for the results that are not fits.

# nolint start: object_name_linter.

#' @param estimate Named numeric.
#' @param covariance `NULL` or a matrix.
#' @noRd
tidy_estimates <- function(estimate, covariance, conf.int, conf.level) {
  se <- if (is.null(covariance)) NA_real_ * estimate else standard_errors(covariance)
  tests <- z_table(estimate, se, 0)
  colnames(tests) <- c("estimate", "std.error", "statistic", "p.value")
  table <- data.frame(term = names(estimate) %||% seq_along(estimate), tests, row.names = NULL)
  if (check_flag(conf.int, "conf.int")) {
    ends <- normal_interval(estimate, se, check_level(conf.level))
    table[c("conf.low", "conf.high")] <- unname(ends[, -1L, drop = FALSE])
  }
  as_tibble(table)
}

#' @export
tidy.rum_model <- function(x, conf.int = FALSE, conf.level = 0.95, ...) {
  tidy_estimates(x$coefficients, x$covariance, conf.int, conf.level)
}

#' @export
tidy.rum_maximum <- function(x, conf.int = FALSE, conf.level = 0.95, ...) {
  tidy_estimates(stats::coef(x), stats::vcov(x), conf.int, conf.level)
}

#' @export
tidy.rum_bootstrap <- function(x, conf.int = FALSE, conf.level = 0.95, ...) {
  table <- tidy_estimates(x$coefficients, stats::vcov(x), FALSE)
  if (check_flag(conf.int, "conf.int")) {
    table[c("conf.low", "conf.high")] <- unname(stats::confint(x, level = conf.level))
  }
  table
}

# Without a method of their own, broom would give statistics of these tables' columns.
#' @export
tidy.rum_tastes <- function(x, ...) as_tibble(list2DF(lapply(x, identity)))

#' @export
tidy.rum_part_worths <- tidy.rum_tastes

#' @export
tidy.rum_importances <- tidy.rum_tastes

#' @export
tidy.rum_comparison <- tidy.rum_tastes

#' @export
tidy.rum_iterations <- tidy.rum_tastes

#' @export
tidy.rum_design <- tidy.rum_tastes

#' @export
tidy.rum_sample_size <- tidy.rum_tastes

#' @export
tidy.rum_share_curve <- tidy.rum_tastes

#' @export
tidy.rum_products <- tidy.rum_tastes

# nolint end

as_tibble <- function(table) structure(table, class = c("tbl_df", "tbl", "data.frame"))
