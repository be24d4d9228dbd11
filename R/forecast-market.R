#' A market: products on offer to people
#'
#' Offers some products, and the model's opt-out, to each person of a fit. A market stands wherever
#' `newdata` does, as in [shares()], [elasticities()] and [consumer_surplus()].
#'
#' A column that the model uses comes from `products` if it is there, and otherwise from the
#' people. Each person counts once, with their weight. Where the model has constants, nests or
#' coefficients for its alternatives, a product is either named as one of them, or says which it is
#' in the fit's column of alternatives. Several products may be the same alternative.
#'
#' Markets need a model of [rum()] on long data. For wide data, change the columns of `newdata`.
#' @param products A data frame with a row for each product, its name in the column `product`, and
#'   its attributes.
#' @param people `NULL` for the people of the fit, or a data frame with a row for each person and
#'   their traits. It may have the fit's columns of `id` and `weights`.
#' @return An object of class `"rum_market"`.
#' @seealso [calibrate_shares()], [diversion()], [share_curve()], [best_prices()],
#'   [best_products()], and `vignette("markets")`
#' @examples
#' fit <- rum(choice ~ pf + cl + loc + wk | 0, electricity, obs = "obs", alt = "alt", id = "id")
#' plans <- data.frame(product = c("ours", "theirs"), pf = c(7, 9), cl = 1, loc = 0:1, wk = 0)
#' shares(fit, market(plans))
#' @export
market <- function(products, people = NULL) {
  if (missing(products) || !is.data.frame(products) || !"product" %in% names(products)) {
    abort("`products` must be a data frame with the name of each product in a column `product`.")
  }
  products <- plain_rows(products)
  names <- as_labels(products$product)
  if (length(names) == 0L) abort("`products` has no rows.")
  if (any(is.na(products$product), !nzchar(names))) abort("Each `product` needs a name.")
  if (anyDuplicated(names)) {
    abort("`products` has the product ", enumerate(unique(names[duplicated(names)])), " twice.")
  }
  if (!is.null(people) && !all(is.data.frame(people), NROW(people) > 0L)) {
    abort("`people` must be a data frame with a row for each person.")
  }
  structure(
    list(products = products, people = if (!is.null(people)) plain_rows(people)),
    class = "rum_market"
  )
}

is_market <- function(x) inherits(x, "rum_market")

check_market <- function(offers) {
  if (missing(offers) || !is_market(offers)) abort("`offers` must be a result of `market()`.")
  offers
}

#' @export
print.rum_market <- function(x, ...) {
  people <- if (is.null(x$people)) "the fit's people" else paste(nrow(x$people), "people")
  cat("A market of ", count_of(nrow(x$products), "product"), " for ", people, "\n\n", sep = "")
  print(x$products, row.names = FALSE)
  invisible(x)
}

#' The user's `newdata`, or for a market its long table
#' @param given A `"rum_model"` of one outcome.
#' @noRd
as_rows <- function(given, newdata) {
  if (!is_market(newdata)) return(newdata)
  products <- market_products(given, newdata$products)
  product_table(products, market_people(given, newdata, names(products)))
}

#' The products, checked, with the columns `.product` and `.like`
#' @param products A data frame with the column `product`.
#' @noRd
market_products <- function(given, products) {
  model <- given$model
  spec <- model$reader$spec
  if (is.null(spec$formula) || isTRUE(spec$one_row) || facts_of(model)$one_index) {
    abort(
      "A market needs a model of `rum()` on long data, whose rows are alternatives. For this ",
      "model, change the columns of `newdata`."
    )
  }
  names <- as_labels(products$product)
  if (any(names %in% spec$outside$label)) {
    abort("The opt-out `", spec$outside$label, "` is in every market. Leave it out of `products`.")
  }
  for (name in intersect(utility_columns(model), names(products))) {
    gaps <- !stats::complete.cases(products[[name]])
    if (any(gaps)) abort("`", name, "` is missing for the product ", enumerate(names[gaps]), ".")
  }
  products$.product <- factor(names, unique(names))
  products$.like <- names
  if (!names_alternatives_of(model)) return(products)
  with_alternatives(products, names, spec)
}

