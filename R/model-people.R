# A model's data for some of its people or rows.

#' The data of some of a model's people
#' @param data A model's `data`.
#' @param people Integer positions, which may repeat.
#' @noRd
data_of_people <- function(data, people) {
  choices <- data$choices
  spans <- function(first, i) sequence(diff(first)[i], first[i] + 1L)
  situations <- spans(choices$first_situation, people)
  rows <- spans(choices$first_row, situations)
  data$dense <- lapply(data$dense, `[`, dense_rows(data)[rows])
  data <- data_at(data, rows, situations, people)
  if (!is.null(data$outcomes)) {
    data$outcomes <- lapply(data$outcomes, data_of_people, people)
    data$answered <- lapply(data$answered, `[`, situations)
    data$person <- lapply(data$person, `[`, people)
  }
  data$choices <- list(
    row = seq_along(rows), alt = choices$alt[rows], alternatives = choices$alternatives,
    first_row = c(0L, cumsum(situation_sizes(choices)[situations])),
    first_situation = c(0L, cumsum(diff(choices$first_situation)[people])),
    weight = choices$weight[situations], obs = choices$obs[situations], id = choices$id[people],
    cluster = choices$cluster[people]
  )
  data$choices <- c(data$choices, answers_at(choices, rows, situations))
  if (!is.null(choices$aggregate)) {
    data$choices$aggregate <- lapply(choices$aggregate, `[`, situations)
  }
  data
}

#' The data with the values of some `rows`, `situations` and `people`, but the same `choices`
#' @noRd
data_at <- function(data, rows, situations, people) {
  data <- with_row_values(data, rows)
  data$scale <- data[["scale"]][situations]
  data$scale_term <- data$scale_term[situations, , drop = FALSE]
  data$shifter <- data$shifter[people, , drop = FALSE]
  data$inner <- data[["inner"]][, situations, drop = FALSE]
  data$trait <- data$trait[people, , drop = FALSE]
  data
}

#' The data with some of the values that are parallel to `choices$row`
#' @param rows Integer positions.
#' @noRd
with_row_values <- function(data, rows) {
  data$indexed <- lapply(data$indexed, lapply, `[`, rows)
  if (!is.null(data$observed)) data$observed <- lapply(data$observed, `[`, rows)
  for (name in intersect(c("offset", "program", sample_vectors), names(data))) {
    data[[name]] <- data[[name]][rows]
  }
  if (!is.null(data$graph)) data$graph$group <- data$graph$group[rows]
  data
}

chosen_rows_only <- function(data) {
  rows <- leading_rows(data$choices)
  data$choices[c("row", "alt")] <- lapply(data$choices[c("row", "alt")], `[`, rows)
  data$choices$first_row <- 0:length(rows)
  with_row_values(data, rows)
}

# Integer, parallel to `choices$row`: where each row lies in the dense columns, which are recycled.
dense_rows <- function(data) {
  row <- data$choices$row
  n <- if (length(data$dense) > 0L) length(data$dense[[1L]])
  if (isTRUE(n < data$choices$n_rows)) (row - 1L) %% n + 1L else row
}

#' Matrix: the columns of linear utilities, in the order of `model$coefs`
#' @param at Integer: positions in `choices$row`, or `NA`.
#' @noRd
utility_columns_at <- function(model, at) {
  data <- model$data
  check_result_size(as.double(length(at)) * length(model$coefs), "The model matrix")
  x <- matrix(0, length(at), length(model$coefs), dimnames = list(NULL, coef_names(model)))
  for (k in seq_along(data$dense)) x[, k] <- data$dense[[k]][dense_rows(data)[at]]
  for (term in data$indexed) {
    own <- which(term$coef[at] >= 0L)
    cell <- cbind(own, term$coef[at[own]] + 1L)
    x[cell] <- x[cell] + (term$value[at[own]] %||% 1)
  }
  x[is.na(at), ] <- NA
  x
}
