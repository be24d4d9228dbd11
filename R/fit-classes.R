# Latent classes during a fit: where they start, and their final order.

#' Matrix: the positions of the classes' own parameters, with a column for each class
#' @param model A model description.
#' @noRd
class_parameters <- function(model) {
  matrix(which(!is.na(model$parameters$class)), ncol = n_classes(model))
}

# Those of its rows that are free in every class, if these start from equal values; or `NULL`.
equal_starts <- function(model) {
  if (!isTRUE(model$classes$latent)) return(NULL)
  table <- model$parameters
  own <- class_parameters(model)
  own <- own[rowSums(array(table$fixed[own], dim(own))) == 0, , drop = FALSE]
  if (isTRUE(all(table$start[own] == table$start[own[, 1L]]))) own
}

# Whether there are latent classes that the user's `start` does not tell apart.
classes_start_alike <- function(model) {
  if (!isTRUE(model$classes$latent)) return(FALSE)
  table <- model$parameters
  own <- class_parameters(model)
  starts <- lapply(split(own, row(own)), function(i) table$start[i[!table$fixed[i]]])
  any(lengths(starts) > 1L | is.na(starts)) && all(lengths(lapply(starts, unique)) <= 1L)
}

# Nothing would separate equal classes, so each moves by a part of its start or of a unit step.
separate_classes <- function(problem) {
  own <- equal_starts(problem$model)
  if (length(own) == 0L || problem$control$max_iter == 0L) return(invisible())
  theta <- problem$theta
  unit <- ifelse(theta == 0, replace(theta, problem$free, problem$scale), theta)
  theta[c(own)] <- theta[c(own)] + unit[c(own)] * (1 - 2 * col(own) / (ncol(own) + 1))
  problem$theta[problem$free] <- into_bounds(problem, theta[problem$free])
}

#' The optimum with its classes numbered from the largest to the smallest
#' @param problem A result of `new_problem()`.
#' @param optimum A result of `maximize()`.
#' @noRd
order_classes <- function(problem, optimum) {
  model <- problem$model
  if (!isTRUE(model$classes$latent) || problem$control$max_iter == 0L) return(optimum)
  table <- model$parameters
  theta <- all_parameters(problem, optimum$par)
  order <- order(-colSums(prior_probabilities(model, theta)))
  if (!is.unsorted(order) || !classes_alike(model)) return(optimum)
  own <- class_parameters(model)
  theta[own] <- theta[own[, order]]
  member <- table$role == "membership"
  logits <- cbind(0, matrix(theta[member], ncol = length(order) - 1L))
  theta[member] <- logits[, order[-1L]] - logits[, order[1L]]
  moved <- stats::setNames(table$name[own], table$name[own[, order]])
  model$mirrored <- unname(
    ifelse(model$mirrored %in% names(moved), moved[model$mirrored], model$mirrored)
  )
  map_model(problem, model)
  par <- theta[problem$free]
  if (!is.null(problem$centre)) centre_problem(problem, problem_slots(problem, par))
  ordered <- canonical_optimum(problem, run_stage(problem, par, optimum, adaptive = FALSE))
  ordered$optima <- optimum$optima
  ordered
}

# Whether nothing that the user said tells the classes apart.
classes_alike <- function(model) {
  table <- model$parameters
  member <- table$role == "membership"
  own <- table[!is.na(table$class), c("start", "lower", "upper", "fixed")]
  first <- own[rep(seq_len(nrow(own) / n_classes(model)), n_classes(model)), ]
  tied <- c(
    intersect(restricted_parameters(model), table$name[member]),
    table$name[is_constrained(model) & !is.na(table$class)]
  )
  length(tied) == 0L && identical(as.list(own), as.list(first))
}
