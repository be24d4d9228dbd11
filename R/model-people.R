# A model's data for some of its people.

#' The data of some of a model's people
#' @param data A model's `data`.
#' @param people Integer positions, which may repeat.
#' @noRd
data_of_people <- function(data, people) {
  choices <- data$choices
  spans <- function(first, i) sequence(diff(first)[i], first[i] + 1L)
  situations <- spans(choices$first_situation, people)
  rows <- spans(choices$first_row, situations)
  data$dense <- lapply(data$dense, `[`, choices$row[rows])
  data$indexed <- lapply(data$indexed, lapply, `[`, rows)
  for (name in c("offset", "program", sample_vectors)) {
    data[[name]] <- data[[name]][rows]
  }
  if (!is.null(data$graph)) data$graph$group <- data$graph$group[rows]
  data$scale <- data$scale[situations]
  data$trait <- data$trait[people, , drop = FALSE]
  data$choices <- list(
    row = seq_along(rows), alt = choices$alt[rows], alternatives = choices$alternatives,
    first_row = c(0L, cumsum(diff(choices$first_row)[situations])),
    first_situation = c(0L, cumsum(diff(choices$first_situation)[people])),
    weight = choices$weight[situations], obs = choices$obs[situations], id = choices$id[people],
    cluster = choices$cluster[people]
  )
  data
}
