# How well a fit predicts choices that it has not seen.

#' Cross-validation by person
#'
#' Splits the people at random into folds. For each fold, the model is fitted to the other people,
#' starting from the estimates, and scored on those held out. Without `id`, choice situations are
#' split. The folds depend on `seed` and the number of people alone, so models of the same data get
#' the same folds; R's random state is not used, and `workers` do not change the result.
#'
#' Nothing is known of the people held out, so their predictions are the population's. To hold out
#' some questions of each person instead, fit without these, and use `conditional = TRUE` in
#' [predict.rum()]. Progress is shown if the fit's [rum_control()] has `verbose`.
#' @param fit A `"rum"` object.
#' @param folds Whole number, at most that of the people.
#' @param seed Whole number that selects the folds.
#' @param workers `NULL`, or a cluster from [parallel::makeCluster()] that shares the folds.
#' @param outcome For [rum_joint()]: the outcome whose hit rate is given; by default the first.
#' @return A data frame with a row for each `fold`: the `n` observations held out, as [nobs()]
#'   counts them; their weighted `loglik`; and `hit_rate`, the weighted share of first choices that
#'   went to the most likely alternative. A fold whose fit fails or does not converge has `NA`, with
#'   a warning.
#' @seealso `newdata` in [logLik.rum()], for one holdout sample.
#' @examples
#' fit <- rum(choice ~ gcost + wait, travel_mode, obs = "obs", alt = "alt")
#' cross_validate(fit)
#' sum(cross_validate(update(fit, . ~ . | income))$loglik)
#' @export
cross_validate <- function(fit, folds = 5, seed = 1, workers = NULL, outcome = NULL) {
  fit <- check_maximum(fit, "cross_validate")
  choices <- choices_of(fit$model)
  check_copies(choices, "Cross-validation")
  n <- n_respondents(choices)
  if (n < 2L) abort("Cross-validation needs at least two people.")
  folds <- check_count(folds, "folds", min = 2L, max = n)
  seed <- check_seed(seed)
  fold <- rep_len(seq_len(folds), n)[order(rum_points(n, 1L, "mc", seed))]
  scored <- outcome_to_forecast(fit, outcome, answered = TRUE)
  scored <- if (!is.null(scored[["whole"]])) scored$model
  scores <- map_refits(fit, folds, "Folds", workers, "score_fold", fold, scored)
  problems <- unlist(lapply(scores, attr, "problem"))
  if (length(problems) > 0L) {
    warn(
      "The fit failed in ", length(problems), " of ", folds, " folds. In the first: ", problems[1L]
    )
  }
  data.frame(fold = seq_len(folds), do.call(rbind, scores))
}

#' Named numeric: one row of `cross_validate()`, with the attribute `problem` if the fit failed
#' @param number Integer: the fold that is held out.
#' @param fold Integer: each respondent's.
#' @param scored `NULL`, or the outcome of a joint model whose hits are counted.
#' @noRd
score_fold <- function(number, fit, fold, scored) {
  held <- data_of_respondents(fit$model$data, which(fold == number))
  n <- n_observations(held$choices)
  again <- refit_respondents(fit, which(fold != number))
  if (is.character(again)) return(structure(c(n = n, loglik = NA, hit_rate = NA), problem = again))
  given <- as_model(again)
  given$model$data <- held
  if (!is.null(scored)) {
    own <- which(person_labels(scored$data$choices) %in% person_labels(held$choices))
    scored$data <- data_of_people(scored$data, own)
  }
  c(
    n = n, loglik = loglik_at(given, model = given$model),
    hit_rate = hit_rate(if (is.null(scored)) given else part_of(given, scored))
  )
}

#' @param given A `"rum_model"` of one outcome, with the data to predict.
#' @noRd
hit_rate <- function(given) {
  model <- given$model
  choices <- choices_of(model)
  if (!has_probabilities(model) || n_situations(choices) == 0L) return(NA_real_)
  best <- best_rows(new_predictor(given, first_choice_model(model))()$probability, choices)
  stats::weighted.mean(first_choices(choices)[best], weights_or_ones(choices), na.rm = TRUE)
}
