# The distribution over people of the definitions that hold draws, where it has a closed form: a
# link of an index that is linear in the draws, with the same slopes for everyone.

#' `NULL`, or a list of such definitions' `trees`, each person's `kinds`, and `laws`, a function of
#' the parameters and the class that gives their `location`, `loading` and `link`
#'
#' A definition that is just one of the model's coefficients is left to that.
#' @param given A `"rum_model"` of one outcome.
#' @param coefs Integer: its coefficients that vary.
#' @noRd
defined_laws <- function(given, coefs) {
  model <- given$model
  trees <- Filter(function(tree) {
    length(undefined_coefs(model, coefs, list(tree))) < length(coefs)
  }, whole_of(given)$model$definitions$trees)
  inputs <- Filter(Negate(is.null), lapply(trees, person_inputs, given))
  if (length(inputs) == 0L) return(NULL)
  n <- n_people(choices_of(model))
  kinds <- row_kinds(unlist(unname(inputs), recursive = FALSE), n)
  first <- which(!duplicated(kinds))
  forms <- Map(function(tree, columns) {
    definition_form(tree, lapply(columns, `[`, first), length(first), model)
  }, trees[names(inputs)], inputs)
  forms <- Filter(function(form) !is.null(form) && !is_coefficient(form, model, coefs), forms)
  if (length(forms) == 0L) return(NULL)
  list(trees = trees[names(forms)], kinds = kinds, laws = function(theta, class) {
    own <- lapply(forms, function(form) form$law(theta, class))
    list(
      location = do.call(cbind, lapply(own, `[[`, "location")),
      loading = do.call(rbind, lapply(own, `[[`, "loading")),
      link = vapply(forms, `[[`, "", "link", USE.NAMES = FALSE)
    )
  })
}

# Named list: each person's value of the columns in a tree; `NULL` if one varies or is missing.
person_inputs <- function(tree, given) {
  choices <- choices_of(given$model)
  rows <- source_rows(choices)[leading_rows(choices)]
  inputs <- part_inputs(tree, as_table(given$data), rows)
  person <- person_of_situations(choices)
  steady <- vapply(inputs, function(x) !anyNA(x) && length(varying_people(x, person)) == 0L, NA)
  if (all(steady)) lapply(inputs, `[`, leading_situations(choices))
}

#' A definition's `link`, and the function `law` of the parameters and the class; or `NULL`
#' @param columns Named list: the values of `n` kinds of people.
#' @noRd
definition_form <- function(tree, columns, n, model) {
  inner <- without_floor(tree)
  tree <- inner$tree
  dim <- length(model$shapes)
  value <- function(z, theta, class) {
    own <- substitute_all(list(tree), model$classes$rename[[class]])[[1L]]
    values <- c(columns, by_symbol(theta), by_symbol(stats::setNames(z, names(model$shapes))))
    rep_len(suppressWarnings(eval(own, values, model$reader$env)), n)
  }
  arbitrary <- generic_parameters(model$parameters) / 100
  for (link in if (inner$censored) "censored" else c("identity", "exp", "negative_exp")) {
    index <- function(z, theta, class) {
      x <- value(z, theta, class)
      suppressWarnings(switch(link, exp = log(x), negative_exp = log(-x), x))
    }
    law <- function(theta, class) {
      location <- index(numeric(dim), theta, class)
      ends <- vapply(seq_len(dim), function(d) index(diag(dim)[d, ], theta, class)[1L], 0)
      list(location = location, loading = ends - location[1L])
    }
    own <- law(arbitrary, 1L)
    holds <- vapply(c(-70, 3, 110), function(size) {
      z <- size * sin(seq_len(dim))
      isTRUE(
        all.equal(index(z, arbitrary, 1L), own$location + sum(own$loading * z), tolerance = 1e-9)
      )
    }, NA)
    if (all(holds, is.finite(own$location))) return(list(link = link, law = law))
  }
  NULL
}

# A list of a `tree` without its brackets and any `pmax(0, )`, and whether it was `censored` so.
without_floor <- function(tree) {
  while (is.call(tree) && function_name(tree) == "(") tree <- tree[[2L]]
  floor <- if (is.call(tree) && function_name(tree) == "pmax" && length(tree) == 3L) {
    which(vapply(as.list(tree)[-1L], identical, NA, 0))
  }
  if (length(floor) == 1L) tree <- tree[[4L - floor]]
  list(tree = tree, censored = length(floor) == 1L)
}

is_coefficient <- function(form, model, coefs) {
  theta <- generic_parameters(model$parameters) / 100
  own <- form$law(theta, 1L)
  law <- coefficient_laws(model)(theta)[[1L]]
  any(vapply(coefs, function(k) {
    law$link[k] == form$link && all(abs(own$location - law$location[1L, k]) < 1e-10) &&
      all(abs(own$loading - law$loading[k, ]) < 1e-10)
  }, NA))
}
