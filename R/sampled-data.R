# The columns that describe a sample of alternatives, as part of a model's data.
#
# D is the sampled set and D* the sample for the logsums. The data keep the rows of both, and gain
# these vectors, parallel to `choices$row`:
#
# `correction`     log pi(D | j); -Inf outside D.
# `log_forecast`   the log weight of a row in predictions; -Inf for none.
# `log_expansion`  with a graph: the log weight of a row in the likelihood's logsums.
# `inclusion`, `unit`  only where `log_expansion` is found by iteration.

sample_vectors <- c("correction", "log_forecast", "log_expansion", "inclusion", "unit")

is_sample <- function(table, choices) {
  !isTRUE(choices$one_row) && any(c(".in_set", ".correction", ".expansion") %in% names(table))
}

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

root_graph <- function(n_rows) {
  edges <- list(parent = character(), child = character(), to_nest = logical())
  compile_graph(new_graph(character(), list(), list(), edges, list()), "all", rep.int(1L, n_rows))
}

#' The checked columns of a sample
#' @return A list of `correction` and `log_expansion` (`NULL` without a D*) by row; `n_set` and
#'   `n_logsum`, the sizes of D and D* by situation; the flag `corrected`; and `inclusion()`, which
#'   reads that column at positions in D, or gives `NULL`.
#' @noRd
read_sample <- function(table, choices, likelihood) {
  in_set <- read_in_set(table, choices, likelihood)
  correction <- sample_numbers(table, ".correction", choices, needed = in_set)
  corrected <- !is.null(correction)
  correction <- correction %||% numeric(length(in_set))
  correction[!in_set] <- -Inf
  expansion <- sample_numbers(table, ".expansion", choices, min = 0)
  n_logsum <- if (!is.null(expansion)) count_by_situation(expansion > 0, choices) else 0L
  n_set <- count_by_situation(in_set, choices)
  abort_in_situations(
    which(n_set + n_logsum == 0L), choices, "No row has `.in_set` or a positive `.expansion`"
  )
  list(
    correction = correction, log_expansion = if (any(n_logsum > 0L)) log(expansion), n_set = n_set,
    n_logsum = rep_len(n_logsum, length(n_set)), corrected = corrected,
    inclusion = inclusion_reader(table, choices)
  )
}

inclusion_reader <- function(table, choices) {
  force(table)
  force(choices)
  function(at) sample_numbers(table, ".inclusion", choices, 0, 1, at = at)
}

read_in_set <- function(table, choices, likelihood) {
  if (!".in_set" %in% names(table)) return(rep.int(TRUE, length(choices$row)))
  flags <- read_flags(column_at(table, ".in_set", choices))
  in_set <- flags$flag
  abort_in_rows(flags$other, choices, "`.in_set` must be logical, 0/1 or yes/no, but is not")
  if (anyNA(in_set)) abort_in_rows(which(is.na(in_set)), choices, "`.in_set` is missing")
  abort_in_situations(
    which(likelihood & !in_set[leading_rows(choices)]), choices,
    "The sampled set must hold the chosen alternative, but `.in_set` leaves it out"
  )
  in_set
}

#' A numeric column of a sample, or `NULL` if the table lacks it
#' @param min,max Numbers: the range allowed.
#' @param needed Logical: the rows whose values are checked.
#' @param at Integer: the positions in `choices$row` that are read; by default all.
#' @noRd
sample_numbers <- function(table, name, choices, min = -Inf, max = Inf, needed = TRUE, at = NULL) {
  if (!name %in% names(table)) return(NULL)
  x <- column_at(table, name, list(row = take_rows(choices$row, at)))
  if (!is.numeric(x) && !is.logical(x)) abort("`", name, "` must be numeric.")
  x <- as.double(x)
  if (.Call(ffi_all_finite, x) && min(x, Inf) >= min && max(x, -Inf) <= max) return(x)
  faults <- list(
    "is missing" = is.na(x), "is infinite" = is.infinite(x), "is negative" = x < min,
    "is above 1" = x > max
  )
  for (fault in names(faults)) {
    found <- which(faults[[fault]] & needed)
    abort_in_rows(at[found] %||% found, choices, paste0("`", name, "` ", fault))
  }
  x
}

count_by_situation <- function(flag, choices) {
  diff(c(0L, cumsum(flag)[choices$first_row[-1L]]))
}

# The situations of positions in `choices$row`.
situations_at <- function(at, choices) findInterval(at - 1L, choices$first_row)

abort_in_rows <- function(at, choices, what) {
  abort_in_situations(unique(situations_at(at, choices)), choices, what)
}

abort_in_situations <- function(situations, choices, what) {
  if (length(situations) == 0L) return(invisible())
  labels <- as_labels(choices$obs[situations])
  if (!is.null(choices$id)) {
    people <- as_labels(choices$id[person_of_situations(choices)[situations]])
    labels <- paste0(labels, " (person ", people, ")")
  }
  abort(
    what, " for the chooser in situation", if (length(labels) > 1L) "s", " ",
    enumerate(labels, quote = ""), "."
  )
}

#' Character: what `print()` says of a sample
#' @param sample A result of `read_sample()`.
#' @param about A model's `sample`, so far.
#' @noRd
describe_sample <- function(sample, about) {
  average <- function(n) format(round(mean(n), 1L), big.mark = ",", decimal.mark = ".")
  logsums <- if (isTRUE(about$iterated)) {
    "Logsums corrected on the same sample, with expansion factors found by iteration"
  } else if (!is.null(about$n_filled)) {
    paste0("Logsums corrected on a second sample of ", average(sample$n_logsum), " (.expansion)")
  }
  c(
    paste0(
      "Sampled alternatives: ", average(sample$n_set), " per choice, ",
      if (sample$corrected) "with McFadden's correction" else "taken as uniform (no .correction)"
    ),
    logsums,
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
  if (is.null(model$sample)) return(invisible())
  if (is_mixture(model)) {
    warn(
      "With ", if (is_simulated(model)) "random coefficients" else "classes", ", the consistency ",
      "of estimates on sampled alternatives is unproven. Check that they hold on larger samples.",
      class = "rumfit_sample"
    )
  }
  n_filled <- model$sample$n_filled %||% 0L
  if (n_filled > 0.1 * n_situations(model$data$choices)) {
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
