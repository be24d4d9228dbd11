# Random regret, on the terms of a formula's first part.

max_regret_attributes <- 1000L

add_regret <- function(model, choices) {
  if (is_wtp_space(model)) {
    abort("A regret model has no willingness to pay, so it cannot be estimated with `wtp`.")
  }
  if (!is.null(choices$outside)) {
    abort("Regret compares attributes, and the `outside` alternative has none.")
  }
  generic <- Filter(function(term) term$part == 1L, formula_terms(model))
  own <- which(model$terms %in% vapply(generic, `[[`, "", "label"))
  if (length(own) == 0L) {
    abort("The link \"regret\" needs an attribute in the formula's first part, to compare.")
  }
  if (length(own) > max_regret_attributes) {
    abort(
      "The link \"regret\" takes at most ", big_number(max_regret_attributes), " columns in the ",
      "formula's first part, not ", big_number(length(own)), "."
    )
  }
  # A small coefficient counts half for each alternative of the situation.
  per_logit <- replace(rep(1, length(model$coefs)), own, 2 / mean(situation_sizes(choices)))
  model$kernel <- "regret"
  # The kernel takes a random coefficient from its draws.
  slots <- replace(model$coefs[own], own <= length(model$link), 0)
  add_rule(model, slots, "regret_rule", own_coef = own, per_logit = per_logit)
}
