# Normal blocks: random coefficients whose covariance is any that their own parameters can give.
# Such a block can have a prior on its covariance, and Gibbs steps.

#' List, with the `coef`, `dim` and `class` of each block, and `at`: the lower triangular matrix of
#' the positions of its factor's entries among all parameters
#' @param model A model description with data.
#' @param open Logical, for each parameter: whether nothing else restricts it.
#' @noRd
normal_blocks <- function(model, open) {
  spreads <- model$spreads
  if (length(spreads$coef) == 0L) return(list())
  owner <- slot_owners(model)
  group <- spreads$dim
  repeat {
    joined <- stats::ave(stats::ave(group, spreads$coef, FUN = min), spreads$dim, FUN = min)
    if (identical(joined, group)) break
    group <- joined
  }
  blocks <- lapply(split(seq_along(group), group), function(own) {
    coef <- sort(unique(spreads$coef[own]))
    dim <- sort(unique(spreads$dim[own]))
    cells <- cbind(match(spreads$coef[own], coef), match(spreads$dim[own], dim))
    slots <- class_slot_positions(model, "spread")[own, , drop = FALSE]
    whole <- all(
      length(coef) == length(dim), cells[, 1L] >= cells[, 2L],
      length(own) == choose(length(dim) + 1, 2), !anyDuplicated(cells)
    )
    plain <- all(model$shapes[dim] == "normal", open[owner$parameter[slots]], owner$by[slots] == 1)
    if (!whole || !isTRUE(plain)) return(NULL)
    lapply(seq_len(ncol(slots)), function(class) {
      at <- replace(diag(0L, length(dim)), cells, owner$parameter[slots[, class]])
      list(coef = coef, dim = dim, class = class, at = at)
    })
  })
  as.list(unlist(unname(blocks), recursive = FALSE))
}

#' For each slot that is a multiple of a parameter which no other slot holds: that `parameter`'s
#' position and what it is multiplied `by`. Both are `NA` for other slots.
#' @noRd
slot_owners <- function(model) {
  slots <- model_slots(model)
  names <- enc2native(parameter_names(model))
  used <- lapply(slots, all.vars)
  shared <- unlist(used)[duplicated(unlist(used))]
  by <- unlist(Map(function(slot, name) {
    if (length(name) != 1L || name %in% shared) return(NA_real_)
    if (is.name(slot)) return(1)
    slope <- stats::D(slot, name)
    zero <- stats::setNames(0, name)
    linear <- length(all.vars(slope)) == 0L && evaluate_calls(list(slot), zero) %in% 0
    if (linear) evaluate_calls(list(slope), zero) else NA_real_
  }, slots, used))
  by[by %in% 0] <- NA
  list(parameter = ifelse(is.na(by), NA, match(vapply(used, `[`, "", 1L), names)), by = by)
}

#' Matrix, with a column for each class: where some parts lie among `model_slots()`
#' @param parts Character: any of `"coef"`, `"kernel"`, `"spread"` and `"shift"`.
#' @noRd
class_slot_positions <- function(model, parts) {
  sizes <- lengths(list(
    coef = model$coefs, kernel = kernel_slots(model), spread = model$spreads$coef,
    shift = model$shifts$coef, tilt = model$tilts$degree
  ))
  outer(
    which(rep(names(sizes), sizes) %in% parts), sum(sizes) * (seq_len(n_classes(model)) - 1L), `+`
  )
}

# Logical, for each parameter: whether it is in spreads, and in no other slot.
is_spread_only <- function(model) {
  slots <- model_slots(model)
  own <- seq_along(slots) %in% class_slot_positions(model, "spread")
  enc2native(parameter_names(model)) %in% setdiff(tree_names(slots[own]), tree_names(slots[!own]))
}

block_parameters <- function(blocks) {
  as.integer(unlist(lapply(blocks, function(block) block$at[block$at > 0L])))
}
