# Simulated answers, in the form of the response that a model was fitted to.

#' A function from the result of `new_sampler()`'s function to one column of `simulate()`
#' @param given A `"rum_model"`.
#' @param choices Those of the data to simulate.
#' @noRd
answer_simulator <- function(given, choices) {
  kind <- answer_kind(given$model)
  if (!is.null(kind) && any(choices$frequency > 1)) {
    abort(
      "A row with a `frequency` cannot hold the several answers that it stands for. Pass the ",
      "repeated rows, without that column, as `newdata`."
    )
  }
  switch(kind %||% if (is.null(choices$frequency)) "choice" else "counts",
    choice = function(drawn) {
      # The first of independent exponential clocks to ring does so in proportion to its rate.
      as_response(best_rows(drawn$probability / stats::rexp(length(choices$row)), choices), choices)
    },
    counts = {
      count_simulator(if (is.null(kind)) choices$frequency else whole_totals(choices), choices)
    },
    ranks = rank_simulator(given, choices),
    best_worst = function(drawn) simulate_best_worst(drawn$utility, drawn$utility, choices),
    marginal = function(drawn) {
      pick <- function(sign) {
        as_response(best_rows(with_errors(sign * drawn$utility), choices), choices)
      }
      cbind(best = pick(1), worst = pick(-1))
    },
    pairs = function(drawn) {
      simulate_best_worst(best_of_pairs(drawn$utility, choices), drawn$utility, choices)
    },
    dual_response = function(drawn) simulate_dual_response(drawn$utility, choices)
  )
}

with_errors <- function(utility) utility - log(stats::rexp(length(utility)))

whole_totals <- function(choices) {
  if (!isTRUE(choices$answers$whole)) {
    abort("To simulate counts, the data need whole counts, which say how many choose.")
  }
  count_totals(choices)
}

# A multinomial is a chain of binomials, each on what the rows before it leave.
count_simulator <- function(totals, choices) {
  situation <- situation_of_rows(choices)
  by_place <- split(seq_along(situation), sequence(situation_sizes(choices)))
  function(drawn) {
    p <- drawn$probability
    rest <- numeric(length(totals))
    for (at in rev(by_place)) {
      rest[situation[at]] <- rest[situation[at]] + p[at]
      p[at] <- ifelse(p[at] > 0, p[at] / rest[situation[at]], 0)
    }
    count <- numeric(length(p))
    for (at in by_place) {
      count[at] <- stats::rbinom(length(at), totals[situation[at]], p[at])
      totals[situation[at]] <- totals[situation[at]] - count[at]
    }
    in_data_order(count, choices)
  }
}

# As many alternatives are ranked as in the data, or if these have no ranks, as in the fit.
rank_simulator <- function(given, choices) {
  if (!is.null(given$model$nests)) abort("Rankings with `nests` cannot be simulated.")
  own <- choices_of(given$model)
  size <- situation_sizes(choices)
  scales <- evaluate_calls(given$model$stage_scales, given$coefficients)
  full <- length(scales) == 0L && all(own$answers$depth == situation_sizes(own))
  full <- full || is.null(own$answers)
  depth <- choices$answers$depth %||% if (full) size else pmin(size, max(own$answers$depth))
  if (length(scales) > 0L) check_stage_count(max(pmin(depth, size - 1L)), given$model)
  function(drawn) {
    rank <- rep(NA_integer_, length(choices$row))
    for (stage in seq_len(max(depth))) {
      scale <- if (stage <= length(scales)) scales[stage] else 1
      score <- replace(with_errors(scale * drawn$utility), !is.na(rank), -Inf)
      rank[best_rows(score, choices)[depth >= stage]] <- stage
    }
    in_data_order(rank, choices, NA)
  }
}

#' @param appeal Numeric: the utilities on which the best is chosen.
#' @noRd
simulate_best_worst <- function(appeal, utility, choices) {
  best <- best_rows(with_errors(appeal), choices)
  worst <- best_rows(replace(with_errors(-utility), best, -Inf), choices)
  in_data_order(replace(-flag_rows(worst, length(utility)), best, 1L), choices, 0L)
}

# Summed over the worst, a pair's exp(V_i - V_j) leaves exp(V_i) times the others' exp(-V_j).
best_of_pairs <- function(utility, choices) {
  situation <- situation_of_rows(choices)
  dislike <- exp(utility[best_rows(-utility, choices)][situation] - utility)
  utility + log(rowsum(dislike, situation)[situation] - dislike)
}

simulate_dual_response <- function(utility, choices) {
  score <- with_errors(utility)
  outside <- is_outside(choices)
  buy <- as.integer(!outside[best_rows(score, choices)])[situation_of_rows(choices)]
  cbind(
    choice = as_response(best_rows(replace(score, outside, -Inf), choices), choices),
    buy = in_data_order(buy, choices, NA)
  )
}
