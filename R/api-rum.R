#' Fit a discrete choice model from a formula
#'
#' Estimates logit, nested and network GEV, mixed logit and latent class models by maximum
#' likelihood, simulated where coefficients are random. The options combine freely. For probit,
#' heteroscedastic and regret models, see [links]. For wide data and utilities that are not linear,
#' see [rum_utilities()].
#'
#' @section Formula:
#' `choice ~ generic | chooser | specific` has up to three parts:
#'
#' | part | holds | coefficients |
#' |---|---|---|
#' | first | attributes of the alternatives | one each: `price` |
#' | second | attributes of the chooser | one per alternative but the reference: `income:car` |
#' | third | attributes of the alternatives | one per alternative: `time:car` |
#'
#' An attribute may be crossed with a trait of the chooser, as in `brand * age`; the columns that
#' then cancel within situations are left out, with a message.
#'
#' Constants such as `(Intercept):car` are included unless the second part has `0`. Factors,
#' interactions, transformations and `offset()` work as in [lm()]. The response is logical, 0/1,
#' yes/no, or the label of the chosen alternative. Without `obs`, a factor response means that each
#' row is one choice among its levels. For `ranks()`, `best_worst()`, `counts()` and
#' `dual_response()`, see [surveys].
#'
#' @section Random coefficients:
#' With `b` the coefficient's own parameter and `s` its spread `sd.<name>`:
#'
#' | distribution | short | coefficient |
#' |---|---|---|
#' | `"normal"` | `"n"` | `b + s z`, with `z` standard normal |
#' | `"lognormal"` | `"ln"` | `exp(b + s z)` |
#' | `"neg_lognormal"` | `"-ln"` | `-exp(b + s z)` |
#' | `"censored"` | `"cn"` | `max(0, b + s z)` |
#' | `"uniform"` | `"u"` | `b + s u`, with `u` uniform on (-1, 1) |
#' | `"triangular"` | `"t"` | `b + s t`, with `t` triangular on (-1, 1) |
#'
#' Correlated coefficients have a Cholesky factor in place of their spreads: `chol.a:b` is the
#' weight of the draw of `a` in the coefficient `b`, and `a` is not later in the formula than `b`.
#' Spreads and the factor's diagonal are reported non-negative, and bounds and constraints apply to
#' those values. For an error component, make a constant or a dummy random and fix its mean at 0.
#' [random_coefficients()] gives the moments of the coefficients themselves.
#'
#' @section Draws:
#' The likelihood is simulated on scrambled Sobol' points. On a panel it uses importance sampling:
#' each person's points are moved to where their answers put their tastes, and weighted back.
#' Without a number in `draws`, a fit starts with 1,024, and takes up to 16,384 until simulation
#' moves no estimate by more than a tenth of its standard error. [simulation_error()] says how
#' accurate the result is, and [rum_draws()] has the other choices.
#'
#' @section Tastes and scales that differ by trait:
#' `traits = ~ age + income` adds `b.age * age + b.income * income` to the `b` of every random
#' coefficient, before its link, so a lognormal one keeps its sign. The shifts are named as in
#' `price.age`. `traits = list(price = ~ income)` gives each coefficient its own. Traits are not
#' centred, so `b` describes people whose traits are all 0; [tastes()] describes everyone. A trait
#' must be known, and the same, in all the rows of a person.
#'
#' `scale = ~ online + log(seconds)` multiplies the utilities by `exp(w'g)`, with no constant and
#' the parameters `scale.online` and `scale.log(seconds)`.
#'
#' Without `wtp`, `random = c(scale = "lognormal")` multiplies every coefficient by
#' `exp(s z - s^2 / 2)`, where `s` is `sd.scale`. Alone that is the scale-heterogeneity logit, and
#' beside other random coefficients G-MNL-II (Fiebig, Keane, Louviere and Wasi, 2010). This scale is
#' never correlated with them, and leaves an `offset()` as it is.
#'
#' @section Willingness-to-pay space:
#' With `wtp = "price"` the utility is `scale * (w'x - price)`, so the other coefficients are in
#' units of the price. The price's coefficient is replaced by `scale`, which is fixed, or lognormal
#' with `random = c(scale = "lognormal")`.
#'
#' @section Missing values and errors:
#' A situation with a missing value in an available alternative is dropped whole, and the count is
#' printed. Values in unavailable alternatives are never read. Collinear columns are an error. A
#' fit that does not converge, an estimate that diverges and a flat direction each give a warning
#' that names the parameters. Errors have the class `rumfit_error`. An error or interrupt during
#' the fit carries the field `last_iterate`, which can be passed as `start`.
#'
#' @param formula A formula of up to three parts.
#' @param data A data frame with one row per alternative of each choice situation, in any order; or
#'   a `dfidx` table. See [as_long()] for wide data, and [sampled_alternatives] for samples.
#' @param obs,alt,id Strings: the columns that name the choice situation, the alternative and the
#'   person. Random coefficients and classes are constant within a person, and the robust covariance
#'   is clustered by person.
#' @param avail String: a column that says whether each alternative is available.
#' @param weights String: a column of sampling weights, constant within a situation; with random
#'   coefficients or classes, within a person. They are used as given, not rescaled.
#' @param subset An expression in the columns of `data` that selects rows.
#' @param na.action A function or its name. [na.fail()] makes missing values an error.
#' @param reference The label of the alternative that has no constant; by default the first.
#' @param random Named character vector: the distribution of each random coefficient. The name of a
#'   factor covers all its columns, and `"(Intercept)"` all constants.
#' @param correlated `TRUE`, or the names of the random coefficients that are correlated.
#' @param wtp String: the price variable, to estimate in willingness-to-pay space.
#' @param classes A number of latent classes, or the result of [latent()].
#' @param nests A named list of alternatives, the name of a column, or the result of [nesting()].
#' @param scale String: a column that puts situations in groups. The utilities of each group but the
#'   first are multiplied by a parameter `scale.<group>`. Or a one-sided formula for the scale's
#'   logarithm.
#' @param draws A number of draws, or the result of [rum_draws()].
#' @param start,fixed,lower,upper Named numeric vectors, for any of the parameters: starting values,
#'   values to hold, and bounds. By default the fit starts from the plain logit, which itself starts
#'   from zero or, on a large sample, from its estimates on a part of that.
#' @param constraints Character, as in `c("a + b = 1", "a <= 2 * c")`. An equality need not be
#'   linear, as in `"a * b^2 = 1"`; it may use `exp`, `log` and `sqrt`.
#' @param control The result of [rum_control()].
#' @param link String: `"logit"`, `"probit"`, `"heteroscedastic"` or `"regret"`. See [links].
#' @param outside The label of an opt-out, which has a constant and no attributes. See [surveys].
#' @param frequency String: a column of whole numbers that says how often each situation occurred.
#'   The results are those of the repeated rows.
#' @param traits A one-sided formula in columns that describe the person, or a list of them named by
#'   coefficients or terms. They shift the means of random coefficients.
#' @param prior A result of [rum_prior()]. Without `mcmc`, the estimates are the posterior mode.
#' @param mcmc `TRUE` or a result of [rum_mcmc()], to sample the posterior.
#' @return An object of class `"rum"`: a plain list that holds the estimates and the data, and works
#'   after [saveRDS()] and [readRDS()]. See [summary.rum()], [vcov.rum()] and [predict.rum()].
#' @examples
#' logit <- rum(choice ~ gcost + wait | income, travel_mode, obs = "obs", alt = "alt")
#' summary(logit)
#'
#' mixed <- rum(
#'   choice ~ pf + cl + loc + wk + tod + seas | 0, electricity, obs = "obs", alt = "alt", id = "id",
#'   random = c(cl = "normal", loc = "normal", wk = "lognormal")
#' )
#' summary(mixed)
#' @export
rum <- function(formula, data, obs = NULL, alt = NULL, id = NULL, avail = NULL, weights = NULL,
                subset, na.action, # nolint: object_name_linter.
                reference = NULL, random = NULL, correlated = FALSE, wtp = NULL, classes = NULL,
                nests = NULL, scale = NULL, draws = rum_draws(), start = NULL, fixed = NULL,
                lower = NULL, upper = NULL, constraints = NULL, control = rum_control(),
                link = "logit", outside = NULL, frequency = NULL, traits = NULL, prior = NULL,
                mcmc = NULL) {
  if (missing(formula) || missing(data)) abort("`rum()` needs a `formula` and `data`.")
  check_quoted(c(column_roles, "scale", "wtp"))
  args <- mget(setdiff(names(formals(rum)), c("formula", "data", "subset", "na.action")))
  if (!missing(subset)) args$keep <- rows_to_keep(substitute(subset), data, parent.frame())
  if (!missing(na.action)) args$na_action <- na.action
  model <- describe_formula(formula, data, args)
  check_wtp_sign(estimate(model, draws, control, match.call(), data, prior, mcmc))
}
