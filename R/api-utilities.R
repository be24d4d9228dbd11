#' Fit a discrete choice model from one utility per alternative
#'
#' For wide data, with a row per choice, and utilities of any smooth form. As in [nls()], the
#' parameters are the names in `start`. Utilities that are linear in their coefficients run on the
#' same fast code as [rum()]; others are compiled, and differentiated exactly.
#'
#' @section Utilities:
#' A name is a parameter, a draw, a column of `data`, or else an object that the formula can see.
#' Whatever holds only data is computed once, by R, so any function may appear there. It is computed
#' from the rows in which an alternative that uses it is available. Predictions keep the fit's bases
#' and summaries, as in `scale(x)`, `poly(x, 2)[, 1]` and `x / mean(x)`.
#'
#' These may hold parameters and draws:
#'
#' * `+`, `-`, `*`, `/`, `^`, `sqrt`, `exp`, `expm1`, `log`, `log1p`, `log2` and `log10`;
#' * `sin`, `cos`, `tan`, `asin`, `acos`, `atan`, `sinh`, `cosh` and `tanh`;
#' * `pnorm`, `dnorm` and `plogis`, with their location and scale, and `qlogis`;
#' * `abs`, `sign`, `pmin`, `pmax`, `ifelse`, comparisons and logic, which are differentiated piece
#'   by piece, so a threshold at which the utility jumps cannot be estimated. Around a parameter or
#'   a draw, `min`, `max` and `if` also act row by row;
#' * `gamma`, `lgamma`, `digamma` and `trigamma`, of parameters alone.
#'
#' A sum may have any length. Other operations may be nested 150 deep.
#'
#' @section Draws:
#' `random` declares standard draws: `"normal"`; `"uniform"` or `"triangular"` on (-1, 1); or, with
#' `z` normal, `"lognormal"` for `exp(z)`, `"neg_lognormal"` for `-exp(z)` and `"censored"` for
#' `max(0, z)`. The utilities say how they enter: `m + s * z` is a normal coefficient,
#' `-exp(m + s * z)` a negative lognormal one, and a draw in two coefficients correlates them. The
#' sign of a spread is arbitrary, and is reported as estimated. Start spreads away from 0.
#'
#' A draw is constant for each person of `id`, unless `per_obs` names it. If it names all, and there
#' are no classes or discrete coefficients, `id` only clusters the robust covariance. Otherwise each
#' choice's probability is a mean over draws of its own at each of the person's points: 8, or
#' `inner` of [rum_draws()]. That is slower and less accurate: look at [simulation_error()].
#'
#' @section Discrete mixtures and classes:
#' `discrete = list(b = list(b1 ~ w, 0 ~ 1 - w))` makes `b` in the utilities equal to `b1` for a
#' share `w` of people, and to 0 for the others. Values and shares are numbers or expressions in the
#' parameters. A share that is a parameter stays between 0 and 1, and shares that are all parameters
#' or numbers are constrained to sum to 1; other shares are divided by their sum. Several discrete
#' coefficients are independent, and may have 100 combinations of values. A share that is estimated
#' from 0 or 1 starts at 0.05 or 0.95 instead.
#'
#' With `classes`, every parameter that is not `common` has a copy in each class. In `start`,
#' `fixed`, `lower` and `upper`, `b` means all copies and `class2.b` one. Classes with the same
#' start are moved apart, and the fit searches from many starts, as [latent()] describes.
#'
#' @section Missing values and errors:
#' A row with a missing value in an available alternative is dropped, and the count is printed.
#' Values in unavailable alternatives are never read, nor those in a branch that the data rule out,
#' as in `ifelse(is.na(x), a, b * x)`. A utility that is not finite at the start is an error.
#' Parameters that the data cannot tell apart give a warning that names them.
#'
#' @inheritParams rum
#' @param utilities A named list of one-sided formulas, one per alternative.
#' @param data A data frame with a row per choice.
#' @param choice String: the column that says which alternative was chosen.
#' @param start Named numeric vector: the parameters and their starting values. It may also set
#'   those of `nests`, `scale` and `classes`.
#' @param codes Named vector: the value of `choice` for each alternative; by default its name.
#' @param avail A named list of one-sided formulas or column names that say whether alternatives are
#'   available. Those left out always are.
#' @param id String: the column that names the person.
#' @param random Named character vector: the distribution of each standard draw.
#' @param link String: `"logit"`, `"probit"` or `"heteroscedastic"`. See [links].
#' @param ... Must be empty; the arguments after it are given by name.
#' @param per_obs Character: the draws that vary between a person's choices.
#' @param discrete A named list: for each discrete coefficient, a list of formulas `value ~ share`.
#' @param nests A named list of alternatives, or the result of [nesting()].
#' @param fixed,lower,upper Named numeric vectors: values to hold, and bounds. A parameter in
#'   `fixed` need not be in `start`.
#' @param define A named list of one-sided formulas, whose names the utilities and other definitions
#'   may use; see [rum_joint()].
#' @return An object of class `"rum"`. Results with a value for each row of long data, such as
#'   probabilities, run through all rows for the first alternative, then for the second, and so on.
#' @examples
#' wide <- reshape(
#'   travel_mode[c("obs", "alt", "gcost", "wait", "income")], direction = "wide", idvar = "obs",
#'   timevar = "alt", v.names = c("gcost", "wait")
#' )
#' wide$mode <- travel_mode$alt[travel_mode$choice == 1]
#'
#' # The effect of cost is a power of income.
#' fit <- rum_utilities(
#'   list(
#'     air = ~ a_air + b_cost * (income / 35)^power * gcost.air + b_wait * wait.air,
#'     train = ~ a_train + b_cost * (income / 35)^power * gcost.train + b_wait * wait.train,
#'     bus = ~ a_bus + b_cost * (income / 35)^power * gcost.bus + b_wait * wait.bus,
#'     car = ~ b_cost * (income / 35)^power * gcost.car
#'   ),
#'   wide, choice = "mode",
#'   start = c(a_air = 0, a_train = 0, a_bus = 0, b_cost = 0, b_wait = 0, power = 0)
#' )
#' summary(fit)
#' @export
rum_utilities <- function(utilities, data, choice, start, codes = NULL, avail = NULL, id = NULL,
                          random = NULL, link = "logit", ..., per_obs = NULL,
                          discrete = NULL, weights = NULL, subset,
                          na.action, # nolint: object_name_linter.
                          classes = NULL, nests = NULL, scale = NULL, draws = rum_draws(),
                          fixed = NULL, lower = NULL, upper = NULL, constraints = NULL,
                          control = rum_control(), define = NULL, prior = NULL, mcmc = NULL) {
  if (any(missing(utilities), missing(data), missing(choice), missing(start))) {
    abort("`rum_utilities()` needs `utilities`, `data`, `choice` and `start`.")
  }
  refuse_arguments(match.call(expand.dots = FALSE)$..., "rum_utilities", formula_only_arguments)
  check_quoted(c("choice", "id", "weights", "scale"))
  outcome <- outcome_choice(choice, utilities, codes, avail, nests, link)
  args <- mget(utility_arguments)
  if (!missing(subset)) args$keep <- rows_to_keep(substitute(subset), data, parent.frame())
  if (!missing(na.action)) args$na_action <- na.action
  built <- outcomes_model(list(outcome), data, args, parent.frame())
  estimate(built$model, draws, control, match.call(), built$data, prior, mcmc)
}

formula_only_arguments <- c(
  formula = "give one formula per alternative in `utilities`",
  obs = "each row of `data` is one choice",
  alt = "the alternatives are the names of `utilities`",
  reference = "leave the constant out of one utility",
  correlated = "put one draw in several coefficients, as in `m2 + s21 * z1 + s22 * z2`",
  wtp = "write the utility as `scale * (value * x - price)`"
)
