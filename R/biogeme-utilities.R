# The utilities of a model file as the R calls that `utility_model()` takes.

# No name in a file has brackets, so these clash with none.
draw_names <- function(random) sprintf("%s[%s]", random$mean, random$spread)

# What is 0 with the chance that [MassAtZero] gives a random parameter, and 1 otherwise.
switch_names <- function(names) sprintf("%s[on]", names)

masses_at_zero <- function(file) {
  zero <- file$zero %||% data.frame(name = character(), chance = numeric())
  zero[zero$chance > 0, ]
}

# A switch is a pair of classes, which is exact, unless it varies within a person who has classes or
# draws of their own. It then follows a uniform draw.
switches_by_draw <- function(file) {
  lasting <- file$panel$random
  switch_names(if (length(lasting) > 0L) setdiff(masses_at_zero(file)$name, lasting))
}

with_switch <- function(call, tree, file) {
  zero <- masses_at_zero(file)
  k <- if (is_random_node(tree)) match(paste(tree[[2L]], tree[[3L]], sep = "_"), zero$name) else NA
  if (is.na(k)) return(call)
  name <- switch_names(zero$name[k])
  by_draw <- name %in% switches_by_draw(file)
  product_of(if (by_draw) call(">", as.name(name), 2 * zero$chance[k] - 1) else as.name(name), call)
}

# In `COST * COST`, the first name is a parameter and the second a variable, which gets an alias.
with_distinct_variables <- function(file) {
  parameters <- c(biogeme_parameters(file)$name, file$discrete$name)
  shared <- intersect(biogeme_variables(file), parameters)
  if (length(shared) == 0L) return(file)
  alias <- stats::setNames(sprintf("[%s]", shared), shared)
  file$utilities$variables <- lapply(file$utilities$variables, current_names, alias)
  data_only <- list2env(as.list(alias[setdiff(shared, coefficient_names(file))]))
  file$generalized$tree <- lapply(file$generalized$tree, rename_variables, data_only)
  file$expressions <- list2DF(list(
    name = c(file$expressions$name, unname(alias)),
    tree = c(file$expressions$tree, lapply(shared, as.name))
  ))
  file
}

#' Named list: each alternative's utility, or the index of `$OL`, with random parameters written out
#' @param file A `"biogeme_model"`.
#' @param changed Character: the parameters whose values may differ from the file's.
#' @noRd
biogeme_trees <- function(file, changed = character()) {
  names <- coefficient_names(file)
  calls <- stats::setNames(lapply(names, as.name), names)
  constants <- surplus_constants(file$beta, changed)
  calls[names(constants)] <- constants
  calls <- list2env(calls, hash = TRUE, parent = emptyenv())
  random <- list2env(random_trees(file), parent = emptyenv())
  written <- function(tree) {
    if (is.name(tree)) return(calls[[as.character(tree)]])
    if (is_random_node(tree)) random[[paste(tree[[2L]], tree[[3L]], sep = "_")]]
  }
  file$utilities$coefficients <- lapply(file$utilities$coefficients, lapply, function(tree) {
    with_switch(written(tree), tree, file)
  })
  file$generalized$tree <- lapply(file$generalized$tree, function(tree) {
    piece_call(as_piece(tree, written))
  })
  trees <- biogeme_utility_trees(file)
  if (file$family == "OL") list(index = call("-", trees[[1L]], trees[[2L]])) else trees
}

# A pass costs the square of the number of coefficients, fixed or not. So all but this many of the
# fixed ones enter the utilities as numbers.
max_fixed_coefficients <- 100L

surplus_constants <- function(beta, changed) {
  fixed <- beta$fixed & !beta$name %in% changed
  as.list(stats::setNames(beta$start, beta$name)[fixed & cumsum(fixed) > max_fixed_coefficients])
}

# Of two correlated random parameters, the later in the alphabet takes in the draw of the earlier.
random_trees <- function(file) {
  random <- ordered_random(file)
  draws <- lapply(draw_names(random), as.name)
  first <- match(file$covariances$first, random$name)
  second <- match(file$covariances$second, random$name)
  names <- part_names(file, "covariances")
  stats::setNames(lapply(seq_len(nrow(random)), function(k) {
    own <- which(pmax(first, second) == k)
    spreads <- lapply(c(random$spread[k], names[own]), as.name)
    terms <- Map(product_of, spreads, draws[c(k, pmin(first, second)[own])])
    Reduce(sum_of, terms, as.name(random$mean[k]))
  }), random$name)
}

