#' Likelihood ratio tests
#'
#' Tests each fit against the one before it. One of each pair must be a special case of the other,
#' which is not checked. A single fit is tested against equal probabilities.
#'
#' Where the smaller model lies on a bound of the larger (a spread of 0, a `lambda` of 1), the p
#' value is too large. The test does not hold between numbers of latent classes, or for weighted
#' data; both give a warning.
#' @param object,... `"rum"` objects, fitted to the same choices.
#' @return A data frame of class `"anova"`, with a row for each model.
#' @seealso [iia_test()], [equality_tests()]
#' @examples
#' logit <- rum(choice ~ gcost + wait, travel_mode, obs = "obs", alt = "alt")
#' anova(logit, update(logit, nests = list(ground = c("train", "bus", "car"))))
#' @export
anova.rum <- function(object, ...) {
  fits <- list(object, ...)
  fits[names(fits) %in% "test"] <- NULL
  if (!all(vapply(fits, inherits, NA, "rum"))) abort("`anova()` compares models fitted by rumfit.")
  fits <- lapply(fits, check_maximum, "anova")
  check_comparable(fits)
  loglik <- vapply(fits, `[[`, 0, "loglik")
  df <- vapply(fits, degrees_of_freedom, 0)
  titles <- vapply(fits, function(fit) {
    paste0(model_title(fit$model), ", ", deparse1(formula.rum(fit)))
  }, "")
  if (length(fits) == 1L) {
    if (is.na(null_loglik(object$model))) {
      abort(
        "Amounts have no model of equal probabilities to test against. Give `anova()` two fits."
      )
    }
    loglik <- c(null_loglik(fits[[1L]]$model), loglik)
    df <- c(0, df)
    titles <- c("Equal probabilities", titles)
  }
  extra <- c(NA, diff(df))
  statistic <- ifelse(extra == 0, NA, 2 * c(NA, diff(loglik)) * sign(extra))
  if (any(statistic < -1e-3, na.rm = TRUE)) {
    warn("A model with more parameters fits worse: it is not at its maximum, or not nested.")
  }
  table <- data.frame(
    Parameters = df, logLik = loglik, Df = abs(extra), Chisq = statistic,
    "Pr(>Chisq)" = stats::pchisq(statistic, abs(extra), lower.tail = FALSE), check.names = FALSE,
    row.names = NULL
  )
  heading <- c("Likelihood ratio tests\n", paste0("Model ", seq_along(titles), ": ", titles))
  structure(table, heading = heading, class = c("anova", "data.frame"))
}

# Numbers that are the same for outcomes with the same answers.
outline_answers <- function(model) {
  choices <- staged_model(model)$data$choices
  weight <- weights_or_ones(choices)
  chosen <- as.vector(rowsum(weight, choices$alt[leading_rows(choices)]))
  amounts <- if (facts_of(model)$absolute) sum(unlist(model$data$observed[1L]))
  c(sum(weight * situation_sizes(choices)), sort(chosen[chosen > 0]), amounts)
}

check_comparable <- function(fits) {
  outline <- lapply(
    fits, function(fit) unlist(lapply(unname(outcomes_of(fit$model)), outline_answers))
  )
  if (!all(vapply(outline, function(x) isTRUE(all.equal(x, outline[[1L]])), NA))) {
    abort(
      "The models were not fitted to the same choices and weights. They have ",
      enumerate(big_number(vapply(fits, nobs.rum, 0)), quote = ""), " situations."
    )
  }
  if (length(unique(vapply(fits, function(fit) n_classes(fit$model), 0L))) > 1L) {
    warn("Between numbers of classes the likelihood ratio is not chi-squared. Compare `BIC()`.")
  }
  warn_if_weighted(fits[[1L]])
}

warn_if_weighted <- function(fit) {
  choices <- choices_of(fit$model)
  if (isFALSE(choices$answers$whole)) warn("The test holds for counts, but not for shares.")
  if (all(sampling_weights(choices) == 1)) return(invisible())
  warn("The test holds for weights that count repeated choices, but not for sampling weights.")
}
