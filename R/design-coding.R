# The columns that a formula gives to the rows of a design, read as `rum()` reads them.

design_roles <- c("block", "task", "alt")

#' The formula of a design, with a left side, and without constants unless it is `labelled`
#' @param formula The user's, or `NULL` for the main effects of the `attributes`.
#' @param attributes Character.
#' @noRd
design_formula <- function(formula, attributes, labelled) {
  if (!is.null(formula) && !inherits(formula, "formula")) abort("`formula` must be a formula.")
  right <- if (is.null(formula)) quote(.) else formula[[length(formula)]]
  all <- Reduce(function(a, b) call("+", a, b), lapply(attributes, symbol_of))
  right <- do.call(substitute, list(right, list(. = all)))
  if (!labelled && !(is.call(right) && identical(right[[1L]], quote(`|`)))) {
    right <- call("|", right, 0)
  }
  env <- if (is.null(formula)) globalenv() else environment(formula)
  stats::as.formula(call("~", quote(.choice), right), env)
}

#' As `read_long()`, for a table with the columns `task` and `alt`
#' @param named Character: the names in the prior, which may imply levels that the table lacks.
#' @noRd
read_design <- function(formula, table, outside, named = character()) {
  read <- read_long(formula, table, "task", "alt", outside = outside, given = named)
  if (length(read$spec$offsets) > 0L) abort("A design's `formula` takes no `offset()`.")
  if (isTRUE(read$choices$dropped[["missing"]] > 0)) {
    abort("The design has missing values in ", name_rows(read$choices$incomplete), ".")
  }
  read
}

#' Matrix: a row for each of `rows`, and a named column for each coefficient
#' @param design As from `read_long()`.
#' @noRd
design_columns <- function(design, rows) {
  check_result_size(as.double(length(rows)) * length(design$names), "The design's columns")
  x <- matrix(0, length(rows), length(design$names), dimnames = list(NULL, design$names))
  for (k in seq_along(design$dense)) x[, design$dense_coef[k]] <- design$dense[[k]][rows]
  for (term in design$indexed) {
    own <- which(term$coef[rows] > 0L)
    cells <- cbind(own, term$coef[rows[own]])
    x[cells] <- x[cells] + (term$value[rows[own]] %||% 1)
  }
  x
}

#' A data frame with a task for each combination of some attributes, in which all offers are alike
#' @param levels Named list: all attributes' levels. The others stay at their first.
#' @param varied Character.
#' @param offers The labels of the offers.
#' @noRd
level_grid <- function(levels, varied, offers) {
  cell <- seq_len(prod(lengths(levels[varied]))) - 1L
  cell <- rep(cell, each = length(offers))
  stride <- level_strides(levels, varied)
  columns <- Map(
    function(x, by) x[if (by == 0L) 0L * cell + 1L else cell %/% by %% length(x) + 1L], levels,
    stride
  )
  list2DF(c(list(task = cell + 1L, alt = rep_len(offers, length(cell))), columns))
}

level_strides <- function(levels, varied) {
  own <- names(levels) %in% varied
  as.integer(own * cumprod(c(1, ifelse(own, lengths(levels), 1)))[seq_along(levels)])
}

# The most combinations of the attributes in one term or one condition.
most_level_cells <- 1e5

#' The model of an experiment: the `names` of its coefficients, the `unit` of each column, and the
#' `terms` as in `design_plan` in C, in those units
#' @param experiment A result of `new_experiment()`.
#' @noRd
experiment_terms <- function(experiment) {
  levels <- experiment$levels
  offers <- experiment$offers
  # Every level occurs, and no attribute is the same throughout a task.
  n <- max(lengths(levels)) * length(offers)
  cover <- lapply(levels, function(x) rep_len(x, n))
  cover <- c(list(task = (seq_len(n) - 1L) %/% length(offers), alt = rep_len(offers, n)), cover)
  read <- read_design(experiment$formula, list2DF(cover), experiment$outside)
  labels <- unique(read$design$term)
  varied <- lapply(labels, function(label) intersect(names(levels), all.vars(str2lang(label))))
  cells <- vapply(varied, function(own) prod(lengths(levels[own])), 0)
  if (any(cells > most_level_cells)) {
    abort("The term `", labels[which.max(cells)], "` joins too many levels for a design.")
  }
  grid <- do.call(Map, c(list(c), lapply(varied, level_grid, levels = levels, offers = offers)))
  grid$task <- rep(seq_len(sum(cells)), each = length(offers))
  grid[names(levels)] <- Map(function(x, own) own[match(x, own)], grid[names(levels)], levels)
  all <- read_long_new(read$spec, list2DF(grid))
  choices <- all$choices
  if (n_situations(choices) < sum(cells)) abort("`formula` gives no number for some levels.")
  order <- match(choices$alternatives, c(as_labels(offers), experiment$outside))[choices$alt]
  x <- design_columns(
    all$design, choices$row[order(choices$obs[situation_of_rows(choices)], order)]
  )
  unit <- apply(x, 2L, function(column) diff(range(column)))
  unit[unit == 0] <- 1
  term_of_rows <- rep(seq_along(labels), cells * nrow(x) / sum(cells))
  terms <- lapply(seq_along(labels), function(k) {
    own <- which(read$design$term == labels[k])
    value <- t(x[term_of_rows == k, own, drop = FALSE]) / unit[own]
    list(stride = level_strides(levels, varied[[k]]), column = own - 1L, value = c(value))
  })
  list(names = colnames(x), unit = unit, terms = terms)
}

#' Matrix of coefficients by rows: a design as the search holds it, in the units of its terms
#' @param plan As `design_plan` in C.
#' @param level Integer, as in C.
#' @noRd
searched_rows <- function(plan, level) {
  level <- matrix(level, length(plan$n_levels))
  alt <- seq_len(plan$n_alternatives) - 1L
  x <- matrix(0, plan$n_coefs, plan$n_tasks * length(alt))
  for (term in plan$terms) {
    cell <- rbind(matrix(term$stride %*% level, plan$n_offers), if (length(alt) > plan$n_offers) 0)
    x[term$column + 1L, ] <- matrix(
      term$value, length(term$column)
    )[, cell * length(alt) + alt + 1L]
  }
  x
}
