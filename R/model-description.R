# The model description. Every front end builds one, and nothing changes it afterwards: a fit holds
# its estimates and its basis beside it.
#
# Wherever the likelihood needs a number, the description holds a "slot": a number, the name of a
# parameter, or a call on parameters that D() can differentiate.

#' A model description
#'
#' `add_layers()` gives it its rule, nests, scales, classes and data, and `set_parameters()` the
#' user's values. R/model-validate.R lists the parts that it may then have.
#' @param parameters Data frame from `new_parameters()`.
#' @param coefs Named list of slots, one per coefficient. For linear utilities, the coefficients
#'   that vary over draws come first, then those of other dense columns, then the indexed ones.
#' @param reader An object with a `read_rows()` method.
#' @param link Character, as in `distributions`: one per varying coefficient. On a tape, every
#'   coefficient counts as varying.
#' @param shapes Named character, as in `distributions`: one per standard draw of a person.
#' @param spreads List of integer `coef` and `dim` and the list of slots `value`, sorted by `coef`:
#'   coefficient k is the link of its slot plus each of its spreads times that spread's draw.
#' @param tape `NULL` for linear utilities, or a list of `first`, `code` and `constant` as in
#'   `utility_tape` in C, and the flag `situation_draws`.
#' @param kernel String: the name of a kernel in src/kernel/table.h.
#' @noRd
new_model <- function(parameters, coefs, reader, link = character(), shapes = character(),
                      spreads = list(coef = integer(), dim = integer(), value = list()),
                      tape = NULL, kernel = "logit") {
  structure(class = "rum_description", list(
    parameters = parameters, coefs = coefs, reader = reader, link = link, shapes = shapes,
    spreads = spreads, multiplier = 0L, tape = tape, kernel = kernel, constraints = character()
  ))
}

parameter_names <- function(model) model$parameters$name

# Logical, for each parameter: whether it is estimated.
is_free <- function(model) !model$parameters$fixed

coef_names <- function(model) names(model$coefs)

choices_of <- function(model) model$data$choices

is_wtp_space <- function(model) !is.null(model$price)

# Integer: the coefficient that is a random scale outside willingness-to-pay space, or 0.
random_scale_of <- function(model) if (is_wtp_space(model)) 0L else model$multiplier

is_linear <- function(model) is.null(model$tape)

# The formula, and the list of its terms; both are `NULL` where the utilities are written out.
formula_of <- function(model) model$reader$spec$formula

formula_terms <- function(model) model$reader$spec$terms

#' What a kernel needs and offers, as in `kernel_facts` in src/kernel/facts.h
#' @param name String.
#' @noRd
kernel_facts <- function(name) .Call(ffi_kernel_facts, list(name = name))

facts_of <- function(model) kernel_facts(model$kernel)

# Whether a model predicts the probabilities of alternatives, rather than means or amounts.
has_probabilities <- function(model) {
  !inherits(model$reader, "wide_reader") || !is.null(model$reader[["choice"]])
}

has_random_terms <- function(model) {
  length(model$shapes) > 0L || isTRUE(model$tape$situation_draws) ||
    !is.null(model$outcomes) && any(vapply(model$outcomes, has_random_terms, NA))
}

# The dimensions in which the kernel simulates errors of its own.
n_errors <- function(model) max(0L, model$rule$n_errors, vapply(model$outcomes, n_errors, 0L))

is_simulated <- function(model) has_random_terms(model) || n_errors(model) > 0L

# The points are for the random terms if there are any, and otherwise for the kernel's errors.
point_dim <- function(model) if (has_random_terms(model)) length(model$shapes) else n_errors(model)

n_classes <- function(model) max(1L, length(model$classes$rename))

# Whether the classes are those of `latent()`, rather than the values of discrete coefficients.
has_latent_classes <- function(model) isTRUE(model$classes$latent)

# Whether a person's situations depend on each other.
is_mixture <- function(model) has_random_terms(model) || n_classes(model) > 1L
