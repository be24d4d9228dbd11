# One scenario, ready to give its shares. A "scene" is a list of:
#
# | `key`        | data frame: the group and the `alternative` of each share                      |
# | `share`      | function from all parameters, or none, to the shares                           |
# | `deviations` | as in `with_respondents()`, for the fit's people; perhaps `NULL`               |

#' @param newdata A data frame, a `"rum_market"` or `NULL`.
#' @param how List of the user's `weights`, `conditional` and `by`, and the flags `first_choice` and
#'   `by_person`, which asks for the deviations.
#' @noRd
new_scene <- function(newdata, given, how) {
  if (!is_market(newdata) || isTRUE(how$by_person) && is.null(given$posterior)) {
    return(rows_scene(as_rows(given, newdata), given, how))
  }
  products <- market_products(given, newdata$products)
  audience <- new_audience(given, newdata, names(products), how$weights, how$by, how$conditional)
  view <- new_market_view(audience, products, first_choice = isTRUE(how$first_choice))
  list(
    key = share_key(audience$labels, share_names(given, products)),
    share = function(theta = NULL) c(view(theta)$share)
  )
}

share_key <- function(groups, alternatives) {
  group <- rep(seq_len(nrow(groups)), each = length(alternatives))
  list2DF(c(lapply(groups, `[`, group), list(alternative = rep(alternatives, nrow(groups)))))
}

rows_scene <- function(newdata, given, how) {
  model <- scenario_model(given, newdata, counted = TRUE)
  choices <- choices_of(model)
  groups <- situation_groups(newdata %||% given$data, how$by, choices)
  weight <- scenario_weights(how$weights, newdata %||% given$data, model)
  weight <- weight / as.vector(rowsum(weight, groups$index))[groups$index]
  key <- share_key(groups$labels, choices$alternatives)
  situation <- situation_of_rows(choices)
  cell <- choices$alt + length(choices$alternatives) * (groups$index[situation] - 1L)
  weight <- share_per_unit(model) * weight[situation]
  predictor <- new_predictor(given, model, how$conditional, isTRUE(how$first_choice))
  deviations <- function() {
    population <- new_predictor(given, model, FALSE, isTRUE(how$first_choice))
    own <- as_labels(person_labels(choices_of(whole_of(given)$model)))
    person <- match(as_labels(person_labels(choices)), own, length(own) + 1L)
    gap <- weight * (predictor()$probability - population()$probability)
    sums <- sum_by_person(
      gap, person[person_of_rows(choices)], cell, c(length(own) + 1L, nrow(key))
    )
    sums[seq_along(own), , drop = FALSE]
  }
  total <- new_summer(weight, cell, nrow(key))
  list(
    key = key, deviations = deviations,
    share = function(theta = NULL) total(predictor(theta)$probability)
  )
}

# As `row_groups()`, for situations.
situation_groups <- function(data, by, choices) {
  if (is.null(by)) return(row_groups(NULL, seq_len(n_situations(choices)), NULL))
  groups <- row_groups(plain_rows(data), cell_rows(choices), by, share_columns)
  index <- groups$index[leading_rows(choices)]
  if (any(groups$index != index[situation_of_rows(choices)])) {
    abort("`by` must describe the chooser, but ", enumerate(by), " differs within a situation.")
  }
  replace(groups, "index", list(index))
}

#' The scene of the differences from another, in which what is not on offer has the share 0
#' @noRd
scene_difference <- function(scene, baseline) {
  both <- rbind(scene$key, baseline$key)
  kind <- row_kinds(both, nrow(both))
  own <- seq_len(nrow(scene$key))
  difference <- function(a, b) {
    result <- matrix(0, nrow(a), max(kind))
    result[, kind[own]] <- a
    result[, kind[-own]] <- result[, kind[-own]] - b
    result
  }
  list(
    key = plain_rows(both[!duplicated(kind), , drop = FALSE]),
    share = function(theta = NULL) c(difference(t(scene$share(theta)), t(baseline$share(theta)))),
    deviations = function() difference(scene$deviations(), baseline$deviations())
  )
}
