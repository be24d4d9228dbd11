# A fit in words: its model, its answers and its draws.

#' String: the kind of model, as in "Mixed nested logit"
#' @param model A model description.
#' @noRd
model_title <- function(model) {
  outcomes <- outcomes_of(model)
  hybrid <- length(outcomes) > 1L && !is.null(model$definitions)
  mixed <- has_random_terms(model) || isFALSE(model$classes$latent)
  title <- paste(c(
    if (has_latent_classes(model)) "latent class", if (mixed && !hybrid) "mixed",
    if (length(outcomes) == 1L) outcome_title(outcomes[[1L]]),
    if (length(outcomes) > 1L) paste(if (hybrid) "hybrid" else "joint", "model")
  ), collapse = " ")
  paste0(toupper(substr(title, 1L, 1L)), substring(title, 2L))
}

outcome_title <- function(model) {
  graph <- model$data$graph
  kernel <- if (is.null(model$nests) || identical(model$nests$names, character())) {
    facts_of(model)$title
  } else if (graph$tree) {
    "nested logit"
  } else if (all(model$nests$parent[!is.na(model$nests$nest)] == length(graph$inward))) {
    "cross-nested logit"
  } else {
    "network GEV"
  }
  paste(c(
    if (isFALSE(graph$homogeneous)) "non-normalised",
    answer_titles[names(answer_titles) %in% answer_kind(model)], kernel,
    if (is_wtp_space(model)) "in willingness-to-pay space",
    if (!is.null(graph$bias)) "with selection bias"
  ), collapse = " ")
}

#' Character: lines on the model, the data and the draws
#' @param fit A `"rum"` object.
#' @noRd
describe_fit <- function(fit) {
  c(
    describe_model(fit$model), if (is_simulated(fit$model)) describe_draws(fit),
    if (!is.null(fit[["prior"]])) "Posterior mode, with errors from the curvature there"
  )
}

describe_model <- function(model) {
  choices <- choices_of(model)
  people <- if (!is.null(choices$id)) paste(" by", count_of(n_people(choices), "person", "people"))
  sets <- answer_sets(model)
  c(
    paste0(
      model_title(model), ": ", describe_answers(sets, people),
      if (!is.null(sampling_weights(choices))) ", weighted"
    ),
    describe_missing(sets), model$sample$description
  )
}

# List: the `choices` of each outcome.
answer_sets <- function(model) lapply(outcomes_of(model), choices_of)

#' @param sets List: the `choices` of each outcome.
#' @param people `NULL`, or a phrase on who answered.
#' @noRd
describe_answers <- function(sets, people) {
  n <- sum(vapply(sets, n_observations, 0))
  choices <- sets[[1L]]
  size <- length(choices$alternatives)
  answers <- paste0(count_of(n, "answer"), people)
  if (length(sets) > 1L) return(paste(answers, "to", length(sets), "outcomes"))
  if (isTRUE(choices$ordered)) return(paste(answers, "on", size, "levels"))
  if (size == 1L) return(answers)
  noun <- if (is.null(choices$answers) || isTRUE(choices$answers$whole)) "choice" else "question"
  paste0(count_of(n, noun), people, " among ", count_of(size, "alternative"))
}

describe_missing <- function(sets) {
  missing <- vapply(sets, function(choices) choices$dropped[["missing"]] %||% 0L, 0)
  if (all(missing == 0)) return(NULL)
  if (length(sets) == 1L) {
    return(paste(count_of(missing, "situation"), "dropped for missing values"))
  }
  counts <- paste(big_number(missing), "of", names(sets))[missing > 0]
  paste("Answers dropped for missing values:", enumerate(counts, 12L, ""))
}

describe_points <- function(model, draws) {
  if (has_random_terms(model)) format(draws) else sub("per person", "per choice", format(draws))
}

describe_draws <- function(fit) {
  paste0(
    describe_points(fit$model, fit$draws),
    if (isTRUE(fit$raised_draws)) paste0(" (raised from ", big_number(rum_draws()$n), ")"),
    if (fit$n_centred > 0L) {
      paste(", with importance sampling for", count_of(fit$n_centred, "person", "people"))
    },
    if (fit$draws$correct_bias) ", corrected for bias"
  )
}

#' Character: a line for each distinct prior of a fit, with the parameters that have it
#' @noRd
describe_priors <- function(fit) {
  prior <- fit[["prior"]]
  if (is.null(prior)) return(NULL)
  table <- prior$table[prior$table$family != "flat", ]
  number <- function(x) trimws(formatC(x, digits = 3L, format = "fg"))
  both <- sprintf("(%s, %s)", number(table$location), number(table$scale))
  law <- paste0(table$family, ifelse(table$family == "uniform", "", both))
  heavy <- table$family == "half_t"
  law[heavy] <- sprintf("t(df %g, scale %s)", half_t_df, number(table$scale[heavy]))
  own <- split(table$name, factor(law, unique(law)))
  blocks <- vapply(prior$blocks, function(block) {
    scale <- diag(block$scale)
    coefs <- paste("covariance of", toString(coef_names(fit$model)[block$coef]))
    sprintf(
      "%s: %s(df %g, scale %s)", if (length(scale) > 1L) coefs else prior$table$name[block$at],
      covariance_titles[[block$kind]], block$df,
      toString(number(if (all(scale == scale[1L])) scale[1L] else scale))
    )
  }, "")
  c(sprintf("%s: %s", vapply(own, toString, ""), names(own)), unique(blocks))
}
