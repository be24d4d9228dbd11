# Coordinates without bounds for the parameters that Hamiltonian steps move.
#
# Each linear equality is solved for one parameter. The others keep their bounds by a logarithm or a
# logit, and thresholds their order by the logarithms of their gaps. What that leaves, such as an
# inequality between parameters, is a wall: the density is 0 beyond it.

#' @param model A model description.
#' @param own Integer: the parameters, among all.
#' @param theta Named numeric: all parameters, at a point that meets the constraints.
#' @param reach Numeric, for each parameter: a bound that is further from 0 is only a wall.
#' @return A list for `from_coordinates()` and `to_coordinates()`.
#' @noRd
new_coordinates <- function(model, own, theta, reach) {
  table <- model$parameters
  table$lower[is_lone_spread(model)] <- pmax(table$lower[is_lone_spread(model)], 0)
  walls <- fix_constraints(
    join_constraints(parse_constraints(model$constraints, table$name), order_constraints(model, 0)),
    theta[-own]
  )
  if (!is.null(model$rule$terms)) {
    walls <- constraint_rows(walls, !grepl(" < ", walls$text, fixed = TRUE))
  }
  none <- logical(length(own))
  active <- list(lower = none, upper = none, constraints = walls$equality)
  basis <- free_directions(list(active = active, par = theta[own]), walls)
  lead <- if (is.null(basis)) {
    seq_along(own)
  } else {
    apply(basis == 1 & rowSums(basis != 0) == 1, 2L, which.max)
  }
  at <- own[lead]
  near <- function(bound) ifelse(abs(bound[at]) <= pmax(reach, 2 * abs(theta))[at], bound[at], NA)
  lower <- near(table$lower)
  upper <- near(table$upper)
  list(
    own = own, lead = lead, basis = basis, origin = theta[own], lower = lower, upper = upper,
    previous = previous_thresholds(model, at, is.na(lower) & is.na(upper)),
    walls = constraint_rows(walls, walls$equality %in% FALSE),
    least = table$lower[own], most = table$upper[own]
  )
}

# Logical, for each parameter: whether it is the only spread of its draw, and so has no sign.
is_lone_spread <- function(model) {
  spreads <- model$spreads
  slots <- model_slots(model)[class_slot_positions(model, "spread")]
  dim <- rep(spreads$dim, n_classes(model))
  lone <- Filter(
    function(own) length(own) == 1L, lapply(split(slots, dim), function(x) unique(unlist(x)))
  )
  bare <- vapply(Filter(is.name, unlist(lone)), as.character, "")
  table <- model$parameters
  table$upper > 0 & is_spread_only(model) &
    (enc2native(table$name) %in% bare | (table$name == table$sign_of) %in% TRUE)
}

# Integer, for each of the parameters `at`: which of them is the threshold below it, or `NA`.
previous_thresholds <- function(model, at, unbounded) {
  previous <- rep(NA_integer_, length(at))
  open <- replace(
    enc2native(parameter_names(model))[at], !unbounded | is_constrained(model)[at], NA
  )
  for (names in if (is.null(model$rule$terms)) threshold_names(model)) {
    own <- match(names, open)
    later <- which(own[-1L] > own[-length(own)])
    previous[own[later + 1L]] <- own[later]
  }
  previous
}

#' A function from a matrix of coordinates, with a column for each point, to a list
#'
#' That has the parameters `theta`, the logarithm of the `jacobian`, whether each point is `inside`,
#' and the function `pull_back`, from a gradient by the parameters to that of the density of the
#' coordinates.
#' @param space A result of `new_coordinates()`.
#' @noRd
from_coordinates <- function(space) {
  width <- space$upper - space$lower
  both <- which(!is.na(width))
  gaps <- which(!is.na(space$previous))
  sign <- ifelse(is.na(space$upper), 1, -1)
  edge <- ifelse(is.na(space$upper), space$lower, space$upper)
  edge[gaps] <- 0
  one <- setdiff(which(!is.na(edge)), both)
  bounded <- any(is.finite(c(space$least, space$most)))
  function(u) {
    slope <- array(1, dim(u))
    bend <- array(0, dim(u))
    if (length(one) > 0L) {
      slope[one, ] <- sign[one] * exp(u[one, ])
      bend[one, ] <- 1
      u[one, ] <- edge[one] + slope[one, ]
    }
    if (length(both) > 0L) {
      p <- stats::plogis(u[both, ])
      slope[both, ] <- width[both] * p * (1 - p)
      bend[both, ] <- 1 - 2 * p
      u[both, ] <- space$lower[both] + width[both] * p
    }
    for (i in gaps) u[i, ] <- u[i, ] + u[space$previous[i], ]
    basis <- space$basis
    theta <- if (is.null(basis)) u else space$origin + basis %*% (u - space$origin[space$lead])
    outside <- .colSums(
      !is.finite(theta) | bounded & (theta < space$least | theta > space$most), nrow(theta), ncol(u)
    )
    if (!is.null(space$walls)) {
      outside <- outside + colSums(space$walls$matrix %*% theta > space$walls$bound)
    }
    list(
      theta = theta, jacobian = .colSums(log(abs(slope)), nrow(u), ncol(u)),
      inside = outside %in% 0,
      pull_back = function(gradient, with_jacobian = TRUE) {
        if (!is.null(basis)) gradient <- crossprod(basis, gradient)
        for (i in rev(gaps)) {
          gradient[space$previous[i], ] <- gradient[space$previous[i], ] + gradient[i, ]
        }
        gradient * c(slope) + with_jacobian * c(bend)
      }
    )
  }
}

#' Numeric: the coordinates of the origin, moved off any bound
#' @param margin Numeric, for each of the space's parameters: by how much.
#' @noRd
to_coordinates <- function(space, margin) {
  x <- unname(space$origin[space$lead])
  margin <- pmin(margin[space$lead], (space$upper - space$lower) / 4, na.rm = TRUE)
  above <- log(pmax(x - ifelse(is.na(space$previous), space$lower, x[space$previous]), margin))
  below <- log(pmax(space$upper - x, margin))
  ifelse(is.na(above), ifelse(is.na(below), x, below), above - replace(below, is.na(below), 0))
}
