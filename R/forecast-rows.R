# From values in the likelihood's order of rows to the user's order, and sums over rows.

#' A vector over the rows of long data, or for wide data a matrix of rows by alternatives
#' @param values A vector parallel to `choices$row`.
#' @param unavailable The value of an unavailable alternative. Dropped situations get `NA`.
#' @noRd
in_data_order <- function(values, choices, unavailable = 0) {
  result <- rep(NA, choices$n_rows)
  result[choices$unavailable] <- unavailable
  result[choices$row] <- values
  if (!choices$one_row) return(result[seq_len(n_table_rows(choices))])
  matrix(result, ncol = length(choices$alternatives), dimnames = list(NULL, choices$alternatives))
}

#' Choices as data hold them: 0 or 1 in each long row, or a factor for wide data
#' @param chosen Integer: a position in `choices$row` for each situation.
#' @noRd
as_response <- function(chosen, choices) {
  if (!choices$one_row) {
    return(in_data_order(as.integer(flag_rows(chosen, length(choices$row))), choices, 0L))
  }
  alt <- rep(NA_integer_, n_table_rows(choices))
  alt[source_rows(choices, choices$row[chosen])] <- choices$alt[chosen]
  class <- c(if (isTRUE(choices$ordered)) "ordered", "factor")
  structure(alt, levels = choices$alternatives, class = class)
}

# The position of each situation's largest score. Ties go to the first alternative, not to the first
# row, which is the one that was chosen.
best_rows <- function(score, choices) {
  order(situation_of_rows(choices), -score, choices$alt)[leading_rows(choices)]
}

#' Integer, named by the situations' labels: the situations in the order that the data show them
#'
#' For wide data there is one for each row, and `NA` where that was dropped.
#' @param model A model description with data.
#' @param data The data frame that it was read from.
#' @noRd
situations_in_order <- function(model, data) {
  choices <- choices_of(model)
  situation <- rep(NA_integer_, n_table_rows(choices))
  situation[source_rows(choices)] <- situation_of_rows(choices)
  if (choices$one_row) return(situation)
  if (length(choices$unavailable) > 0L) {
    table <- as_table(data)
    keys <- table$columns[unlist(new_roles(model$reader$spec, table)[c("id", "obs")])]
    key <- do.call(paste, lapply(unname(keys), function(x) match(x, x)))
    situation <- situation[source_rows(choices)][match(key, key[source_rows(choices)])]
  }
  situation <- unique(situation[!is.na(situation)])
  stats::setNames(situation, situation_labels(choices)[situation])
}

situation_labels <- function(choices) {
  labels <- as_labels(choices$obs)
  if (!anyDuplicated(labels)) return(labels)
  paste(as_labels(choices$id)[person_of_situations(choices)], labels, sep = ":")
}

#' @param values Numeric, for each situation.
#' @param situations A result of `situations_in_order()`.
#' @noRd
by_situation <- function(values, situations) stats::setNames(values[situations], names(situations))

#' Numeric, for each situation, with a sum of 1
#' @param weights `NULL` for the weights that the model reads, `FALSE` for none, or a column's name.
#' @param table The data frame that the model's data were read from.
#' @noRd
scenario_weights <- function(weights, table, model) {
  choices <- choices_of(model)
  weight <- if (is.null(weights)) choices$weight
  if (!is.null(weights) && !isFALSE(weights)) {
    check_columns(as_table(table), unquoted(check_string(weights, "weights")), "weights")
    values <- column_at(table, weights, choices)
    weight <- values[leading_rows(choices)]
    usable <- is.numeric(values) && all(is.finite(values) & values >= 0)
    if (!usable || any(values != weight[situation_of_rows(choices)])) {
      abort(
        "The `weights` column `", weights, "` must hold one number for each situation, which is ",
        "neither missing nor negative."
      )
    }
  }
  if (!is.null(weights)) weight <- (weight %||% 1) * times_seen(choices)
  weight <- weight %||% rep(1, n_situations(choices))
  # What a person answers once counts once, however many rows they have.
  if (isTRUE(model$reader$once)) {
    person <- person_of_situations(real_people(choices))
    weight <- weight / tabulate(person)[person]
  }
  if (sum(weight) == 0) abort("The weights are zero in every situation.")
  weight / sum(as.double(weight))
}

