# What a column of the data does to each row's utility, whatever the coefficients are. The column is
# changed and the model reads the data again, so every term that holds it counts.
#
# A "contrast" is a list of terms, which add up. Each is `factor` times the utility of rows that
# have the columns `x`, the `offset` and the traits `shifter`. `x` is a named list: by coefficient
# for linear utilities, where zeros are left out, and by dense column for a tape, whose rows also
# have a `program`. All of these are parallel to `choices$row`.

relative_step <- 1e-5

#' The table that a forecast changes, as a list of the `table`, its `model` and their `choices`
#' @param given A `"rum_model"` of one outcome.
#' @param newdata A data frame, or `NULL` for the rows that the fit used.
#' @param counted As in `scenario_model()`.
#' @noRd
changeable_data <- function(given, newdata, counted = TRUE) {
  table <- if (is.null(newdata)) used_data(given) else plain_rows(as_rows(given, newdata))
  model <- scenario_model(given, table, counted && !is.null(newdata))
  numbers <- names(Filter(function(kind) is.null(kind$levels), model$reader$spec$kinds))
  for (name in intersect(unquoted(numbers), names(Filter(is.character, table)))) {
    rows <- sort(unique(cell_rows(choices_of(model))))
    table[[name]] <- replace(
      rep(NA, nrow(table)), rows, numbers_from_text(table[[name]][rows], name, rows)
    )
  }
  list(
    given = given, table = table, model = model, choices = choices_of(model),
    own = is.null(newdata)
  )
}

# The choices that name the people. The fit's own are in the same order when they are read again.
people_of <- function(base) if (base$own) choices_of(base$given$model) else base$choices

#' Character: the user's columns, which must be in the utilities
#' @param arg String: the argument that named them.
#' @noRd
check_taste_columns <- function(base, columns, arg) {
  if (!is.character(columns) || length(columns) == 0L || anyNA(columns)) {
    abort("`", arg, "` must name columns of the data.")
  }
  model <- base$model
  spec <- model$reader$spec
  known <- unique(c(data_columns(model), if (!is.null(spec$alt) && is_specific(spec)) spec$alt))
  columns <- respell(columns, known)
  for (name in columns) refuse_definition(name, model$reader)
  check_known(columns, known, arg, "a column that the model's utilities use")
  for (name in columns) table_column(as_table(base$table), name)
  columns
}

refuse_definition <- function(variable, reader) {
  if (!variable %in% reader$expressions$name) return(invisible())
  columns <- columns_behind(reader, variable)
  abort(
    "`", variable, "` is defined in [Expressions]. Name a column of the data",
    if (length(columns) > 0L) paste0(" that it is made of: ", enumerate(columns, last = "or")), "."
  )
}

#' The model on a table with other values in some columns; `NULL` if that changes its rows
#' @param base A result of `changeable_data()`.
#' @param values Named list of columns.
#' @noRd
changed_model <- function(base, values) {
  model <- base$given$model
  table <- base$table
  alt <- model$reader$spec$alt
  if (isTRUE(alt %in% names(values))) {
    model$reader$spec$seen_as <- as_labels(values[[alt]][1L])
    values[[alt]] <- NULL
  }
  # What was on offer stays so, even where a changed column also says that.
  offered <- names(model$reader$avail)
  if (length(offered) > 0L) {
    flags <- in_data_order(TRUE, base$choices, FALSE)[, offered, drop = FALSE]
    table[paste0(".offered.", offered)] <- matrix_columns(flags)
    model$reader$avail[] <- lapply(paste0(".offered.", offered), symbol_of)
  }
  table[names(values)] <- values
  model <- tryCatch(suppressWarnings(model_on(model, table)), rumfit_error = function(e) NULL)
  if (identical(choices_of(model)$row, base$choices$row)) model
}

#' The contrast of two readings of the same rows
#' @param after,before Model descriptions with data.
#' @param factor Numeric, for each row or for all.
#' @noRd
new_contrast <- function(after, before, factor = 1) {
  data <- list(after$data, before$data)
  choices <- choices_of(after)
  factor <- rep_len(factor, length(choices$row))
  shifters <- lapply(data, function(own) {
    lapply(matrix_columns(own$shifter), `[`, person_of_rows(choices))
  })
  one <- is_linear(after) && identical(shifters[[1L]], shifters[[2L]])
  if (one) {
    # Rounding makes equal slopes equal, so that their rows count as one kind.
    gap <- function(a, b) signif(((a %||% 0) - (b %||% 0)) * factor, 10L)
    x <- lapply(data, linear_columns, differing_coefs(data[[1L]], data[[2L]]))
    offset <- if (!identical(data[[1L]]$offset, data[[2L]]$offset)) {
      gap(data[[1L]]$offset, data[[2L]]$offset)
    }
    x <- Filter(function(x) any(x != 0), Map(gap, x[[1L]], x[[2L]]))
    return(list(list(x = x, offset = offset, shifter = shifters[[1L]])))
  }
  Map(function(own, shifter, sign) {
    x <- linear_columns(own, seq_along(if (is_linear(after)) after$coefs else own$dense))
    list(
      x = x, offset = own$offset, shifter = shifter, program = own$program, factor = sign * factor
    )
  }, data, shifters, c(1, -1))
}

# Integer: the coefficients whose columns are not the same in two readings.
differing_coefs <- function(a, b) {
  indexed <- Map(function(p, q) {
    differs <- p$coef != q$coef | (p$value %||% 1) != (q$value %||% 1)
    unique(c(p$coef[differs], q$coef[differs])) + 1L
  }, a$indexed, b$indexed)
  dense <- which(!as.logical(Map(identical, a$dense, b$dense)))
  sort(setdiff(c(dense, unlist(indexed)), 0L))
}

