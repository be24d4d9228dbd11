#' Probit, heteroscedastic and regret models
#'
#' `link` sets the rule that turns utilities into choice probabilities, in [rum()],
#' [rum_utilities()] and [outcome_choice()]. Each rule combines with unequal choice sets, weights,
#' random coefficients, classes and `scale`, and gives predictions, [shares()] and [elasticities()].
#' Nests, samples of alternatives, rankings, best-worst and dual responses need the logit.
#'
#' | `link` | errors | its parameters | [wtp()], [logsum()], [consumer_surplus()] |
#' |---|---|---|---|
#' | `"logit"` | independent extreme value | none | yes |
#' | `"probit"` | normal, with any covariance | `error.a:b` | yes |
#' | `"heteroscedastic"` | extreme value, of unequal scale | `error_scale.a` | yes |
#' | `"regret"` | as the logit's | none | refused |
#'
#' The reference alternative is `reference` in [rum()], and otherwise the first. Parameters of
#' errors are the same in all classes. They belong to the fit's alternatives, so `newdata` may
#' leave alternatives out but not add any.
#'
#' @section Probit:
#' Two alternatives give the first the probability `pnorm(V1 - V2)`, with no further parameter. With
#' more, the errors' differences from the reference have the covariance `L L'`. `error.a:b` is the
#' entry of the lower triangular `L` in the column of `a` and the row of `b`, and the first entry is
#' fixed at 1 to set the scale. [summary.rum()] shows `L L'` with its standard errors. The fit
#' starts from independent errors of equal variance, and `fixed` or `constraints` restrict `L`.
#'
#' Probabilities are simulated by the method of Geweke, Hajivassiliou and Keane (GHK), except in
#' situations of two alternatives. Each situation has its own randomisation of `draws`, and
#' [simulation_error()] measures the error. With random coefficients, `draws` are theirs, and each
#' situation takes `inner` points of its own at every one; see [rum_draws()]. Predicted
#' probabilities are scaled to sum to 1.
#'
#' The covariance takes many choices to estimate, and attributes that differ between alternatives
#' (Keane, 1992). It is an error if two alternatives that it needs are never offered together, or if
#' the data have fewer distinct shares than the model has parameters. A warning names parameters in
#' which the likelihood is next to flat. Another says when the estimate is singular, which is
#' common: the diagonal of `L` then stops at its lower bound of 0.03, which `lower` can change.
#'
#' @section Heteroscedastic logit:
#' The utility of alternative `a` is `V + error_scale.a * e`, with `e` standard extreme value and
#' the reference's scale fixed at 1 (Bhat, 1995). Equal scales give the logit. The probability is an
#' integral in one dimension. Its quadrature is fitted to each situation and checked against a
#' coarser one there, which keeps the relative error under 1e-8 whatever the scales. A warning says
#' when one scale is under a hundredth of another.
#'
#' @section Random regret:
#' For [rum()] only. Each column `k` of the formula's first part is compared with every other
#' available alternative `j` (Chorus, 2010):
#' \deqn{R_i = \sum_{j \ne i} \sum_k \log(1 + \exp(b_k (x_{jk} - x_{ik})))}{
#'   R_i = sum over j and k of log(1 + exp(b_k (x_jk - x_ik)))}
#' The choice is a logit on the rest of the utility less `R`, which is what `predict()` gives for
#' `type = "utility"`. Constants, offsets and the other two parts stay linear. There is no
#' correction for the size of the choice set, and no `outside` option, which has no attributes to
#' compare. What an attribute is worth depends on the rivals, so the model has no welfare measures.
#' @references
#' Bhat, C. R. (1995). A heteroscedastic extreme value model of intercity travel mode choice.
#' *Transportation Research Part B*, 29, 471-483.
#'
#' Chorus, C. G. (2010). A new model of random regret minimization. *European Journal of Transport
#' and Infrastructure Research*, 10, 181-196.
#'
#' Keane, M. P. (1992). A note on identification in the multinomial probit model. *Journal of
#' Business and Economic Statistics*, 10, 193-200.
#' @seealso `vignette("choice-rules")`
#' @examples
#' probit <- rum(choice ~ gcost + wait | income, travel_mode, "obs", "alt", link = "probit")
#' summary(probit)
#'
#' regret <- update(probit, link = "regret")
#' AIC(probit, regret)
#' elasticities(regret, "gcost")
#' @name links
NULL
