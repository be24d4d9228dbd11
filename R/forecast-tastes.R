#' Tastes, and how they differ between people
#'
#' A taste is what a column of the data does to a utility: its slope, or for a factor the difference
#' from the first level. It takes in every term that holds the column, so interactions, `traits`,
#' logarithms and definitions all count, whatever the parameters are called. `tastes()` describes
#' its distribution over people, their draws and classes, and the alternatives offered to them.
#'
#' People count by their weights, and a person's rows equally. An opt-out has no attributes, and in
#' wide data a column belongs to the alternatives whose utilities it enters. Scales are left out, so
#' in willingness-to-pay space the tastes are the values, and that of the price is -1.
#'
#' A column of 0 and 1 gets the difference between them. Another numeric column that the model takes
#' as categories, as in `factor(size)`, has a row for each level.
#'
#' @section Money:
#' With `money`, each taste is divided by minus the same person's taste for the price, which gives
#' willingness to pay. It is negative for what people dislike. In wide data an alternative without a
#' price takes that of the first alternative beside it that has one. Where the taste for the price
#' reaches zero for some people, as a normal coefficient does, no mean exists: `mean` and `sd` are
#' `NA`, with a warning, and the quantiles stand.
#'
#' @section Accuracy:
#' Random coefficients are integrated on up to half a million weighted Sobol' points, which gives
#' about three digits. With `conditional = TRUE`, each person has the draws of the fit.
#' @inheritParams shares
#' @param attributes Character: columns of the data. By default those that the utilities use, but
#'   for the price and those that describe the chooser. The column `alt` gives the constants.
#' @param money Character: the column of the price, or in wide data one for each alternative.
#' @param newdata A data frame like that of the fit; by default that data.
#' @param by Character: columns whose values put the rows in groups.
#' @param conditional Logical: whether each person has the tastes that their own choices imply.
#' @param probs Numeric: the probabilities of the quantiles.
#' @param ... For intervals: `level`, `vcov`, `replications` and `seed`, as in [delta_method()]. For
#'   `plot()`, graphical parameters.
#' @return A data frame with the columns `attribute`, `level` (`NA` for a slope), those of `by`,
#'   `mean`, `sd`, `positive` (the share above zero) and the quantiles `q10`, `q50` and `q90`. With
#'   an interval, also the mean's `se`, `lower` and `upper`. `plot()` draws the means and the range
#'   of the quantiles.
#' @seealso [part_worths()] for each person; [wtp()] and [random_coefficients()] for coefficients
#' @examples
#' fit <- rum(choice ~ log(gcost) + wait + wait:income, travel_mode, obs = "obs", alt = "alt")
#' tastes(fit)
#' worth <- tastes(fit, "wait", money = "gcost", by = "alt", interval = "delta")
#' worth
#' plot(worth)
#' @export
tastes <- function(fit, attributes = NULL, money = NULL, newdata = NULL, by = NULL,
                   conditional = FALSE, probs = c(0.1, 0.5, 0.9), interval = "none", ...,
                   outcome = NULL) {
  given <- outcome_to_forecast(fit, outcome)
  plan <- interval_plan(fit, interval, ...)
  check_utility(given$model$rule, "tastes")
  if (!is.null(money)) check_valuation(given$model$rule, "willingness to pay")
  if (!is.numeric(probs) || anyNA(probs) || any(probs < 0 | probs > 1) || anyDuplicated(probs)) {
    abort("`probs` must be distinct numbers between 0 and 1.")
  }
  base <- changeable_data(given, newdata)
  setting <- list(
    base = base, groups = row_groups(base$table, cell_rows(base$choices), by, taste_columns),
    conditional = check_flag(conditional, "conditional") && is_mixture(base$model), probs = probs,
    plan = plan, money = if (!is.null(money)) taste_money(base, money)
  )
  named <- !is.null(attributes)
  attributes <- taste_attributes(base, attributes, money)
  tables <- lapply(stats::setNames(nm = attributes), attribute_tastes, setting, named)
  tables <- Filter(length, tables)
  if (length(tables) == 0L) abort("No column of the model has a taste in these data.")
  structure(stack_tables(tables, "attribute"), class = c("rum_tastes", "data.frame"))
}

taste_columns <- c("attribute", "level", "mean", "sd", "positive", "se", "lower", "upper")

