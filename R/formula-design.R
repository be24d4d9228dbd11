# The columns of a linear utility, built without storing their zeros.
#
# A block is a list of the `names` of its columns and of `pieces`. In each row a piece puts its
# `value` (`NULL` for 1) in the column `code` (0 for none), which is one number or one per row; its
# `columns` are those it can reach. A dummy-coded factor is one piece, however many levels it has.

# A piece that reaches more columns than this is cheaper indexed than dense.
most_dense_columns <- 2L

#' @param spec As from `read_long()`.
#' @param values Named list of results of `code_variable()`, for each long row.
#' @param alt Integer: each long row's alternative.
#' @return The `design` of `read_long()`.
#' @noRd
build_design <- function(spec, values, alt) {
  constants <- spec$constants || !is.null(spec$outside)
  terms <- c(if (constants) list(list(label = "(Intercept)", part = 2L)), spec$terms)
  labels <- vapply(terms, `[[`, "", "label")
  widths <- vapply(terms, term_width, 0, spec)
  check_coefficient_count(sum(widths), labels[which.max(widths)])
  blocks <- lapply(terms, term_block, spec, values, alt)
  names <- as.character(unlist(lapply(blocks, `[[`, "names")))
  if (anyDuplicated(names)) {
    abort("The formula gives two coefficients the name `", names[anyDuplicated(names)], "`.")
  }
  term <- rep(labels, widths)
  before <- as.integer(cumsum(widths) - widths)
  wanted <- unquoted(names) %in% unquoted(spec$dense) | unquoted(term) %in% unquoted(spec$dense)
  stored <- unlist(recursive = FALSE, Map(function(block, before) {
    lapply(block$pieces, store_piece, before, wanted)
  }, blocks, before))
  gather <- function(name) do.call(c, lapply(stored, `[[`, name))
  offset <- Reduce(`+`, values[spec$offsets])
  if (!is.null(offset)) offset[alt %in% outside_position(spec)] <- 0
  list(
    names = names, term = term, dense = as.list(gather("dense")),
    dense_coef = as.integer(gather("dense_coef")), indexed = as.list(gather("indexed")),
    offset = offset
  )
}

#' A design with a further dense column, which no variable gives
#' @param name String: its coefficient and its term.
#' @param values Double, for each long row.
#' @noRd
with_own_column <- function(design, name, values) {
  own <- list(
    names = name, term = name, dense = list(values), dense_coef = length(design$names) + 1L
  )
  replace(design, names(own), Map(c, design[names(own)], own))
}

outside_position <- function(spec) match(spec$outside$label, spec$alternatives)

# Integer: the alternatives that have a coefficient of their own for a term of the second or third
# part. The reference comes first.
term_alternatives <- function(term, spec) {
  outside <- outside_position(spec)
  if (is.null(term$full) && !spec$constants) return(outside)
  alts <- unique(c(spec$reference, seq_along(spec$alternatives)))
  if (term$part == 2L) alts[-1L] else setdiff(alts, outside)
}

#' @param n Number of coefficients.
#' @param largest String: the term that has most of them.
#' @noRd
check_coefficient_count <- function(n, largest) {
  if (n <= max_parameters) return(invisible())
  abort(
    "The model would have ", big_number(n), " coefficients, and the limit is ",
    big_number(max_parameters), ". The largest term is `", largest, "`.",
    if (largest == "(Intercept)") " Leave the constants out with `| 0`."
  )
}

term_width <- function(term, spec) {
  width <- function(kind, full) {
    if (is.null(kind$levels)) return(length(kind$suffixes))
    if (full) length(kind$levels) else ncol(kind$contrasts) %||% (length(kind$levels) - 1L)
  }
  copies <- if (term$part == 1L) 1 else length(term_alternatives(term, spec))
  prod(copies, unlist(Map(width, spec$kinds[names(term$full)], term$full)))
}

term_block <- function(term, spec, values, alt) {
  names <- names(term$full)
  blocks <- Map(variable_block, names, values[names], spec$kinds[names], term$full)
  block <- Reduce(cross_blocks, blocks) %||% numeric_block(term$label, list(NULL))
  if (term$part == 1L) {
    return(if (is.null(spec$outside)) block else masked_block(block, alt != outside_position(spec)))
  }
  # The alternatives vary faster than the term's columns.
  alts <- term_alternatives(term, spec)
  by_alt <- dummy_block(spec$alternatives[alts], match(alt, alts, 0L))
  crossed <- cross_blocks(by_alt, block)
  crossed$names <- paste0(rep(block$names, each = length(alts)), ":", by_alt$names)
  crossed
}

variable_block <- function(name, value, kind, full) {
  if (is.null(kind$levels)) {
    columns <- if (is.matrix(value)) lapply(seq_len(ncol(value)), function(j) value[, j])
    return(numeric_block(paste0(name, kind$suffixes), columns %||% list(value)))
  }
  if (full) return(dummy_block(paste0(name, kind$levels), value))
  if (is.null(kind$contrasts)) return(dummy_block(paste0(name, kind$levels[-1L]), value - 1L))
  j <- seq_len(ncol(kind$contrasts))
  columns <- lapply(j, function(j) as.double(kind$contrasts[, j])[value])
  numeric_block(paste0(name, colnames(kind$contrasts) %||% j), columns)
}

numeric_block <- function(names, columns) {
  piece <- function(j) list(code = j, value = columns[[j]], columns = j, everywhere = TRUE)
  list(names = names, pieces = lapply(seq_along(names), piece))
}

dummy_block <- function(names, code) {
  piece <- list(code = code, value = NULL, columns = seq_along(names), everywhere = FALSE)
  list(names = names, pieces = list(piece))
}

#' @param keep Logical for each long row: whether the block's columns may differ from zero there.
#' @noRd
masked_block <- function(block, keep) {
  block$pieces <- lapply(block$pieces, function(piece) {
    part <- if (piece$everywhere) "value" else "code"
    piece[[part]] <- piece[[part]] * keep
    piece
  })
  block
}

# The interaction of two blocks, in which the columns of the first vary faster.
cross_blocks <- function(a, b) {
  width <- length(a$names)
  cross <- function(p, q) {
    single <- length(b$names) == 1L && q$everywhere
    list(
      code = if (single) p$code else (p$code + width * (q$code - 1L)) * (p$code > 0L & q$code > 0L),
      value = Reduce(`*`, Filter(Negate(is.null), list(p$value, q$value))),
      columns = as.vector(outer(p$columns, width * (q$columns - 1L), `+`)),
      everywhere = p$everywhere && q$everywhere
    )
  }
  list(
    names = paste0(a$names, ":", rep(b$names, each = width)),
    pieces = unlist(lapply(b$pieces, function(q) lapply(a$pieces, cross, q)), recursive = FALSE)
  )
}

#' A piece as `dense` columns with their `dense_coef`, and at most one `indexed` column
#' @param before Integer: the number of coefficients before its block.
#' @param wanted Logical, for each coefficient: whether it must be dense.
#' @noRd
store_piece <- function(piece, before, wanted) {
  if (piece$everywhere) return(list(dense = list(piece$value), dense_coef = before + piece$code))
  columns <- piece$columns
  dense <- wanted[before + columns] | length(columns) <= most_dense_columns
  coef <- replace(integer(max(columns) + 1L), columns[!dense] + 1L, before + columns[!dense])
  list(
    dense = lapply(columns[dense], function(j) (piece$code == j) * (piece$value %||% 1)),
    dense_coef = before + columns[dense],
    indexed = if (!all(dense)) list(list(coef = coef[piece$code + 1L], value = piece$value))
  )
}