#' Named numeric: the weighted sum of `values` for each alternative
#' @param values Numeric, parallel to `choices$row`.
#' @param weight Numeric, for each situation.
#' @noRd
sum_by_alternative <- function(values, weight, choices) {
  all <- seq_along(choices$alternatives)
  terms <- c(values * rep.int(weight, situation_sizes(choices)), numeric(length(all)))
  stats::setNames(as.vector(rowsum(terms, c(choices$alt, all))), choices$alternatives)
}

#' A function from values to their weighted sums in `n` cells, for use many times
#' @param weight,cell Parallel to the values.
#' @noRd
new_summer <- function(weight, cell, n) {
  rows <- split(
    seq_along(cell),
    structure(as.integer(cell), levels = as.character(seq_len(n)), class = "factor")
  )
  weights <- lapply(rows, function(own) weight[own])
  function(values) vapply(seq_len(n), function(k) sum(weights[[k]] * values[rows[[k]]]), 0)
}

# Numeric, parallel to `choices$row`: 1 for what was chosen first, or its share of the counts.
observed_choices <- function(choices) {
  count <- choices$answers$count
  if (is.null(count)) {
    # Tied first choices share. A question that has a worst alone has no first choice.
    first <- cumsum(!(choices$answers$tied %||% logical(length(choices$row))))
    situation <- situation_of_rows(choices)
    share <- (first == first[leading_rows(choices)][situation]) / tabulate(first)[first]
    return(replace(share, choices$answers$part[situation] %in% 2L, NA))
  }
  count / pmax(count_totals(choices), 1e-300)[situation_of_rows(choices)]
}

# As `observed_choices()`, for the predictions of `first_choice_model()`.
first_choices <- function(choices) {
  if (!identical(choices$answers$kind, "dual_response")) return(observed_choices(choices))
  row <- leading_rows(choices) + choices$answers$depth - 1L
  unknown <- is_outside(choices)[row][situation_of_rows(choices)]
  replace(as.double(flag_rows(row, length(choices$row))), unknown, NA)
}

#' The rows of a fit's data that it used, as a plain data frame, with their numbers as row names
#' @param given A `"rum_model"`.
#' @noRd
used_data <- function(given) {
  choices <- choices_of(given$model)
  plain_rows(given$data, sort(unique(source_rows(choices, c(choices$row, choices$unavailable)))))
}

plain_rows <- function(data, rows = NULL) {
  table <- as_table(data, "newdata")
  structure(
    lapply(table$columns, take_rows, rows), class = "data.frame",
    row.names = rows %||% seq_len(table$n)
  )
}

#' One data frame from a named list of them, whose names fill the first column
#' @param column String: that column's name.
#' @noRd
stack_tables <- function(tables, column) {
  key <- stats::setNames(list(rep(names(tables), vapply(tables, nrow, 0L))), column)
  data.frame(key, do.call(rbind, unname(tables)), row.names = NULL, check.names = FALSE)
}

# Integer: where each situation of the baseline is among those of the new data.
matching_situations <- function(before, after) {
  by_person <- !is.null(before$id) && !is.null(after$id)
  key <- function(choices) {
    person <- if (by_person) as_labels(choices$id)[person_of_situations(choices)]
    paste(person, as_labels(choices$obs))
  }
  same <- match(key(before), key(after))
  if (anyNA(same) || anyDuplicated(same)) {
    abort(
      "`newdata` must have every choice situation of the baseline, but lacks ",
      enumerate(situation_labels(before)[is.na(same) | duplicated(same)]), ". To use some ",
      "situations only, pass their data before the change as `baseline`."
    )
  }
  same
}
