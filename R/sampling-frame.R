# What is sampled and how: units, strata, sizes and importance weights.

sampling_methods <- c("independent", "replacement", "without_replacement", "stratified", "uniform")

max_sample_size <- 1e6

check_sampling_table <- function(x, arg) {
  if (!is.data.frame(x) || nrow(x) == 0L) abort("`", arg, "` must be a data frame with some rows.")
  if (anyDuplicated(names(x))) {
    abort("`", arg, "` has two columns named `", names(x)[anyDuplicated(names(x))], "`.")
  }
  as.data.frame(x)
}

#' A column that identifies or groups rows
#' @param table A data frame.
#' @param name The user's value of the argument `arg`.
#' @param arg,table_arg Strings: the arguments that hold the name and the table.
#' @noRd
label_column <- function(table, name, arg, table_arg = "alternatives") {
  check_known(check_string(name, arg), names(table), arg, paste0("a column of `", table_arg, "`"))
  x <- table[[name]]
  if (!is.atomic(x) || !is.null(dim(x))) {
    abort("Column `", name, "` of `", table_arg, "` must be a plain vector or a factor.")
  }
  if (anyNA(x)) {
    abort("Column `", name, "` is missing in ", rows_of_table(which(is.na(x)), table_arg), ".")
  }
  x
}

rows_of_table <- function(rows, table_arg) paste0(name_rows(rows), " of `", table_arg, "`")

#' The units that are sampled
#' @param alternatives A data frame.
#' @param unit,strata Column names or `NULL`.
#' @param method Character: the methods that the frame is for.
#' @return A list: `unit`, the unit of each row, numbered by first appearance; `n_units`; `labels`
#'   of the units; and with strata, `stratum` of each unit and `strata`, their labels.
#' @noRd
sampling_frame <- function(alternatives, unit, strata, method) {
  frame <- list(unit = seq_len(nrow(alternatives)), n_units = nrow(alternatives))
  if (!is.null(unit)) {
    values <- label_column(alternatives, unit, "unit")
    distinct <- unique(values)
    frame <- list(
      unit = match(values, distinct), n_units = length(distinct), labels = as_labels(distinct)
    )
  }
  if (is.null(strata) == "stratified" %in% method) {
    abort("`strata` and `method = \"stratified\"` go together: give both or neither.")
  }
  if (is.null(strata)) return(frame)
  values <- label_column(alternatives, strata, "strata")
  distinct <- unique(values)
  distinct <- distinct[order(distinct, method = "radix")]
  of_row <- match(values, distinct)
  stratum <- of_row[!duplicated(frame$unit)]
  straddling <- frame$unit[of_row != stratum[frame$unit]]
  if (length(straddling) > 0L) {
    abort(
      "The rows with `", unit, "` = ", frame$labels[straddling[1L]], " are sampled together, ",
      "so they must have the same `", strata, "`."
    )
  }
  c(frame, list(stratum = stratum, strata = as_labels(distinct)))
}

#' The list that `protocol_from()` reads in C
#' @param frame A result of `sampling_frame()`.
#' @param method String: one of `sampling_methods`.
#' @param size The user's value of the argument `arg`.
#' @param least Number: the smallest size allowed.
#' @noRd
sampling_protocol <- function(frame, method, size, arg = "size", least = 1) {
  protocol <- list(
    method = method, n_units = frame$n_units, n_strata = 1L
  )
  if (method == "stratified") {
    protocol$n_strata <- length(frame$strata)
    protocol$stratum <- frame$stratum - 1L
    if (length(size) > 1L) {
      protocol$stratum_size <- check_stratum_sizes(size, frame$strata, arg)
      size <- sum(as.double(protocol$stratum_size))
    }
  }
  check_size <- if (method == "independent") check_number else check_count
  protocol$size <- check_size(size, arg, least, max_sample_size)
  if (size > 0 && size < 1) abort("`", arg, "` must be 0 or at least 1.")
  if (size > 0 && size < protocol$n_strata) {
    abort(
      "`", arg, "` is ", size, ", but each of the ", protocol$n_strata, " strata needs a member. ",
      "Give a larger total, or a size for each stratum, named by the strata."
    )
  }
  protocol
}

