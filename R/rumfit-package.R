#' @keywords internal
#' @useDynLib rumfit, .registration = TRUE
#' @importFrom stats anova coef confint fitted formula logLik model.frame nobs predict residuals
#' @importFrom stats simulate terms update vcov
"_PACKAGE"
