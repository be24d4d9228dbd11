# The marginal utility of money, for each row or situation, draw and class.

#' The slope of each row's utility in its price
#' @param base A result of `changeable_data()`.
#' @param columns Character: the price's column, or in wide data one for each alternative.
#' @param arg String: the argument that named them.
#' @return A list of the `contrast`, the flags `priced` for the rows that have a price, and the
#'   `label` for messages.
#' @noRd
price_slopes <- function(base, columns, arg) {
  columns <- unique(check_taste_columns(base, columns, arg))
  if (length(columns) > 1L && !base$choices$one_row) {
    abort("Long data have one column for the price, and `", arg, "` names ", length(columns), ".")
  }
  numeric <- all(vapply(base$table[columns], is.numeric, NA))
  contrast <- if (numeric) slope_contrast(base, columns)
  if (is.null(contrast)) {
    abort(
      "Utility has no slope in ", enumerate(columns), ": the model treats it as a category, or ",
      "jumps or ends at one of its values. So money has no marginal utility."
    )
  }
  priced <- rows_with_attribute(list(contrast), base$choices)
  if (!any(priced)) abort("No utility depends on ", enumerate(columns), " in these data.")
  list(contrast = contrast, priced = priced, label = enumerate(columns))
}

# Integer, for each row: itself if it has a price, else the first in its situation that has, or
# `NA`.
priced_rows <- function(priced, choices) {
  situation <- situation_of_rows(choices)
  own <- which(priced)[order(choices$alt[priced])]
  ifelse(priced, seq_along(priced), own[match(situation, situation[own])])
}

# Normal draws this far out show whether a slope reaches zero. The second finds a sign that changes
# only further out, where an exponential may already have overflowed.
far_draws <- c(30, 1e8)

#' Whether the reciprocal of the slopes has a mean; with a warning if people like to pay
#' @param money A result of `price_slopes()`.
#' @noRd
money_has_mean <- function(base, money) {
  contrast <- contrast_rows(money$contrast, money$priced)
  n <- sum(money$priced)
  valuer <- new_valuer(base$given, base$model, list(contrast))
  theta <- base$given$coefficients
  first <- which(!duplicated(contrast_units(valuer, list(contrast), theta, n)))
  normal <- c(valuer$model$shapes[valuer$dims], valuer$inner) == "normal"
  at <- function(law, reach) {
    axes <- diag(ifelse(normal, reach, 1), length(normal))
    bounded <- sign(law$loading[valuer$random, valuer$dims, drop = FALSE])
    corners <- cbind(
      bounded, matrix(0, nrow(bounded), length(valuer$inner))
    ) %*% diag(!normal, length(normal))
    z <- rbind(matrix(0, 1L, length(normal)), axes, -axes, corners, -corners)
    contrast_values(
      valuer, contrast_rows(contrast, first), law, cloud_at(valuer, law, z, length(first))
    )
  }
  found <- vapply(valuer$laws(theta), function(law) {
    near <- at(law, far_draws[1L])
    side <- sign(near[1L, ])
    # The difference of two utilities on a tape is lost in rounding where those are huge.
    lost <- !is.null(valuer$programs) && !has_kinks(valuer$model)
    far <- if (lost) near[1L, , drop = FALSE] else at(law, far_draws[2L])
    clear <- all(
      t(near) * side > 0 | lost & t(near) == 0 & side != 0, t(far) * side >= 0, na.rm = TRUE
    )
    c(clear = clear, liked = any(side > 0, na.rm = TRUE))
  }, c(clear = NA, liked = NA))
  if (any(found["liked", ])) warn_liked_price(money$label, ncol(found) > 1L || length(first) > 1L)
  all(found["clear", ])
}

warn_liked_price <- function(label, partly) {
  warn(
    "The marginal utility of ", label, " is positive", if (partly) " for some people",
    ", so gains count as losses.", class = "rumfit_price_sign"
  )
}

no_mean_text <- function(label, what) {
  paste0(
    "The marginal utility of ", label, " is zero or near it for some people, so ", what, " has no ",
    "finite mean."
  )
}

no_mean_advice <- " Make the price \"neg_lognormal\", or estimate in willingness-to-pay space."

