# The columns that describe a sample of alternatives, as part of a model's data.
#
# D is the sampled set and D* the sample for the logsums. The data keep the rows of both, and gain
# these vectors, parallel to `choices$row`:
#
# `correction`     log pi(D | j); -Inf outside D.
# `log_forecast`   the log weight of a row in predictions; -Inf for none.
# `log_expansion`  with a graph: the log weight of a row in the likelihood's logsums.
# `inclusion`, `unit`  only where `log_expansion` is found by iteration.
# `swing`          only where the bias of the logsums is removed; see R/model-sample-bias.R.

sample_vectors <- c(
  "correction", "log_forecast", "log_expansion", "inclusion", "unit", "stratum", "swing"
)

#' The model with the `sample` that a table describes, and its `data`
#' @param model A model description.
#' @param rows A list as from `read_rows()`.
#' @param table The data frame that the rows were read from.
#' @param likelihood Logical: whether more than predictions are wanted.
#' @noRd
attach_sample <- function(model, rows, table, likelihood) {
  choices <- rows$choices
  sample <- read_sample(table, choices, likelihood)
  rows$correction <- sample$correction
  rows$log_forecast <- forecast_weights(sample, choices)
  about <- list()
  if (!is.null(model$nests)) {
    nests <- survey_nests(model, table, choices, rows$log_forecast)
    rows$graph <- graph_of_rows(model$nests, table, choices, nests$whole)
    about <- list(n_nests = length(nests$whole), n_whole = sum(nests$whole))
    if (likelihood && !all(nests$whole)) {
      logsums <- logsum_weights(sample, nests, table, choices)
      rows[names(logsums$data)] <- logsums$data
      about <- c(about, logsums$about)
      if (isTRUE(model$nests$correct_bias)) {
        rows <- with_swings(with_design(rows, table))
        about$unbiased <- TRUE
      }
    }
  } else if (!is.null(model$scale)) {
    # An offset would be scaled with the utility, and the correction must not be.
    rows$graph <- root_graph(length(choices$row))
  }
  if (!is.null(rows$graph)) rows$log_expansion <- rows$log_expansion %||% rows$log_forecast
  about$description <- describe_sample(sample, about)
  model$sample <- about
  model$data <- rows
  model
}

root_graph <- function(n_rows) compile_graph(flat_graph(), "all", rep.int(1L, n_rows))

#' Character: what `print()` says of a sample
#' @param sample A result of `read_sample()`.
#' @param about A model's `sample`, so far.
#' @noRd
describe_sample <- function(sample, about) {
  average <- function(n) format(round(mean(n), 1L), big.mark = ",", decimal.mark = ".")
  logsums <- if (isTRUE(about$iterated)) {
    paste0(
      "Logsums corrected on the same sample",
      if (is.null(about$unbiased)) ", with expansion factors found by iteration"
    )
  } else if (!is.null(about$n_filled)) {
    paste0("Logsums corrected on a second sample of ", average(sample$n_logsum), " (.expansion)")
  }
  c(
    paste0(
      "Sampled alternatives: ", average(sample$n_set), " per choice, ",
      if (sample$corrected) "with McFadden's correction" else "taken as uniform (no .correction)"
    ),
    logsums,
    if (isTRUE(about$unbiased)) "The leading bias of the sampled logsums is removed",
    if (isTRUE(about$n_whole > 0L)) {
      paste(
        if (is.null(logsums)) "All nests" else count_of(about$n_whole, "nest"),
        "sampled whole, with no need of a logsum correction"
      )
    },
    if (isTRUE(about$n_filled > 0L)) {
      choices <- count_of(about$n_filled, "choice")
      paste("The sampled set stands in for an empty logsum sample in", choices)
    }
  )
}

#' Warns of what makes estimates on a sample doubtful
#' @param model A model description with data.
#' @noRd
check_sample <- function(model) {
  check_bias_correction(model)
  if (is.null(model$sample)) return(invisible())
  if (is_mixture(model)) {
    warn(
      "With ", if (is_simulated(model)) "random coefficients" else "classes", ", the consistency ",
      "of estimates on sampled alternatives is unproven. Check that they hold on larger samples.",
      class = "rumfit_sample"
    )
  }
  n_filled <- model$sample$n_filled %||% 0L
  if (n_filled > 0.1 * n_situations(choices_of(model))) {
    warn(
      "In ", count_of(n_filled, "choice"), " a nest has no row with a positive `.expansion`, ",
      "which may bias the estimates. Raise `logsum_size`, or stratify by nest. If the nests were ",
      "sampled whole, say so with `nesting(whole = TRUE)`.", class = "rumfit_sample"
    )
  }
}

#' The model as its likelihood takes it. A logit needs only D, with the correction as an offset.
#' @param model A model description with data.
#' @noRd
likelihood_model <- function(model) {
  data <- model$data
  for (name in intersect(c("swing", "set_swings"), names(data))) {
    model$data$graph[[name]] <- data[[name]]
  }
  if (is.null(data$correction) || !is.null(data$graph)) return(model)
  in_set <- data$correction > -Inf
  kept <- if (!all(in_set)) which(in_set)
  data$choices$first_row <- c(0L, cumsum(count_by_situation(in_set, data$choices)))
  data$choices$row <- take_rows(data$choices$row, kept)
  data$choices$alt <- take_rows(data$choices$alt, kept)
  data$indexed <- lapply(data$indexed, lapply, take_rows, kept)
  data$offset <- take_rows(data$correction, kept) + (take_rows(data$offset, kept) %||% 0)
  data[sample_vectors] <- NULL
  model$data <- data
  model
}

#' The model as predictions take it: each row of a sample counts for those that it represents
#' @param model A model description with data.
#' @noRd
forecast_model <- function(model) {
  data <- model$data
  if (is.null(data$log_forecast)) return(model)
  data$graph <- data$graph %||% root_graph(length(data$log_forecast))
  data$log_expansion <- data$log_forecast
  data$correction <- NULL
  model$data <- data
  model
}

#' A working copy of the model, with expansion factors that were found by iteration
#' @param expansion `NULL`, or their logarithms, parallel to `choices$row`.
#' @noRd
with_expansion <- function(model, expansion) {
  if (!is.null(expansion)) model$data$log_expansion <- expansion
  model
}
