# Answers that are more than one choice, and repeated situations, as the likelihood takes them.
#
# A description holds questions, which predictions use. Its likelihood holds their stages, each a
# situation with one choice, so no kernel knows of them.
#
# | answers        | the stages of a question                                             |
# | ranks          | each ranked row, among those from it on                              |
# | dual_response  | the same, for the ranks that `read_dual_response()` gives            |
# | best_worst     | the best; then the worst among the rest, on minus the utilities      |
# | marginal       | the same, with the worst among all                                   |
# | pairs          | the best and the worst, among all ordered pairs, on their difference |
# | counts         | each row that somebody chose, as often as it was                     |
#
# Ties have no stages, and those of many alternatives would fill the memory. Such questions stay
# whole, for the kernels of src/kernel/question.h.

max_stage_rows <- 5e7

answer_titles <- c(
  ranks = "rank-ordered", best_worst = "best-worst", pairs = "paired best-worst",
  marginal = "marginal best-worst", dual_response = "dual-response"
)

# `NULL` for one choice. A model without answers knows their kind from its formula.
answer_kind <- function(model) choices_of(model)$answers$kind %||% model$reader$spec$survey$kind

has_stages <- function(choices) !is.null(choices$answers) || !is.null(choices$frequency)

# Whether each choice that a question counts was made by another person, of whom nothing is known.
counts_strangers <- function(model) {
  choices <- choices_of(model)
  !is.null(choices$answers$count) && is_mixture(model) && !is_panel(choices)
}

refuse_strangers <- function(model) {
  if (!counts_strangers(model)) return(invisible())
  abort("Without `id`, `counts()` are the choices of many people, and none can be conditioned on.")
}

#' The stages as `choices`, without their rows
#'
#' `question` is each stage's situation, and `lead` the place there of its chosen row. A person of a
#' mixture has one weight, so what they repeat is laid out again; elsewhere it is weighted.
#' `copies` is the number of people that a stage stands for.
#' @param model A model description with data.
#' @param mixture Logical: whether the model is a mixture, or part of one.
#' @noRd
stage_choices <- function(model, mixture = is_mixture(model)) {
  choices <- choices_of(model)
  if (!has_stages(choices)) return(choices)
  stages <- if (stays_whole(model)) {
    size <- as.double(situation_sizes(choices))
    list(question = seq_along(size), lead = rep(1L, length(size)), size = size)
  } else {
    stages_of_questions(choices)
  }
  times <- (stages$count %||% rep(1, length(stages$question))) *
    (choices$frequency[stages$question] %||% 1)
  weight <- sampling_weights(choices)
  if (mixture && !is.null(choices$id)) {
    check_stage_rows(sum(times * stages$size), choices)
    stages <- lapply(stages, rep, times)
    weight <- weight[stages$question]
  } else {
    check_stage_rows(sum(stages$size), choices)
    weight <- if (!is.null(choices$weight)) times * (weight[stages$question] %||% 1)
  }
  question <- stages$question
  strangers <- counts_strangers(model)
  ends <- c(0L, cumsum(tabulate(question, n_situations(choices))))
  list(
    question = question, lead = stages$lead, second = stages$second,
    alternatives = choices$alternatives,
    first_row = c(0L, cumsum(as.integer(stages$size))),
    first_situation = if (strangers) 0:length(question) else ends[choices$first_situation + 1L],
    weight = weight, copies = copies_of_people(choices)[question], obs = choices$obs[question],
    id = choices$id, cluster = if (strangers) question else choices$cluster
  )
}

# A list of each stage's `question`, `lead` and `size`, and for counts its `count`.
stages_of_questions <- function(choices) {
  answers <- choices$answers
  size <- as.double(situation_sizes(choices))
  if (!is.null(answers$count)) {
    at <- which(answers$count > 0)
    question <- situations_at(at, choices)
    lead <- at - choices$first_row[question]
    return(list(question = question, lead = lead, size = size[question], count = answers$count[at]))
  }
  kind <- answers$kind %||% "choice"
  part <- answers$part %||% integer(length(size))
  depth <- switch(kind, pairs = 1L, marginal = 2L - part %in% 1:2, answers$depth %||% 1L)
  depth <- pmax(pmin(depth, size - (kind != "marginal")), 1L)
  skipped <- kind == "dual_response" & part == 2L
  depth[skipped] <- 1L
  question <- rep.int(seq_along(size), depth)
  number <- sequence(depth) + skipped[question]
  lead <- replace(number, part[question] == 3L, 1L)
  list(
    question = question, lead = lead, second = number == 2L | part[question] == 2L,
    size = switch(kind,
      pairs = size * (size - 1), marginal = size[question], size[question] - lead + 1
    )
  )
}

check_stage_rows <- function(n, choices) {
  if (n <= max(max_stage_rows, length(choices$row))) return(invisible())
  abort(
    "Laid out as single choices, the answers would take ", big_number(n), " rows, and the limit ",
    "is ", big_number(max_stage_rows), "."
  )
}

