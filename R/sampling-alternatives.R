#' Sample alternatives from a very large choice set
#'
#' Gives each chooser a small set D that holds the chosen alternative and a sample of the others,
#' with the correction that keeps estimates on such sets consistent. For nested models it can add a
#' second sample, D*, from which the logsums are estimated. The table of all choosers by all
#' alternatives is never built. Add the attributes that depend on both (travel times, say) to the
#' result, and pass it to [rum()], which applies the corrections: see [sampled_alternatives].
#'
#' @section Methods:
#' Below, `p` is a unit's share of the total weight.
#'
#' | `method` | `size` is | `.correction` | `.expansion` |
#' |---|---|---|---|
#' | `"independent"` | the expected number, besides the chosen one | `-log(q)` | `1 / q` |
#' | `"replacement"` | the number of draws, besides the chosen one | `log(k / p)` | `k / (n p)` |
#' | `"without_replacement"` | the number in D | exact, by quadrature | Murthy's |
#' | `"stratified"` | the number in D | `log(N / n)` | `N / n` |
#' | `"uniform"` | the number in D | 0 | `N / n` |
#'
#' * `"independent"` takes each unit with probability `q = min(1, f * p)`, where `f` makes these sum
#'   to `size`. The chosen unit is then added, unless it was drawn anyway.
#' * `"replacement"` makes `n` draws and keeps one copy of each unit. `k` counts its draws, plus one
#'   in D if it is the chosen one.
#' * `"without_replacement"` takes the chosen unit, then draws one at a time from those left.
#' * `"stratified"` takes `n` of the `N` units in each stratum, all equally likely; the chosen unit
#'   counts in its stratum. A total `size` gives each stratum one unit and shares out the rest in
#'   proportion to the strata's weights.
#' * `"uniform"` takes `n` of all `N` units, all equally likely.
#'
#' With every method a unit of weight 0 is never sampled, which marks it as unavailable. Except with
#' replacement, a `size` of at least the number of units takes them all.
#'
#' D* is drawn by the same method and weights, independently of D and of the choice, so that the sum
#' of `.expansion` times any attribute is unbiased for its sum over all alternatives. An independent
#' D* is empty for a share of the choosers of at most `exp(-logsum_size)`.
#'
#' A chooser's sample depends on `seed`, on that chooser's row number and weights, and on the order
#' of `alternatives`. It does not depend on the number of threads, and R's random state is neither
#' read nor changed.
#'
#' @param choosers Data frame with one row for each choice.
#' @param alternatives Data frame with one row for each alternative.
#' @param key Character: the columns, in both tables, that identify an alternative. In `choosers`
#'   they say which was chosen.
#' @param size Number, at most a million: the size of D in units (see Methods). For `"stratified"`
#'   it may be one size for each stratum, named by the strata or in their sorted order.
#' @param prob Importance weights, best when roughly proportional to the choice probabilities. They
#'   must not depend on the choice, and only their ratios matter. One of:
#'   * `NULL`, for equal weights;
#'   * the name of a column of `alternatives`; a unit's weight is the sum over its rows;
#'   * a function that takes a block of rows of `choosers` and returns a matrix with a row for each,
#'     and a column for each unit or for each row of `alternatives`. Units are in the order of their
#'     first appearance, unless the column names are the values of `unit`.
#' @param method String: see Methods.
#' @param unit The name of a column of `alternatives`, such as the zone, whose values are sampled,
#'   each bringing all its rows. By default each row is a unit.
#' @param strata For `"stratified"`: the name of the column of `alternatives` that holds the strata.
#' @param logsum_size The size of D*, given like `size`; 0 for none. Nests that are sampled whole
#'   need none.
#' @param seed Whole number that selects the sample.
#' @return A data frame with a row for each chooser and each alternative in that chooser's D or D*,
#'   by chooser and then by unit. Its first columns are:
#'
#'   * `.obs`, `.alt`: the row numbers in `choosers` and in `alternatives`.
#'   * `.chosen`, `.in_set`: whether the alternative is the chosen one, and whether it is in D.
#'   * `.correction`: the log of the probability of this D had this alternative been chosen, up to a
#'     constant for each chooser; 0 outside D.
#'   * `.expansion`: the alternative's weight in D*; 0 outside D*, so all 0 when there is none.
#'   * `.inclusion`: the probability that the alternative is in D when its unit is not the chosen
#'     one. With strata it is conditional on the actual choice, and for the chosen unit is the mean
#'     over all other choices. For `"without_replacement"` it is the approximation
#'     `1 - exp(-t * p)`, with `t` set to give the right size when choices follow the weights.
#'   * `.unit`, if `unit` is given: the unit's number, in order of first appearance.
#'   * `.stratum`, if `strata` is given: the stratum's number, in sorted order.
#'
#'   The columns of both tables follow. The `key` columns describe the row's alternative, not the
#'   chosen one. Any other name that both tables have stays with the column of `alternatives`, and
#'   that of `choosers` gets the suffix `.chooser`. Every column is repeated on many rows, so for a
#'   large sample leave out those you do not need.
#' @references
#' Daly, A., Hess, S. and Dekker, T. Sampling of alternatives for spatial choice modelling.
#'
#' McFadden, D. (1978). Modelling the choice of residential location. In *Spatial Interaction Theory
#' and Residential Location*. North-Holland, 75-96.
#' @seealso [sampling_design()] to choose the method and size.
#' @examples
#' options <- merge(sim_zones, data.frame(mode = levels(sim_trips$mode)))
#' nearby <- function(trips) {
#'   km <- sqrt(outer(trips$origin_x, sim_zones$x, "-")^2 +
#'     outer(trips$origin_y, sim_zones$y, "-")^2)
#'   exp(-0.25 * km) * rep(sim_zones$jobs, each = nrow(trips))
#' }
#' sampled <- sample_alternatives(sim_trips, options,
#'   key = c("zone", "mode"), size = 16, prob = nearby, unit = "zone", logsum_size = 16
#' )
#' sampled$km <- with(sampled, sqrt((x - origin_x)^2 + (y - origin_y)^2))
#' head(sampled)
#' @export
sample_alternatives <- function(choosers, alternatives, key, size, prob = NULL,
                                method = "independent", unit = NULL, strata = NULL,
                                logsum_size = 0, seed = 1) {
  choosers <- check_sampling_table(choosers, "choosers")
  alternatives <- check_sampling_table(alternatives, "alternatives")
  method <- check_choice(method, sampling_methods, "method")
  chosen <- chosen_rows(choosers, alternatives, key)
  columns <- chooser_columns(names(choosers), names(alternatives), key)
  frame <- sampling_frame(alternatives, unit, strata, method)
  least <- if (method %in% c("independent", "replacement")) 1 else min(2, frame$n_units)
  settings <- list(
    set = sampling_protocol(frame, method, size, least = least),
    logsum = sampling_protocol(frame, method, logsum_size, "logsum_size", least = 0),
    seed = check_seed(seed), threads = thread_count()
  )
  n_sampled <- min(settings$set$size + settings$logsum$size + 1, frame$n_units)
  check_sample_rows(nrow(choosers) * n_sampled * nrow(alternatives) / frame$n_units)
  weights_of <- weight_source(prob, choosers, alternatives, frame)
  # A block's weights and samples take tens of megabytes at most, and it ends soon on an interrupt.
  cells <- if (is.function(prob)) frame$n_units else max(frame$n_units / 32, n_sampled)
  blocks <- sample_blocks(settings, weights_of, frame$unit[chosen], ceiling(2^20 / cells))
  sampled <- sampled_rows(blocks, frame$unit, chosen)
  if (!is.null(unit)) sampled$.unit <- frame$unit[sampled$.alt]
  if (!is.null(strata)) sampled$.stratum <- frame$stratum[frame$unit][sampled$.alt]
  result <- c(
    sampled, stats::setNames(repeat_rows(choosers[columns], sampled$.obs), names(columns)),
    repeat_rows(alternatives, sampled$.alt)
  )
  structure(result, class = "data.frame", row.names = .set_row_names(length(sampled$.obs)))
}

