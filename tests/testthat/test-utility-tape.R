# Each is finite and moderate wherever A, B and C are.
expression_forms <- expression(
  A + B, A - B, A * B, -A, A / (1.5 + B^2), exp(tanh(A)), log(1 + A^2), log1p(exp(sin(A))),
  expm1(cos(A)), sqrt(0.5 + A^2), abs(A + 0.1), atan(A), pnorm(A), pnorm(A, B, 2), dnorm(A, sd = 2),
  plogis(A), stats::plogis(A, scale = 1 + B^2), qlogis(0.5 + sin(A) / 3), (1.5 + sin(A))^cos(B),
  tanh(A)^3, pmin(A, B + 0.1), pmax(A, B - 0.1, 0.3 * C), ifelse(x > 1, A, B), tan(sin(A)),
  ifelse(p > q & y <= 2 | !(r != 0), A, B), (p >= 2 * q) * A + sign(q) * B, sinh(sin(A)),
  cosh(cos(A)), asin(sin(A) / 2), acos(cos(A) / 2), log10(2 + sin(A)), log(2 + cos(A), 3 + sin(B)),
  log2(1 + A^2), I(A) * lgamma(2 + p^2)
)

random_call <- function(depth, leaves, forms = expression_forms) {
  if (depth == 0) return(sample(leaves, 1)[[1]])
  operands <- replicate(3, random_call(sample(depth, 1) - 1, leaves, forms), simplify = FALSE)
  do.call(substitute, list(sample(forms, 1)[[1]], stats::setNames(operands, c("A", "B", "C"))))
}

tape_start <- c(p = 0.43, q = -0.71, r = 0.29)
plain_leaves <- expression(p, q, r, x, y, inc, p * x, q * y, 0.7, log(x))
draw_leaves <- c(plain_leaves, expression(z, p + q * z, exp(r * u), u * x))

test_that("every function has R's values and its own derivatives, on every vector path", {
  withr::local_seed(1)
  data <- wide_choices(15)
  for (form in as.list(expression_forms)) {
    operands <- list(A = quote(p * x - q), B = quote(r * y), C = quote(q * inc))
    utilities <- with_base(do.call(substitute, list(form, operands)))
    utilities$b <- with_base(random_call(4, plain_leaves))$b
    fit <- fit_wide(utilities, data, tape_start, control = at_start)
    in_r <- function(values) log(chosen_shares(utilities_in_r(utilities, data, values), data))
    expected <- list(loglik = in_r(tape_start), scores = central_differences(in_r, tape_start))
    on_every_path({
      result <- evaluate_problem(problem_of(fit), tape_start, c("loglik", "scores"))
      expect_equal(result$loglik, expected$loglik, tolerance = 1e-11, ignore_attr = TRUE)
      expect_equal(result$scores, expected$scores, tolerance = 1e-6, ignore_attr = TRUE)
    })
  }
})

test_that("random expressions with draws match R, and differentiate under every layer", {
  withr::local_seed(2)
  data <- wide_choices(7)
  for (i in 1:4) {
    utilities <- with_base(random_call(4, draw_leaves), draws = TRUE)
    at <- function(draws, start = NULL, ...) {
      fit_wide(
        utilities, data, c(tape_start, start), id = "id", random = c(z = "n", u = "u"),
        draws = draws, control = at_start, ...
      )
    }
    expected <- mixed_loglik_in_r(utilities, data, tape_start, 37)
    layered <- at(
      rum_draws(37, importance = TRUE), c(lambda.n = 0.6, scale.h = 1.3), scale = "group",
      nests = list(n = c("a", "c")), per_obs = if (i %% 2 == 0) "u"
    )
    expect_gt(layered$n_centred, 0)
    on_every_path({
      plain <- at(plain_draws(37))
      expect_equal(plain$loglik, expected, tolerance = 1e-9)
      expect_derivatives(plain)
      expect_derivatives(layered)
    })
  }
})

test_that("the linear form and the tape agree on random sums, products and quotients", {
  withr::local_seed(3)
  data <- wide_choices(7)
  forms <- expression(
    A + B, A - B, A * B, -A, A / inc, A / p, A * (x - 1), (q + 1) * A, A / (p + r),
    ifelse(x > 1, A, B)
  )
  n_linear <- 0
  for (i in 1:16) {
    utilities <- with_base(random_call(3, draw_leaves, forms), draws = TRUE)
    own <- for_each_alternative(random_call(2, expression(p, z, inc, 2), forms))
    utilities$b <- call("+", utilities$b, own$b)
    at <- function(linear) {
      withr::local_options(rumfit.linear = linear)
      fit_wide(
        utilities, data, c(tape_start, lambda.n = 0.6), id = "id", random = c(z = "n", u = "t"),
        nests = list(n = c("a", "c")), draws = plain_draws(16), control = at_start
      )
    }
    fit <- at(TRUE)
    n_linear <- n_linear + is.null(fit$model$tape)
    expect_equal(fit[c("loglik", "bhhh")], at(FALSE)[c("loglik", "bhhh")], tolerance = 1e-9)
  }
  expect_gt(n_linear, 8)
})

test_that("a branch that is not taken may be undefined, and a power's base may be zero", {
  data <- wide_choices()
  data$xa[1:20] <- c(0, -1)
  data$ya[11:30] <- 0
  utilities <- for_each_alternative(quote(ifelse(x > 0, p * log(x) + x^r, 0) + q * y^r))
  on_every_path({
    fit <- fit_wide(utilities, data, tape_start, control = at_start)
    v <- utilities_in_r(utilities, data, tape_start)
    expect_equal(fit$loglik, sum(log(chosen_shares(v, data))))
    expect_derivatives(fit)
  })
})

