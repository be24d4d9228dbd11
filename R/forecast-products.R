#' The best products to add to a market
#'
#' Finds the `n` products, made from the levels in `attributes`, that together win the most share,
#' or the most profit.
#'
#' Where the candidates are few enough, all are tried. Otherwise the search changes one level at a
#' time from several starts, and may miss the best. With many draws it screens on some of them, and
#' settles the best few on all. The result says which it did.
#' @inheritParams share_curve
#' @param attributes Named list: the levels that each attribute may take. Every attribute that the
#'   model uses needs at least one.
#' @param n Count: the products to add.
#' @param price `NULL` for the most share, or the attribute that is the price, for the most profit.
#' @param cost `NULL` for none, or a one-sided formula in the attributes: the cost of a unit.
#' @param seed Integer: for the starts, and for an interval.
#' @return A data frame of `product`, the attributes and `share`; with a `price`, also `profit` for
#'   each person in the market. An interval adds the `se`, `lower` and `upper` of the share. The
#'   attribute `search` is `"enumeration"` or `"exchange"`.
#' @examples
#' fit <- rum(choice ~ pf + cl + loc + wk + tod + seas | 0, electricity, obs = "obs", alt = "alt")
#' rival <- data.frame(product = "theirs", pf = 8, cl = 1, loc = 1, wk = 0, tod = 0, seas = 0)
#' levels <- list(pf = 7:9, cl = c(0, 1, 5), loc = 0:1, wk = 0, tod = 0, seas = 0)
#' best_products(fit, market(rival), levels, price = "pf", cost = ~ 5 + loc - 0.2 * cl)
#' @export
best_products <- function(fit, offers, attributes, n = 1, price = NULL, cost = NULL,
                          interval = c("none", "delta", "krinsky_robb"), level = 0.95, ...,
                          weights = NULL, conditional = FALSE, seed = 1, outcome = NULL) {
  given <- outcome_to_forecast(fit, outcome)
  plan <- interval_plan(fit, interval, level, ..., seed = seed)
  launch <- new_launch(given, check_market(offers), attributes, check_count(n, "n"), price, cost)
  audience <- new_audience(given, offers, launch$columns, weights, NULL, conditional)
  stages <- c(lapply(product_search$draws, thinned_audience, audience = audience), list(audience))
  n_lines <- choose(prod(lengths(launch$levels)), n)
  rows <- n_lines * (nrow(launch$products) + n) * nrow(audience$people)
  all <- rows <= product_search$most_rows
  lines <- if (all) every_line(launch) else exchanged_lines(launch, stages[[2L]], check_seed(seed))
  for (k in seq_along(stages)) {
    if (nrow(lines) <= product_search$kept[k]) next
    best <- order(-line_values(launch, stages[[k]], lines))[seq_len(product_search$kept[k])]
    lines <- lines[best, , drop = FALSE]
  }
  added <- line_products(launch, lines)
  share <- line_view(launch, audience, lines)
  result <- data.frame(product = launch$names, added, share = share(), check.names = FALSE)
  if (!is.null(price)) result$profit <- result$share * launch$margin(added)
  if (!is.null(plan)) {
    plan$conditional <- conditional
    result <- cbind(result, with_intervals(given, share, plan, TRUE, result$share)[-1L])
  }
  structure(
    result, class = c("rum_products", "data.frame"), n_candidates = n_lines,
    search = if (all) "enumeration" else "exchange"
  )
}

#' @export
print.rum_products <- function(x, ...) {
  print(structure(x, class = "data.frame"), ...)
  if (is.null(attr(x, "search"))) return(invisible(x))
  how <- c(enumeration = "enumeration of all", exchange = "exchange of levels, among")
  count <- big_number(attr(x, "n_candidates"))
  cat("Found by ", how[[attr(x, "search")]], " ", count, " candidates.\n", sep = "")
  invisible(x)
}

product_search <- list(
  draws = c(512, 8192), # of the two screens before the last stage, which has all
  kept = c(2000L, 24L, 1L), # by each stage: many times those that its error could misplace
  most_rows = 4e6, # of all situations of an enumeration, which take some seconds
  rows_at_once = 5e4, # so that the memory stays small
  n_starts = 8L
)

#' A list of the market's `products`, the `levels` and `names` of the `n` new ones, the `columns`
#' that all have, and `margin`, a function from new products to what a unit of their share is worth
#' @noRd
new_launch <- function(given, offers, attributes, n, price, cost) {
  products <- market_products(given, offers$products)
  valid <- all(is.list(attributes), length(attributes) > 0L, has_distinct_names(attributes)) &&
    all(vapply(attributes, function(x) all(is.atomic(x), length(x) > 0L, !anyNA(x)), NA))
  if (!valid) abort("`attributes` must be a named list with the levels of each attribute.")
  levels <- lapply(attributes, function(x) unique(unfactored(x)))
  alt <- if (names_alternatives_of(given$model)) given$model$reader$spec$alt
  used <- union(intersect(utility_columns(given$model), names(products)), alt)
  check_known(names(levels), c(used, all.vars(cost)), "attributes", "an attribute of the model")
  absent <- setdiff(used, names(levels))
  if (length(absent) > 0L) abort("`attributes` has no levels for ", enumerate(absent), ".")
  if (prod(lengths(levels)) < n) abort("`attributes` make fewer than ", n, " different products.")
  for (name in intersect(names(Filter(is.numeric, levels)), setdiff(used, alt))) {
    values <- stats::setNames(levels[[name]], rep("attributes", length(levels[[name]])))
    warn_beyond_data(given, name, values)
  }
  if (!is.null(alt)) products[[alt]] <- products[[alt]] %||% products$product
  names <- make.unique(c(levels(products$.product), paste0("new", if (n > 1L) seq_len(n))))
  list(
    given = given, products = products, levels = levels, n = n, names = utils::tail(names, n),
    used = used, alt = alt, columns = c(used, ".product", ".like"),
    margin = unit_margin(levels, price, cost)
  )
}

