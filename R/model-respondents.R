# A model's data for a sample of its respondents.

#' @param data A model's `data`.
#' @param respondents Sorted numbers up to `n_respondents()`, which may repeat.
#' @noRd
data_of_respondents <- function(data, respondents) {
  choices <- real_people(data$choices)
  people <- people_behind(choices, respondents)
  if (!is.null(copies_of_people(choices))) {
    runs <- rle(people)
    data <- people_with_answers(data, runs$values)
    data$choices <- with_frequency(data$choices, as.double(runs$lengths))
    return(data)
  }
  first <- choices$first_situation
  if (!is.null(choices$cluster)) people <- sequence(diff(first)[people], first[people] + 1L)
  people_with_answers(data, people)
}

# As `data_of_people()`, with their answers and frequencies.
people_with_answers <- function(data, people) {
  spans <- function(first, i) sequence(diff(first)[i], first[i] + 1L)
  situations <- spans(data$choices$first_situation, people)
  answers <- answers_at(data$choices, spans(data$choices$first_row, situations), situations)
  data <- data_of_people(data, people)
  data$choices <- c(data$choices, answers)
  data
}

# The engine's people, which are parallel to its scores.
staged_sets <- function(model) {
  model$data$choices <- stage_choices(model)
  engine_sets(model)
}
