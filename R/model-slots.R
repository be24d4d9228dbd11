# From parameters to the slots that C reads, and the chain rule back.

#' List: the slots of the choice kernel, in the order that C counts them
#' @param model A model description with data.
#' @noRd
kernel_slots <- function(model) {
  c(model$rule$slots, model$data$graph$slots, model$scale$slots, scale_slots(model))
}

#' List: all slots, class by class, then those of class membership
#' @noRd
model_slots <- function(model) {
  own <- unname(c(
    model$coefs, kernel_slots(model), model$spreads$value, model$shifts$value, model$tilts$value
  ))
  slots <- if (is.null(model$classes)) {
    own
  } else {
    by_class <- lapply(model$classes$rename, substitute_all, expressions = own)
    unlist(c(by_class, model$classes$logits), recursive = FALSE, use.names = FALSE)
  }
  reversed <- lapply(model$mirrored, function(name) call("-", symbol_of(name)))
  substitute_all(slots, stats::setNames(reversed, model$mirrored))
}

#' What is needed to compute slots and their derivatives quickly
#'
#' The Jacobian is held as triplets (`slot`, `parameter`, value), sorted by parameter.
#' @param slots A list of slots.
#' @param names Character: all parameters.
#' @param free Character: the parameters to differentiate by.
#' @noRd
slot_map <- function(slots, names, free = names) {
  free <- enc2native(as.character(free))
  names <- enc2native(as.character(names))
  named <- which(vapply(slots, is.name, NA))
  called <- which(vapply(slots, is.call, NA))
  constant <- replace(slots, c(named, called), 0)
  symbols <- vapply(slots[named], as.character, "")
  direct <- symbols %in% free
  first <- derivatives_of(slots[called], free)
  unused <- which(!free %in% c(symbols, free[first$by]))
  parameter <- c(match(symbols[direct], free), first$by, unused)
  sorted <- order(parameter)
  list(
    constant = as.double(unlist(constant)), named = named, source = match(symbols, names),
    called = called, calls = slots[called], first = first, free = free,
    slot = c(named[direct], called[first$of], rep(1L, length(unused)))[sorted],
    parameter = parameter[sorted], sorted = sorted, n_direct = sum(direct),
    n_unused = length(unused)
  )
}

# The derivative of call number `of` by parameter number `by`, where the call has that parameter.
derivatives_of <- function(calls, free) {
  by <- lapply(calls, function(call) which(free %in% all.vars(call)))
  of <- rep(seq_along(calls), lengths(by))
  by <- as.integer(unlist(by))
  derivative <- function(i) stats::D(calls[[of[i]]], free[by[i]])
  list(of = of, by = by, calls = lapply(seq_along(of), derivative))
}

evaluate_calls <- function(calls, theta) {
  if (length(calls) == 0L) return(numeric())
  together <- as.call(c(list(c), calls))
  as.double(suppressWarnings(eval(together, by_symbol(theta), asNamespace("stats"))))
}

#' @param map A result of `slot_map()`.
#' @param theta Named numeric: all parameters.
#' @noRd
slot_values <- function(map, theta) {
  values <- map$constant
  values[map$named] <- theta[map$source]
  values[map$called] <- evaluate_calls(map$calls, theta)
  values
}

slot_jacobian <- function(map, theta) {
  c(rep(1, map$n_direct), evaluate_calls(map$first$calls, theta), numeric(map$n_unused))[map$sorted]
}

#' J' x
#' @param jacobian Numeric, from `slot_jacobian()`.
#' @param x A vector, or a matrix with a row per slot.
#' @noRd
pull_back <- function(map, jacobian, x) {
  if (is.null(dim(x))) dim(x) <- c(length(x), 1L)
  terms <- x[map$slot, , drop = FALSE] * jacobian
  if (length(map$slot) > length(map$free)) unname(rowsum(terms, map$parameter)) else terms
}

pull_back_square <- function(map, jacobian, x) {
  pull_back(map, jacobian, t(pull_back(map, jacobian, x)))
}

#' Adds to a Hessian the sum over slots of the gradient times the slot's second derivatives
#' @param hessian A matrix over the free parameters.
#' @param gradient Numeric, by slots.
#' @noRd
add_slot_curvature <- function(hessian, map, theta, gradient) {
  first <- map$first
  if (length(first$calls) == 0L) return(hessian)
  second <- derivatives_of(first$calls, map$free)
  terms <- evaluate_calls(second$calls, theta) * gradient[map$called[first$of[second$of]]]
  cell <- (second$by - 1L) * nrow(hessian) + first$by[second$of]
  cells <- sort(unique(cell))
  hessian[cells] <- hessian[cells] + rowsum(terms, cell)
  hessian
}

# Whether the model is the plain logit, with a parameter for each coefficient.
is_plain_logit <- function(model) {
  if (is_mixture(model) || !facts_of(model)$is_logit) return(FALSE)
  all(
    !stays_whole(model), length(kernel_slots(model)) == 0L, vapply(model$coefs, is.name, NA),
    is.null(model$aggregates)
  )
}

#' As `slot_values()` and `slot_jacobian()`, for several points at once
#' @param theta Matrix, with a named row for each parameter and a column for each point.
#' @return A list of the matrices `value` and `jacobian`.
#' @noRd
slots_by_column <- function(map, theta) {
  n <- ncol(theta)
  value <- matrix(map$constant, length(map$constant), n)
  value[map$named, ] <- theta[map$source, ]
  if (length(map$called) == 0L && map$n_unused == 0L) return(list(value = value, jacobian = 1))
  calls <- as.call(c(list(list), map$calls, map$first$calls))
  rows <- by_symbol(stats::setNames(split(theta, seq_len(nrow(theta))), rownames(theta)))
  found <- suppressWarnings(eval(calls, rows, asNamespace("stats")))
  found <- matrix(as.double(unlist(lapply(found, rep_len, n))), ncol = n, byrow = TRUE)
  is_value <- seq_len(nrow(found)) <= length(map$called)
  value[map$called, ] <- found[is_value, ]
  jacobian <- rbind(
    matrix(1, map$n_direct, n), found[!is_value, , drop = FALSE], matrix(0, map$n_unused, n)
  )
  list(value = value, jacobian = jacobian[map$sorted, , drop = FALSE])
}
