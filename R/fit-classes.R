# Latent classes during a fit: where they start, and their final order.

#' Matrix: the positions of the classes' own parameters, with a column for each class
#' @param model A model description.
#' @noRd
class_parameters <- function(model) {
  matrix(which(!is.na(model$parameters$class)), ncol = n_classes(model))
}

# Those of its rows that are free in every class, if these start from equal values; or `NULL`.
equal_starts <- function(model) {
  if (!has_latent_classes(model)) return(NULL)
  table <- model$parameters
  own <- class_parameters(model)
  own <- own[rowSums(array(table$fixed[own], dim(own))) == 0, , drop = FALSE]
  if (isTRUE(all(table$start[own] == table$start[own[, 1L]]))) own
}

# Whether there are latent classes that the user's `start` does not tell apart.
classes_start_alike <- function(model) {
  if (!has_latent_classes(model)) return(FALSE)
  table <- model$parameters
  own <- class_parameters(model)
  starts <- lapply(split(own, row(own)), function(i) table$start[i[!table$fixed[i]]])
  any(lengths(starts) > 1L | is.na(starts)) && all(lengths(lapply(starts, unique)) <= 1L)
}

# Nothing would separate equal classes, so each moves by a part of its start or of a unit step.
separate_classes <- function(problem, start, by_units = FALSE) {
  own <- equal_starts(problem$model)
  if (length(own) == 0L) return(start)
  theta <- all_parameters(problem, start)
  unit <- ifelse(theta == 0 | by_units, replace(theta, problem$free, units_of(problem)), theta)
  theta[c(own)] <- theta[c(own)] + unit[c(own)] * (1 - 2 * col(own) / (ncol(own) + 1))
  into_bounds(problem, theta[problem$free])
}

#' The stage that numbers the classes from the largest to the smallest
#' @param problem A result of `new_problem()`.
#' @param found A list; see `stages_for()`.
#' @noRd
order_classes <- function(problem, found) {
  model <- problem$model
  if (!has_latent_classes(model)) return(found)
  table <- model$parameters
  theta <- all_parameters(problem, found$optimum$par)
  order <- order(-colSums(prior_probabilities(model, theta)))
  if (!is.unsorted(order) || !classes_alike(model, problem$control$prior)) return(found)
  own <- class_parameters(model)
  theta[own] <- theta[own[, order]]
  member <- table$role == "membership"
  logits <- cbind(0, matrix(theta[member], ncol = length(order) - 1L))
  theta[member] <- logits[, order[-1L]] - logits[, order[1L]]
  basis <- problem$now$basis
  moved <- match(basis$mirrored, table$name[own[, order]])
  basis$mirrored[!is.na(moved)] <- table$name[own][stats::na.omit(moved)]
  set_basis(problem, basis)
  par <- theta[problem$free]
  if (is_centred(problem)) centre_at(problem, par)
  ordered <- settle_signs(problem, run_optimiser(problem, par, found$optimum))
  ordered$optima <- found$optimum$optima
  replace(found, "optimum", list(ordered))
}

# Whether nothing that the user said tells the classes apart.
classes_alike <- function(model, prior) {
  table <- model$parameters
  member <- table$role == "membership"
  own <- table[c("start", "lower", "upper", "fixed")]
  own$mean <- if (!is.null(prior)) ifelse(prior$table$stated, prior$table$location, NA)
  own$sd <- if (!is.null(prior)) ifelse(prior$table$stated, prior$table$scale, NA)
  own <- own[!is.na(table$class), ]
  first <- own[rep(seq_len(nrow(own) / n_classes(model)), n_classes(model)), ]
  tied <- c(
    intersect(restricted_parameters(model), table$name[member]),
    table$name[is_constrained(model) & !is.na(table$class)]
  )
  length(tied) == 0L && identical(as.list(own), as.list(first))
}