unit_margin <- function(levels, price, cost) {
  if (is.null(price)) {
    if (!is.null(cost)) abort("`cost` needs a `price`.")
    return(function(added) 1)
  }
  check_known(check_string(price, "price"), names(levels), "price", "one of the `attributes`")
  if (!is.numeric(levels[[price]])) abort("The levels of `", price, "` must be numbers.")
  cost <- cost %||% ~0
  if (!inherits(cost, "formula") || length(cost) != 2L) abort("`cost` must be as in `~ 2 + size`.")
  function(added) {
    costs <- tryCatch(eval(cost[[2L]], added, environment(cost)), error = function(e) {
      abort("In `cost`: ", conditionMessage(e), ".")
    })
    if (!is.numeric(costs) || anyNA(costs) || !length(costs) %in% c(1L, nrow(added))) {
      abort("`cost` must give a number for each product.")
    }
    added[[price]] - unname(costs)
  }
}

# A "line" is a row of a matrix with the numbers of the levels of each new product in turn.
line_products <- function(launch, lines) {
  index <- matrix(t(lines), ncol = length(launch$levels), byrow = TRUE)
  list2DF(Map(`[`, launch$levels, matrix_columns(index)))
}

# A function from all parameters, or none, to the shares of the products of all lines.
line_view <- function(launch, audience, lines) {
  added <- line_products(launch, lines)
  added$product <- rep(launch$names, nrow(lines))
  # A name stands for one alternative.
  if (!is.null(launch$alt)) added$product <- paste(added$product, added[[launch$alt]])
  added <- market_products(launch$given, added)
  old <- rep(seq_len(nrow(launch$products)), nrow(lines))
  all <- lapply(stats::setNames(nm = launch$columns), function(name) {
    c(unfactored(launch$products[[name]])[old], unfactored(added[[name]]))
  })
  all$.product <- factor(all$.product, unique(all$.product))
  set <- seq_len(nrow(lines))
  set <- c(rep(set, each = nrow(launch$products)), rep(set, each = launch$n))
  view <- new_market_view(audience, list2DF(all), set)
  function(theta = NULL) view(theta)$share[length(old) + seq_len(nrow(added))]
}

line_values <- function(launch, audience, lines) {
  size <- (nrow(launch$products) + launch$n) * nrow(audience$people)
  batch <- (seq_len(nrow(lines)) - 1L) %/% ceiling(product_search$rows_at_once / size)
  unlist(use.names = FALSE, lapply(split(seq_len(nrow(lines)), batch), function(rows) {
    own <- lines[rows, , drop = FALSE]
    worth <- line_view(launch, audience, own)() * launch$margin(line_products(launch, own))
    colSums(matrix(worth, launch$n))
  }))
}

every_line <- function(launch) {
  profiles <- as.matrix(expand.grid(lapply(launch$levels, seq_along)))
  if (launch$n == 1L) return(profiles)
  sets <- utils::combn(nrow(profiles), launch$n)
  do.call(cbind, lapply(seq_len(launch$n), function(k) profiles[sets[k, ], , drop = FALSE]))
}

# The lines at which a steepest ascent ends, and the best of their neighbours.
exchanged_lines <- function(launch, audience, seed) {
  sizes <- rep(unname(lengths(launch$levels)), launch$n)
  uniform <- rum_points(product_search$n_starts, length(sizes), "mlhs", seed)
  change <- cbind(seq_len(sum(sizes)), rep(seq_along(sizes), sizes))
  ends <- lapply(seq_len(nrow(uniform)), function(start) {
    line <- ceiling(uniform[start, ] * sizes)
    best <- -Inf
    repeat {
      near <- unique(
        replace(matrix(line, nrow(change), length(line), TRUE), change, sequence(sizes))
      )
      repeats <- apply(near, 1L, function(x) anyDuplicated(t(matrix(x, ncol = launch$n))) > 0L)
      near <- near[!repeats, , drop = FALSE]
      if (nrow(near) == 0L) return(NULL)
      values <- line_values(launch, audience, near)
      if (max(values) <= best) return(near[utils::head(order(-values), 3L), , drop = FALSE])
      best <- max(values)
      line <- near[which.max(values), ]
    }
  })
  unique(do.call(rbind, ends)) %||% abort("No start had ", launch$n, " different products.")
}
