# Heteroscedastic logit: a scale for each alternative's error.

add_error_scales <- function(model, alternatives, reference) {
  names <- paste0("error_scale.", alternatives)
  model$kernel <- "heteroscedastic"
  model <- add_rule(
    model, lapply(names, symbol_of), "heteroscedastic_rule", alternatives = alternatives,
    parameters = names
  )
  add_parameters(
    model, names, "scale", 1, lower = smallest_scale, fixed = seq_along(names) == reference
  )
}

#' @export
observed_values.heteroscedastic_rule <- function(rule, rows, table, likelihood) { # nolint
  check_rule_alternatives(rule, rows$choices)
  NULL
}

#' @export
rule_with_like.heteroscedastic_rule <- function(rule, new, old) { # nolint
  rule$slots <- c(rule$slots, rule$slots[match(old, rule$alternatives)])
  replace(rule, "alternatives", list(c(rule$alternatives, new)))
}
