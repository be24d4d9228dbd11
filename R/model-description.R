# The model description, which every front end builds and estimate() fits.
#
# Wherever the likelihood needs a number, the description holds a "slot": a number, the name of a
# parameter, or a call on parameters that D() can differentiate.

#' A model description
#'
#' `add_rule()`, `add_nests()`, `add_scale()` and `add_classes()` extend it, `set_parameters()`
#' applies the user's values, and `attach_data()` completes it.
#' @param parameters Data frame from `new_parameters()`.
#' @param coefs Named list of slots, one per coefficient. For linear utilities, the coefficients
#'   that vary over draws come first, then those of other dense columns, then the indexed ones.
#' @param reader An object with a `read_rows()` method.
#' @param link Character, as in `distributions`: one per varying coefficient. On a tape, every
#'   coefficient counts as varying.
#' @param shapes Named character, as in `distributions`: one per standard draw of a person.
#' @param spreads List of integer `coef` and `dim` and the list of slots `value`, sorted by `coef`:
#'   coefficient k is the link of its slot plus each of its spreads times that spread's draw.
#' @param multiplier Integer: the coefficient that multiplies the others and whose own column has
#'   the opposite sign (willingness-to-pay space), or 0. All coefficients must then vary.
#' @param tape `NULL` for linear utilities, or a list of `first`, `code` and `constant` as in
#'   `utility_tape` in C, and the flag `situation_draws`.
#' @param kernel String: the name of a kernel in src/kernel/table.h.
#' @noRd
new_model <- function(parameters, coefs, reader, link = character(), shapes = character(),
                      spreads = list(coef = integer(), dim = integer(), value = list()),
                      multiplier = 0L, tape = NULL, kernel = "logit") {
  list(
    parameters = parameters, coefs = coefs, reader = reader, link = link, shapes = shapes,
    spreads = spreads, multiplier = multiplier, tape = tape, kernel = kernel, nests = NULL,
    scale = NULL, classes = NULL, sample = NULL, constraints = character(), mirrored = character(),
    data = NULL
  )
}

#' What a kernel needs and offers, as in `kernel_facts` in src/kernel/facts.h
#' @param name String.
#' @noRd
kernel_facts <- function(name) .Call(ffi_kernel_facts, list(name = name))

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

# Whether a person's situations depend on each other.
is_mixture <- function(model) has_random_terms(model) || n_classes(model) > 1L

# Whether the model is the plain logit, with a parameter for each coefficient.
is_plain_logit <- function(model) {
  !is_mixture(model) && kernel_facts(model$kernel)$is_logit &&
    length(kernel_slots(model)) == 0L && all(vapply(model$coefs, is.name, NA))
}

# Character: the operation of each step of a tape, which may be `NULL`.
tape_operations <- function(tape) {
  .Call(ffi_tape_kinds)$operation[matrix(as.integer(tape$code), 4L)[1L, ] + 1L]
}

# Whether each draw may put a kink in the likelihood, as censoring does.
has_kinks <- function(model) {
  kinked <- function(part) {
    "censored" %in% part$link || any(tape_operations(part$tape) %in% c("abs", "pmin", "pmax"))
  }
  has_random_terms(model) && any(vapply(c(list(model, model$person), model$outcomes), kinked, NA))
}
