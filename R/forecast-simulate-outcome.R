# Simulated answers to one outcome of a joint model.

#' A function without arguments that gives a simulated answer for each row of the data
#'
#' Each call uses R's random numbers alike for every outcome: the same classes and draws for all
#' people of the table, and a seed for each outcome's errors. So outcomes that are simulated one by
#' one from the same seed belong together.
#' @param given A result of `outcome_to_forecast()`.
#' @param model Its model on `table`, a data frame.
#' @noRd
outcome_simulator <- function(given, model, table) {
  choices <- choices_of(model)
  person <- people_of_table(model$reader, as_table(table))
  own <- person[person_rows(choices)]
  everyone <- model
  everyone$data <- data_of_people(model$data, match(seq_len(max(person)), own, nomatch = 1L))
  first <- everyone$data$choices$first_row[everyone$data$choices$first_situation + 1L]
  rows <- sequence(diff(first)[own], first[own] + 1L)
  # Amounts are solved for once, at the drawn errors, so only the utilities are needed here.
  if (!is.null(model$rule$n_forecast_errors)) everyone$rule$n_forecast_errors <- 0L
  draw <- new_sampler(given, everyone)
  answer <- answer_of_outcome(given, model)
  outcomes <- names(given$whole$model$outcomes)
  function() {
    drawn <- lapply(draw()[c("probability", "utility")], `[`, rows)
    seed <- sample.int(.Machine$integer.max, length(outcomes))[outcomes == given$outcome]
    answers <- with_simulation_seed(seed, function() answer(drawn))
    attr(answers, "seed") <- NULL
    if (model$reader$once) take_rows(answers, leading_answers(person, choices)) else answers
  }
}

# Integer for each row: who has the draws for it.
people_of_table <- function(reader, table) {
  id <- with_present_roles(reader, table)$roles$id
  if (is.null(id) || reader$clusters) return(seq_len(table$n))
  key <- sort_key(blank_as_missing(table_column(table, id)))
  match(key, sort(unique(key), na.last = TRUE))
}

# Integer for each row: the first row of its person where the outcome applies, or `NA` elsewhere.
leading_answers <- function(person, choices) {
  used <- sort(choices$obs)
  replace(rep(NA_integer_, length(person)), used, used[match(person[used], person[used])])
}

# A function from a prediction at one draw to the answers.
answer_of_outcome <- function(given, model) {
  choices <- choices_of(model)
  if (!has_probabilities(model)) return(amount_simulator(model$rule, model, given$coefficients))
  given$model$data <- given$whole$model$data$outcomes[[given$outcome]]
  answer <- answer_simulator(given, choices)
  if (is.null(choices_of(given$model)$answers)) return(answer)
  function(drawn) ranked_alternatives(answer(drawn), model$reader$answers)
}

#' Character matrix: each row's alternatives from the best on
#' @param rank Matrix of rows by alternatives.
#' @param columns Character: a name for each rank.
#' @noRd
ranked_alternatives <- function(rank, columns) {
  ranked <- matrix(NA_character_, nrow(rank), length(columns), dimnames = list(NULL, columns))
  at <- which(rank <= length(columns), arr.ind = TRUE)
  replace(ranked, cbind(at[, 1L], rank[at]), colnames(rank)[at[, 2L]])
}

#' For an outcome without probabilities: a function from a prediction at one draw to the answers
#' @param rule The outcome's `rule`.
#' @param model Its description with data.
#' @param theta Named numeric: all parameters.
#' @noRd
amount_simulator <- function(rule, model, theta) UseMethod("amount_simulator")

#' @export
amount_simulator.default <- function(rule, model, theta) {
  abort("A ", facts_of(model)$title, " cannot be simulated.")
}

# The amounts are the forecast, without further errors, from baselines that hold the drawn ones.
#' @export
amount_simulator.mdcev_rule <- function(rule, model, theta) { # nolint: object_name.
  slots <- evaluate_calls(rule$slots, theta)
  n <- length(rule$market$amounts)
  sigma <- slots[[n + 1L]]
  choices <- choices_of(model)
  known <- new_model(new_parameters(character()), list(), NULL, kernel = model$kernel)
  known$rule <- replace(rule, "slots", list(as.list(replace(slots, n + 1L, 0))))
  known$data <- c(model$data[c("choices", "observed")], list(dense = list()))
  function(drawn) {
    known$data$offset <- drawn$utility + sigma *
      errors_of_goods(choices, slots[-seq_len(2L * n + 1L)], n)
    amounts <- predict_population(known, numeric(), rum_draws(1L))$probability
    in_data_order(amounts, choices_of(model))
  }
}

#' Numeric, parallel to `choices$row`: extreme value errors, which a stable variable ties in a nest
#' @param nesting Numeric: the nest of each of the `n` goods, and then the nests' parameters.
#' @noRd
errors_of_goods <- function(choices, nesting, n) {
  error <- -log(stats::rexp(length(choices$row)))
  thetas <- nesting[-seq_len(n)]
  for (k in which(thetas < 1)) {
    theta <- thetas[[k]]
    angle <- stats::runif(n_situations(choices), 0, pi)
    shared <- theta * log(sin(theta * angle)) - log(sin(angle)) +
      (1 - theta) * log(sin((1 - theta) * angle) / stats::rexp(length(angle)))
    own <- nesting[choices$alt] == k
    error[own] <- theta * error[own] + shared[situation_of_rows(choices)[own]]
  }
  error
}

#' @export
amount_simulator.normal_rule <- function(rule, model, theta) { # nolint: object_name.
  sigma <- evaluate_calls(rule$slots, theta)
  function(drawn) {
    answers <- stats::rnorm(length(drawn$utility), drawn$utility, sigma)
    as.vector(in_data_order(answers, choices_of(model)))
  }
}