#' Character: the user's attributes, or the columns that describe the alternatives
#' @param base A result of `changeable_data()`.
#' @param except Character: columns that the default leaves out.
#' @noRd
taste_attributes <- function(base, attributes, except = NULL) {
  if (!is.null(attributes)) return(unique(check_taste_columns(base, attributes, "attributes")))
  model <- base$given$model
  choices <- choices_of(model)
  inputs <- (model$reader$spec %||% model$reader)$inputs
  inputs <- inputs[order(match(inputs, all.vars(formula_of(model))))]
  inputs <- Filter(
    function(name) NCOL(base$table[[name]]) == 1L, intersect(inputs, names(base$table))
  )
  varies <- vapply(inputs, function(name) {
    if (!choices$one_row || isTRUE(choices$ordered)) return(is_attribute(base$given, name))
    length(varying_people(column_at(base$given$data, name, choices), person_of_rows(choices))) > 0L
  }, NA)
  columns <- setdiff(if (any(varies)) inputs[varies] else inputs, unquoted(except))
  if (length(columns) == 0L) abort("The model has no attribute. Name columns in `attributes`.")
  columns
}

# A result of `price_slopes()`, with each row's `source` of money and the flag `has_mean`.
taste_money <- function(base, columns) {
  money <- price_slopes(base, columns, "money")
  money$source <- priced_rows(money$priced, base$choices)
  money$has_mean <- money_has_mean(base, money)
  if (!money$has_mean) {
    warn(
      no_mean_text(money$label, "willingness to pay"), " The quantiles stand.", no_mean_advice,
      class = "rumfit_no_mean"
    )
  }
  money
}

#' The groups that columns make of some rows: each one's `index`, and the sorted table of `labels`
#' @param rows Integer: rows of the data frame `table`.
#' @param by The user's argument.
#' @param taken Character: the other columns of the result.
#' @noRd
row_groups <- function(table, rows, by, taken) {
  if (length(check_strings(by, "by")) == 0L) {
    return(list(index = rep(1L, length(rows)), labels = data.frame(row.names = 1L)))
  }
  by <- respell(by, names(table))
  check_columns(as_table(table), by, "by")
  for (name in intersect(by, taken)) {
    abort("The result has a column `", name, "`. Rename that of `by`.")
  }
  columns <- lapply(stats::setNames(nm = by), function(name) named_column(table, name)[rows])
  keys <- lapply(unname(columns), function(x) label_values(x)$index)
  kind <- row_kinds(keys, length(rows))
  first <- which(!duplicated(kind))
  sorted <- do.call(order, lapply(keys, `[`, first))
  list(index = order(sorted)[kind], labels = list2DF(lapply(columns, `[`, first[sorted])))
}

# More values than this are a range rather than levels.
most_numeric_levels <- 10L

# The sorted values that a column has among the offers of the fit.
offered_values <- function(base, column) {
  choices <- choices_of(base$given$model)
  values <- column_at(base$given$data, column, choices)[!is_outside(choices)]
  if (is.character(values) && is.numeric(base$table[[column]])) {
    values <- numbers_from_text(values, column, NULL)
  }
  if (is.numeric(values)) return(sort(unique(values)))
  labels <- label_values(blank_as_missing(values))
  values[match(seq_along(labels$levels), labels$index)]
}

# A list of a column's `contrasts` and the `level` of each; or `NULL` if it has none.
attribute_contrasts <- function(base, column) {
  values <- offered_values(base, column)
  numeric <- is.numeric(values) && !identical(column, base$model$reader$spec$alt)
  dummy <- numeric && identical(as.double(values), c(0, 1))
  slope <- if (all(numeric, !dummy)) slope_contrast(base, column)
  if (!is.null(slope) && any(contrast_reach(slope, length(base$choices$row)))) {
    return(list(contrasts = list(slope), level = NA_character_))
  }
  if (length(values) < 2L || all(numeric, length(values) > most_numeric_levels)) return(NULL)
  bare <- dummy && is.null(base$model$reader$spec$kinds[[paste0("factor(", column, ")")]])
  list(
    contrasts = level_contrasts(base, column, values),
    level = if (bare) NA_character_ else as_labels(values[-1L])
  )
}

#' Numeric, for each of some rows: its weight. A person's rows share that person's weight.
#' @param rows Integer: positions in `choices$row`.
#' @noRd
taste_weights <- function(choices, rows) {
  situation <- situation_of_rows(choices)[rows]
  times <- times_seen(choices)[situation]
  person <- person_of_situations(real_people(choices))[situation]
  person <- match(person, unique(person))
  total <- rowsum(if (is_panel(choices)) times else 1 + 0 * times, person)[person]
  (sampling_weights(choices)[situation] %||% 1) * times / pmax(total, .Machine$double.xmin)
}