check_stratum_sizes <- function(size, strata, arg) {
  if (!is.null(names(size))) check_known(names(size), strata, arg, "a stratum")
  if (length(size) != length(strata) || anyDuplicated(names(size))) {
    abort("`", arg, "` must be one total, or one size for each of ", enumerate(strata), ".")
  }
  if (!is.null(names(size))) size <- size[match(strata, names(size))]
  vapply(unname(size), check_count, 0L, arg, max = max_sample_size)
}

#' Importance weights, as a function from row numbers of `choosers` to a checked matrix
#'
#' The matrix has a column for each unit, and a row for each chooser or one row for all.
#' @param prob The user's value of the argument `arg`: `NULL`, a column name or a function.
#' @param choosers,alternatives Data frames.
#' @param frame A result of `sampling_frame()`.
#' @noRd
weight_source <- function(prob, choosers, alternatives, frame, arg = "prob") {
  if (is.function(prob)) {
    return(function(rows) block_weights(prob(choosers[rows, , drop = FALSE]), rows, frame, arg))
  }
  weights <- matrix(1, 1L, frame$n_units)
  if (!is.null(prob)) weights <- sum_by_unit(t(column_weights(alternatives, prob, arg)), frame)
  function(rows) weights
}

column_weights <- function(alternatives, name, arg) {
  if (!is.character(name)) {
    abort("`", arg, "` must be the name of a column of `alternatives`, or a function.")
  }
  x <- label_column(alternatives, name, arg)
  if (!is.numeric(x)) abort("Column `", name, "` of `alternatives` must hold numbers.")
  bad <- which(x < 0 | is.infinite(x))
  if (length(bad) > 0L) {
    abort("The weight `", name, "` is negative or infinite in ", rows_of_table(bad, "alternatives"),
          ".")
  }
  as.double(x)
}

#' @param weights What the user's function returned for the choosers in `rows`.
#' @noRd
block_weights <- function(weights, rows, frame, arg) {
  weights <- weight_matrix(weights, length(rows), frame, arg)
  if (!isTRUE(min(weights) >= 0 && max(weights) < Inf)) {
    bad <- which(t(!is.finite(weights) | weights < 0), arr.ind = TRUE)[1L, ]
    abort(
      "`", arg, "` gives the chooser in row ", rows[bad[2L]], " the weight ",
      weights[bad[2L], bad[1L]], " in column ", bad[1L], ". Weights must be finite and not ",
      "negative or missing."
    )
  }
  if (ncol(weights) > frame$n_units) return(sum_by_unit(weights, frame))
  named <- match(frame$labels, colnames(weights))
  if (!anyNA(named) && is.unsorted(named)) weights[, named, drop = FALSE] else weights
}

weight_matrix <- function(weights, n_choosers, frame, arg) {
  # Indexing a matrix by one chooser drops it to a vector.
  if (n_choosers == 1L && is.vector(weights, "numeric")) weights <- t(weights)
  widths <- unique(c(frame$n_units, length(frame$unit)))
  numbers <- is.matrix(weights) && is.numeric(weights)
  if (!numbers || nrow(weights) != n_choosers || !ncol(weights) %in% widths) {
    abort(
      "For ", count_of(n_choosers, "chooser"), ", `", arg, "` must return a numeric matrix of ",
      enumerate(paste(n_choosers, "x", widths), quote = "", last = "or"), ", not ",
      if (numbers) paste(dim(weights), collapse = " x ") else "another kind of object", "."
    )
  }
  if (is.integer(weights)) weights + 0 else weights
}

sum_by_unit <- function(weights, frame) {
  if (ncol(weights) == frame$n_units) return(weights)
  # The sum of weights that are near the largest double would overflow.
  if (max(weights) > 2^900) weights <- weights / 2^64
  t(rowsum(t(weights), frame$unit, reorder = FALSE))
}
