#' Each person's coefficients, given their choices
#'
#' The mean and standard deviation of each coefficient among people who would make the choices that
#' a person made: their posterior distribution at the estimates, on the fit's draws; or after
#' `mcmc`, over their own draws. In willingness-to-pay space the coefficients are the values and the
#' scale.
#'
#' In a model with `define`, each definition that holds a person's draws and is the same in all
#' their rows, such as a latent variable, takes the place of the coefficients that hold those draws.
#' In a joint model, all of a person's outcomes count.
#' @param fit A `"rum"` object with random coefficients or classes.
#' @return A list of the matrices `mean` and `sd`, with a row for each person, named by `id`, and a
#'   column for each coefficient that varies. For a panel of choices it also has `rlh`: each
#'   person's geometric mean chance of their choices, as `conditional = TRUE` predicts them.
#' @seealso [class_probabilities()], and `conditional = TRUE` in [predict.rum()]
#' @examples
#' fit <- rum(
#'   choice ~ pf + cl + loc + wk + tod + seas | 0, electricity, obs = "obs", alt = "alt", id = "id",
#'   random = c(cl = "normal", loc = "normal"), draws = 128
#' )
#' people <- conditionals(fit)
#' head(people$mean)
#' colMeans(people$sd)
#' @export
conditionals <- function(fit) {
  given <- model_to_forecast(fit)
  coefs <- check_varying(given)
  choices <- choices_of(given$model)
  defined <- if (!is.null(given$model$definitions)) definition_moments(given)
  if (!is.null(defined$mean)) coefs <- undefined_coefs(given$model, coefs)
  own <- if (length(coefs) > 0L) posterior_moments(given)
  fragments <- if (!is_joint(given$model) &&
    !is_linear(given$model)) coefficient_terms(given$model)$shared
  warn_partial(coef_names(given$model)[coefs[fragments[coefs]]], "See `part_worths()`.")
  moments <- lapply(c(mean = "mean", square = "square"), function(name) {
    x <- cbind(defined[[name]], own[[name]][, coefs, drop = FALSE])
    rownames(x) <- as_labels(person_labels(choices))
    x
  })
  found <- list(mean = moments$mean, sd = sqrt(pmax(moments$square - moments$mean^2, 0)))
  found$rlh <- root_likelihoods(replace(given, "caveat", list(NULL)))
  found
}

# Named numeric: each person's geometric mean chance of their first choices, given their own tastes.
# `NULL` unless the first outcome is a panel of choices.
root_likelihoods <- function(given) {
  people <- as_labels(person_labels(choices_of(given$model)))
  given <- outcome_to_forecast(given, NULL, answered = TRUE)
  model <- given$model
  choices <- choices_of(model)
  if (!has_probabilities(model) || is.null(choices$id) || !is.null(model$sample)) return(NULL)
  chance <- new_predictor(given, first_choice_model(model), TRUE)()$probability
  count <- (choices$answers$count %||% first_choices(choices)) *
    (choices$frequency[situation_of_rows(choices)] %||% 1)
  count[is.na(count)] <- 0
  sums <- rowsum(cbind(ifelse(count > 0, count * log(chance), 0), count), person_of_rows(choices))
  stats::setNames(exp(sums[, 1L] / sums[, 2L])[match(people, as_labels(choices$id))], people)
}

#' Each person's posterior `mean` and mean `square` of every coefficient, as matrices
#'
#' In willingness-to-pay space, the coefficients are the values and the scale.
#' @param given A `"rum_model"` with random coefficients or classes.
#' @noRd
posterior_moments <- function(given) {
  refuse_strangers(given$model)
  if (has_own_draws(given)) return(sampled_moments(given))
  problem <- problem_of(given)
  expected(given, function(theta) moments_at(problem, theta))
}

# The sampler has summed those of the coefficients that differ between its chains' lanes.
sampled_moments <- function(given) {
  model <- given$model
  people <- given$posterior$people
  laws <- coefficient_laws(model, kinds = seq_len(nrow(people$mean)))(given$coefficients)
  shares <- own_draws_at(given, given$coefficients)$shares
  own <- seq_len(ncol(people$mean))
  power <- function(n) {
    Reduce(`+`, Map(function(law, share) share * law$location^n, laws, matrix_columns(shares)))
  }
  total <- list(mean = power(1), square = power(2))
  total$mean[, own] <- people$mean * rep(law_signs(model)[own], each = nrow(shares))
  total$square[, own] <- people$square
  total
}

moments_at <- function(problem, theta) {
  model <- problem$model
  slots <- problem_slots(problem, theta[problem$free])
  shares <- posterior_shares(problem, theta[problem$free])
  kinds <- kinds_of_people(model)
  laws <- coefficient_laws(model, kinds = kinds)(theta)
  varying <- if (has_random_terms(model)) seq_along(model$link)
  engine <- problem$now$likelihood$engine
  total <- list(mean = 0, square = 0)
  for (class in seq_len(ncol(shares))) {
    mean <- laws[[class]]$location[kinds, , drop = FALSE]
    square <- mean^2
    if (length(varying) > 0L) {
      both <- .Call(ffi_moments, engine, slots, whole_plan(problem), class - 1L)
      mean[, varying] <- t(both[2L * varying - 1L, , drop = FALSE] * law_signs(model)[varying])
      square[, varying] <- t(both[2L * varying, , drop = FALSE])
    }
    total <- Map(function(sum, term) sum + shares[, class] * term, total, list(mean, square))
  }
  total
}
