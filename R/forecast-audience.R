# The people of a market, merged so that a scenario has few rows.
#
# People with the same traits are one "kind". With the population's tastes a kind needs one row.
# With their own tastes it is a few "pools", whose members' draws count together.

# A kind is split so that all its people make about this many pools, for the threads to share.
n_pools <- 16L
# The sets of products that share one pass over a row's draws.
sets_in_a_pass <- 64L
# The last model's own draws stay in memory for the next scenario, up to this many bytes.
most_kept_bytes <- 2^28
kept <- new.env(parent = emptyenv())

#' A list of `given`; the `people` that stand for all; the `weight` and `group` of each; the groups'
#' `labels`; and `past`, which is `NULL` or as from `past_choices()`
#' @param offers A `"rum_market"`.
#' @param taken Character: the columns that products have.
#' @param weights,by,conditional The user's arguments.
#' @noRd
new_audience <- function(given, offers, taken, weights = NULL, by = NULL, conditional = FALSE) {
  chosen <- if (!is.null(weights) && !isFALSE(weights)) unquoted(check_string(weights, "weights"))
  if (any(by %in% taken)) abort("`by` must name traits of the people, not of the products.")
  people <- market_people(given, offers, taken, c(chosen, check_strings(by, "by")))
  traits <- setdiff(utility_columns(given$model), taken)
  weight <- people_weights(people, weights, chosen)
  complete <- Reduce(`&`, lapply(people[traits], stats::complete.cases), TRUE)
  if (!all(complete)) {
    warn(
      "Missing values leave out ", sum(!complete), " of the ", nrow(people), " people, in ",
      name_rows(which(!complete)), ". The result describes the others.", class = "rumfit_dropped"
    )
  }
  rows <- which(complete & weight > 0)
  if (length(rows) == 0L) abort("No person has all of ", enumerate(traits), ".")
  groups <- row_groups(people, rows, by, share_columns)
  weight <- weight[rows] / as.vector(rowsum(weight[rows], groups$index))[groups$index]
  own <- if (check_flag(conditional, "conditional") && is_mixture(given$model)) {
    own_positions(given, people$.person[rows])
  }
  keys <- lapply(people[traits], function(x) matrix_columns(as.matrix(take_rows(x, rows))))
  kind <- row_kinds(c(unlist(keys, FALSE), list(groups$index, is.na(own %||% 0))), length(rows))
  if (!is.null(own)) {
    rank <- stats::ave(kind, kind, FUN = seq_along) - 1L
    kind <- row_kinds(list(kind, rank %/% ceiling(length(rows) / n_pools)), length(rows))
  }
  first <- which(!duplicated(kind))
  total <- as.vector(rowsum(weight, kind))
  list(
    given = given, people = cbind(people[rows[first], traits, drop = FALSE], .weight = 1),
    weight = total, group = groups$index[first], labels = groups$labels,
    past = if (!is.null(own)) pooled_past(given, own, kind, weight / total[kind])
  )
}

#' @param chosen `NULL`, or the column that the user's `weights` names.
#' @noRd
people_weights <- function(people, weights, chosen) {
  weight <- if (is.null(weights)) people$.weight else if (is.null(chosen)) 1 else people[[chosen]]
  if (!is.numeric(weight) || !all(is.finite(weight) & weight >= 0) || sum(weight) == 0) {
    abort("The people's weights must be numbers that are not missing, negative or all zero.")
  }
  rep_len(as.double(weight), nrow(people))
}

# Integer: where people are among the fit's own, or `NA`.
own_positions <- function(given, labels) {
  own <- match(as_labels(labels), as_labels(person_labels(choices_of(whole_of(given)$model))))
  if (all(is.na(own))) warn("No `id` of `people` is in the fit, so nothing is conditioned on.")
  own
}

#' As `past_choices()`, for pools
#' @param own,pool,weight For each person: their position in the fit, their pool, and their part.
#' @noRd
pooled_past <- function(given, own, pool, weight) {
  known <- which(!is.na(own))
  if (length(known) == 0L) return(NULL)
  known <- known[order(pool[known])]
  place <- match(pool[known], unique(pool[known]))
  delayedAssign("past", past_choices(given, choices_of(whole_of(given)$model)))
  function(theta) {
    all <- own_draws_kept(given, theta, past)
    mass <- weight[known] * all$shares[own[known], , drop = FALSE]
    shares <- rowsum(mass, place)
    members <- list(
      first = c(0L, cumsum(tabulate(place))), member = own[known] - 1L,
      weight = matrix_columns(mass / pmax(shares[place, , drop = FALSE], 1e-300))
    )
    person <- match(seq_len(max(pool)), unique(pool[known]), 0L) - 1L
    replace(all, c("person", "shares", "pool"), list(person, shares, members))
  }
}

