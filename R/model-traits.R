# Traits: what describes a person shifts the mean of a coefficient, before its link.
#
# `model$shifts` has the `traits`, a list of results of `read_shifters()`, whose columns lie side by
# side in `data$shifter`; and for each shift its `coef`, the column that it is `by`, and its slot
# in `value`.

#' The model with a parameter for each trait of each coefficient
#' @param model A description from a formula.
#' @param traits The user's argument.
#' @param table A data frame.
#' @param choices Its choices.
#' @noRd
add_traits <- function(model, traits, table, choices) {
  if (is.null(traits)) return(model)
  if (!has_random_terms(model)) {
    abort(
      "`traits` shift the means of random coefficients, and the model has none. For one that is ",
      "not random, write an interaction such as `price + price:income` in the formula."
    )
  }
  formulas <- if (is.list(traits)) traits else list(traits)
  owner <- trait_owners(model, traits)
  shifts <- list(traits = lapply(unname(formulas), function(formula) {
    check_columns(as_table(table), all.vars(check_shifter_formula(formula, "traits")), "traits")
    read_shifters(formula, "traits", table, choices)
  }))
  size <- lapply(shifts$traits, `[[`, "size")
  coefs <- which(!is.na(owner))
  coefs <- coefs[order(match(coefs, model$parameters$coef))]
  shifts$coef <- rep(coefs, lengths(size)[owner[coefs]])
  shifts$by <- sequence(
    lengths(size)[owner[coefs]], c(1L, 1L + cumsum(lengths(size)))[owner[coefs]]
  )
  size <- unlist(size)[shifts$by]
  names <- paste0(coef_names(model)[shifts$coef], ".", names(size))
  model$shifts <- c(shifts, list(value = shifter_slots(names, size)))
  model$reader$spec$variables <- union(model$reader$spec$variables, trait_columns(model))
  add_parameters(model, names, "shift", 0, coef = shifts$coef)
}

# Integer, for each coefficient: which of the user's formulas shifts it, or `NA`.
trait_owners <- function(model, traits) {
  own <- seq_along(model$coefs) != random_scale_of(model)
  if (!is.list(traits)) return(ifelse(own & seq_along(own) %in% model$spreads$coef, 1L, NA))
  if (!has_distinct_names(traits)) {
    abort("A list of `traits` must name each coefficient once, as in `list(price = ~ income)`.")
  }
  design <- list(names = coef_names(model), term = unname(model$terms))
  owner <- covering_name(names(traits), design, "traits")
  if (!all(is.na(owner[!own]))) {
    abort("A random `scale` has the mean 1. To let it vary with a trait, write `scale = ~ age`.")
  }
  if (!anyNA(owner[model$price]) && is_wtp_space(model) && model$link[model$price] != "exp") {
    abort("The scale is not random. To let it vary with a trait, write `scale = ~ age`.")
  }
  owner
}

trait_columns <- function(model) unique(unlist(lapply(model$shifts$traits, `[[`, "variables")))

# Matrix of people by the columns of all the traits.
shifters_of_people <- function(model, table, choices) {
  check_new_columns(as_table(table, "newdata"), trait_columns(model))
  do.call(cbind, lapply(model$shifts$traits, shifter_matrix, table, choices))
}
