# A simulated conjoint survey with every form of answer. Tastes for size differ between people.
simulated_survey <- function(people = 60, tasks = 4, options = 4, seed = 1) {
  withr::local_seed(seed)
  d <- expand.grid(alt = seq_len(options), task = seq_len(tasks), id = seq_len(people))
  n <- nrow(d)
  d$obs <- (d$id - 1) * tasks + d$task
  d$brand <- factor(sample(c("A", "B", "C", "D"), n, TRUE))
  d$size <- sample(1:3, n, TRUE)
  d$price <- sample(c(2, 4, 6), n, TRUE)
  d$age <- sample(20:70, people, TRUE)[d$id]
  d$w <- stats::runif(people, 0.5, 2)[d$id]
  d$wave <- ifelse(d$task <= tasks / 2, "early", "late")
  d$u <- c(0, 0.6, -0.5, 0.2)[d$brand] + stats::rnorm(people, 0.3, 0.9)[d$id] * d$size -
    0.4 * d$price - log(stats::rexp(n))
  d$rank <- stats::ave(-d$u, d$obs, FUN = rank)
  d$choice <- d$best <- as.integer(d$rank == 1)
  d$worst <- as.integer(d$rank == options)
  d$buy <- stats::ave(d$u, d$obs, FUN = max) > 0.5 - log(stats::rexp(people * tasks))[d$obs]
  d$n <- stats::rpois(n, 3 * exp(0.3 * d$size - 0.3 * d$price)) + d$choice
  d$f <- sample(0:3, people * tasks, TRUE)[d$obs]
  d
}

survey_fit <- function(formula, data, ...) rum(formula, data, obs = "obs", alt = "alt", ...)

survey_responses <- list(
  ranks = quote(ranks(rank)), best_worst = quote(best_worst(best, worst)),
  pairs = quote(best_worst(best, worst, sequential = FALSE)), counts = quote(counts(n)),
  dual_response = quote(dual_response(choice, buy))
)

survey_formula <- function(kind, right = quote(brand + size + price | 0)) {
  eval(call("~", survey_responses[[kind]], right), globalenv())
}

#' The log-likelihood of one question, written out from its definition
#' @param q The question's rows.
#' @param v Their utilities, and `none` that of the opt-out.
#' @noRd
question_loglik <- function(kind, q, v, none = NULL) {
  log_logit <- function(chosen, all) chosen - log(sum(exp(all)))
  best <- which(q$best == 1)
  worst <- which(q$worst == 1)
  switch(kind,
    ranks = sum(vapply(seq_along(v), function(i) log_logit(v[i], v[q$rank >= q$rank[i]]), 0)),
    best_worst = log_logit(v[best], v) + log_logit(-v[worst], -v[-best]),
    pairs = log_logit(v[best] - v[worst], outer(v, v, "-")[diag(length(v)) == 0]),
    counts = sum(q$n * log_logit(v, v)),
    dual_response = {
      buy <- sum(exp(v)) / (sum(exp(v)) + exp(none))
      log_logit(v[best], v) + log(if (q$buy[1L]) buy else 1 - buy)
    }
  )
}

#' Each question's log-likelihood under `~ brand + size + price`
#' @param b Named numeric: the coefficients.
#' @param scale Numeric for each row, or 1.
#' @noRd
survey_logliks <- function(kind, d, b, scale = 1, offset = 0) {
  x <- stats::model.matrix(~ brand + size + price, d)[, -1L]
  v <- scale * (drop(x %*% b[colnames(x)]) + offset)
  none <- rep_len(scale * b["(Intercept):none"], nrow(d))
  columns <- as.list(d[c("rank", "best", "worst", "n", "buy")])
  vapply(split(seq_along(v), d$obs), function(i) {
    unname(question_loglik(kind, lapply(columns, `[`, i), v[i], none[i[1L]]))
  }, 0)
}

# The rows that a `frequency` stands for, each repeat a situation of its own.
repeated_rows <- function(d) {
  row <- rep(seq_len(nrow(d)), d$f)
  more <- d[row, ]
  more$obs <- more$obs * 10 + sequence(d$f)
  more[order(more$obs), ]
}