test_that("an undefined value passes through minima, comparisons and branches", {
  data <- wide_choices()
  for (call in expression(
    pmin(log(q * x), 1), pmax(1, log(q * x)), pmin(1, log(q * x)), exp(log(q * x)),
    x * (log(q * x) < 1), x * (log(q * x) == 1), ifelse(log(q * x), x, y), (q * x)^0.5
  )) {
    on_every_path(expect_error(fit_wide(call, data, c(q = -1)), "`a` is not finite"))
  }
})

test_that("expm1() keeps a Box-Cox transform accurate near zero", {
  data <- wide_choices()
  fit <- fit_wide(quote(p * expm1(r * log(x)) / r), data, c(p = -1, r = 1e-13), control = at_start)
  expect_equal(fit$loglik, fit_wide(quote(p * log(x)), data, c(p = -1), control = at_start)$loglik)
})

test_that("probit agrees with glm(), on the linear form and on the tape", {
  data <- subset(wide_choices(100), choice != "c")
  reference <- glm(
    choice == "a" ~ I(xa - xb) + I(ya - yb), binomial("probit"), data, epsilon = 1e-12
  )
  utilities <- list(a = ~ k + p * xa + q * ya, b = ~ p * xb + q * yb)
  for (linear in c(TRUE, FALSE)) {
    withr::local_options(rumfit.linear = linear)
    on_every_path({
      fit <- rum_utilities(utilities, data, "choice", c(k = 0, p = 0, q = 0), link = "probit")
      expect_equal(unname(coef(fit)), unname(coef(reference)), tolerance = 1e-4)
      expect_equal(fit$loglik, c(logLik(reference)), tolerance = 1e-9)
      expect_equal(new_predictor(as_model(fit))()$probability[c(TRUE, FALSE)], unname(
        ifelse(data$choice == "a", fitted(reference), 1 - fitted(reference))
      ), tolerance = 1e-4)
    })
  }
})

test_that("probit is accurate in the tails, with scales, lone alternatives and draws", {
  data <- subset(wide_choices(), choice != "c")
  data$has_b <- data$av | data$choice == "b"
  lead <- with(data, ifelse(choice == "a", 1, -1) * (xa - xb) * ifelse(group == "h", 1.5, 1))
  at <- function(utilities, start, ...) {
    rum_utilities(
      utilities, data, "choice", c(start, scale.h = 1.5), avail = c(b = "has_b"), link = "probit",
      scale = "group", control = at_start, ...
    )
  }
  on_every_path({
    for (p in c(1, 25, 1e4)) {
      fit <- at(list(a = ~ p * xa, b = ~ p * xb), c(p = p))
      expect_equal(fit$loglik, sum(pnorm(p * lead, log.p = TRUE)[data$has_b]), tolerance = 1e-12)
      if (p < 100) expect_derivatives(fit)
    }
    mixed <- at(
      list(a = ~ (p + q * z) * xa, b = ~ (p + q * z) * xb), tape_start[1:2], random = c(z = "n")
    )
    exact <- pnorm(0.43 * lead / sqrt(1 + (0.71 * lead)^2), log.p = TRUE)
    expect_equal(mixed$loglik, sum(exact[data$has_b]), tolerance = 1e-3)
    expect_derivatives(mixed)
  })
})

test_that("draws per observation agree with quadrature", {
  data <- wide_choices(12)
  utilities <- for_each_alternative(quote((p + q * z + 3 * r * e) * x))
  grid <- function(shape) {
    if (shape == "normal") return(list(at = seq(-5, 5, 0.5), weight = 0.5 * dnorm(seq(-5, 5, 0.5))))
    at <- seq(-0.95, 0.95, 0.1)
    list(at = at, weight = 0.1 * if (shape == "uniform") 0.5 + 0 * at else 1 - abs(at))
  }
  given <- function(z, e) {
    drop(vapply(e$at, function(e) {
      chosen_shares(utilities_in_r(utilities, data, c(tape_start, z = z, e = e)), data)
    }, numeric(nrow(data))) %*% e$weight)
  }
  for (shape in c("normal", "uniform", "triangular")) {
    z <- grid("normal")
    by_row <- vapply(z$at, given, numeric(nrow(data)), grid(shape))
    at <- function(per_obs, importance = FALSE, ...) {
      fit_wide(
        utilities, data, tape_start, id = "id", random = c(z = "normal", e = shape),
        per_obs = per_obs, draws = rum_draws(2^14, importance = importance), control = at_start, ...
      )
    }
    panel <- sum(log(exp(rowsum(log(by_row), data$id)) %*% z$weight))
    apart <- sum(log(by_row %*% z$weight))
    expect_lt(abs(at("e")$loglik - panel), 0.1)
    expect_lt(abs(at("e", TRUE)$loglik - panel), 0.1)
    expect_lt(abs(at(c("z", "e"))$loglik - apart), 0.02)
    # A mixture of equal values changes nothing, but leaves people with no draw of their own.
    utilities$a <- bquote(.(utilities$a) + d)
    same <- at(c("z", "e"), discrete = list(d = list(0 ~ 0.3, 0 ~ 0.7)))
    utilities$a <- utilities$a[[2]]
    expect_lt(abs(same$loglik - apart), 0.25)
    expect_gt(abs(panel - apart), 0.5)
  }
})
