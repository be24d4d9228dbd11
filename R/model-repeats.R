# Situations that are alike, as the cards of a design are. People of whom nothing is known share
# their draws, so a forecast needs each kind of situation once.

# With more distinct situations than this part, too little is saved.
most_distinct_situations <- 0.7

#' `NULL`, or a list of the `model` with one situation of each kind, and the position there of each
#' `row` and `situation`
#' @param model A model description with data.
#' @noRd
distinct_situations <- function(model) {
  if (!is_linear(model) || model$kernel != "logit" || !is.null(model$sample)) return(NULL)
  data <- unstaged_model(model)$data
  choices <- data$choices
  situation <- situation_of_rows(choices)
  person <- person_of_situations(choices)
  by_rows <- function(x, at) if (!is.null(x)) lapply(matrix_columns(as.matrix(x)), `[`, at)
  kind <- row_kinds(n = length(situation), Filter(length, c(
    lapply(data$dense, `[`, dense_rows(data)), unlist(data$indexed, recursive = FALSE),
    list(choices$alt, data$offset, data$graph$group), by_rows(data[["scale"]], situation),
    by_rows(data$scale_term, situation), by_rows(data$shifter, person[situation]),
    by_rows(data$trait, person[situation])
  )))
  if (max(kind) > most_distinct_situations * length(kind)) return(NULL)
  # Equal sums of these numbers suggest equal sets of rows, which is checked below.
  sums <- c(rowsum(floor(2^32 * (sin(seq_len(max(kind))) * 1e4) %% 1)[kind], situation))
  size <- situation_sizes(choices)
  same <- row_kinds(list(sums, size), length(size))
  first <- which(!duplicated(same))
  sorted <- order(situation, kind)
  rows <- sorted[sequence(size[first], leading_rows(choices)[first])]
  bounds <- c(0L, cumsum(size[first]))
  place <- replace(sorted, sorted, sequence(size, bounds[same] + 1L))
  if (length(first) > most_distinct_situations * length(size) || any(kind[rows][place] != kind)) {
    return(NULL)
  }
  people <- rle(person[first])
  model$data <- data_at(data, rows, first, people$values)
  model$data$choices <- list(
    row = dense_rows(data)[rows], alt = choices$alt[rows], alternatives = choices$alternatives,
    first_row = bounds, first_situation = c(0L, cumsum(people$lengths))
  )
  list(model = model, row = place, situation = same)
}
