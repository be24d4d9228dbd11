# Who belongs to which class.

#' Class probabilities of each person
#'
#' @param fit A model with classes, from [rum()].
#' @param type String. `"posterior"` probabilities take a person's choices into account; `"prior"`
#'   ones use the membership variables alone.
#' @return A numeric matrix with a row per person and a column per class.
#' @examples
#' fit <- rum(
#'   choice ~ pf + cl + loc + wk + tod + seas | 0, electricity, obs = "obs", alt = "alt", id = "id",
#'   classes = 2
#' )
#' head(class_probabilities(fit))
#' @export
class_probabilities <- function(fit, type = c("posterior", "prior")) {
  given <- as_model(fit)
  model <- given$model
  type <- check_choice(type, c("posterior", "prior"), "type")
  if (is.null(model$classes)) abort("The model has no classes.")
  shares <- if (type == "prior") {
    prior_probabilities(model, given$coefficients)
  } else {
    refuse_strangers(model)
    problem <- problem_of(given)
    evaluate_problem(problem, problem$par, "posterior")$posterior
  }
  choices <- choices_of(model)
  dimnames(shares) <- list(person_labels(choices), paste0("class", seq_len(ncol(shares))))
  shares
}