#' The products with the alternative that each is, as `.like`
#' @param names Character: theirs.
#' @noRd
with_alternatives <- function(products, names, spec) {
  known <- c(spec$alternatives, names(spec$like))
  own <- products[[spec$alt]]
  strangers <- if (is.null(own)) setdiff(names, known)
  if (length(strangers) > 0L && (is_specific(spec) || spec$alt %in% spec$inputs)) {
    abort(
      "The model tells its alternatives apart, and ", enumerate(strangers), " is none of ",
      enumerate(known, last = "or"), ". Say which each product is, in a column `", spec$alt, "`."
    )
  }
  if (is.null(own)) {
    if (spec$alt %in% spec$inputs) products[[spec$alt]] <- products$product
    return(products)
  }
  products$.like <- check_known(as_labels(own), known, spec$alt, "an alternative of the model")
  clash <- names %in% known & names != products$.like
  if (any(clash)) {
    abort("The product ", enumerate(names[clash]), " has the name of another alternative.")
  }
  products
}

# Whether it matters to a model which of its alternatives a row is.
names_alternatives_of <- function(model) {
  spec <- model$reader$spec
  !is.null(spec$alt) && (is_specific(spec) || spec$alt %in% spec$inputs ||
    length(c(model$nests$leaf, model$rule$alternatives, spec$like)) > 0L)
}

#' A data frame with a row for each person, and the columns `.person` and `.weight`
#' @param taken Character: the columns that the products have.
#' @param also Character: further columns that must describe the people.
#' @noRd
market_people <- function(given, offers, taken, also = NULL) {
  spec <- given$model$reader$spec
  needed <- setdiff(c(utility_columns(given$model), also), taken)
  people <- offers$people %||% people_of_fit(given, needed)
  absent <- setdiff(needed, names(people))
  if (length(absent) > 0L) {
    abort("Neither `products` nor `people` has the column ", enumerate(absent), ".")
  }
  if (!is.null(offers$people)) {
    own <- function(role) if (!is.null(spec[[role]])) people[[spec[[role]]]]
    people$.person <- own("id") %||% paste("row", seq_len(nrow(people)))
    if (anyDuplicated(people$.person)) abort("`people` must have one row for each `", spec$id, "`.")
    people$.weight <- (own("weights") %||% 1) * (own("frequency") %||% 1)
  }
  people[setdiff(names(people), c(taken, spec$response_inputs))]
}

people_of_fit <- function(given, needed, arg = "products") {
  choices <- real_people(choices_of(given$model))
  people <- plain_rows(given$data, person_rows(choices))
  for (name in intersect(needed, names(people))) {
    values <- column_at(given$data, name, choices)[!is_outside(choices)]
    own <- people[[name]][person_of_rows(choices)[!is_outside(choices)]]
    if (any(values != own, na.rm = TRUE)) {
      abort(
        "`", arg, "` has no column `", name,
        "`. It is no trait of the people: in the model's data ",
        "it differs between the rows of one person."
      )
    }
  }
  first <- leading_situations(choices)
  people$.person <- person_labels(choices)
  people$.weight <- (sampling_weights(choices)[first] %||% 1) *
    if (is_panel(choices)) 1 else times_seen(choices)[first]
  people
}

#' Long data in which each person has a situation for each set of products
#' @param products A result of `market_products()`, or rows of one.
#' @param people A result of `market_people()`, or rows of one.
#' @param set Integer, from 1: each product's set.
#' @noRd
product_table <- function(products, people, set = rep(1L, nrow(products))) {
  check_result_size(as.double(nrow(products)) * nrow(people) * ncol(products), "The market's rows")
  product <- rep(seq_len(nrow(products)), nrow(people))
  person <- rep(seq_len(nrow(people)), each = nrow(products))
  columns <- c(
    if (nrow(people) == 1L) products else lapply(products, take_rows, product),
    lapply(people, take_rows, person), list(.situation = (person - 1L) * max(set) + set[product])
  )
  structure(columns, class = "data.frame", row.names = .set_row_names(length(person)))
}

# Character: the columns that the utilities, classes, scales, thresholds and a market come from.
utility_columns <- function(model) {
  c(
    data_columns(model), model$classes$membership$variables, model$scale$terms$variables,
    model$rule$terms$variables, market_columns(model$rule$market)
  )
}
