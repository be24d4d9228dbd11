#' Rankings, best-worst, counts, dual response and opt-outs
#'
#' The answers that [rum()] reads beside a single choice. They are written on the left of the
#' formula, in columns of long data, and are not functions of their own.
#'
#' - `ranks(rank)`: 1 is the best; `NA`, or a shared last rank, is unranked. Each stage is a choice
#'   among those left. Tied ranks, as in 1, 2, 2, 4 or 1, 2, 2, 3, have the chance of all the orders
#'   that agree with them.
#' - `best_worst(best, worst)`: two flags, or one column of 1, 0 and -1. The best is chosen, and
#'   then the worst of the rest on minus the utilities.
#' - `counts(n)`: how many chose each, or shares. The log-likelihood is the sum of `n log P`, with
#'   no multinomial coefficient.
#' - `dual_response(choice, buy)`: a forced choice, and whether they would buy. The likelihood is
#'   that of the choice, times the chance that the best offer beats `(Intercept):none`.
#'
#' `ranks(rank, stage_scales = TRUE)` multiplies the utilities of later stages by `scale.stage2`,
#' `scale.stage3` and so on. `best_worst(best, worst, sequential = FALSE)` is one choice among all
#' ordered pairs, on the difference of their utilities. With `marginal = TRUE` the worst is chosen
#' among all alternatives, the best included. In a dual response the chance of buying is
#' `S / (S + exp(none))`, where `S` sums `exp(V)` over the offers; `buy` is the same in all rows of
#' a question, or given in the chosen row alone.
#'
#' All of them combine with `random`, `classes`, `scale`, `wtp`, `weights` and `frequency`. Counts
#' take another `link`, and `nests`. So do ranks without ties take `nests`: each stage is then a
#' nested logit among those left. A gap in the ranks, a best that is also the worst and a negative
#' count are errors that name the question.
#'
#' @section Blanks:
#' A blank beside an alternative that was picked means "not picked". A question that is answered in
#' part counts for that part: a best without a worst, a worst without a best, a forced choice
#' without `buy`, or a refusal to buy without a choice. One with no answer is dropped, and so is one
#' that would buy but says not what. Blanks among counts drop their question, with a warning.
#'
#' @section Counts:
#' Whole numbers count choices, so write percentages as fractions. With random coefficients or
#' classes, counts without `id` are the choices of different people. With `id` they are one person's
#' repeated choices, and must be whole. Shares have robust errors by default. Forecasts such as
#' [shares()] weigh each question by its total in the data that they are given, if there is one.
#'
#' Time and memory are linear in the alternatives. The exceptions are `nests`, another `link`,
#' `stage_scales`, and the counts of a mixture without `id`, where they grow with the square and may
#' take 50 million rows.
#'
#' @section An opt-out:
#' `outside` is the label of an alternative such as "none of these". It always has a constant,
#' `(Intercept):<label>`, and its cells are never read: the terms of the formula's first and third
#' parts are zero for it, and the chooser's traits come from the other rows. A trait in the first
#' part thus measures the appeal of any offer against the opt-out.
#'
#' If no row has the label, every situation gets the alternative. It is chosen where nothing else
#' is, and takes what shares leave of 1. Ranks and best-worst answers need its rows. New data
#' without the label get it too, unless some situations of the fit lacked it; to forecast without
#' it, give it rows that `avail` makes unavailable.
#'
#' @section Results:
#' - [nobs()] and [BIC()] count the questions asked; for whole counts, the choices.
#' - In robust errors and the [bootstrap()], a question's stages or counts stay in one cluster.
#' - [predict.rum()] and `residuals()` are of the first choice, which in a dual response is the
#'   forced one. For counts they are shares.
#' - [shares()], [elasticities()] and [logsum()] are of first choices too, always with the opt-out
#'   among the alternatives.
#' - [simulate.rum()] gives ranks as deep as the data's; a column of 1, 0 and -1; counts with the
#'   data's totals; a matrix of `best` and `worst` for the marginal model; or one of `choice`
#'   and `buy`. Rankings with nests are not simulated.
#' @seealso [as_long()] for wide data, [cross_validate()], and `vignette("conjoint")`.
#' @examples
#' # Simulated answers of 100 people to 6 questions with 4 products each.
#' set.seed(1)
#' d <- expand.grid(product = 1:4, task = 1:6, id = 1:100)
#' d$brand <- sample(c("A", "B", "C"), nrow(d), TRUE)
#' d$price <- sample(2:6, nrow(d), TRUE)
#' utility <- (d$brand == "B") - 0.5 * d$price - log(rexp(nrow(d)))
#' d$rank <- ave(-utility, d$id, d$task, FUN = rank)
#' rum(ranks(rank) ~ brand + price | 0, d, obs = "task", id = "id")
#' rum(best_worst(rank == 1, rank == 4) ~ brand + price | 0, d, obs = "task", id = "id")
#'
#' none <- rep(-1 - log(rexp(600)), each = 4)
#' d$bought <- d$rank == 1 & utility > none
#' fit <- rum(bought ~ brand + price | 0, d, obs = "task", alt = "product", id = "id",
#'            outside = "none")
#' shares(fit)
#' @name surveys
#' @aliases ranks best_worst counts dual_response
NULL