#' A generalised utility, or a piece of one, taken apart so that BisonBiogeme's arithmetic holds
#'
#' The piece is `call` times `data`, and either may be `NULL`. `data` is a tree that the reader
#' evaluates whole. `zero` is a tree of data that is true where `call` is 0 whatever the parameters,
#' or `NULL` if there is no such place.
#' @param written Function from a parameter, random or not, to its call; and from others to `NULL`.
#' @noRd
as_piece <- function(tree, written) {
  call <- written(tree)
  if (!is.null(call)) return(list(call = call))
  if (!is.call(tree)) return(list(data = tree))
  pieces <- lapply(as.list(tree)[-1L], as_piece, written)
  plain <- vapply(pieces, function(piece) is.null(piece$call), NA)
  if (all(plain)) return(list(data = tree))
  name <- as.character(tree[[1L]])
  if (name %in% c("int", "%")) {
    abort("`", name, "` has no derivative, so in [GeneralizedUtilities] it may hold only data.")
  }
  combine_pieces(name, pieces, plain)
}

#' @param plain Logical: which of the `pieces` hold only data. Not all do.
#' @noRd
combine_pieces <- function(name, pieces, plain) {
  if (name == "*" && any(plain)) return(scaled_piece(pieces[!plain][[1L]], pieces[plain][[1L]]))
  if (name == "/") return(quotient_piece(pieces[[1L]], pieces[[2L]]))
  if (name == "^") return(power_piece(pieces[[1L]], pieces[[2L]]))
  zeros <- lapply(pieces, piece_zero)
  zero <- switch(name,
    "*" = Reduce(function(x, y) call("||", x, y), Filter(length, zeros)),
    "+" = , "-" = , sqrt = , abs = all_zero(zeros)
  )
  list(call = as.call(c(as.name(name), lapply(pieces, piece_call))), zero = zero)
}

all_zero <- function(zeros) {
  if (all(lengths(zeros) > 0L)) Reduce(function(x, y) call("&&", x, y), zeros)
}

# Data gather, so that `B * x * ( x != 99999 )` means what it does without B.
scaled_piece <- function(piece, factor) {
  piece$data <- if (is.null(piece$data)) factor$data else product_of(piece$data, factor$data)
  piece
}

# Where both are 0, the divisor is 1 instead.
quotient_piece <- function(a, b) {
  if (is.null(b$call) && !is.null(a$data) && is.null(a$zero)) {
    return(list(call = a$call, data = call("/", a$data, b$data)))
  }
  divisor <- shifted_call(b, all_zero(list(piece_zero(a), piece_zero(b))))
  list(call = call("/", piece_call(a), divisor), zero = piece_zero(a))
}

# Where the base is 0, it is 1 instead, and the power is multiplied by 0.
power_piece <- function(a, b) {
  zero <- piece_zero(a)
  exponent <- piece_call(b)
  shift <- if (!is.numeric(exponent) || !isTRUE(exponent >= 1)) zero
  power <- call("^", shifted_call(a, shift), exponent)
  if (!is.null(shift)) power <- call("*", power, data_call(call("!", shift)))
  list(call = power, zero = zero)
}

shifted_call <- function(piece, shift) {
  if (is.null(shift)) return(piece_call(piece))
  if (is.null(piece$call)) return(data_call(sum_of(piece$data, shift)))
  sum_of(piece_call(piece), data_call(shift))
}

piece_zero <- function(piece) {
  data <- if (!is.null(piece$data)) data_call(piece$data)
  never <- is.null(data) || is.numeric(data) && !data %in% 0
  own <- if (!never) call("==", piece$data, 0)
  if (is.null(own) || is.null(piece$zero)) own %||% piece$zero else call("||", piece$zero, own)
}

piece_call <- function(piece) {
  if (is.null(piece$data)) return(piece$call)
  if (is.null(piece$call)) data_call(piece$data) else product_of(piece$call, data_call(piece$data))
}

# A number if the tree is a constant that needs no warning. Else `identity` keeps it in one part.
data_call <- function(tree) {
  if (!is.call(tree)) return(tree)
  if (length(all.vars(tree)) == 0L) {
    result <- biogeme_values(biogeme_evaluator(NULL, list(), n = 1L), tree)
    if (is.null(result$quirks) && is.finite(result$value)) return(result$value)
  }
  call("identity", tree)
}
