#' Elasticities and marginal effects
#'
#' How the choice probabilities respond to a column of the data. The column is changed and the model
#' reads the data again, so every transformation, interaction and class membership term that uses
#' the column counts. The derivatives are central differences, good to about eight digits.
#'
#' In long data an attribute is changed for one alternative at a time, which gives own effects (on
#' the diagonal) and cross effects. A variable that is constant within every situation of the fit,
#' such as income, is changed for all alternatives at once. So is any column of data with one row
#' per choice.
#'
#' An aggregate elasticity is that of the share in [shares()] when the variable changes by the same
#' percentage for everyone: the mean of the choosers' elasticities, weighted by their probabilities.
#' An aggregate marginal effect is the change of the share per unit of the variable. For the effect
#' of a factor or a dummy, compare scenarios with [shares()].
#' @inheritParams shares
#' @param variable Character: numeric columns of the data.
#' @param newdata A data frame like that of the fit, by default that data; or a [market()].
#' @param type String: `"elasticity"` for `d log P / d log x`, `"marginal"` for `dP / dx`.
#' @param aggregate Logical: `FALSE` gives the effects in each choice situation.
#' @param alternatives Character: the alternatives whose attribute is changed; by default all.
#' @return A matrix with a row for each change, named as in `gcost:car` or `income`, and a column
#'   for each alternative that responds. With `aggregate = FALSE`, an array of situations by changes
#'   by alternatives, with `NA` where the responding alternative is not available. With an interval,
#'   a data frame of `change`, `alternative`, `estimate`, `se`, `lower` and `upper`.
#' @examples
#' fit <- rum(choice ~ log(gcost) + wait | income, travel_mode, obs = "obs", alt = "alt")
#' elasticities(fit, "gcost")
#' elasticities(fit, "income", type = "marginal", interval = "delta")
#' head(elasticities(fit, "gcost", aggregate = FALSE)[, "gcost:car", ])
#' @export
elasticities <- function(fit, variable, newdata = NULL, type = c("elasticity", "marginal"),
                         aggregate = TRUE, alternatives = NULL, weights = NULL,
                         interval = c("none", "delta", "krinsky_robb"), level = 0.95, ...,
                         outcome = NULL) {
  given <- outcome_to_forecast(fit, outcome)
  plan <- interval_plan(fit, interval, level, ...)
  type <- check_choice(type, c("elasticity", "marginal"), "type")
  if (missing(variable) || !is.character(variable) || length(variable) == 0L) {
    abort("`variable` must name a column of the data, as in `\"price\"`.")
  }
  base <- c(changeable_data(given, newdata, check_flag(aggregate, "aggregate")), list(type = type))
  variable <- respell(variable, names(base$table))
  for (name in intersect(variable, names(Filter(is.numeric, base$table)))) {
    base$table[[name]] <- plain_values(base$table[[name]], name)
  }
  base$predictor <- new_predictor(given, base$model)
  base$probability <- base$predictor(given$coefficients)$probability
  changes <- do.call(c, lapply(unique(variable), changes_of, base, alternatives))
  if (aggregate) {
    return(
      aggregate_effects(changes, base, scenario_weights(weights, base$table, base$model), plan)
    )
  }
  if (!is.null(plan)) abort("Intervals are for aggregate effects. Pass one situation as `newdata`.")
  effects_by_situation(changes, base, if (is.null(newdata)) choices_of(given$model))
}

#' A named list of changes, each with the `variable`, the table `rows` that change and their `step`
#' @param base The list that `elasticities()` builds.
#' @noRd
changes_of <- function(variable, base, alternatives) {
  choices <- base$choices
  refuse_definition(variable, base$given$model$reader)
  check_columns(as_table(base$table), variable, "variable")
  x <- base$table[[variable]]
  if (!is.numeric(x) || NCOL(x) != 1L) {
    abort("`", variable, "` is not a numeric column. Compare scenarios for it with `shares()`.")
  }
  rows <- cell_rows(choices)
  check_effect(variable, base)
  groups <- if (is_attribute(base$given, variable)) {
    if (!is.null(base$model$sample)) {
      abort(
        "In a sample of alternatives a row stands for others too, so it cannot change alone. Pass ",
        "the full choice sets of some choosers as `newdata`."
      )
    }
    changed <- choices$alternatives[sort(setdiff(choices$alt, choices$outside))]
    if (!is.null(alternatives)) {
      changed <- check_known(as_labels(alternatives), changed, "alternatives", "an alternative")
    }
    by_alternative <- split(rows, factor(choices$alternatives[choices$alt], unique(changed)))
    stats::setNames(by_alternative, paste0(variable, ":", names(by_alternative)))
  } else {
    stats::setNames(list(unique(rows)), variable)
  }
  size <- if (base$type == "elasticity") x else pmax(abs(x), 1e-3 * typical_size(x[rows]))
  lapply(groups, function(rows) {
    list(variable = variable, rows = rows, step = relative_step * as.double(size[rows]))
  })
}

