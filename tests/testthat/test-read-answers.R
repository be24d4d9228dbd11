d <- simulated_survey(people = 30)
second <- d$obs == 2

answer_fit <- function(response, data, ...) {
  survey_fit(eval(call("~", substitute(response), quote(size + price | 0))), data, ...)
}

test_that("unranked alternatives are missing or share any last rank", {
  fit <- answer_fit(ranks(ifelse(rank > 2, NA, rank)), d)
  for (last in c(3, 3.5, 4, 99)) {
    d$top <- ifelse(d$rank > 2, last, d$rank)
    expect_same_fit(answer_fit(ranks(top), d), fit)
  }
  expect_same_fit(answer_fit(ranks(as.character(rank)), d), answer_fit(ranks(rank), d))
  expect_same_fit(answer_fit(ranks(2 - choice), d), answer_fit(choice, d))
})

test_that("impossible answers name the question", {
  ranked <- function(...) answer_fit(ranks(rank), with_cells(d, "rank", second, c(...)))
  expect_refused(ranked(1, 1, 4, 5), "gap in situation 2")
  expect_refused(ranked(1, 2, 4, 5), "gap in situation 2")
  expect_refused(ranked(2, NA, NA, NA), "gap in situation 2")
  expect_refused(ranked(1, 2.5, 3, 4), "gap in situation 2")
  expect_refused(ranked(1, 2, 0, 0), "below 1 in situation 2")
  expect_refused(ranked(1, 2, 3, Inf), "infinite in situation 2")
  expect_refused(ranked(1, 2, 3, "last"), "\"last\" in row 8")

  worst <- function(...) answer_fit(best_worst(best, worst), with_cells(d, "worst", second, c(...)))
  expect_refused(worst(d$best[second]), "also the worst in situation 2")
  expect_refused(worst(0), "no alternative as worst in situation 2")
  expect_refused(worst(1), "more than one alternative as worst in situation 2")
  expect_refused(answer_fit(counts(0 * n), d), "zero in every row")
  expect_refused(answer_fit(best_worst(rank), d), "-1 for the worst")
  expect_refused(answer_fit(counts(n), with_cells(d, "n", 6, -1)), "negative in situation 2")
  expect_refused(
    answer_fit(dual_response(choice, buy), with_cells(d, "buy", second, c(0, 1, 0, 1))),
    "same for all alternatives, but is not in situation 2"
  )
  d$open <- seq_len(nrow(d)) != which(second & d$best == 1)
  expect_refused(answer_fit(counts(n), d, avail = "open"), "unavailable.*situation 2")
  expect_refused(answer_fit(ranks(rank), d, avail = "open"), "gap in situation 2")
})

test_that("a malformed response says what form it must have", {
  expect_refused(answer_fit(dual_response(choice), d), "form `dual_response\\(choice, buy\\)`")
  expect_refused(answer_fit(ranks(rank, scales = TRUE), d), "stage_scales")
  expect_refused(answer_fit(ranks(rank, "yes"), d), "TRUE or FALSE")
  expect_refused(answer_fit(ranks(rnak), d), "Did you mean `rank`")
  expect_refused(answer_fit(ranks(2 - choice, TRUE), d), "more than one stage")
  expect_refused(rum(ranks(rank) ~ price, d), "`obs`")
})

test_that("a question without its answer is dropped and counted", {
  blank <- d
  blank[second, c("rank", "best", "worst", "n", "choice", "buy")] <- NA
  for (kind in names(survey_responses)) {
    fit <- survey_fit(survey_formula(kind), blank)
    expect_same_fit(fit, survey_fit(survey_formula(kind), d[!second, ]))
    expect_output(print(fit), "1 situation dropped")
    expect_identical(is.na(predict(fit)), second)
  }
  expect_same_fit(
    answer_fit(counts(n), with_cells(d, "n", second, 0)), answer_fit(counts(n), d[!second, ])
  )
})

test_that("a subset of the alternatives keeps their order, and unavailable ones are not read", {
  fewer <- d[d$alt != 3, ]
  fewer$rank <- ave(fewer$rank, fewer$obs, FUN = rank)
  fit <- answer_fit(ranks(rank), fewer)
  expect_same_fit(rum(ranks(rank) ~ size + price | 0, d, "obs", subset = alt != 3), fit)
  closed <- rbind(cbind(fewer, open = 1), transform(d[d$alt == 3, ], open = 0, rank = 0, size = NA))
  expect_same_fit(answer_fit(ranks(rank), closed, avail = "open"), fit)
  kept <- !d$obs %in% d$obs[d$alt == 3 & d$best + d$worst > 0]
  expect_same_fit(
    rum(best_worst(best, worst) ~ size + price | 0, d, "obs", subset = alt != 3),
    answer_fit(best_worst(best, worst), d[kept & d$alt != 3, ])
  )
})

test_that("the best and worst may be labels, and buying may be marked on the chosen row", {
  d$most <- ave(d$alt * d$best, d$obs, FUN = sum)
  d$least <- ave(d$alt * d$worst, d$obs, FUN = sum)
  expect_same_fit(answer_fit(best_worst(most, least), d), answer_fit(best_worst(best, worst), d))
  fit <- answer_fit(dual_response(choice, buy), d)
  expect_same_fit(answer_fit(dual_response(most, buy & choice), d), fit)
  expect_same_fit(answer_fit(dual_response(choice, ifelse(choice, buy, NA)), d), fit)
})