#' What divides the logsums of a model's situations: a function of the parameters that gives for
#' each class the matrix `value` of draws by kinds, and each situation's `kind`
#'
#' Where the alternatives of a situation differ in their slopes, these are weighted by their
#' probabilities, which is the slope of the logsum.
#' @param money A result of `price_slopes()`.
#' @param conditional Logical.
#' @noRd
new_money <- function(base, money, conditional) {
  given <- base$given
  choices <- base$choices
  valuer <- new_valuer(given, base$model, list(money$contrast), scaled = TRUE)
  rows <- which(money$priced)
  situation <- situation_of_rows(choices)[rows]
  unpriced <- setdiff(seq_len(n_situations(choices)), situation)
  abort_in_situations(unpriced, choices, "No alternative has a price")
  person <- person_of_rows(choices)[rows]
  own_draws <- conditional && length(valuer$random) > 0L
  contrast <- contrast_rows(money$contrast, rows)
  unit <- contrast_units(
    valuer, list(contrast), given$coefficients, length(rows), if (own_draws) list(person)
  )
  first <- which(!duplicated(unit))
  contrast <- contrast_rows(contrast, first)
  check_steady_money(valuer, contrast, length(first), money$label)
  kind <- unit[!duplicated(situation)]
  even <- all(unit == kind[situation]) ||
    !slopes_differ(
      base, contrast_rows(contrast, unit), contrast_rows(contrast, kind[situation]), length(rows)
    )
  warn_uneven_money(money, even)
  predictor <- if (!even) new_predictor(given, base$model, conditional)
  z <- shared_draws(valuer, whole_draws(base$model, given$draws))
  check_result_size(nrow(z) * as.double(if (even) length(first) else length(rows)), "The surplus")
  past <- if (own_draws) past_choices(given, people_of(base))
  function(theta) {
    known <- if (own_draws) past(theta)
    weight <- if (!even) predictor(theta)$probability[rows] + .Machine$double.xmin
    Map(function(law, class) {
      cloud <- cloud_at(valuer, law, z, length(first))
      if (own_draws) cloud <- with_own_draws(cloud, valuer, law, known, person[first], class)
      value <- -contrast_values(valuer, contrast, law, cloud)
      if (even) return(list(value = value, kind = kind))
      mean <- rowsum(
        t(value)[unit, , drop = FALSE] * weight, situation
      ) / c(rowsum(weight, situation))
      list(value = t(mean), kind = seq_along(kind))
    }, valuer$laws(theta), seq_len(n_classes(base$model)))
  }
}

warn_uneven_money <- function(money, even) {
  if (even && !isTRUE(money$curved)) return(invisible())
  warn(
    "The marginal utility of ", money$label,
    if (isTRUE(money$curved)) " varies with the price itself" else " differs between alternatives",
    ". The surplus divides by its mean over the probabilities of the baseline, which is right for ",
    "small changes only.", class = "rumfit_income_effect"
  )
}

# Whether the slopes of `price_slopes()` are others at prices that are a tenth higher.
is_curved <- function(base, columns, money) {
  rows <- cell_rows(base$choices)
  dearer <- lapply(base$table[columns], function(x) as.double(x) + typical_size(x[rows]) / 10)
  base$model <- changed_model(base, dearer)
  base$table[columns] <- dearer
  other <- if (!is.null(base$model)) slope_contrast(base, columns)
  is.null(other) || slopes_differ(base, money$contrast, other, length(rows))
}

# Whether two contrasts of `n` rows have other values at an arbitrary draw.
slopes_differ <- function(base, a, b, n) {
  contrasts <- list(a, b)
  valuer <- new_valuer(base$given, base$model, contrasts)
  z <- matrix(0.5, 1L, length(valuer$dims) + length(valuer$inner))
  any(vapply(valuer$laws(base$given$coefficients), function(law) {
    cloud <- cloud_at(valuer, law, z, n)
    slopes <- lapply(contrasts, contrast_values, valuer = valuer, law = law, cloud = cloud)
    any(abs(slopes[[1L]] - slopes[[2L]]) > 1e-5 * abs(slopes[[1L]]), na.rm = TRUE)
  }, NA))
}

# Matrix: the draws on which C predicts for people of whom nothing is known, as `cloud_at()` takes.
shared_draws <- function(valuer, plan) {
  if (!has_random_terms(valuer$model)) return(matrix(0, 1L, 0L))
  uniform <- matrix(0, plan$n, 0L)
  if (length(valuer$dims) > 0L) uniform <- .Call(ffi_points, plan$points, 0L, 0L, plan$n)
  z <- standard_draws(uniform[, valuer$dims, drop = FALSE], valuer$model$shapes[valuer$dims])
  cbind(z, matrix(0, plan$n, length(valuer$inner)))
}

# A situation's own draws are made in C, so a slope that holds them cannot be set beside its logsum.
check_steady_money <- function(valuer, contrast, n, label) {
  if (length(valuer$inner) == 0L) return(invisible())
  theta <- generic_parameters(valuer$model$parameters)
  z <- cbind(matrix(0, 2L, length(valuer$dims)), matrix(c(0, 0.5), 2L, length(valuer$inner)))
  law <- valuer$laws(theta)[[1L]]
  values <- contrast_values(valuer, contrast, law, cloud_at(valuer, law, z, n))
  if (!isTRUE(all.equal(values[1L, ], values[2L, ], tolerance = 1e-6))) {
    abort(
      "The marginal utility of ", label, " holds a draw of `per_obs`, and consumer surplus needs ",
      "one that stays the same for a person."
    )
  }
}
