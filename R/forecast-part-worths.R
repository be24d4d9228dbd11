#' Each person's part-worths, and the importance of attributes
#'
#' A part-worth is what a level of an attribute adds to a person's utility, beside the attribute's
#' first level. It is the mean over people who would answer as that person did, and over the rows
#' that the person was offered. Like [tastes()], it takes in every term that holds the column, and
#' leaves scales out. The levels of a number are its values, or its two ends if it has more than
#' ten.
#'
#' An attribute's importance to a person is the range of its part-worths, in per cent of the sum of
#' the ranges of all attributes. It depends on the levels that the study happened to show.
#' @inheritParams tastes
#' @param centred Logical: `TRUE` makes each attribute's worths sum to 0, and scales each person's
#'   so that their mean range is 100. Conjoint studies call these zero-centred differences.
#' @param wide Logical: `TRUE` gives a row for each person, and columns named as in `brand.B`.
#' @param by Character: columns that put the people in groups.
#' @param attributes Character: columns of the data; by default those that describe alternatives.
#' @return `part_worths()` gives a data frame of `id`, `attribute`, `level` and `worth`.
#'   `importances()` gives one of `attribute`, the columns of `by`, and the weighted mean
#'   `importance` and its `sd` over people. Both have a `plot()` method.
#' @examples
#' fit <- rum(
#'   choice ~ pf + factor(cl) + loc + wk + tod + seas | 0, electricity, obs = "obs", alt = "alt",
#'   id = "id", random = c(loc = "normal", wk = "normal"), draws = 128
#' )
#' head(part_worths(fit, wide = TRUE))
#' importances(fit)
#' plot(part_worths(fit, centred = TRUE))
#' @export
part_worths <- function(fit, centred = FALSE, wide = FALSE, attributes = NULL, outcome = NULL) {
  given <- outcome_to_forecast(fit, outcome)
  check_utility(given$model$rule, "part-worths")
  worths <- person_worths(changeable_data(given, NULL), attributes)
  if (check_flag(centred, "centred")) {
    size <- rowMeans(worth_ranges(worths)) / 100
    worths <- lapply(worths, function(x) (x - rowMeans(x)) / replace(size, size == 0, 1))
  }
  id <- person_labels(real_people(choices_of(given$model)))
  attribute <- rep(names(worths), vapply(worths, ncol, 0L))
  all <- do.call(cbind, unname(worths))
  if (check_flag(wide, "wide")) {
    return(
      list2DF(
        c(
          list(id = id),
          stats::setNames(matrix_columns(all), paste0(attribute, ".", colnames(all)))
        )
      )
    )
  }
  structure(class = c("rum_part_worths", "data.frame"), list2DF(list(
    id = rep(id, each = ncol(all)), attribute = rep(attribute, nrow(all)),
    level = rep(colnames(all), nrow(all)), worth = c(t(all))
  )))
}

#' @rdname part_worths
#' @export
importances <- function(fit, by = NULL, attributes = NULL, outcome = NULL) {
  given <- outcome_to_forecast(fit, outcome)
  check_utility(given$model$rule, "importances")
  base <- changeable_data(given, NULL)
  choices <- base$choices
  groups <- row_groups(base$table, cell_rows(choices), by, c("attribute", "importance", "sd"))
  person <- person_of_rows(real_people(choices))
  varying <- varying_people(groups$index, person)
  if (length(varying) > 0L) {
    abort(
      "`by` must be the same in all rows of a person, but varies for ",
      enumerate(as_labels(person_labels(real_people(choices))[varying])), "."
    )
  }
  ranges <- worth_ranges(person_worths(base, attributes))
  share <- 100 * ranges / rowSums(ranges)
  weight <- c(rowsum(taste_weights(choices, seq_along(person)), person)) * is.finite(share[, 1L])
  copies <- copies_of_people(choices) %||% rep(1, length(weight))
  members <- split(seq_along(weight), groups$index[!duplicated(person)])
  tables <- lapply(stats::setNames(nm = colnames(share)), function(name) {
    moments <- vapply(members, function(i) {
      i <- i[weight[i] > 0]
      w <- weight[i] / sum(weight[i])
      mean <- sum(w * share[i, name])
      c(mean, sqrt(sum(w * (share[i, name] - mean)^2) / (1 - sum(w^2 / copies[i]))))
    }, numeric(2L))
    data.frame(groups$labels, importance = moments[1L, ], sd = moments[2L, ], check.names = FALSE)
  })
  structure(stack_tables(tables, "attribute"), class = c("rum_importances", "data.frame"))
}

# Matrix of people by attributes.
worth_ranges <- function(worths) {
  do.call(cbind, lapply(worths, function(x) row_maxima(x) + row_maxima(-x)))
}

#' Named list: for each attribute, a matrix of people by levels
#' @param base A result of `changeable_data()` on the fit's own data.
#' @noRd
person_worths <- function(base, attributes) {
  choices <- base$choices
  person <- person_of_rows(real_people(choices))
  row_worths <- new_row_worths(base)
  lapply(stats::setNames(nm = taste_attributes(base, attributes)), function(column) {
    levels <- offered_values(base, column)
    if (is.numeric(levels) && length(levels) > most_numeric_levels) levels <- range(levels)
    contrasts <- level_contrasts(base, column, levels)
    counts <- rows_with_attribute(contrasts, choices) * times_seen(choices)[situation_of_rows(
      choices
    )]
    # To someone who was never offered the attribute, it is worth nothing.
    total <- pmax(rowsum(counts, person), .Machine$double.xmin)
    worths <- lapply(
      contrasts, function(contrast) rowsum(counts * row_worths(contrast), person) / total
    )
    array(
      c(0 * total, unlist(worths)), c(length(total), length(levels)), list(NULL, as_labels(levels))
    )
  })
}

#' A function from a contrast to each row's mean of it, given the person's answers
#'
#' What is linear in the coefficients needs only their means, which one pass gives for all
#' contrasts.
#' @noRd
new_row_worths <- function(base) {
  given <- base$given
  model <- given$model
  person <- person_of_rows(base$choices)
  linear <- is_mixture(model) && is_linear(model) && is.null(given[["whole"]])
  means <- if (linear) posterior_moments(given)$mean * rep(law_signs(model), each = max(person))
  if (linear && is_wtp_space(model)) means[, model$price] <- -1
  function(contrast) {
    term <- contrast[[1L]]
    if (!linear || length(contrast) > 1L || !is.null(term$offset)) {
      return(row_means(new_taste(base, contrast, NULL, person, TRUE), given$coefficients))
    }
    Reduce(
      `+`, Map(function(x, k) x * means[person, k], term$x, as.integer(names(term$x))), 0 * person
    )
  }
}