sample_columns <- c(".obs", ".alt", ".chosen", ".in_set", ".correction", ".expansion", ".inclusion")

check_sample_rows <- function(n_rows) {
  if (n_rows > .Machine$integer.max) {
    abort(
      "The sample would have up to ", big_number(round(n_rows)), " rows, but a data frame holds ",
      "at most ", big_number(.Machine$integer.max), ". Lower `size` or `logsum_size`."
    )
  }
}

#' The row of `alternatives` that each chooser chose
#' @noRd
chosen_rows <- function(choosers, alternatives, key) {
  if (!is.character(key) || length(key) == 0L) abort("`key` must name one or more columns.")
  # Each row is coded by the first alternative that agrees with it in the columns so far.
  offered <- chosen <- 1
  for (name in key) {
    values <- label_column(alternatives, name, "key")
    wanted <- label_column(choosers, name, "key", "choosers")
    if (!identical(class(values), class(wanted))) {
      values <- as_labels(values)
      wanted <- as_labels(wanted)
    }
    pairs <- offered * as.double(length(values)) + match(values, values)
    chosen <- match(chosen * as.double(length(values)) + match(wanted, values), pairs)
    offered <- match(pairs, pairs)
  }
  describe <- function(table, row) {
    paste(key, "=", vapply(table[row, key, drop = FALSE], as_labels, ""), collapse = ", ")
  }
  twice <- offered[anyDuplicated(offered)]
  if (length(twice) > 0L) {
    abort(
      "`key` must identify one alternative, but ", describe(alternatives, twice), " is a duplicate",
      ", in ", rows_of_table(which(offered == twice), "alternatives"), ".",
      if (twice %in% chosen) paste0(" The chooser in row ", match(twice, chosen), " chose it.")
    )
  }
  if (anyNA(chosen)) {
    lost <- which(is.na(chosen))
    others <- if (length(lost) > 1L) rows_of_table(lost[-1L], "choosers")
    abort(
      "The chooser in row ", lost[1L], " chose ", describe(choosers, lost[1L]),
      ", which is not in `alternatives`.",
      if (!is.null(others)) paste0(" Nor is the choice in ", others, ".")
    )
  }
  chosen
}

