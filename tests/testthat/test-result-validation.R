d <- simulated_survey(people = 45)
# The folds of seed 1, for each of n people.
folds_of <- function(n, folds) rep_len(seq_len(folds), n)[order(rum_points(n, 1L, "mc", 1))]

test_that("the log-likelihood of new data is that of their answers at the estimates", {
  held <- d[d$id > 30, ]
  for (kind in names(survey_responses)) {
    fit <- survey_fit(survey_formula(kind), d[d$id <= 30, ], weights = "w")
    loglik <- logLik(fit, held)
    expected <- sum(held$w[!duplicated(held$obs)] * survey_logliks(kind, held, coef(fit)))
    expect_equal(as.numeric(loglik), expected, label = kind)
    expect_equal(nobs(loglik), if (kind == "counts") sum(held$n) else 60)
  }
  expect_refused(logLik(fit, held[names(held) != "buy"]), "no column `buy`")
})

test_that("with random coefficients it is by person", {
  fit <- survey_fit(choice ~ size | 0, d, id = "id", random = c(size = "normal"))
  expect_identical(logLik(fit, d), logLik(fit))
  expect_equal(c(logLik(fit, d[d$id <= 9, ]) + logLik(fit, d[d$id > 9, ])), fit$loglik,
               tolerance = 1e-4)
  expect_refused(logLik(fit, d[names(d) != "id"]), "`id`")
})

test_that("cross-validation equals fits to the other people, done by hand", {
  fold <- folds_of(45, 3)[d$id]
  for (formula in c(choice ~ brand + price, lapply(names(survey_responses), survey_formula))) {
    by_hand <- t(vapply(1:3, function(k) {
      fit <- survey_fit(formula, d[fold != k, ], id = "id", weights = "w")
      held <- d[fold == k, ]
      first <- if ("n" %in% all.vars(formula)) held$n else held$choice
      hits <- weighted.mean(predict(fit, held, "choice"), first * held$w)
      c(k, nobs(logLik(fit, held)), logLik(fit, held), hits)
    }, numeric(4)))
    scores <- cross_validate(survey_fit(formula, d, id = "id", weights = "w"), 3)
    expect_named(scores, c("fold", "n", "loglik", "hit_rate"))
    expect_equal(as.matrix(scores), by_hand, tolerance = 1e-5, ignore_attr = TRUE)
  }
})

test_that("a frequency is split as its repeated rows are, and a mixture by person", {
  expect_equal(
    cross_validate(survey_fit(choice ~ price, d, frequency = "f")),
    cross_validate(survey_fit(choice ~ price, repeated_rows(d))), tolerance = 1e-6
  )
  fit <- rum(ranks(rank) ~ size | 0, d, "obs", id = "id", random = c(size = "normal"))
  held <- folds_of(45, 2)[d$id] == 1
  expect_equal(
    cross_validate(fit, 2)$loglik[1], c(logLik(update(fit, data = d[!held, ]), d[held, ])),
    tolerance = 1e-3
  )
})

test_that("the seed alone decides the folds, with or without progress and workers", {
  fit <- survey_fit(choice ~ price, d, id = "id")
  withr::local_seed(1)
  state <- .Random.seed
  scores <- cross_validate(fit)
  expect_identical(.Random.seed, state)
  expect_false(identical(cross_validate(fit, seed = 2), scores))
  fit$control$verbose <- TRUE
  withr::local_options(cli.progress_show_after = Inf)
  expect_identical(cross_validate(fit), scores)
  skip_on_cran()
  workers <- parallel::makeCluster(2)
  withr::defer(parallel::stopCluster(workers))
  expect_identical(cross_validate(fit, workers = workers), scores)
})

test_that("a fold that cannot be fitted is reported, and the folds are checked", {
  d$rare <- d$size * (d$id == 1)
  fit <- survey_fit(ranks(rank) ~ price + rare | 0, d, id = "id")
  expect_warning(scores <- cross_validate(fit), "1 of 5 folds.*`rare`")
  expect_identical(sum(is.na(scores$loglik)), 1L)
  expect_refused(cross_validate(fit, 46), "at most 45")
  expect_refused(cross_validate(fit, 1), "at least 2")
})
