family_data <- ragged_panel()
family_values <- c(x1 = 0.6, x2 = -0.4, x3 = 0.3)

# A model of ragged_panel(), evaluated at given values.
fit_at <- function(start, ..., formula = choice ~ x1 + x2 + x3 | 0, data = family_data) {
  suppressWarnings(rum(
    formula, data, "obs", "alt", "id", "av", start = start, control = at_start, ...
  ))
}

class_values <- c(
  class1.x1 = 0.6, class1.x2 = -0.4, class1.x3 = 0.3, class2.x1 = -0.5, class2.x2 = -1.2,
  class2.x3 = 1, "member2.(Intercept)" = -0.3, member2.age = 0.7
)

family_fits <- function(formula = choice ~ x1 + x2 + x3 | 0) {
  fit <- function(...) fit_at(..., formula = formula)
  list(
    logit = fit(family_values),
    nested = fit(c(family_values, lambda.a = 0.5), nests = list(a = 1:3)),
    scale = fit(c(family_values, scale.b = 2, scale.c = 0.5), scale = "group"),
    mixed = fit(
      c(family_values, sd.x1 = 1, sd.x2 = 0.5), random = c(x1 = "n", x2 = "-ln"), draws = 256
    ),
    wtp = fit(
      c(x1 = 0.6, scale = -0.2, x3 = 0.3, sd.x1 = 1, sd.scale = 0.4), wtp = "x2",
      random = c(x1 = "n", scale = "ln"), draws = 256
    ),
    classes = fit(class_values, classes = latent(2, ~age))
  )
}

# In plain R: each row's logit probability, and each situation's logsum.
plain_logit <- function(v, data = family_data) {
  odds <- exp(v) * data$av
  odds / ave(odds, data$obs, FUN = sum)
}

plain_logsum <- function(v, data = family_data) log(c(tapply(exp(v) * data$av, data$obs, sum)))

# Each person's likelihood, from each row's probability.
plain_likelihood <- function(p, data = family_data) c(tapply(p^data$choice, data$id, prod))

# The mean of `f(z)` over a standard normal.
normal_mean <- function(f) {
  z <- seq(-7, 7, by = 0.2)
  Reduce(`+`, Map(function(z, w) w * f(z), z, 0.2 * dnorm(z)))
}

fit_travel <- function(formula = choice ~ gcost + wait, data = travel_mode, ...) {
  eval.parent(substitute(rum(formula, data, "obs", "alt", ...)))
}

expect_refused <- function(code, message) {
  testthat::expect_error(code, message, class = "rumfit_error")
}
