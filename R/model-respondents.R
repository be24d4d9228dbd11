# A model's data for a sample of its respondents.

#' @param data A model's `data`.
#' @param respondents Sorted numbers up to `n_respondents()`, which may repeat.
#' @noRd
data_of_respondents <- function(data, respondents) {
  choices <- real_people(data$choices)
  people <- people_behind(choices, respondents)
  if (!is.null(copies_of_people(choices))) {
    runs <- rle(people)
    data <- data_of_people(data, runs$values)
    data$choices <- with_frequency(data$choices, as.double(runs$lengths))
    return(data)
  }
  first <- choices$first_situation
  if (!is.null(choices$cluster)) people <- sequence(diff(first)[people], first[people] + 1L)
  data_of_people(data, people)
}
