# Questions that the likelihood takes whole; see src/kernel/question.h.

#' The model with the kernel for its questions, and the values that this observes
#' @param model A model description with data.
#' @noRd
with_question_kernel <- function(model) {
  choices <- choices_of(model)
  answers <- choices$answers
  question <- situation_of_rows(choices)
  place <- sequence(situation_sizes(choices))
  model$kernel <- if (answers$kind == "pairs") "pair" else "order"
  model$data$observed <- lapply(FUN = as.double, switch(answers$kind,
    counts = list(answers$count, (place == 1L) * count_totals(choices)[question], 0 * place),
    ranks = {
      size <- tie_sizes(choices)
      alone <- size == 1L & place <= answers$depth[question]
      list(alone, alone, size * (size > 1L & !(answers$tied %||% FALSE)))
    },
    pairs = {
      part <- answers$part[question] %||% 0L
      list(
        xor(place == 1L, part == 2L),
        ifelse(rep_len(part == 0L, length(place)), place == 2L, xor(place == 1L, part == 1L))
      )
    }
  ))
  model
}

# Integer, parallel to `choices$row`: how many rows have its rank.
tie_sizes <- function(choices) {
  group <- cumsum(!(choices$answers$tied %||% logical(length(choices$row))))
  tabulate(group)[group]
}

# Numeric, for each question that stays whole: its log-likelihood if all utilities are equal.
null_of_questions <- function(choices) {
  answers <- choices$answers
  n <- situation_sizes(choices)
  switch(answers$kind,
    counts = -count_totals(choices) * log(n),
    pairs = -log(n) - log(n - 1) * ((answers$part %||% 0L) == 0L),
    ranks = {
      size <- tie_sizes(choices)
      orders <- rowsum(lfactorial(size) / size, situation_of_rows(choices))
      c(orders) + lfactorial(n - answers$depth) - lfactorial(n)
    }
  )
}
