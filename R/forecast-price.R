# What the user names as the price, a coefficient or columns, as the slope of utility in money.

#' As `price_slopes()`, with its `base`, for the user's `price`
#' @param model The model on the `baseline`.
#' @noRd
surplus_money <- function(given, price, baseline, model) {
  by_column <- names_price_columns(price, model)
  k <- if (!by_column) price_position(model, price)
  terms <- coefficient_terms(model)
  if (!by_column && !terms$shared[k] && !terms$bent[k] && !has_siblings(model, k)) {
    base <- list(given = given, model = model, choices = choices_of(model), own = is.null(baseline))
    money <- coefficient_slopes(base, k)
  } else {
    base <- changeable_data(given, baseline, counted = FALSE)
    columns <- if (by_column) respell(price, names(base$table)) else price_columns(base, k, terms)
    money <- price_slopes(base, columns, "price")
    money$curved <- is_curved(base, columns, money)
    if (!by_column) money$contrast <- in_units_of(money$contrast, k, money$priced)
  }
  if (!money_has_mean(base, money)) {
    abort(no_mean_text(money$label, "consumer surplus"), no_mean_advice, class = "rumfit_no_mean")
  }
  c(money, list(base = base))
}

names_price_columns <- function(price, model) {
  is.character(price) && !all(respell(price, coef_names(model)) %in% coef_names(model)) &&
    all(respell(price, data_columns(model)) %in% data_columns(model))
}

# As `price_slopes()`, for a coefficient that is the whole marginal utility of the price.
coefficient_slopes <- function(base, k) {
  model <- base$model
  label <- enumerate(coef_names(model)[k])
  sign <- column_signs(model)[k]
  if (!is_linear(model)) {
    warn(
      "The utilities are not linear in their coefficients. This is consumer surplus only if ",
      label,
      " is the whole marginal utility of the price. To be sure, name its columns in `price`."
    )
    laws <- coefficient_laws(model, FALSE)(base$given$coefficients)
    sign <- -sign(sum(vapply(laws, function(law) sum(law$share * law_means(law, k)), 0)))
  }
  n <- length(base$choices$row)
  shifter <- lapply(matrix_columns(model$data$shifter), `[`, person_of_rows(base$choices))
  term <- list(x = stats::setNames(list(rep(sign, n)), k), shifter = shifter)
  list(contrast = list(term), priced = rep(TRUE, n), label = label)
}

#' Character: the columns that are the price in coefficient k
#' @param terms A result of `coefficient_terms()`.
#' @noRd
price_columns <- function(base, k, terms) {
  choices <- base$choices
  columns <- if (is_linear(base$model)) terms$variables[[k]]
  if (!is.null(base$model$reader$expressions)) columns <- columns_behind(base$model$reader, columns)
  most <- if (choices$one_row) length(choices$alternatives) else 1L
  if (!choices$one_row) columns <- Filter(function(name) is_attribute(base$given, name), columns)
  clear <- length(columns) %in% seq_len(most) &&
    (!choices$one_row || all(
      lengths(lapply(coefficient_columns(base$model)[[k]]$tree, measured_variables)) == 1L
    ))
  if (clear) return(columns)
  abort(
    "`", coef_names(base$model)[k],
    "` is only a part of the marginal utility of the price. Name the ",
    "price's own columns in `price`."
  )
}

# The slopes per unit of what coefficient k multiplies, where that is in proportion to the price.
in_units_of <- function(contrast, k, priced) {
  own <- contrast[[1L]]$x[[as.character(k)]][priced]
  size <- abs(own[own != 0])
  if (length(size) == 0L || any(abs(size / size[1L] - 1) > 1e-6)) return(contrast)
  contrast[[1L]]$factor <- rep(1 / size[1L], length(priced))
  contrast
}

#' Integer: the position of the price among the coefficients
#' @param price The user's argument.
#' @noRd
price_position <- function(model, price) {
  names <- coef_names(model)
  own <- model$price
  if (!is.null(own)) {
    price <- unquoted(check_string(price %||% "scale", "price"))
    if (price %in% c("scale", unquoted(model$terms[[own]]))) return(own)
    abort("The model is in willingness-to-pay space, and its price is `", model$terms[[own]], "`.")
  }
  if (is.null(price)) {
    abort("Name the coefficient of the price in `price`: ", enumerate(names, 8L, last = "or"), ".")
  }
  price <- respell(check_string(price, "price"), names)
  check_known(price, names, "price", "a coefficient of the model")
  match(price, names)
}

# Whether a formula's term has other coefficients than k, as one of its third part has.
has_siblings <- function(model, k) sum(model$terms == model$terms[k]) > 1L
