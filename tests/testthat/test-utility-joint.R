# The models of apollo/README.md in the reference material, against Apollo's results.

apollo_data <- function(name) read.csv(shared_file("data", paste0("apollo_", name, "Data.csv.gz")))

halton <- function(n, ...) plain_draws(n, "halton", ...)

# The fit's parameters are in the order of the reference.
expect_apollo <- function(fit, model) {
  expected <- read.csv(shared_file("apollo", "expected.csv"))
  expected <- expected[expected$model == model, ]
  expect_lt(abs(fit$loglik - expected$estimate[1]), 0.01)
  expect_lt(max(abs(coef(fit) - expected$estimate[-1])), 0.002)
  expect_lt(max(abs(sqrt(diag(vcov(fit))) / expected$se[-1] - 1)), 0.02)
  expect_lt(max(abs(sqrt(diag(vcov(fit, "robust"))) / expected$robust_se[-1] - 1)), 0.02)
}

drug_utilities <- function(branded) {
  lapply(setNames(nm = 1:4), function(j) {
    column <- function(name) as.name(paste0(name, "_", j))
    bquote(
      .(if (j <= 2) branded else 0) + b_fast * (.(column("char")) == "fast acting") +
        b_double * (.(column("char")) == "double strength") + b_risk * .(column("side_effects")) +
        b_price * .(column("price"))
    )
  })
}

drug_start <- c(b_branded = 0, b_fast = 0, b_double = 0, b_risk = 0, b_price = 0)
questions <- c("quality", "ingredients", "patent", "dominance")

# `indicator(column, question)` gives an outcome.
fit_drugs <- function(indicator, start = NULL) {
  outcomes <- c(
    list(drug = outcome_choice("best", drug_utilities(quote(b_branded + lambda * lv)))),
    Map(indicator, setNames(paste0("attitude_", questions), questions), questions)
  )
  zeta <- setNames(c(1, -1, 1, -1), paste0("zeta_", questions))
  rum_joint(
    outcomes, apollo_data("drugChoice"),
    c(drug_start, lambda = 1, g1 = 0, g2 = 0, g3 = 0, zeta, start), "ID", c(eta = "normal"),
    list(lv = ~ g1 * regular_user + g2 * university_educated + g3 * over_50 + eta),
    draws = halton(100)
  )
}

fit_routes <- function(start, define = NULL, ...) {
  utilities <- list(
    "1" = ~ tt * tt1 + tc * tc1 + hw * hw1 + ch * ch1,
    "2" = ~ tt * tt2 + tc * tc2 + hw * hw2 + ch * ch2
  )
  data <- apollo_data("swissRouteChoice")
  rum_utilities(utilities, data, "choice", start, id = "ID", define = define, ...)
}

test_that("a: a ranking", {
  ranking <- outcome_ranks(c("best", "second_pref", "third_pref"), drug_utilities(quote(b_branded)))
  expect_apollo(rum_joint(list(drug = ranking), apollo_data("drugChoice"), drug_start, "ID"), "a")
})

test_that("b: an ordered logit", {
  formula <- attitude_quality ~ regular_user + university_educated + over_50
  expect_apollo(rum_ordered(formula, apollo_data("drugChoice"), subset = task == 1), "b_logit")
})

test_that("c: a hybrid model with ordered indicators", {
  expect_apollo(fit_drugs(function(column, name) {
    outcome_ordered(column, str2lang(paste0("zeta_", name, " * lv")), once = TRUE)
  }), "c")
})

test_that("d: with normal indicators, the estimates maximise the likelihood of plain R", {
  fit <- fit_drugs(function(column, name) {
    outcome_normal(column, str2lang(paste0("mu_", name, " + zeta_", name, " * lv")), once = TRUE)
  }, setNames(rep(3, 4), paste0("mu_", questions)))
  data <- fit$data
  people <- data[!duplicated(data$ID), ]
  eta <- matrix(qnorm(rum_points(1e5, 1, "halton")), 1000, byrow = TRUE)
  loglik <- function(theta) {
    traits <- as.matrix(people[c("regular_user", "university_educated", "over_50")])
    lv <- drop(traits %*% theta[c("g1", "g2", "g3")]) + eta
    v <- sapply(drug_utilities(quote(b_branded)), eval, c(theta, data))
    branded <- theta[["lambda"]] * lv[match(data$ID, people$ID), ]
    log_p <- v[cbind(seq_len(nrow(v)), data$best)] + (data$best <= 2) * branded -
      log(rowSums(exp(v[, 1:2])) * exp(branded) + rowSums(exp(v[, 3:4])))
    log_p <- rowsum(log_p, data$ID)
    for (name in questions) {
      mean <- theta[[paste0("mu_", name)]] + theta[[paste0("zeta_", name)]] * lv
      sigma <- theta[[paste0(name, ".sigma")]]
      log_p <- log_p + dnorm(people[[paste0("attitude_", name)]], mean, sigma, log = TRUE)
    }
    sum(log(rowMeans(exp(log_p))))
  }
  expect_equal(fit$loglik, loglik(coef(fit)), tolerance = 1e-10)
  # A step of one standard error along the covariance costs 1/2 either way.
  step <- vcov(fit)[, "lambda"] / sqrt(vcov(fit)["lambda", "lambda"])
  ends <- c(loglik(coef(fit) + step), loglik(coef(fit) - step))
  expect_equal(fit$loglik - ends, c(0.5, 0.5), tolerance = 0.04)
})

test_that("g: variation between and within people", {
  expect_apollo(fit_routes(
    c(mu_tt = -2.2, s_tt = 0.5, s_w = 0.3, mu_tc = -1.5, s_tc = 1, hw = -0.05, ch = -1.6),
    list(tt = ~ -exp(mu_tt + s_tt * z1 + s_w * w), tc = ~ -exp(mu_tc + s_tc * z2)),
    random = c(z1 = "n", z2 = "n", w = "n"), per_obs = "w", draws = halton(50, inner = 20)
  ), "g")
})

test_that("h: four negative lognormals", {
  names <- c("tt", "tc", "hw", "ch")
  start <- setNames(c(rbind(c(-2.8, -2, -3.3, 0.1), 0.3)), outer(c("mu_", "s_"), names, paste0))
  define <- lapply(setNames(nm = names), function(k) {
    str2lang(sprintf("-exp(mu_%s + s_%s * z_%s)", k, k, k))
  })
  random <- setNames(rep("normal", 4), paste0("z_", names))
  # These draws are too few for the spreads, and the fit says so.
  expect_warning(
    fit <- fit_routes(start, define, random = random, draws = halton(500)),
    class = "rumfit_noisy_errors"
  )
  expect_apollo(fit, "h")
})

test_that("i: two latent classes", {
  start <- c(-0.06, -0.1, -0.04, -1, -0.3, -2, -0.05, -2)
  names(start) <- paste0(rep(c("class1.", "class2."), each = 4), c("tt", "tc", "hw", "ch"))
  expect_apollo(fit_routes(start, classes = latent(2, ~ commute + car_availability)), "i")
})