# Named list: the columns of some coefficients, written out.
linear_columns <- function(data, coefs) {
  rows <- dense_rows(data)
  check_result_size(as.double(length(rows)) * length(coefs), "The tastes")
  lapply(stats::setNames(nm = coefs), function(k) {
    if (k <= length(data$dense)) return(data$dense[[k]][rows])
    Reduce(`+`, lapply(data$indexed, function(term) {
      ifelse(term$coef == k - 1L, term$value %||% 1, 0)
    }), numeric(length(rows)))
  })
}

# List: every vector that a contrast holds.
contrast_vectors <- function(contrast) {
  unlist(recursive = FALSE, use.names = FALSE, lapply(contrast, function(term) {
    c(term$x, term$shifter, Filter(length, term[c("offset", "program", "factor")]))
  }))
}

contrast_rows <- function(contrast, rows) {
  rapply(contrast, function(x) x[rows], how = "replace", classes = c("numeric", "integer"))
}

# Logical, for each of `n` rows: whether the change reaches its utility.
contrast_reach <- function(contrast, n) {
  own <- lapply(contrast, function(term) c(term$x, Filter(length, term["offset"])))
  if (length(own) == 1L) return(Reduce(`|`, lapply(own[[1L]], `!=`, 0), logical(n)))
  own <- Map(c, own, lapply(contrast, `[[`, "shifter"))
  Reduce(`|`, Map(function(a, b) (a != b) %in% TRUE, own[[1L]], own[[2L]]), logical(n))
}

#' The contrast of raising numeric columns together, per unit; `NULL` if there is no such slope
#' @param columns Character.
#' @noRd
slope_contrast <- function(base, columns) {
  values <- Map(function(x, name) as.double(plain_values(x, name)), base$table[columns], columns)
  rows <- cell_rows(base$choices)
  typical <- min(vapply(values, function(x) typical_size(x[rows]), 0))
  size <- do.call(pmin, lapply(unname(values), function(x) ifelse(x %in% c(0, NA), Inf, abs(x))))
  # A power of two is added without rounding. A trait gets the same step in all its rows.
  step <- 2^round(log2(relative_step * ifelse(size == Inf, typical, pmax(size, typical / 1000))))
  moved <- function(step) changed_model(base, lapply(values, `+`, step))
  after <- moved(step)
  before <- moved(-step)
  if (is.null(after) || is.null(before) || jumps(after$data, before$data)) return(NULL)
  check_own_rows(base, columns, function(flag) moved(step * flag))
  new_contrast(after, before, 1 / (2 * step[rows]))
}

typical_size <- function(x) {
  size <- abs(x[is.finite(x) & x != 0])
  if (length(size) == 0L) 1 else stats::median(size)
}

# A smooth column changes by far less than this part of its largest value.
least_jump <- 1e-2

jumps <- function(a, b) {
  coefs <- differing_coefs(a, b)
  columns <- lapply(
    list(a, b), function(own) c(linear_columns(own, coefs), list(own$offset %||% 0))
  )
  any(as.logical(Map(function(p, q) {
    finite <- is.finite(p - q)
    any(abs(p - q)[finite] > least_jump * max(abs(p[finite]), abs(q[finite]), 0))
  }, columns[[1L]], columns[[2L]])))
}

#' Fails if a column reaches the utilities of other rows than its own, as in `ave(price, obs)`
#' @param moved Function from a flag for each row of the table to the model with those changed.
#' @noRd
check_own_rows <- function(base, columns, moved) {
  calls <- base$model$reader$spec$calls %||% base$model$reader$plan$parts
  calls <- Filter(function(call) any(all.vars(call) %in% columns), calls)
  plain <- all(unlist(lapply(calls, called_functions)) %in% c(arithmetic, row_functions))
  if (plain || any(columns %in% c(trait_columns(base$model), extra_columns(base$model)))) return()
  flag <- (seq_len(nrow(base$table)) * sqrt(2)) %% 1 < 0.5
  half <- moved(flag)
  rows <- cell_rows(base$choices)
  reached <- if (!is.null(half)) contrast_reach(new_contrast(half, base$model), length(rows))
  if (!any(reached & !flag[rows])) return()
  abort(
    "The model computes a row's utility from ", enumerate(columns), " in other rows too, so that ",
    "is no taste of one alternative. Put the result of that computation in a column of its own."
  )
}

#' List: the contrast of each further level of a column with the first
#' @param levels A vector of the column's type.
#' @noRd
level_contrasts <- function(base, column, levels) {
  at <- function(i) {
    model <- changed_model(base, stats::setNames(list(levels[rep(i, nrow(base$table))]), column))
    model %||% abort(
      "The model gives no utilities with `", column, "` at ", as_labels(levels[i]),
      " in every row, ",
      "so its levels cannot be compared. Compare scenarios with `shares()`."
    )
  }
  first <- at(1L)
  lapply(seq_along(levels)[-1L], function(i) new_contrast(at(i), first))
}

#' Logical, for each row: whether it counts as having the attribute behind some contrasts
#'
#' An opt-out has none. In wide data, a column belongs to the alternatives that it reaches.
#' @noRd
rows_with_attribute <- function(contrasts, choices) {
  if (!choices$one_row) return(!is_outside(choices))
  reached <- Reduce(`|`, lapply(contrasts, contrast_reach, length(choices$row)))
  choices$alt %in% choices$alt[reached]
}
