# The error that comes from conditioning on a sample of respondents.
#
# A conditional mean is the population's plus a sum of people's deviations, e_i. Other respondents
# would give other deviations, and other estimates with them. With C the sum over people of score
# times deviation, the part C'(theta - estimates) of that sum moves with the estimates, and the rest
# is independent of them.

#' A plan of intervals that also counts the sampling of respondents
#' @param plan A result of `interval_plan()`, or `NULL`.
#' @param choices Those of the forecast.
#' @param deviations Function that gives a matrix with a row for each of their people, and a column
#'   for each value: what the person adds to it with their own tastes, less with the population's.
#' @noRd
with_respondents <- function(plan, given, choices, deviations) {
  if (is.null(plan$covariance) || !is_mixture(given$model)) return(plan)
  # A posterior describes these very respondents.
  if (plan$method == "posterior") return(replace(plan, "conditional", TRUE))
  problem <- problem_of(whole_of(given))
  own <- choices_of(problem$model)
  person <- match(as_labels(person_labels(choices)), as_labels(person_labels(own)))
  deviation <- as.matrix(deviations())[!is.na(person), , drop = FALSE]
  person <- person[!is.na(person)]
  scores <- evaluate_problem(problem, problem$par, "scores")$scores[person, , drop = FALSE]
  copies <- copies_of_people(own)[person] %||% 1
  weight <- (engine_sets(problem$model)$weight[person] %||% 1) / copies
  slopes <- matrix(0, ncol(deviation), length(problem$free))
  slopes[, problem$free] <- crossprod(deviation, weight * scores)
  covariance <- replace(plan$covariance, is.na(plan$covariance), 0)
  rest <- colSums(deviation^2 / copies) - rowSums((slopes %*% covariance) * slopes)
  c(plan, list(respondents = list(slopes = slopes, variance = pmax(rest, 0))))
}

#' Matrix: sums of values by person and by the value of a result that they go into
#' @param person,column Integer, parallel to `values`.
#' @param dim Integer: the people and the columns.
#' @noRd
sum_by_person <- function(values, person, column, dim) {
  cell <- person + dim[1L] * (column - 1)
  replace(array(0, dim), sort(unique(cell)), rowsum(values, cell))
}