# A value of `past_choices()` with its `own` draws written out.
own_draws_kept <- function(given, theta, past) {
  central <- identical(theta, given$coefficients)
  key <- list(given, simd_path())
  if (central && identical(kept$key, key)) return(kept$value)
  if (central) rm(list = names(kept), envir = kept)
  known <- past(theta)
  if (has_random_terms(given$model) && is.null(known[["own"]])) {
    dim <- length(given$model$shapes)
    n <- given$draws$n
    check_result_size(as.double(n) * (dim + 1) * length(known$shares), "People's own draws")
    draws <- lapply(seq_len(ncol(known$shares)), function(k) own_sums(known, diag(dim), k, n))
    known$own <- list(n = n, draws = draws)
  }
  if (central && 8 * sum(as.double(lengths(known[["own"]]$draws))) <= most_kept_bytes) {
    list2env(list(key = key, value = known), kept)
  }
  known
}

#' An audience for searches, at the model's own parameters and on about `n` draws in all
#' @noRd
thinned_audience <- function(audience, n) {
  given <- audience$given
  known <- if (!is.null(audience$past)) audience$past(given$coefficients)
  given$posterior <- NULL
  if (is_simulated(given$model) && given$draws$n > n) {
    given$draws <- rum_draws(n, seed = given$draws$seed)
  }
  if (!is.null(known[["own"]])) {
    each <- max(rough_utility_draws, 2^floor(log2(n / nrow(known$shares))))
    draws <- Map(resampled_pools, known$own$draws, known$pool$weight, list(known), each)
    known[c("own", "pool")] <- list(list(n = each, draws = draws), NULL)
  }
  replace(audience, c("given", "past"), list(given, if (!is.null(known)) function(theta) known))
}

# Matrix as in `own_draws_at()`: `m` draws for each pool, by systematic resampling.
resampled_pools <- function(draws, weight, known, m) {
  n <- known$own$n
  dim <- nrow(draws) %/% n - 1L
  vapply(seq_len(nrow(known$shares)), function(pool) {
    members <- (known$pool$first[pool] + 1L):known$pool$first[pool + 1L]
    people <- known$pool$member[members] + 1L
    mass <- cumsum(draws[seq_len(n), people] * rep(weight[members], each = n))
    at <- pmin(findInterval((seq_len(m) - 0.5) / m * max(mass), mass), length(mass) - 1L)
    cells <- cbind(at %% n + 1L + rep(n * seq_len(dim), each = m), people[at %/% n + 1L])
    c(rep(1 / m, m), draws[cells])
  }, numeric(m * (dim + 1L)))
}

#' A function from all parameters, or none, to what an audience makes of sets of products
#'
#' It gives a list of matrices with a column for each group. `share` has a row for each product, and
#' then for the opt-out of each set, if there is one; `logsum` has a row for each set.
#' @param products,set As in `product_table()`.
#' @param first_choice Logical.
#' @noRd
new_market_view <- function(audience, products, set = rep(1L, nrow(products)),
                            first_choice = FALSE) {
  given <- audience$given
  n_sets <- max(set)
  passes <- (n_sets - 1L) %/% sets_in_a_pass + 1L
  table <- product_table(products, audience$people, set)
  situation <- table$.situation - 1L
  table$.person <- situation %/% n_sets * passes + situation %% n_sets %/% sets_in_a_pass
  model <- model_on(given$model, table)
  choices <- choices_of(model)
  check_all_offered(choices, products)
  warn_unnested(model, choices_of(given$model))
  situation <- as.integer(choices$obs) - 1L
  stands_for <- as.integer(choices$id) %/% passes + 1L
  past <- if (!is.null(audience$past)) {
    function(theta) {
      known <- audience$past(theta)
      replace(known, "person", list(known$person[stands_for]))
    }
  }
  predictor <- new_predictor(given, model, FALSE, first_choice, past)
  of_rows <- situation_of_rows(choices)
  product <- (choices$row - 1L) %% nrow(products) + 1L
  outside <- is_outside(choices)
  product[outside] <- nrow(products) + situation[of_rows[outside]] %% n_sets + 1L
  person <- situation %/% n_sets + 1L
  spread <- outer(audience$group, seq_len(nrow(audience$labels)), "==") * audience$weight
  total <- function(values, row, column) {
    replace(matrix(0, max(row), nrow(spread)), cbind(row, column), values) %*% spread
  }
  unit <- share_per_unit(model)
  function(theta = NULL) {
    found <- predictor(theta)
    list(
      share = total(unit * found$probability, product, person[of_rows]),
      logsum = total(found$logsum, situation %% n_sets + 1L, person)
    )
  }
}

check_all_offered <- function(choices, products) {
  if (!isTRUE(choices$dropped[["missing"]] > 0)) return(invisible())
  names <- products$.product[(choices$incomplete - 1L) %% nrow(products) + 1L]
  abort("The model gives no utility to the product ", enumerate(unique(as.character(names))), ".")
}

# Character: the names of a market's shares.
share_names <- function(given, products) {
  c(as.character(products$.product), given$model$reader$spec$outside$label)
}

share_columns <- c("scenario", "alternative", "estimate", "se", "lower", "upper")
