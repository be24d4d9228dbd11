# The link: the rule that turns utilities into choice probabilities.

link_names <- c("logit", "probit", "heteroscedastic", "regret")

#' The model under a link, before its other layers are added
#'
#' Beside its slots, a link's `rule` may have `alternatives`, those that the slots belong to;
#' `parameters`, the names of its own; `n_errors`, the dimensions that the kernel simulates;
#' `own_coef`, the coefficient that each slot stands for; and `per_logit`, the size of each
#' coefficient relative to the logit's.
#' @param model A model description.
#' @param link `NULL`, or a string from `link_names`.
#' @param table A data frame.
#' @param choices Its choices.
#' @noRd
add_link <- function(model, link, table, choices) {
  if (is.null(link) || link == "logit") return(model)
  if (is_linear(model) && is_sample(table, choices)) {
    abort(
      "A sample of alternatives can be corrected for only under the logit link, not under \"",
      link, "\". Use the full choice sets."
    )
  }
  reference <- model$reader$spec$reference %||% 1L
  switch(link,
    probit = add_probit(model, choices$alternatives, reference),
    heteroscedastic = add_error_scales(model, choices$alternatives, reference),
    regret = add_regret(model, choices)
  )
}

#' The link of utilities that are written out, which do not show their attributes
#' @param link The user's argument.
#' @noRd
utility_link <- function(link) {
  if (identical(link, "regret")) {
    abort(
      "The link \"regret\" compares alternatives attribute by attribute, which a formula shows ",
      "and whole utilities do not. Use `rum()`; `as_long()` reshapes wide data."
    )
  }
  # The default of release 0.1.0, which a wrapper may pass on.
  if (identical(link, c("logit", "probit"))) return("logit")
  check_choice(link, setdiff(link_names, "regret"), "link")
}
