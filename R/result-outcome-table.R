# Each outcome's part in the fit of a joint model.

#' A data frame with a row for each outcome; see `summary.rum()`
#' @param fit A `"rum"` object with a joint model.
#' @noRd
outcome_table <- function(fit) {
  outcomes <- outcomes_of(fit$model)
  loglik <- if (length(outcomes) == 1L) fit$loglik else vapply(names(outcomes), function(name) {
    loglik_at(part_of(as_model(fit), with_outcomes(fit$model, name)))
  }, 0)
  null <- vapply(outcomes, null_loglik, 0)
  data.frame(
    model = vapply(outcomes, outcome_title, ""),
    answers = vapply(outcomes, function(outcome) n_situations(outcome$data$choices), 0L),
    null = null, loglik = loglik, rho_square = 1 - loglik / null,
    share = if (all(loglik <= 0)) loglik / sum(loglik) else NA, row.names = names(outcomes)
  )
}

format_outcomes <- function(table) {
  three <- function(x) ifelse(is.na(x), "", format_loglik(x))
  text <- cbind(
    Model = format(table$model), Answers = big_number(table$answers), Null = three(table$null),
    "Log-lik." = three(table$loglik), "Rho-square" = three(table$rho_square),
    Share = ifelse(is.na(table$share), "", sprintf("%.1f%%", 100 * table$share))
  )
  array(text, dim(text), list(rownames(table), colnames(text)))
}

#' Named factor: the heading of each parameter of a joint model, or `NULL`
#' @param model A model description.
#' @noRd
parameter_headings <- function(model) {
  if (length(model$outcomes) < 2L) return(NULL)
  table <- model$parameters
  base <- ifelse(is.na(table$class), table$name, without_class(table$name))
  heading <- unname(model$groups[base])
  heading[is.na(heading)] <- ifelse(table$role == "membership", "Classes", "Shared")[is.na(heading)]
  order <- c(paste("Outcome", names(model$outcomes)), "Shared", heading)
  stats::setNames(factor(heading, intersect(order, heading)), table$name)
}

#' A table of text with its rows in groups, each under an empty row that names it
#' @param headings A result of `parameter_headings()`.
#' @noRd
under_headings <- function(text, headings) {
  if (is.null(headings)) return(text)
  rownames(text) <- paste0("  ", rownames(text))
  do.call(rbind, lapply(levels(headings), function(heading) {
    empty <- matrix("", 1L, ncol(text), dimnames = list(heading, colnames(text)))
    rbind(empty, text[headings == heading, , drop = FALSE])
  }))
}
