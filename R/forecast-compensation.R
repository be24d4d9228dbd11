# The compensating variation of a change in an MDCEV model; see src/kernel/mdcev_demand.h.

#' As `consumer_surplus()`
#' @param plan A result of `interval_plan()`.
#' @noRd
compensating_variation <- function(given, newdata, baseline, aggregate, weights, conditional,
                                   plan) {
  before <- scenario_model(given, baseline, aggregate)
  after <- scenario_model(given, newdata)
  choices <- choices_of(before)
  same <- matching_situations(choices, choices_of(after))
  # A budget that is only what a row spent does not move with the prices.
  if (is.null(before$rule$market$budget)) {
    own <- before$data$observed$budget[leading_rows(choices)]
    after$data$observed$budget <- replace(numeric(n_situations(choices_of(after))), same, own)[
      situation_of_rows(choices_of(after))
    ]
  }
  both <- replace(before, "data", list(paired_rows(before$data, after$data, same)))
  predictor <- new_predictor(given, both, conditional)
  gains <- function(theta) predictor(theta)$probability[leading_rows(choices_of(both))]
  table <- baseline %||% given$data
  weight <- if (aggregate) scenario_weights(weights, table, before)
  situations <- if (!aggregate) situations_in_order(before, table)
  gain <- function(theta) {
    if (aggregate) sum(weight * gains(theta)) else by_situation(gains(theta), situations)
  }
  if (is.null(plan)) return(expected(given, gain, conditional))
  with_intervals(given, gain, replace(plan, "conditional", conditional))
}

#' A model's data in which each situation has its rows before a change, and then those after it
#' @param same Integer: where each situation of `before` is in `after`.
#' @noRd
paired_rows <- function(before, after, same) {
  sizes <- rbind(situation_sizes(before$choices), situation_sizes(after$choices)[same])
  n <- length(before$choices$row)
  rows <- sequence(
    sizes, rbind(leading_rows(before$choices), n + leading_rows(after$choices)[same])
  )
  join <- function(a, b) c(a, b)[rows]
  data <- before
  data$dense <- Map(
    function(a, b) join(a[dense_rows(before)], b[dense_rows(after)]), before$dense, after$dense
  )
  data$indexed <- Map(function(a, b) {
    ones <- function(term) term$value %||% rep(1, length(term$coef))
    list(coef = join(a$coef, b$coef), value = join(ones(a), ones(b)))
  }, before$indexed, after$indexed)
  data$offset <- join(before$offset, after$offset)
  data$program <- join(before$program, after$program)
  data$observed <- c(Map(join, before$observed, after$observed), list(after = as.double(rows > n)))
  data$choices[c("row", "alt", "first_row", "n_rows")] <- list(
    seq_along(rows), join(before$choices$alt, after$choices$alt),
    c(0L, as.integer(cumsum(colSums(sizes)))), length(rows)
  )
  data
}
