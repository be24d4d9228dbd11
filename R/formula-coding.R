# How a formula's variables become columns: levels and contrasts.

#' What a prediction must know of a variable
#' @param value As from `read_variable()`.
#' @return For numbers, the `suffixes` of the columns' names; otherwise the `levels`, and the matrix
#'   of `contrasts`, which is `NULL` for dummies of all levels but the first.
#' @noRd
describe_variable <- function(value, name) {
  if (is.double(value)) {
    suffixes <- if (NCOL(value) > 1L) colnames(value) %||% seq_len(ncol(value)) else ""
    return(list(suffixes = suffixes, levels = NULL))
  }
  levels <- if (is.logical(value)) c("FALSE", "TRUE") else levels(value)
  if (length(levels) < 2L) {
    abort("The variable `", name, "` has the single value `", levels, "`, so it has no effect.")
  }
  check_coefficient_count(length(levels) - 1L, name)
  list(levels = levels, contrasts = contrast_matrix(value, levels, name))
}

#' A factor's values with the levels that do not occur, but that given coefficients imply
#' @param column The table's column of that name, or `NULL`.
#' @param given As in `read_long()`.
#' @noRd
with_given_levels <- function(value, column, name, given) {
  if (is.null(given) || !is.factor(column) || !is.factor(value)) return(value)
  all <- levels(column)
  pieces <- unlist(strsplit(unquoted(without_class(given)), ":", fixed = TRUE))
  named <- paste0(unquoted(name), all) %in% pieces
  kept <- all %in% levels(value) | named
  # The reference has no coefficient, so where the first level has one, it lies before that.
  if (named[kept][1L]) kept[1L] <- TRUE
  structure(factor(value, all[kept]), contrasts = attr(value, "contrasts"), class = class(value))
}

contrast_matrix <- function(value, levels, name) {
  given <- attr(value, "contrasts")
  if (!is.null(dim(given))) {
    if (nrow(given) == length(levels)) return(as.matrix(given))
    warn("The contrasts of `", name, "` are not used, because some of its levels do not occur.")
    given <- NULL
  }
  defaults <- getOption("contrasts", c("contr.treatment", "contr.poly"))
  kind <- given %||% defaults[[1L + is.ordered(value)]]
  if (kind == "contr.treatment") return(NULL)
  tryCatch(get(kind, asNamespace("stats"))(levels), error = function(e) {
    abort("The contrasts of `", name, "` cannot be computed: ", conditionMessage(e), ".")
  })
}

#' A variable as the fit coded it: numbers, or integer positions among the fit's levels
#' @param kind A result of `describe_variable()`.
#' @param rows As in `read_variable()`.
#' @param spec As from `read_long()`.
#' @noRd
code_variable <- function(value, name, kind, rows, spec) {
  if (is.null(kind$levels)) {
    if (is.factor(value) || NCOL(value) != length(kind$suffixes)) {
      abort("`", name, "` does not have the type that it had in the fit.")
    }
    return(if (is.logical(value)) as.double(value) else value)
  }
  if (identical(kind$levels, c("FALSE", "TRUE")) && !is.factor(value)) {
    if (is.logical(value)) return(value + 1L)
    if (all(take_rows(value, rows) %in% 0:1)) return((value == 1) + 1L)
  }
  labels <- label_values(value)
  seen <- used_labels(labels$index, labels$levels, take_rows(labels$index, rows))$levels
  check_fitted(seen, kind$levels, name, "a level in the fitted model", spec)
  match(labels$levels, kind$levels)[labels$index]
}

# As `check_known()`, for the labels of new data. What a `subset` left out is no misspelling.
check_fitted <- function(seen, known, name, what, spec) {
  unknown <- setdiff(seen, known)
  if (length(unknown) == 0L || is.null(spec$subsetted)) return(check_known(seen, known, name, what))
  abort(
    "`", name, "` names `", unknown[1L], "`, which is not ", what, ". The fit's `subset` does not ",
    "apply to `newdata`: leave such rows out, or build the scenario from `model.frame(fit)`."
  )
}
