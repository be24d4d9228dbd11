# A model with random terms as src/mcmc/plan.h describes it.

#' The fields of the C plan that describe people, and `slots`: the slot behind each value
#' @param model A model description with data.
#' @param prior A result of `prior_for_sampling()`.
#' @return Also `means` and `by`: the parameter behind each mean of the blocks, and its multiplier.
#' @noRd
people_layout <- function(model, prior) {
  n_varying <- if (has_lane_columns(model)) length(model$coefs) else length(model$link)
  if (any(model$shifts$coef > n_varying)) {
    abort("With so many constants, `mcmc` takes `traits` only for random coefficients.")
  }
  n_shifters <- ncol(model$data$shifter) %||% 0L
  first <- Filter(function(block) block$class == 1L, prior$blocks)
  cells <- layout_cells(model, first, n_varying, n_shifters)
  scalars <- class_slot_positions(model, c("coef", "kernel"))[-seq_len(n_varying), 1L]
  all <- model_slots(model)
  starts <- class_slot_positions(model, "coef")[1L, ] - 1L
  members <- length(all) - rev(seq_along(unlist(model$classes$logits))) + 1L
  position <- c(outer(c(cells$slot, scalars), starts, `+`), members)
  size <- nrow(cells) + length(scalars)
  owner <- lapply(slot_owners(model), `[`, position)
  open <- prior$table$family == "normal" & is_unrestricted(model, prior$table$scale)
  blocks <- lapply(prior$blocks, function(block) {
    own <- which(cells$coef %in% block$coef & cells$source <= n_shifters)
    own <- own[open[owner$parameter[own + (block$class - 1L) * size]] %in% TRUE]
    c(
      block_for_c(
        block, cells, own, lapply(owner, `[`, own + (block$class - 1L) * size), prior$table
      )
    )
  })
  slots <- replace(all[replace(position, is.na(position), 1L)], is.na(position), 0)
  ends <- cumsum(tabulate(cells$coef, n_varying))
  last <- ends - tabulate(cells$coef[is.na(cells$slot)], n_varying)
  by_class <- slots[outer(nrow(cells) + seq_along(scalars), size * (seq_along(starts) - 1L), `+`)]
  list(
    source = cells$source, first_cell = c(0L, ends), last_cell = last,
    own_dim = ifelse(
      seq_len(n_varying) %in% unlist(lapply(first, `[[`, "coef")),
      cells$source[last] - n_shifters - 1L, -1L
    ),
    n_shifters = n_shifters, n_classes = n_classes(model),
    n_traits = ncol(model$data$trait) %||% 0L,
    shifter = as.double(t(model$data$shifter %||% numeric())),
    trait = as.double(t(model$data$trait %||% numeric())), blocks = blocks, slots = slots,
    scalars_move = any(
      tree_names(by_class) %in% enc2native(parameter_names(model)[is_free(model)])
    ) ||
      length(unique(split(by_class, rep(starts, each = length(scalars))))) > 1L,
    means = as.integer(unlist(lapply(blocks, `[[`, "parameter"))),
    by = as.double(unlist(lapply(blocks, `[[`, "by")))
  )
}

# Data frame of each cell's `coef`, `source` and, unless it is above a diagonal, first class's
# `slot`.
layout_cells <- function(model, blocks, n_varying, n_shifters) {
  upper <- do.call(rbind, lapply(blocks, function(block) {
    above <- which(upper.tri(block$at), arr.ind = TRUE)
    cbind(block$coef[above[, 1L]], block$dim[above[, 2L]])
  }))
  coef <- c(seq_len(n_varying), model$shifts$coef, model$spreads$coef, upper[, 1L])
  source <- c(integer(n_varying), model$shifts$by, n_shifters + c(model$spreads$dim, upper[, 2L]))
  slot <- c(
    seq_len(n_varying), class_slot_positions(model, "shift")[, 1L],
    class_slot_positions(model, "spread")[, 1L]
  )
  data.frame(coef, source = as.integer(source), slot = slot[seq_along(coef)])[order(coef, source), ]
}

#' @param own Integer: the cells whose values the block samples as its means.
#' @param owner Their `parameter` and `by`, as from `slot_owners()`.
#' @param table That of the prior.
#' @noRd
block_for_c <- function(block, cells, own, owner, table) {
  half_t <- block$kind == "half_t"
  c(owner, list(
    class = block$class - 1L, coef = as.integer(block$coef - 1L), half_t = half_t, df = block$df,
    scale = as.double(block$scale^(1 + half_t)), mean_cell = own - 1L,
    mean_row = match(cells$coef[own], block$coef) - 1L,
    mean = as.double(table$location[owner$parameter] * owner$by),
    precision = as.double((table$scale[owner$parameter] * owner$by)^-2)
  ))
}

# Whether every coefficient can be a column that varies between lanes, so that chains need not take
# turns for it.
has_lane_columns <- function(model) {
  cells <- as.double(length(choices_of(model)$row)) * length(model$coefs)
  is_linear(model) && !is_joint(model) && is.null(model$rule$own_coef) &&
    (length(model$data$indexed) == 0L || cells <= most_dense_cells)
}

# The likelihood of a person given their indices: one class, without spreads or shifts.
people_engine <- function(model, threads) {
  in_lanes <- has_lane_columns(model)
  model <- staged_model(likelihood_model(model))
  model[c("classes", "shifts")] <- NULL
  model$data[c("trait", "shifter")] <- NULL
  model$spreads <- lapply(model$spreads, `[`, 0L)
  if (in_lanes) {
    model$link <- c(model$link, rep("identity", length(model$coefs) - length(model$link)))
    if (length(model$data$indexed) > 0L) {
      rows <- seq_along(choices_of(model)$row)
      model$data$dense <- matrix_columns(utility_columns_at(model, rows))
      model$data$indexed <- list()
      model$data$choices[c("row", "n_rows")] <- list(rows, length(rows))
    }
  }
  new_engine(model, threads)
}
