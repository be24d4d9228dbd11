# From a formula's design to a model description.

#' The description of a formula, with its data and the user's values
#' @param args List: the other arguments of `rum()`, with `keep` and `na_action` as in
#'   `read_long()`.
#' @param given As in `read_long()`.
#' @noRd
describe_formula <- function(formula, data, args, given = NULL) {
  random <- as_distributions(args$random)
  wtp <- args$wtp
  if (!is.null(wtp)) {
    wtp <- unquoted(check_string(wtp, "wtp"))
    names(random)[unquoted(names(random)) == wtp] <- "scale"
    formula <- with_price(formula, wtp, data)
  }
  link <- check_choice(args$link, link_names, "link")
  layers <- model_layers(args$nests, args$scale, args$classes, link)
  dense <- c(
    names(random),
    if ("scale" %in% names(random) || !is.null(wtp) && length(random) > 0L) every_term(formula),
    if (link == "regret") first_part_terms(formula, data)
  )
  held <- c(names(args$fixed), if (is.character(args$constraints)) args$constraints)
  long <- read_long(
    formula, data, args$obs, args$alt, args$id, args$avail, args$weights, args$keep, args$na_action,
    args$reference, layers$columns, as.character(dense), args$outside, args$frequency, held, given
  )
  if (is.null(wtp)) long <- with_scale_column(long, random, link)
  model <- formula_model(long, random, args$correlated, wtp)
  model <- add_traits(model, args$traits, data, long$choices)
  if (!long$choices$has_choice) model$unanswered <- TRUE
  if (isTRUE(long$spec$survey$stage_scales)) model <- add_stage_scales(model, long$choices)
  model <- add_layers(model, layers, formula_rows(model$reader, long), data)
  kept <- function(values) without_names(values, long$spec$left_out)
  set_parameters(
    model, kept(args$start), kept(args$fixed), args$lower, args$upper, args$constraints
  )
}

#' @param long A result of `read_long()`.
#' @param random Named character, from `as_distributions()`.
#' @param correlated,wtp As in `rum()`.
#' @noRd
formula_model <- function(long, random, correlated, wtp) {
  design <- long$design
  price <- price_coefficient(design, wtp)
  if (!is.null(price)) design$names[price] <- "scale"
  distribution <- unname(random[covering_name(names(random), design, "random")])
  check_wtp_scale(distribution[price])
  apart <- isTRUE(long$spec$random_scale) & design$names == "scale"
  if (any(apart) && "scale" %in% correlated) {
    abort("A random `scale` cannot be told from a correlation with the other coefficients.")
  }
  linked <- correlated_coefs(correlated, distribution, design) & !apart
  is_random <- !is.na(distribution)

  # The likelihood wants random coefficients first, and those of indexed columns last.
  order <- unique(c(which(is_random), design$dense_coef, seq_along(design$names)))
  reader <- structure(list(spec = long$spec, order = order), class = "formula_reader")
  chosen <- stats::setNames(distribution, design$names)[is_random]
  spreads <- spreads_of(chosen, linked[is_random])
  model <- new_model(
    new_parameters(design$names, coef = match(seq_along(order), order)),
    stats::setNames(lapply(design$names[order], symbol_of), design$names[order]), reader,
    link = distributions[chosen, "link"],
    shapes = stats::setNames(distributions[chosen, "shape"], names(chosen)),
    spreads = list(coef = spreads$coef, dim = spreads$dim, value = lapply(spreads$name, symbol_of))
  )
  model$terms <- stats::setNames(design$term[order], design$names[order])
  model <- add_parameters(
    model, spreads$name, "spread", coef = spreads$coef, sign_of = spreads$sign_of
  )
  if (isTRUE(long$spec$random_scale)) return(with_random_scale(model))
  if (is.null(price)) model else with_wtp_space(model, match(price, order))
}

#' The result of `read_long()` with a column for a random `scale`, if the user asks for one
#'
#' C multiplies the other coefficients by that of this column, which holds only zeros. A variable
#' that is itself called `scale` keeps its meaning.
#' @param link String.
#' @noRd
with_scale_column <- function(long, random, link) {
  if (!"scale" %in% setdiff(names(random), c(long$design$names, long$design$term))) return(long)
  if (random[["scale"]] != "lognormal") abort("A random `scale` must be \"lognormal\".")
  if (link == "regret") abort("A regret model cannot have a random `scale`.")
  long$spec$random_scale <- TRUE
  long$design <- with_own_column(long$design, "scale", numeric(long$choices$n_rows))
  long
}

# The scale is exp(s z - s^2 / 2), whose mean is 1.
with_random_scale <- function(model) {
  k <- match("scale", coef_names(model))
  model$coefs[[k]] <- quote(-sd.scale^2 / 2)
  model$parameters <- list2DF(lapply(model$parameters, `[`, parameter_names(model) != "scale"))
  with_multiplier(model, k)
}

with_multiplier <- function(model, k) {
  model$link <- c(model$link, rep("identity", length(model$coefs) - length(model$link)))
  replace(model, "multiplier", k)
}

price_coefficient <- function(design, wtp) {
  if (is.null(wtp)) return(NULL)
  wtp <- respell(wtp, design$names)
  check_known(wtp, design$names, "wtp", "a numeric variable of the formula's first part")
  match(wtp, design$names)
}

check_wtp_scale <- function(distribution) {
  if (length(distribution) == 1L && !distribution %in% c(NA, "lognormal")) {
    abort("In willingness-to-pay space the scale is fixed or \"lognormal\".")
  }
}

#' The fit, with a warning if its scale says that people like to pay
#' @param fit A `"rum"` object.
#' @noRd
check_wtp_sign <- function(fit) {
  price <- fit$model$price
  if (is.null(price) || fit$model$link[price] %in% "exp") return(fit)
  table <- fit$model$parameters
  negative <- table$role == "coefficient" & table$coef %in% price & fit$coefficients < 0
  if (any(negative)) {
    warn(
      enumerate(table$name[negative]), " is negative: people prefer a higher `",
      unquoted(fit$model$terms[[price]]), "`, so what they like has a negative worth. `wtp` takes ",
      "the price itself, not minus the price.", class = "rumfit_price_sign"
    )
  }
  fit
}

# V = scale (w'x - price). With draws, C multiplies; without, the slots are the products.
with_wtp_space <- function(model, price) {
  model$price <- price
  if (is_simulated(model)) return(with_multiplier(model, price))
  model$coefs[-price] <- lapply(model$coefs[-price], product_of, quote(scale))
  model$coefs[[price]] <- quote(-scale)
  model
}

#' The rows of a design, with the coefficients in the model's order
#' @param reader A `"formula_reader"`.
#' @param long A list of `choices` and `design`.
#' @noRd
formula_rows <- function(reader, long) {
  design <- long$design
  row <- long$choices$row
  position <- match(seq_along(reader$order), reader$order)
  list(
    choices = long$choices, dense = design$dense[order(position[design$dense_coef])],
    indexed = lapply(design$indexed, function(term) {
      list(coef = c(-1L, position - 1L)[term$coef[row] + 1L], value = term$value[row])
    }),
    offset = design$offset[row]
  )
}

#' @export
read_rows.formula_reader <- function(reader, table, extra, need_choice) { # nolint: object_name.
  long <- read_long_new(reader$spec, table, extra, need_choice)
  if (isTRUE(reader$spec$random_scale)) {
    long$design <- with_own_column(long$design, "scale", numeric(long$choices$n_rows))
  }
  formula_rows(reader, long)
}
