#' Fit several outcomes in one likelihood
#'
#' For hybrid choice models, whose latent variables explain both choices and answers to questions of
#' attitude; for revealed and stated choices together; and for any other outcomes that share
#' parameters, draws or classes. A person's likelihood is the mean, over their draws, of the product
#' of all their outcomes. Formulas, draws and classes are as in [rum_utilities()].
#'
#' @section Latent variables:
#' `define` names expressions, which the outcomes and other definitions may use. A latent variable
#' is one that holds a draw, as in `~ g_age * age + eta`. It has no scale or mean of its own, so fix
#' them: give the draw no coefficient, or one indicator the loading 1; and leave out the constant,
#' or that of one indicator. A warning names a latent variable for which this was not done. Its sign
#' is arbitrary too, and follows the starting values: start one loading away from 0.
#'
#' Whatever is constant for a person is computed once for that person and draw, and an outcome that
#' holds no draw once for that person. Summaries such as `mean(age)` in a definition are taken over
#' the rows of `data`, and are the same in every outcome.
#'
#' @section Missing values:
#' A missing answer, or a missing value that an outcome needs, drops that answer alone. The person's
#' other outcomes still count.
#'
#' @section Results:
#' [summary.rum()] groups the parameters by outcome and gives each outcome's part of the fit.
#' [predict.rum()], [shares()], [elasticities()] and [simulate.rum()] take an `outcome`, by default
#' the first. [conditionals()] gives each person's latent variables. `nobs()` counts the rows that
#' hold an answer.
#'
#' @inheritParams rum_utilities
#' @param outcomes A named list of [outcomes].
#' @param data A data frame in which each row holds a choice or answers.
#' @param start Named numeric vector: the parameters of the formulas and their starting values. It
#'   may also set those that the outcomes add.
#' @param per_obs Character: the draws that vary between a person's rows. If others do not, each
#'   belongs to one outcome.
#' @param scale String: a column that puts rows in groups. The utilities of the choices in each
#'   group but the first are multiplied by a parameter `scale.<group>`. Or a formula, as in [rum()].
#' @param frequency String: a column with the number of equal rows that each row stands for.
#' @return An object of class `"rum"`.
#' @seealso `vignette("hybrid")`
#' @examples
#' # Simulated data: an attitude affects five choices and two answers of each person.
#' set.seed(1)
#' people <- data.frame(id = 1:300, age = rnorm(300))
#' attitude <- 0.5 * people$age + rnorm(300)
#' people$q1 <- findInterval(attitude + rlogis(300), c(-1, 0, 1)) + 1
#' people$q2 <- 3 + 0.8 * attitude + rnorm(300)
#' trips <- cbind(people[rep(1:300, 5), ], time_a = runif(1500), time_b = runif(1500))
#' lead <- 3 * (trips$time_b - trips$time_a) + attitude[trips$id]
#' trips$choice <- ifelse(lead + rlogis(1500) > 0, "a", "b")
#'
#' fit <- rum_joint(
#'   list(
#'     route = outcome_choice("choice", list(a = ~ b * time_a + lambda * green, b = ~ b * time_b)),
#'     worry = outcome_ordered("q1", ~ zeta1 * green, once = TRUE),
#'     donates = outcome_normal("q2", ~ mu2 + zeta2 * green, once = TRUE)
#'   ),
#'   trips, id = "id", random = c(eta = "normal"), define = list(green = ~ g_age * age + eta),
#'   start = c(b = 0, lambda = 1, zeta1 = 1, mu2 = 0, zeta2 = 1, g_age = 0), draws = 128
#' )
#' summary(fit)
#' @export
rum_joint <- function(outcomes, data, start, id = NULL, random = NULL, define = NULL, ...,
                      per_obs = NULL, discrete = NULL, weights = NULL, subset,
                      na.action, # nolint: object_name_linter.
                      classes = NULL, scale = NULL, draws = rum_draws(), fixed = NULL, lower = NULL,
                      upper = NULL, constraints = NULL, control = rum_control(), prior = NULL,
                      mcmc = NULL, frequency = NULL) {
  if (any(missing(outcomes), missing(data), missing(start))) {
    abort("`rum_joint()` needs `outcomes`, `data` and `start`.")
  }
  refuse_arguments(match.call(expand.dots = FALSE)$..., "rum_joint", outcome_only_arguments)
  check_quoted(c("id", "weights", "scale", "frequency"))
  check_outcomes(outcomes)
  args <- mget(c(utility_arguments, "frequency"))
  if (!missing(subset)) args$keep <- rows_to_keep(substitute(subset), data, parent.frame())
  if (!missing(na.action)) args$na_action <- na.action
  built <- outcomes_model(outcomes, data, args, parent.frame())
  estimate(built$model, draws, control, match.call(), built$data, prior, mcmc)
}

outcome_only_arguments <- c(
  nests = "give them to `outcome_choice()`", avail = "give it to `outcome_choice()`",
  link = "give it to each outcome", codes = "give them to `outcome_choice()`",
  obs = "each row of `data` is one choice or answer",
  correlated = "put one draw in several definitions, as in `s21 * z1 + z2`"
)
