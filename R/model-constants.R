# Constants that are added to the utilities of a finished model.
#
# `model$constants` has the label of each one's `alternative` and its position `coef` among the
# coefficients. They come last, so the front end's reader knows nothing of them.

#' The model with further constants. Its data must then be read again, by `model_on()`.
#' @param model A model description.
#' @param alternatives Character.
#' @param slots Named list, parallel to them, in the units of the model's other coefficients.
#' @noRd
add_constants <- function(model, alternatives, slots) {
  if (is_wtp_space(model) && model$multiplier == 0L) {
    slots <- lapply(slots, product_of, quote(scale))
  }
  coef <- length(model$coefs) + seq_along(slots)
  model$coefs <- c(model$coefs, slots)
  model$terms <- c(model$terms, stats::setNames(rep("(Intercept)", length(slots)), names(slots)))
  if (model$multiplier > 0L) model$link[coef] <- "identity"
  old <- model$constants
  model$constants <- list(alternative = c(old$alternative, alternatives), coef = c(old$coef, coef))
  model
}

#' The rows with the columns of the model's added constants
#' @param rows A list as from `read_rows()`.
#' @noRd
with_constant_columns <- function(model, rows) {
  choices <- rows$choices
  seen_as <- model$reader$spec$seen_as
  if (!is.null(seen_as)) choices$alt[!is_outside(choices)] <- match(seen_as, choices$alternatives)
  alt <- match(model$constants$alternative, choices$alternatives)
  coef <- model$constants$coef
  # C multiplies dense columns only.
  if (model$multiplier > 0L) {
    dummy <- function(a) replace(numeric(choices$n_rows), choices$row[choices$alt %in% a], 1)
    return(replace(rows, "dense", list(c(rows$dense, lapply(unname(split(alt, coef)), dummy)))))
  }
  while (length(alt) > 0L) {
    first <- !duplicated(alt)
    column <- c(coef[first] - 1L, -1L)[match(choices$alt, alt[first], sum(first) + 1L)]
    rows$indexed <- c(rows$indexed, list(list(coef = column)))
    alt <- alt[!first]
    coef <- coef[!first]
  }
  rows
}
