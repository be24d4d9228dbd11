#' Models on samples of alternatives
#'
#' When its data have any of the columns `.in_set`, `.correction` and `.expansion`, [rum()] takes
#' them for a sample of alternatives, applies the corrections, and says so in `print()`. The sample
#' may come from [sample_alternatives()] or from anywhere else. `vignette("sampling")` works through
#' an example.
#'
#' @section Columns:
#' D is a chooser's sampled set, which holds the chosen alternative. D* is a second sample, drawn
#' without regard to the choice, from which logsums and predictions are estimated.
#'
#' | column | holds | if absent |
#' |---|---|---|
#' | `.obs`, `.alt` | the defaults of `obs` and `alt` | name these yourself |
#' | `.in_set` | whether the row is in D | every row is |
#' | `.correction` | log P(D given this choice), up to a chooser's constant | 0: uniform sampling |
#' | `.expansion` | the row's weight in D*; 0 outside it | there is no D* |
#' | `.inclusion` | the probability of being in D when not chosen | see Nests |
#' | `.unit` | what was drawn, when a draw brings several rows | each row was drawn alone |
#' | `.stratum` | the stratum that it was drawn from | no strata; read only to estimate bias |
#'
#' A missing, infinite or negative weight, and a chosen alternative outside D, are errors that name
#' the chooser. `.correction` and `.inclusion` are read only in D.
#'
#' Constants for thousands of alternatives cannot be estimated. Leave them out with `| 0`, and put
#' dummies for modes or districts in the formula's first part.
#'
#' @section Logit:
#' The choice is among D, with `.correction` added to each utility (McFadden 1978). The estimates
#' are consistent however small D is. `scale` does not multiply the correction.
#'
#' @section Nests:
#' With `mu = 1 / lambda`, alternative `i` of nest `m` enters a logit over D with the utility
#'
#' ```
#' mu V[i] + (lambda - 1) log(sum(w[j] exp(mu V[j]))) + correction[i]
#' ```
#'
#' where `j` runs over the nest's part of D* and `w` is `.expansion` (Guevara and Ben-Akiva 2010).
#' Cross-nested and deeper models expand each of their logsums alike. With
#' `nesting(shared = TRUE, normalised = FALSE)` this is equation 15 of Daly, Hess and Dekker.
#'
#' **Nests sampled whole**, such as zones that bring all their modes, have exact logsums and need no
#' D*. A nest counts as whole if its rows always share one weight, and either all belong to one
#' `.unit`, or always appear together (unavailable rows count). If you deleted rows from a sample
#' that has no `.unit`, add that column or use `nesting(whole = TRUE)`; `whole = FALSE` expands
#' every logsum.
#'
#' **An empty D\*.** Where D touches a nest in which D* has no row, D's rows of that nest stand in.
#' Their weights are proportional to `exp(.correction)`, and scaled so that weight times
#' `.inclusion` (or 1, without it) averages 1 over D. `print()` counts such choices, and there is a
#' warning if they are more than a tenth of all.
#'
#' **No D\*.** D then serves for the logsums too. A unit that is chosen with probability `P` is in D
#' with probability `P + (1 - P) * .inclusion`, and its weight is the reciprocal. As `P` depends on
#' the parameters, weights and estimates are updated in turn until they agree. A row whose
#' `.inclusion` is 0 keeps the weight of a stand-in. Without `.inclusion`, a `.correction` that is
#' never negative is read as minus its logarithm, with a warning. The standard errors take the final
#' weights as given.
#'
#' @section Bias of sampled logsums:
#' Noise in the logsums pushes `lambda` towards 1, and the coefficients with it, by a term in one
#' over the size of D*. More choosers do not reduce it. `summary()` estimates this bias, and reports
#' it when it is more than a quarter of a standard error.
#'
#' `nesting(correct_bias = TRUE)` removes it. Each chooser's D* is split at random into two halves,
#' and the log probability is computed with more weight on one half, then on the other, and with the
#' true weights. The three values are extrapolated to no noise at all. The estimates maximise the
#' result, which is the fit's log-likelihood, and the sandwich includes the noise of the splitting.
#' Without a D*, D is split, and has the weights of a stand-in in place of iterated ones.
#'
#' The correction serves every method of [sample_alternatives()], both normalisations, and deeper
#' and cross-nested models. It needs `.unit` if a draw brings several rows, and `.stratum` if the
#' sample is stratified, with at least two draws in a stratum.
#'
#' Only the leading term goes. With good importance weights that is three quarters of the bias or
#' more. Where D* misses much of a nest's probability, as a small uniform sample does, it is half
#' or less. `summary()` says so when the sampled sums have relative errors above a third or so. Use
#' importance weights, and check that the estimates hold when the sizes are doubled.
#'
#' @section Random coefficients and classes:
#' The same corrections are applied at each draw and in each class, with a warning: such estimates
#' are not proven to be consistent. Their bias is not estimated, and `correct_bias` is refused.
#'
#' @section Errors and statistics:
#' The default covariance is the sandwich, which includes the error from sampling alternatives.
#' [sampling_error()] says how large that part is. The log-likelihood is that of the choice within
#' D, so compare it only between models fitted on the same sample.
#'
#' @section Prediction:
#' For the full choice set, pass `newdata` without `.in_set`, `.correction` and `.expansion`. It
#' needs the columns that name situations and alternatives, and may hold alternatives that no sample
#' did.
#'
#' On a sample, which may be the fit's own or be given to a fit on full sets, each row of D* gets
#' the probability of all the alternatives that it stands for, and other rows get 0. These sum to 1
#' for each chooser. Their sums over modes or districts, and the logsum, estimate those of the full
#' set. For a chooser without a D*, D stands in as above. That suits the situation that was
#' observed, but D holds what was chosen there, so draw a D* to forecast large changes.
#'
#' [shares()], [logsum()], `fitted()` and `residuals()` rest on the same probabilities. Read their
#' totals: a single row's value depends on the sample, and the chosen row may be outside D*.
#'
#' @references
#' Daly, A., Hess, S. and Dekker, T. Sampling of alternatives for spatial choice modelling.
#'
#' Guevara, C. A. and Ben-Akiva, M. (2010). Sampling of alternatives in multivariate extreme value
#' (MEV) models. World Conference on Transport Research, Lisbon.
#'
#' McFadden, D. (1978). Modelling the choice of residential location. In *Spatial Interaction Theory
#' and Residential Location*. North-Holland, 75-96.
#' @seealso [sample_alternatives()], [sampling_design()], [sampling_error()]
#' @examples
#' options <- merge(sim_zones, data.frame(mode = levels(sim_trips$mode)))
#' sampled <- sample_alternatives(sim_trips[1:1000, ], options,
#'   key = c("zone", "mode"), size = 20, prob = "jobs", unit = "zone", logsum_size = 20
#' )
#' sampled$km <- with(sampled, sqrt((x - origin_x)^2 + (y - origin_y)^2))
#' fit <- rum(.chosen ~ mode + km:mode + log(jobs) | 0, sampled)
#' fit
#' tapply(predict(fit), sampled$mode, sum)
#' @name sampled_alternatives
NULL