check_effect <- function(variable, base) {
  if (!variable %in% utility_columns(base$given$model)) {
    abort("`", variable, "` is not a variable of the model's utilities.")
  }
}

is_attribute <- function(given, variable) {
  choices <- choices_of(given$model)
  if (choices$one_row) return(FALSE)
  if (!variable %in% names(as_table(given$data)$columns)) return(TRUE)
  values <- column_at(given$data, variable, choices)
  any(values != values[leading_rows(choices)][situation_of_rows(choices)], na.rm = TRUE)
}

#' A function from parameters to each row's `dP / d log x`, or `dP / dx` for marginal effects
#' @param change An element of `changes_of()`.
#' @noRd
probability_slopes <- function(change, base) {
  choices <- base$choices
  ahead <- changed_predictor(change, base, 1)
  behind <- changed_predictor(change, base, -1)
  step <- relative_step
  if (base$type == "marginal") {
    situation <- situation_of_rows(choices)
    step <- rep(1, n_situations(choices))
    step[situation[match(change$rows, cell_rows(choices))]] <- change$step
    step <- step[situation]
  }
  function(theta) {
    up <- ahead(theta)$probability
    down <- behind(theta)$probability
    at_estimates <- identical(theta, base$given$coefficients)
    limit <- 50 * relative_step * max(1, abs(base$probability))
    if (at_estimates && any(abs(up + down - 2 * base$probability) > limit)) {
      abort_no_derivative(change$variable)
    }
    (up - down) / (2 * step)
  }
}

changed_predictor <- function(change, base, sign) {
  x <- as.double(base$table[[change$variable]])
  x[change$rows] <- x[change$rows] + sign * change$step
  model <- changed_model(base, stats::setNames(list(x), change$variable))
  if (is.null(model)) abort_no_derivative(change$variable)
  model <- with_held_values(model, base$given$coefficients, base$model)
  new_predictor(base$given, model, isTRUE(base$conditional))
}

abort_no_derivative <- function(variable) {
  abort(
    "The probabilities have no derivative by `", variable, "` in these data: the model treats it ",
    "as a category, or jumps or ends at one of its values. Compare scenarios with `shares()`."
  )
}

aggregate_effects <- function(changes, base, weight, plan) {
  given <- base$given
  alternatives <- base$choices$alternatives
  sums <- new_summer(
    weight[situation_of_rows(base$choices)], base$choices$alt, length(alternatives)
  )
  total <- function(values) stats::setNames(sums(values), alternatives)
  divisor <- function(theta) {
    if (base$type == "marginal") return(1)
    total(
      if (identical(theta, given$coefficients)) {
        base$probability
      } else {
        base$predictor(theta)$probability
      }
    )
  }
  results <- lapply(changes, function(change) {
    slopes <- probability_slopes(change, base)
    effect <- function(theta) total(slopes(theta)) / divisor(theta)
    if (is.null(plan)) return(expected(given, effect))
    data.frame(alternative = base$choices$alternatives, with_intervals(given, effect, plan))
  })
  if (!is.null(plan)) return(stack_tables(results, "change"))
  effects <- do.call(rbind, unname(results))
  rownames(effects) <- names(results)
  names(dimnames(effects)) <- c("change", "alternative")
  replace(effects, is.nan(effects), NA)
}

#' @param own The fit's own choices, if the table holds just the rows that they use; else `NULL`.
#' @noRd
effects_by_situation <- function(changes, base, own) {
  choices <- base$choices
  situations <- situations_in_order(base$model, base$table)
  if (isTRUE(own$one_row)) {
    situations <- situations[match(seq_len(n_table_rows(own)), attr(base$table, "row.names"))]
  }
  size <- c(length(situations), length(changes), length(choices$alternatives))
  check_result_size(prod(size), "The effects")
  effects <- array(NA_real_, size, list(
    situation = names(situations), change = names(changes), alternative = choices$alternatives
  ))
  position <- match(situation_of_rows(choices), situations)
  divisor <- function(theta) {
    if (base$type == "marginal") return(1)
    if (identical(theta, base$given$coefficients)) {
      base$probability
    } else {
      base$predictor(theta)$probability
    }
  }
  for (k in seq_along(changes)) {
    slopes <- probability_slopes(changes[[k]], base)
    effects[cbind(position, k, choices$alt)] <- expected(
      base$given, function(theta) slopes(theta) / divisor(theta)
    )
  }
  effects
}
