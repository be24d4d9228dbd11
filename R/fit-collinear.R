# Columns whose coefficients cannot be told apart, found before the fit.

#' Refuses attributes of which one is a combination of others
#'
#' Only coefficients with an unrestricted parameter of their own are checked.
#' @param information Matrix: the covariance of the attributes within situations.
#' @param model A model description.
#' @noRd
check_collinearity <- function(information, model) {
  table <- lapply(model$parameters, `[`, model$parameters$role == "coefficient")
  tied <- if (length(model$constraints) > 0L) restricted_parameters(model)
  checked <- setdiff(table$coef, c(NA, table$coef[table$fixed | table$name %in% tied]))
  involved <- coef_names(model)[checked][dependent_columns(information[checked, checked])]
  if (length(involved) == 1L) {
    abort(
      "The coefficient `", involved, "` cannot be estimated: its column never differs between ",
      "the alternatives of a situation.", class = "rumfit_collinear"
    )
  }
  if (length(involved) > 1L) {
    abort(
      "The columns of ", enumerate(involved, 12L), " are collinear, so their coefficients cannot ",
      "be told apart. Drop one, or hold it with `fixed`.", class = "rumfit_collinear"
    )
  }
}

#' Refuses the columns of an ordered model that others, or the thresholds, can stand in for
#' @param outer Matrix: the outer product of the scores, by the free parameters.
#' @noRd
check_index_columns <- function(outer, model) {
  table <- model$parameters
  columns_known <- !anyNA(table$coef[table$role == "coefficient"])
  if (!facts_of(model)$one_index || is_mixture(model) || !columns_known) return()
  checked <- !table$name[!table$fixed] %in% restricted_parameters(model)
  table <- table[!table$fixed, ][checked, ]
  involved <- table[dependent_columns(outer[checked, checked]), ]
  columns <- involved$name[involved$role == "coefficient"]
  if (length(columns) == 0L) return()
  one <- length(columns) == 1L
  abort(
    if (one) "The column of " else "The columns of ", enumerate(columns, 12L),
    if (one) " is" else " are", " collinear",
    if (one || length(columns) < nrow(involved)) " with the thresholds, which are the constant",
    ". Drop one, or hold it with `fixed`.", class = "rumfit_collinear"
  )
}
