# Latent classes: a copy of the parameters for each, and a logit for membership.

max_classes <- 100L

#' Latent classes and their options
#'
#' For the `classes` argument of [rum()]. Each person belongs to one of `n` unobserved classes, with
#' probabilities given by a logit on the `membership` variables.
#'
#' Each class has its own coefficients, spreads, traits and thresholds, named as in `class2.price`,
#' unless they are `common`. Nest and scale parameters are always common. The membership
#' coefficients of the first class are 0; the others are named as in `member2.(Intercept)` and
#' `member2.age`.
#'
#' Classes are numbered from the largest to the smallest, unless `start`, `fixed`, a bound or a
#' constraint tells them apart.
#'
#' @section Starts:
#' Such likelihoods have many maxima. The fit assigns people to the classes at random, takes a few
#' EM steps, and climbs from there. After 8 starts, every other one regroups the people of two or
#' three classes of the best maximum so far. The search stops when that maximum has been reached
#' twice and has stood for 9 to 48 starts, longer where there are more maxima; or after 128 starts
#' (32 with random coefficients, where only the four best are taken on to all the draws). Each class
#' beyond five raises both limits by one and a half times. `summary()` says how many starts reached
#' it. The rule was measured with up to 8 classes. From 6 classes on, a higher maximum can remain:
#' compare seeds, or raise `starts`.
#'
#' `starts` in [rum_control()] sets the number of starts, and `seed` selects them. A `start` that
#' gives every coefficient is the only one. One that tells the classes apart but leaves values open
#' is tried with nine more scattered about it.
#'
#' The best maximum often lies at infinity, when the people of some class never choose some
#' alternative. The fit then names the coefficients that diverge, and is not [converged()].
#'
#' @param n Whole number: the classes, at most 100.
#' @param membership One-sided formula in columns that are constant for each person.
#' @param common Character: coefficients or terms that are the same in all classes.
#' @return A list of class `"rum_latent"`.
#' @seealso [class_probabilities()]
#' @examples
#' fit <- rum(
#'   choice ~ pf + cl + loc + wk + tod + seas | 0, electricity, obs = "obs", alt = "alt", id = "id",
#'   classes = latent(2, common = "cl")
#' )
#' coef(fit)
#' @export
latent <- function(n, membership = ~1, common = NULL) {
  if (!inherits(membership, "formula") || length(membership) != 2L) {
    abort("`membership` must be a one-sided formula, as in `~ age`.")
  }
  if (identical(membership[[2L]], 0)) abort("`membership` needs a constant or a variable.")
  if (!is.null(common) && !is.character(common)) abort("`common` must name coefficients.")
  structure(
    list(
      n = check_count(n, "classes", max = max_classes), membership = membership, common = common
    ),
    class = "rum_latent"
  )
}

as_latent <- function(classes) {
  if (!is.null(classes) && !inherits(classes, "rum_latent")) classes <- latent(classes)
  if (isTRUE(classes$n > 1L)) classes
}

#' The model with classes
#'
#' `model$classes` has, for each class, the list `rename` of what replaces parameters in the slots
#' and the list `logits` of membership slots, one per trait; and `membership`, which is `NULL` when
#' the only trait is a constant.
#' @param model A model description.
#' @param latent `NULL` or a `"rum_latent"`.
#' @param table A data frame.
#' @param choices Its choices.
#' @noRd
add_classes <- function(model, latent, table, choices) {
  if (is.null(latent)) return(model)
  parameters <- model$parameters
  own <- parameters$role %in% c("coefficient", "spread", "threshold", "shift") &
    !is_common(model, latent$common)
  if (!any(own)) abort("With every coefficient `common`, the classes do not differ.")
  classes <- seq_len(latent$n)
  copy <- function(class) {
    rows <- parameters[own, ]
    prefix <- function(name) ifelse(name %in% rows$name, paste0("class", class, ".", name), name)
    rows[c("name", "sign_of", "class")] <- list(prefix(rows$name), prefix(rows$sign_of), class)
    rows
  }
  copies <- lapply(classes, copy)
  model$parameters <- do.call(rbind, c(copies, list(parameters[!own, ]), make.row.names = FALSE))
  rename <- lapply(copies, function(rows) {
    stats::setNames(lapply(rows$name, symbol_of), parameters$name[own])
  })
  membership <- read_covariates(latent$membership, "membership", table, choices)
  traits <- colnames(traits_of_people(list(membership = membership), table, choices))
  names <- lapply(classes[-1L], function(class) paste0("member", class, ".", traits))
  model$classes <- list(
    rename = rename, membership = membership, latent = TRUE,
    logits = c(list(as.list(numeric(length(traits)))), lapply(names, lapply, symbol_of))
  )
  add_parameters(model, unlist(names), "membership", 0)
}

# Logical, over the parameters. A common coefficient has common spreads.
is_common <- function(model, common) {
  table <- model$parameters
  known <- unique(c(table$name, model$terms))
  common <- check_known(respell(common, known), known, "common", "a coefficient of the model")
  coefs <- which(coef_names(model) %in% common | (model$terms %||% NA) %in% common)
  table$name %in% common | table$coef %in% coefs
}

# Character: the names of parameters as they were before each class got its copy.
without_class <- function(names) sub("^class[0-9]+[.]", "", names)

# In a model with classes, `b` stands for each copy that has no value of its own.
for_every_class <- function(coef, names) {
  plain <- respell(names(coef), without_class(names))
  shared <- !plain %in% names & plain %in% without_class(names)
  copies <- setdiff(names[without_class(names) %in% plain[shared]], names(coef))
  c(coef[!shared], stats::setNames(coef[match(without_class(copies), plain)], copies))
}

#' Matrix: each person's membership variables
#' @param classes A model's `classes`.
#' @noRd
traits_of_people <- function(classes, table, choices) {
  spec <- classes$membership
  if (is.null(spec)) return(matrix(1, n_people(choices), dimnames = list(NULL, "(Intercept)")))
  covariate_matrix(spec, table, choices)
}

#' Matrix: each person's class probabilities before their choices are seen
#' @param theta Named numeric: all parameters.
#' @noRd
prior_probabilities <- function(model, theta) {
  if (is.null(model$classes)) return(matrix(1, n_people(choices_of(model))))
  trait <- model$data$trait
  logits <- evaluate_calls(unlist(model$classes$logits), theta)
  index <- trait %*% matrix(logits, ncol(trait))
  odds <- exp(index - row_maxima(index))
  odds / rowSums(odds)
}

row_maxima <- function(x) x[cbind(seq_len(nrow(x)), max.col(x, "first"))]
