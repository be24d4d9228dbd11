# What a saved fit must still give in every later release. A use that it refuses is left out.
stored_results <- function(fit) {
  uses <- c(
    uses_of_fit, coefficients = function(fit) coef(summary(fit)), loglik = logLik,
    robust = function(fit) vcov(fit, "robust")
  )
  Filter(function(result) !inherits(result, "error"), use_fit(fit, uses))
}
