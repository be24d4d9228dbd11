#' @section Where to start:
#' [rum()] fits a model from a formula, [rum_utilities()] from one utility per alternative, and
#' [run_biogeme()] from a model file. [rum_ordered()] fits answers on a scale, and [rum_joint()]
#' several outcomes at once, as in hybrid choice models. `vignette("rumfit")` is a tour.
#' @section Vector instructions:
#' The widest that the processor has are used. The environment variable `RUMFIT_SIMD` can ask for
#' `"avx512"`, `"avx2"` or `"baseline"`; results then differ by rounding only.
#' @examples
#' fit <- rum(choice ~ gcost + wait | income, travel_mode, obs = "obs", alt = "alt")
#' summary(fit)
#' shares(fit, transform(travel_mode, gcost = gcost * ifelse(alt == "car", 1.2, 1)))
#' @keywords internal
#' @useDynLib rumfit, .registration = TRUE
#' @importFrom stats anova coef confint fitted formula logLik model.frame nobs predict residuals
#' @importFrom stats simulate terms update vcov
"_PACKAGE"
