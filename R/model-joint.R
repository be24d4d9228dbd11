# A joint model: several outcomes to a person, which share parameters, draws and classes.
#
# `model$outcomes` is a named list of descriptions of one outcome each, without readers or data. The
# joint model's coefficients and kernel slots are all of theirs. Its `choices` have a situation for
# each row of the table that holds an answer. `data$outcomes` are the outcomes' data, in which every
# person appears, maybe without a situation; and `data$answered` says for each outcome which of the
# joint model's situations it has.
#
# `model$person` may describe a program that runs once for each person and draw, on `data$person`.
# An outcome's `step` then says, for each varying coefficient, which step of it is that coefficient,
# from 0, or is -1. Such an outcome keeps its `plain` form, which needs no program, for forecasts.

is_joint <- function(model) !is.null(model$outcomes)

#' The joint model of outcomes
#' @param outcomes Named list of model descriptions with the same `shapes`.
#' @param parameters Data frame: those of all outcomes.
#' @param reader A `"joint_reader"`, whose `outcomes` are the outcomes' readers.
#' @param person `NULL`, or a description whose tape has one program.
#' @noRd
new_joint_model <- function(outcomes, parameters, reader, person = NULL) {
  model <- new_model(parameters, list(), reader, shapes = outcomes[[1L]]$shapes, kernel = "joint")
  model$constraints <- as.character(unlist(lapply(outcomes, `[[`, "constraints")))
  model$outcomes <- lapply(outcomes, function(outcome) {
    replace(outcome, c("parameters", "reader"), list(NULL))
  })
  model$person <- person
  with_joint_coefs(model)
}

# The coefficients of the person's program come first, then the outcomes' varying ones.
with_joint_coefs <- function(model) {
  parts <- c(list(model$person %||% new_model(NULL, list(), NULL)), unname(model$outcomes))
  places <- coef_places(parts)
  gather <- function(f) do.call(c, Map(f, parts, places))
  place <- gather(function(part, place) place)
  order <- order(place, na.last = NA)
  coefs <- gather(function(part, place) part$coefs)[order]
  model$coefs <- stats::setNames(coefs, make.unique(as.character(names(coefs))))
  model$link <- gather(function(part, place) part$link[!is.na(place[seq_along(part$link)])])
  model$spreads <- list(
    coef = gather(function(part, place) place[part$spreads$coef]),
    dim = gather(function(part, place) part$spreads$dim),
    value = gather(function(part, place) part$spreads$value)
  )
  model
}

#' List of integers: where each part's coefficients lie among the joint model's, or `NA`
#' @param parts List of descriptions: that of the person's program, then the outcomes.
#' @noRd
coef_places <- function(parts) {
  kind <- lapply(parts, function(part) {
    fixed <- seq_along(part$coefs) > length(part$link)
    replace(as.integer(fixed), which(part$step >= 0L), NA)
  })
  place <- rank(unlist(kind), na.last = "keep", ties.method = "first")
  unname(split(as.integer(place), factor(rep(seq_along(parts), lengths(kind)), seq_along(parts))))
}

#' List: a model's outcomes, with their readers and the data of their likelihoods
#'
#' A model that is not joint is its own only outcome, which has no name.
#' @noRd
outcomes_of <- function(model) {
  if (!is_joint(model)) return(list(model))
  Map(function(outcome, name) {
    replace(
      outcome, c("data", "reader"),
      list(model$data$outcomes[[name]], model$reader$outcomes[[name]])
    )
  }, model$outcomes, names(model$outcomes))
}

#' List of integers: where each outcome's slots lie among those of a class of the joint model
#' @param outcomes A result of `outcomes_of()`.
#' @noRd
slot_places <- function(model, outcomes) {
  sizes <- lengths(lapply(outcomes, kernel_slots))
  Map(
    function(coefs, size, before) c(replace(coefs, is.na(coefs), 1L), before + seq_len(size)),
    coef_places(c(list(model$person), outcomes))[-1L], sizes,
    length(model$coefs) + cumsum(sizes) - sizes
  )
}

#' The joint model with its data
#' @param rows A list of `choices`, `person`, `trait` and `outcomes`, the data of each outcome.
#' @noRd
with_outcome_data <- function(model, rows) {
  choices <- rows$choices
  rows$answered <- lapply(rows$outcomes, function(data) choices$obs %in% data$choices$obs)
  rows$outcomes <- Map(function(data, answered) {
    data$choices$first_situation <- c(0L, cumsum(answered))[choices$first_situation + 1L]
    data$choices[c("id", "cluster")] <- list(choices$id, choices$cluster)
    data
  }, rows$outcomes, rows$answered)
  model$data <- rows
  with_joint_rule(model)
}

with_joint_rule <- function(model) {
  add_rule(model, do.call(c, lapply(unname(outcomes_of(model)), kernel_slots)))
}

#' One outcome of a joint model as a model of its own, without data
#' @param name String.
#' @noRd
outcome_model <- function(model, name) {
  outcome <- model$outcomes[[name]]
  outcome$reader <- model$reader$outcomes[[name]]
  if (!is.null(outcome$plain)) {
    outcome$reader$plan[names(outcome$plain$plan)] <- outcome$plain$plan
    outcome[names(outcome$plain$model)] <- outcome$plain$model
    outcome[c("plain", "step")] <- NULL
  }
  outcome[c("parameters", "classes")] <- model[c("parameters", "classes")]
  outcome
}

#' A joint model with some of its outcomes, for all its people
#' @param names Character.
#' @noRd
with_outcomes <- function(model, names) {
  model$outcomes <- model$outcomes[names]
  model$data$outcomes <- model$data$outcomes[names]
  model$data$answered <- model$data$answered[names]
  with_joint_rule(with_joint_coefs(model))
}