#' The columns of `choosers` that go into the sample, named as they are there
#' @param of_choosers,of_alternatives Character: the names of the two tables.
#' @noRd
chooser_columns <- function(of_choosers, of_alternatives, key) {
  kept <- setdiff(of_choosers, key)
  renamed <- paste0(kept, ifelse(kept %in% of_alternatives, ".chooser", ""))
  all_names <- c(sample_columns, ".unit", ".stratum", renamed, of_alternatives)
  if (anyDuplicated(all_names)) {
    abort(
      "The sample needs the name `", all_names[anyDuplicated(all_names)], "` for a column of its ",
      "own. Rename that column in `choosers` or `alternatives`."
    )
  }
  stats::setNames(kept, renamed)
}

#' The sampled units, as one list of columns for each block of choosers
#' @param settings The list that `ffi_sample()` reads.
#' @param weights_of A result of `weight_source()`.
#' @param chosen Integer: each chooser's unit.
#' @param block_size Number: the choosers in a block.
#' @noRd
sample_blocks <- function(settings, weights_of, chosen, block_size) {
  lapply(seq(1, length(chosen), by = block_size), function(first) {
    rows <- seq.int(first, min(first + block_size - 1, length(chosen)))
    weights <- weights_of(rows)
    impossible <- rows[weights[cbind(seq_len(nrow(weights)), chosen[rows])] == 0]
    if (length(impossible) > 0L) {
      abort(
        "The chooser in row ", impossible[1L], " chose an alternative whose weight is zero. ",
        "`prob` must be positive for every alternative that can be chosen."
      )
    }
    .Call(ffi_sample, settings, weights, chosen[rows] - 1L, rows[1L] - 1L)
  })
}

#' The `sample_columns`, with each unit replaced by its rows
#' @param blocks A result of `sample_blocks()`.
#' @param unit Integer: the unit of each row of `alternatives`.
#' @param chosen Integer: each chooser's row of `alternatives`.
#' @noRd
sampled_rows <- function(blocks, unit, chosen) {
  gather <- function(name) unlist(lapply(blocks, `[[`, name))
  rows_in <- tabulate(unit)
  times <- rows_in[gather("unit")]
  check_sample_rows(sum(times))
  first <- cumsum(rows_in) - rows_in + 1L
  spread <- function(name) rep.int(gather(name), times)
  obs <- rep.int(rep.int(seq_along(chosen), gather("count")), times)
  alt <- order(unit)[sequence(times, first[gather("unit")])]
  stats::setNames(list(
    obs, alt, alt == chosen[obs], spread("in_set"), spread("correction"), spread("expansion"),
    spread("inclusion")
  ), sample_columns)
}

# Column by column, because indexing a data frame would make millions of unique row names.
repeat_rows <- function(table, rows) {
  lapply(table, function(x) if (is.null(dim(x))) unname(x)[rows] else x[rows, , drop = FALSE])
}