#' The rows of `tastes()` for one column, or `NULL`
#' @param setting The list that `tastes()` makes.
#' @param named Logical: whether the user asked for this column.
#' @noRd
attribute_tastes <- function(column, setting, named) {
  base <- setting$base
  own <- attribute_contrasts(base, column)
  counts <- if (!is.null(own)) rows_with_attribute(own$contrasts, base$choices)
  if (!is.null(setting$money)) counts <- counts & !is.na(setting$money$source)
  if (!any(counts)) {
    (if (named) abort else warn)(
      "`", column, "` has no taste in these data: no utility has a slope in it, and it has no few ",
      "levels to compare. Compare scenarios with `shares()`."
    )
    return(NULL)
  }
  rows <- which(counts)
  weight <- taste_weights(base$choices, rows)
  rows <- rows[weight > 0]
  weight <- weight[weight > 0]
  groups <- sort(unique(setting$groups$index[rows]))
  group <- match(setting$groups$index[rows], groups)
  rows <- list(at = rows, group = group, weight = weight / rowsum(weight, group)[group])
  labels <- setting$groups$labels[groups, , drop = FALSE]
  do.call(rbind, Map(function(contrast, level) {
    data.frame(
      level, labels, describe_taste(contrast, rows, setting), check.names = FALSE, row.names = NULL
    )
  }, own$contrasts, own$level))
}

#' Data frame: the statistics of one contrast, with a row for each group
#' @param rows A list of the rows' positions `at`, their `group`, and their `weight` within it.
#' @noRd
describe_taste <- function(contrast, rows, setting) {
  base <- setting$base
  theta <- base$given$coefficients
  person <- person_of_rows(base$choices)[rows$at]
  money <- if (!is.null(setting$money)) contrast_rows(
    setting$money$contrast, setting$money$source[rows$at]
  )
  build <- function(conditional) {
    new_taste(base, contrast_rows(contrast, rows$at), money, person, conditional, list(rows$group))
  }
  taste <- build(setting$conditional)
  statistics <- function(theta) {
    taste_statistics(taste(theta), attr(taste, "unit"), rows, setting$probs)
  }
  pooled <- setting$conditional && has_own_draws(base$given)
  table <- if (pooled) {
    statistics(theta)
  } else {
    expected(base$given, statistics, n = n_mean_draws %/% 4L)
  }
  table$positive <- pmin(pmax(table$positive, 0), 1)
  has_mean <- setting$money$has_mean %||% TRUE
  if (!has_mean) table[c("mean", "sd")] <- NA_real_
  plan <- setting$plan
  if (is.null(plan)) return(table)
  if (!has_mean) return(cbind(table, se = NA_real_, lower = NA_real_, upper = NA_real_))
  if (setting$conditional) {
    plan <- with_respondents(plan, base$given, people_of(base), function() {
      gap <- row_means(taste, theta) - row_means(build(FALSE), theta)
      sum_by_person(rows$weight * gap, person, rows$group, c(n_people(base$choices), nrow(table)))
    })
  }
  mean <- function(theta) c(rowsum(rows$weight * row_means(taste, theta), rows$group))
  cbind(table, with_intervals(base$given, mean, plan, estimate = table$mean)[-1L])
}

#' @param classes A value of `new_taste()`, whose `unit` lie within groups.
#' @noRd
taste_statistics <- function(classes, unit, rows, probs) {
  group <- rows$group[!duplicated(unit)]
  weights <- lapply(classes, function(own) {
    m <- nrow(own$value)
    matrix(own$weight * rep(rowsum(rows$weight * own$share, unit), each = m), m)
  })
  table <- vapply(split(seq_along(group), group), function(units) {
    value <- unlist(lapply(classes, function(own) own$value[, units]))
    weight <- unlist(lapply(weights, function(own) own[, units]))
    weighted_statistics(value, weight, probs)
  }, numeric(3L + length(probs)))
  names <- c("mean", "sd", "positive", sprintf("q%s", as_labels(round(100 * probs, 8L))))
  stats::setNames(list2DF(matrix_columns(unname(t(table)))), names)
}

# A ratio of two zeros has no value, and is left out.
weighted_statistics <- function(value, weight, probs) {
  sorted <- order(value, na.last = NA, method = "radix")
  sorted <- sorted[weight[sorted] > 0]
  value <- value[sorted]
  weight <- weight[sorted] / sum(weight[sorted])
  mean <- sum(weight * value)
  below <- findInterval(probs - 1e-12, cumsum(weight), left.open = TRUE)
  positive <- if (all(value > 0)) 1 else sum(weight[value > 0])
  spread <- if (isTRUE(value[1L] == value[length(value)])) 0 else sqrt(
    sum(weight * (value - mean)^2)
  )
  c(mean, spread, positive, value[pmin(below + 1L, length(value))])
}
