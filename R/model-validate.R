# The check that a model description is whole. Every fit and every `rum_model()` passes it.

# What a description may hold beside the arguments of `new_model()`.
model_parts <- c(
  constraints = "character: constraints on the parameters",
  terms = "character: the term of a formula that each coefficient belongs to",
  price = "integer: in willingness-to-pay space, the coefficient that is the scale",
  multiplier = "integer: the coefficient by which C multiplies the others, or 0",
  rule = "the kernel's own slots and facts; see R/model-rule.R",
  nests = "see R/model-nest-graph.R", scale = "see R/model-scale.R", stage_scales = "the same",
  classes = "see R/model-classes.R", sample = "see R/model-sample.R",
  own_bounds = "see R/model-roles.R", shifts = "see R/model-traits.R",
  aggregates = "see R/model-aggregates.R",
  tilts = "a draw's `dim`, and each term's `degree` and slot `value`; see src/mixing/tilt.h",
  constants = "those that were added to the utilities; see R/model-constants.R",
  outcomes = "see R/model-joint.R", person = "the same", groups = "each parameter's heading",
  definitions = "the latent variables; see R/utility-define.R",
  unanswered = "a flag: the data hold no choices, so the model has no likelihood",
  data = "the rows, as `read_rows()` and `attach_data()` describe them"
)

#' The model, or an error if its parts do not fit together
#' @param model A model description with data.
#' @noRd
validate_model <- function(model) {
  expect <- function(sound, ...) {
    if (!isTRUE(sound)) abort("The model's description is damaged: ", ..., ".")
  }
  expect(inherits(model, "rum_description"), "it has lost its class")
  unknown <- setdiff(names(model), c(names(formals(new_model)), names(model_parts)))
  expect(length(unknown) == 0L, "it has the unknown part ", enumerate(unknown))
  expect(is.list(choices_of(model)), "it has no data")
  expect(!anyDuplicated(parameter_names(model)), "two parameters have one name")
  spreads <- model$spreads
  expect(length(model$link) <= length(model$coefs), "it has more links than coefficients")
  expect(
    all(lengths(spreads) == length(spreads$value)) && !is.unsorted(spreads$coef) &&
      all(spreads$coef %in% seq_along(model$link), spreads$dim %in% seq_along(model$shapes)),
    "its spreads do not match its coefficients and draws"
  )
  expect(all(model$price %in% seq_along(model$coefs)), "its price is no coefficient")
  symbols <- enc2native(as.character(parameter_names(model)))
  strangers <- setdiff(all.vars(as.expression(model_slots(model))), symbols)
  expect(length(strangers) == 0L, "it uses ", enumerate(strangers), ", which is no parameter")
  model
}

#' The validated model, or an error if the user's values or weights are impossible
#' @noRd
check_model <- function(model) {
  check_person_weights(validate_model(model))
  for (rule in rules_of(model)) check_rule(rule, model$parameters)
  model
}

check_person_weights <- function(model) {
  choices <- choices_of(model)
  weight <- sampling_weights(choices)
  if (is.null(weight) || !is_mixture(model)) return(invisible())
  person <- person_of_situations(choices)
  varying <- unique(person[weight != weight[leading_situations(choices)][person]])
  if (length(varying) > 0L) {
    abort(
      "With random coefficients or classes a person has one weight, but the weights vary within ",
      "`id` ", enumerate(choices$id[varying]), "."
    )
  }
}
