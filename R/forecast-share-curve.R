#' A product's share as one of its attributes changes
#' @inheritParams shares
#' @param offers A [market()].
#' @param product String: the product that changes.
#' @param attribute String: a column of the products.
#' @param values A vector: by default the attribute's levels in the fit's data, or 21 points across
#'   its range there.
#' @return A data frame of `value` and `share`, and with an interval `se`, `lower` and `upper`. It
#'   has a `plot()` method.
#' @examples
#' fit <- rum(choice ~ pf + cl + loc + wk | 0, electricity, obs = "obs", alt = "alt", id = "id")
#' plans <- data.frame(product = c("ours", "theirs"), pf = c(7, 9), cl = 1, loc = 0:1, wk = 0)
#' plot(share_curve(fit, market(plans), "ours", "cl", 0:5, interval = "delta"))
#' @export
share_curve <- function(fit, offers, product, attribute, values = NULL,
                        interval = c("none", "delta", "krinsky_robb"), level = 0.95, ...,
                        weights = NULL, conditional = FALSE, outcome = NULL) {
  given <- outcome_to_forecast(fit, outcome)
  plan <- interval_plan(fit, interval, level, ...)
  products <- market_products(given, check_market(offers)$products)
  names <- levels(products$.product)
  if (length(product) != 1L) abort("`product` must name one product.")
  row <- match(check_known(as_labels(product), names, "product", "a product"), names)
  attribute <- check_attribute(given, products, attribute, "attribute")
  values <- values %||% curve_values(values_in_data(given, attribute, products[[attribute]]))
  if (!is.atomic(values) || length(values) == 0L || anyNA(values)) {
    abort("`values` must be values of `", attribute, "`, and none may be missing.")
  }
  if (is.numeric(values)) {
    warn_beyond_data(given, attribute, stats::setNames(values, rep(names[row], length(values))))
  }
  set <- rep(seq_along(values), each = nrow(products))
  changed <- row + nrow(products) * (seq_along(values) - 1L)
  all <- plain_rows(products, rep(seq_len(nrow(products)), length(values)))
  all[[attribute]] <- replace(unfactored(all[[attribute]]), changed, unfactored(values))
  audience <- new_audience(given, offers, names(products), weights, NULL, conditional)
  view <- new_market_view(audience, all, set)
  share <- function(theta = NULL) view(theta)$share[changed]
  curve <- data.frame(value = values, share = share())
  if (!is.null(plan)) {
    curve <- cbind(curve, if (conditional) {
      own_intervals(fit, offers, all[names(offers$products)], set, row, plan, weights, outcome)
    } else {
      with_intervals(given, share, plan, has_probabilities(given$model), curve$share)[-1L]
    })
  }
  structure(curve, class = c("rum_share_curve", "data.frame"), labels = c(attribute, names[row]))
}

# Those of `shares()`, which count that the respondents are a sample.
own_intervals <- function(fit, offers, products, set, row, plan, weights, outcome) {
  given <- outcome_to_forecast(fit, outcome)
  how <- list(weights = weights, conditional = TRUE, by_person = TRUE)
  rows <- lapply(split(products, set), function(own) {
    scene <- new_scene(market(own, offers$people), given, how)
    scene_table(scene, given, how, plan, TRUE)[row, c("se", "lower", "upper")]
  })
  plain_rows(do.call(rbind, rows))
}

n_curve_points <- 21L

curve_values <- function(seen) {
  if (!is.numeric(seen) || length(seen) <= most_numeric_levels) return(seen)
  seq(min(seen), max(seen), length.out = n_curve_points)
}

unfactored <- function(x) if (is.factor(x)) as.character(x) else x

#' String: a column of the products that the model uses
#' @param arg String: the argument that named it.
#' @noRd
check_attribute <- function(given, products, name, arg) {
  known <- intersect(utility_columns(given$model), names(products))
  name <- respell(check_string(name, arg), known)
  check_known(name, known, arg, "an attribute that the model uses")
}

#' The sorted values that a column has among the offers of a model's data
#' @param like A vector of the type that is wanted.
#' @noRd
values_in_data <- function(given, column, like) {
  offered_values(list(given = given, table = stats::setNames(list(like), column)), column)
}

#' Warns of values beyond those that the model was fitted to
#' @param values Numeric, named by their products.
#' @noRd
warn_beyond_data <- function(given, column, values) {
  ends <- range(values_in_data(given, column, values))
  beyond <- values < ends[1L] | values > ends[2L]
  if (!any(beyond)) return(invisible())
  warn(
    "`", column, "` runs from ", format(ends[1L]), " to ", format(ends[2L]), " in the data, and ",
    "lies outside that for ", enumerate(unique(names(values)[beyond])), ". The model ",
    "extrapolates there.", class = "rumfit_extrapolation"
  )
}