#' The model with a situation for each stage
#' @param model A model description with data.
#' @noRd
staged_model <- function(model, mixture = is_mixture(model)) {
  choices <- choices_of(model)
  if (!has_stages(choices)) return(model)
  whole <- stays_whole(model)
  stages <- stage_choices(model, mixture)
  if (whole) model <- with_question_kernel(model)
  question <- stages$question
  stage <- situation_of_rows(stages)
  before <- choices$first_row[question][stage]
  size <- situation_sizes(choices)[question][stage]
  place <- sequence(situation_sizes(stages)) - 1L
  kind <- (if (!whole) choices$answers$kind) %||% "choice"
  at <- before + 1L +
    if (kind == "pairs") place %/% (size - 1L) else (place + stages$lead[stage] - 1L) %% size
  people <- if (counts_strangers(model)) question else seq_len(n_people(choices))
  data <- data_at(model$data, at, question, people)
  data$choices <- c(stages, list(row = dense_rows(model$data)[at], alt = choices$alt[at]))
  if (kind %in% c("best_worst", "marginal")) data <- negate_rows(data, stages$second[stage])
  if (kind == "pairs") {
    other <- before + 1L + place %% (size - 1L)
    data <- subtract_rows(data, model$data, other + (other >= at))
  }
  if (!is.null(model$stage_scales)) data$scale <- scale_of_stages(model, data$scale, stages$lead)
  model$data <- data
  model
}

#' Linear utilities with the opposite sign in some rows
#' @param negated Logical, parallel to `choices$row`.
#' @noRd
negate_rows <- function(data, negated) {
  sign <- 1 - 2 * negated
  data$dense <- lapply(data$dense, function(x) sign * x[data$choices$row])
  data$choices$row <- seq_along(sign)
  data$indexed <- lapply(data$indexed, scale_indexed, sign)
  if (!is.null(data$offset)) data$offset <- sign * data$offset
  data
}

#' Linear utilities less those of other rows
#' @param whole The data of the questions.
#' @param other Integer: a position in the rows of `whole` for each row of `data`.
#' @noRd
subtract_rows <- function(data, whole, other) {
  data$dense <- lapply(data$dense, function(x) x[data$choices$row] - x[dense_rows(whole)[other]])
  data$choices$row <- seq_along(other)
  subtracted <- lapply(whole$indexed, lapply, `[`, other)
  data$indexed <- c(data$indexed, lapply(subtracted, scale_indexed, rep(-1, length(other))))
  if (!is.null(data$offset)) data$offset <- data$offset - whole$offset[other]
  data
}

scale_indexed <- function(term, factor) list(coef = term$coef, value = factor * (term$value %||% 1))

#' Sums a matrix with a row for each of the engine's people into one with a row for each of the
#' description's: a person of a mixture, and otherwise a question
#' @param model A model description with data.
#' @noRd
sum_stages <- function(x, model) {
  if (has_aggregates(model) && !is_mixture(model)) {
    choices <- choices_of(model)
    return(as.matrix(x)[aggregate_numbers(choices), , drop = FALSE] * choices$aggregate$closes)
  }
  if (is.null(choices_of(model)$answers) || is_mixture(model) && !counts_strangers(model)) {
    return(x)
  }
  rowsum(x, stage_choices(model)$question, reorder = FALSE)
}

#' The model with questions in place of stages, as predictions take it
#' @param model A model description with data.
#' @noRd
unstaged_model <- function(model) {
  model$data$choices[c("answers", "frequency", "aggregate")] <- NULL
  model
}

#' The model as its first choice is asked, which for a dual response is without the opt-out
#' @param model A model description with data.
#' @noRd
first_choice_model <- function(model) {
  if (!identical(model$reader$spec$survey$kind, "dual_response")) return(model)
  never <- -1e100
  model$data$offset <- (model$data$offset %||% 0) + never * is_outside(choices_of(model))
  model
}

#' Refuses the models under which the stages are not the answer's likelihood
#' @param model A model description with data.
#' @noRd
check_answers <- function(model) {
  choices <- choices_of(model)
  answers <- choices$answers
  if (!is.null(model$sample) && (!is.null(answers) || !is.null(choices$outside))) {
    abort("Sampled alternatives need one choice in each situation, and no `outside`.")
  }
  if (!is.null(choices$outside) && !is.null(model$nests$column)) {
    abort("No column is read for the `outside` alternative, so give `nests` as a list.")
  }
  if (!is.null(answers$count)) check_counts(model)
  kind <- answer_kind(model)
  if (isTRUE(kind %in% names(answer_titles))) check_logit_stages(model, answer_titles[[kind]])
}

check_logit_stages <- function(model, title) {
  nested <- !is.null(model$nests) && answer_kind(model) != "ranks"
  if (nested || !facts_of(model)$is_logit) {
    abort(
      "A ", title, " model is a product of logits, so it takes no ", if (nested) "`nests` and no ",
      "other `link`. For correlated alternatives, give them a random coefficient."
    )
  }
  if (!is.null(choices_of(model)$answers$tied) && length(c(model$nests, model$stage_scales)) > 0L) {
    abort("Ranks that are tied, but for the last, take no `nests` and no `stage_scales`.")
  }
  if (isTRUE(model$tape$situation_draws) && !is.null(choices_of(model)$id)) {
    abort("A ", title, " model cannot have draws both for people and for their situations.")
  }
}

check_counts <- function(model) {
  choices <- choices_of(model)
  if (choices$answers$whole || !is_mixture(model) || is.null(choices$id)) return(invisible())
  abort(
    "With random coefficients or classes and an `id`, `counts()` are one person's repeated ",
    "choices, and must be whole numbers. For the shares of a population, leave `id` out."
  )
}

# Stages are quicker, with their fused kernel and exact Hessian, until they have this many times the
# rows of their questions.
most_stage_growth <- 8

stays_whole <- function(model) {
  choices <- choices_of(model)
  answers <- choices$answers
  if (!isTRUE(answers$kind %in% c("ranks", "counts", "pairs"))) return(FALSE)
  if (length(c(answers$tied, answers$part)) > 0L) return(TRUE)
  plain <- all(
    is.null(answers$staged), model$kernel == "logit", is.null(model$nests),
    is.null(model$stage_scales), !counts_strangers(model)
  )
  plain && sum(stages_of_questions(choices)$size) > most_stage_growth * length(choices$row)
}
