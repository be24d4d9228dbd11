# A report's tables of estimates, of ratios and of pairs of parameters.

decimals <- function(x, digits) ifelse(is.na(x), "", sprintf("%.*f", digits, x))

significant <- function(x, digits) {
  ifelse(is.na(x), "", sub("\\.(e|$)", "\\1", sprintf("%#.*g", digits, x)))
}

# A test, followed by a star where it does not reject at 5%.
test_columns <- function(t, name, style, p_value = style$p_values) {
  columns <- cbind(
    decimals(t, style$test_digits),
    if (p_value) decimals(2 * stats::pnorm(-abs(t)), style$test_digits),
    ifelse(!is.na(t) & abs(t) < 1.96, "*", "")
  )
  colnames(columns) <- c(name, if (p_value) sub("t-test", "p-val", name, fixed = TRUE), "")
  columns
}

estimate_table <- function(fit, rows, covariances, status, against_one, style) {
  value <- fit$coefficients[rows]
  errors <- Map(function(covariance, prefix) {
    se <- standard_errors(covariance)[rows]
    cbind(
      matrix(
        significant(se, style$parameter_digits), dimnames = list(NULL, paste0(prefix, "Std err"))
      ),
      test_columns(value / se, paste0(prefix, "t-test", if (against_one) "(0)"), style),
      if (against_one) test_columns((value - 1) / se, paste0(prefix, "t-test(1)"), style)
    )
  }, covariances, c("", "Rob. "))
  table <- cbind(
    Name = names(value), Value = significant(value, style$parameter_digits), errors[[1L]],
    errors[[2L]]
  )
  held <- nzchar(status[rows]) & table[, 3L] == ""
  table[held, 3L] <- paste0("--", status[rows][held], "--")
  table
}

ratio_table <- function(fit, covariances, style) {
  ratios <- fit$report$ratios
  if (length(ratios) == 0L) return(NULL)
  numbers <- vapply(ratios, function(pair) {
    value <- fit$coefficients[pair]
    slope <- c(1, -value[[1L]] / value[[2L]]) / value[[2L]]
    error <- function(covariance) sqrt(max(sum(slope * covariance[pair, pair] %*% slope), 0))
    c(value[[1L]] / value[[2L]], vapply(covariances, error, 0))
  }, numeric(3L))
  table <- cbind(
    names(ratios), do.call(rbind, ratios), t(significant(numbers, style$parameter_digits))
  )
  colnames(table) <- c("Name", "Numerator", "Denominator", "Value", "Std err", "Rob. Std err")
  table
}

max_paired_parameters <- 200L

# Sorted as in BisonBiogeme, with the pairs that differ least first.
pair_sections <- function(fit, covariances, style) {
  free <- which(diag(covariances[[1L]]) > 0 & diag(covariances[[2L]]) > 0)
  title <- "Correlation of coefficients"
  if (length(free) < 2L) return(NULL)
  if (length(free) > max_paired_parameters) {
    return(list(list(title = title, lines = "Left out: there are too many pairs. See vcov().")))
  }
  pairs <- matrix(free[utils::combn(length(free), 2L)], ncol = 2L, byrow = TRUE)
  difference <- fit$coefficients[pairs[, 1L]] - fit$coefficients[pairs[, 2L]]
  statistics <- lapply(covariances, function(covariance) {
    own <- pair_statistics(covariance, pairs[, 1L], pairs[, 2L])
    c(own, list(t = difference / own$se))
  })
  headings <- list(
    c("Covariance", "Correlation", "t-test"), c("Rob. covar.", "Rob. correl.", "Rob. t-test")
  )
  columns <- Map(function(own, names) {
    numbers <- significant(cbind(own$covariance, own$correlation), style$parameter_digits)
    cbind(`colnames<-`(numbers, names[1:2]), test_columns(own$t, names[3L], style, FALSE))
  }, statistics, headings)
  names <- names(fit$coefficients)
  table <- cbind(
    Coeff1 = names[pairs[, 1L]], Coeff2 = names[pairs[, 2L]], columns[[1L]], columns[[2L]]
  )
  matrices <- Map(function(covariance, title) {
    list(title = title, n_text = 1L, table = cbind(
      Name = names[free], significant(covariance[free, free], style$parameter_digits)
    ))
  }, covariances, c("Covariance matrix", "Robust covariance matrix"))
  table <- table[order(abs(statistics[[2L]]$t)), , drop = FALSE]
  c(
    if (style$pairs) list(list(title = title, n_text = 2L, table = table)),
    if (style$matrices) matrices
  )
}
