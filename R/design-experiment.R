#' Design a choice experiment
#'
#' Chooses the cards of a stated-choice study so that a logit's coefficients are estimated as
#' precisely as can be: it minimises the D-error, as a mean over a prior.
#'
#' The search is simulated annealing from several starts. No task repeats, and none holds a profile
#' twice. The same `seed` gives the same design on any number of threads. An interrupt returns the
#' best design so far. One attribute that is not numeric, and no prior, give a MaxDiff design, in
#' which items and pairs of items occur as evenly as the search can make them.
#'
#' A numeric attribute with a linear effect is best shown at its extremes, so its middle levels may
#' not occur. To see whether the effect bends, make it a factor or add its square.
#' @param attributes Named list: the levels of each attribute. Numbers are numeric, and anything
#'   else is a factor whose reference is its first level.
#' @param n_alts Count: the alternatives of a task, without the opt-out.
#' @param n_tasks Count: the tasks of each block.
#' @param formula The right side of a formula of [rum()]. By default all main effects, or the
#'   formula of a pilot. There are no constants without `labels` or `outside`.
#' @param prior A [rum_prior()] whose values are named as the coefficients, and in which an `sd` of
#'   0 or none means known; or a pilot's fit, whose random coefficients count at their medians. By
#'   default all coefficients are 0.
#' @param n_blocks Count: the versions of the questionnaire. Levels are balanced within each.
#' @param ... Nothing: the later arguments must be named.
#' @param outside `NULL`, or the label of an opt-out. It gets a row with missing attributes.
#' @param labels `NULL`, or names for the alternatives, which then have constants.
#' @param allow `NULL`, or a one-sided formula that every row meets. It may use `alt`.
#' @param better `NULL`, or as `c(price = "lower", range = "higher")`, where a factor's later levels
#'   are higher. It bars a task in which one alternative is no worse than another in those, and
#'   equal in the rest.
#' @param overlap Count: at least so many attributes are equal throughout each task.
#' @param seed Integer.
#' @param effort Number: a multiple of the usual length of the search.
#' @param progress Logical; by default a long search shows it in an interactive session.
#' @param threads `NULL` or a count, as in [rum_control()].
#' @return A data frame of `block`, `task`, `alt` and the attributes, with methods for `summary()`
#'   and `plot()`. The summary has the errors, their ratio to those of random designs, the counts of
#'   levels, the overlap, and the tasks whose answer is nearly certain.
#' @references Meyer, R. K. and Nachtsheim, C. J. (1995). The coordinate-exchange algorithm for
#'   constructing exact optimal experimental designs. *Technometrics*, 37, 60-69.
#' @seealso [design_error()], [assign_blocks()], [sample_size()], and `vignette("design")`
#' @examples
#' design <- choice_design(
#'   list(brand = c("A", "B", "C"), price = c(2, 3, 4), organic = c("no", "yes")),
#'   n_alts = 2, n_tasks = 6, n_blocks = 2, outside = "none", better = c(price = "lower"),
#'   prior = rum_prior(c(price = -0.5, "(Intercept):none" = -2), sd = 0.3)
#' )
#' head(design)
#' summary(design)
#' @export
choice_design <- function(attributes, n_alts, n_tasks, formula = NULL, prior = NULL, n_blocks = 1,
                          ..., outside = NULL, labels = NULL, allow = NULL, better = NULL,
                          overlap = 0, seed = 1, effort = 1, progress = NULL, threads = NULL) {
  refuse_extra_arguments(list(...), setdiff(names(formals(choice_design)), "..."), "choice_design")
  if (missing(n_alts) && !is.null(labels)) n_alts <- length(labels)
  if (missing(attributes) || missing(n_tasks)) abort("A design needs `attributes` and `n_tasks`.")
  prior <- design_prior(prior)
  experiment <- new_experiment(attributes, n_alts, labels, outside, formula, prior)
  n_blocks <- check_count(n_blocks, "n_blocks", max = most_design_tasks)
  model <- experiment_terms(experiment)
  plan <- experiment_plan(
    experiment, model, check_count(n_tasks, "n_tasks") * as.double(n_blocks), overlap
  )
  plan <- c(plan, allow_program(allow, experiment))
  plan$direction <- better_directions(better, experiment$levels)
  how <- list(
    seed = check_seed(seed), effort = check_number(effort, "effort", min = 0),
    threads = if (!is.null(threads)) check_count(threads, "threads"),
    progress = if (!is.null(progress)) check_flag(progress, "progress")
  )
  level <- search_design(plan, experiment_points(prior, model, how$seed), how)
  check_design_rank(searched_rows(plan, level), plan, model$names)
  block <- balanced_blocks(plan, level, n_blocks, how$seed)
  structure(
    design_table(experiment, level, block), class = c("rum_design", "data.frame"),
    settings = list(formula = experiment$formula, prior = prior, plan = plan, model = model)
  )
}

most_design_tasks <- 100000L
most_design_coefs <- 500L
# `MOST_ALTERNATIVES` in C.
most_design_alternatives <- 24L

experiment_points <- function(prior, model, seed) {
  function(n, stream) {
    draws <- prior_points(prior, model$names, n, seed, stream)
    draws * rep(model$unit, each = nrow(draws))
  }
}

#' A list of the attributes' `levels`, the labels of the `offers`, `labelled`, `outside`, `formula`
#' @noRd
new_experiment <- function(attributes, n_alts, labels, outside, formula, prior) {
  levels <- attribute_levels(attributes)
  if (!is.null(outside)) outside <- check_string(outside, "outside")
  room <- most_design_alternatives - length(outside)
  if (missing(n_alts)) abort("A design needs `n_alts`.")
  n_alts <- check_count(n_alts, "n_alts", min = 2L - length(outside), max = room)
  distinct <- !anyDuplicated(check_strings(labels, "labels"))
  if (!is.null(labels) && (length(labels) != n_alts || !distinct)) {
    abort("`labels` must give each of the ", n_alts, " alternatives a name of its own.")
  }
  offers <- if (is.null(labels)) seq_len(n_alts) else factor(labels, labels)
  if (any(outside %in% offers)) abort("`outside` must differ from the labels of the alternatives.")
  formula <- design_formula(formula %||% prior$formula, names(levels), !is.null(labels))
  list(
    levels = levels, offers = offers, labelled = !is.null(labels), outside = outside,
    formula = formula
  )
}

attribute_levels <- function(attributes) {
  if (!all(is.list(attributes), length(attributes) > 0L, has_distinct_names(attributes))) {
    abort("`attributes` must be a list with a name and the levels for each attribute.")
  }
  for (name in intersect(names(attributes), c(design_roles, "id"))) {
    abort("An attribute cannot be called `", name, "`, which is a column of every design.")
  }
  Map(function(x, name) {
    usable <- is.atomic(x) && all(length(x) > 1L, !anyNA(x), !anyDuplicated(x), !is.infinite(x))
    if (!usable) abort("`", name, "` needs two or more levels, none missing or repeated.")
    if (any(is.numeric(x), is.logical(x))) return(sort(unname(x)))
    if (is.factor(x) && nlevels(x) == length(x)) {
      sort(x)
    } else {
      factor(as.character(x), as.character(x))
    }
  }, attributes, names(attributes))
}

# As `design_plan` in C, without the restrictions.
experiment_plan <- function(experiment, model, n_tasks, overlap) {
  n_offers <- length(experiment$offers)
  rows <- n_offers + length(experiment$outside)
  n_coefs <- length(model$names)
  if (n_tasks > most_design_tasks || n_coefs > most_design_coefs) {
    abort(
      "A design has at most ", big_number(most_design_tasks), " tasks and ", most_design_coefs,
      " coefficients."
    )
  }
  if (n_tasks * (rows - 1L) < n_coefs) {
    abort(
      "Too few tasks: ", n_coefs, " coefficients need at least ", ceiling(n_coefs / (rows - 1L)),
      " tasks of ", rows, " alternatives, and the design has ", n_tasks, "."
    )
  }
  most <- if (n_offers > 1L) length(experiment$levels) - 1L else 0L
  list(
    n_tasks = as.integer(n_tasks), n_offers = n_offers, n_alternatives = rows, n_coefs = n_coefs,
    n_levels = unname(lengths(experiment$levels)), labelled = experiment$labelled,
    terms = model$terms, overlap = check_count(overlap, "overlap", min = 0L, max = most)
  )
}

#' @param x Matrix of coefficients by rows.
#' @noRd
check_design_rank <- function(x, plan, names) {
  first <- rep(plan$n_alternatives * (seq_len(plan$n_tasks) - 1L) + 1L, each = plan$n_alternatives)
  parts <- qr(t(x - x[, first, drop = FALSE]))
  if (parts$rank == nrow(x)) return(invisible())
  abort(
    "No design was found that tells ", enumerate(names[parts$pivot[(parts$rank + 1L):nrow(x)]]),
    " from the other coefficients. There are too few tasks or levels for `formula`, or the ",
    "restrictions tie attributes together."
  )
}

design_table <- function(experiment, level, block) {
  n_offers <- length(experiment$offers)
  alt <- experiment$offers
  if (!is.null(experiment$outside)) {
    alt <- c(as_labels(alt), experiment$outside)
    alt <- factor(alt, alt)
  }
  offer <- replace(seq_along(alt), -seq_len(n_offers), NA)
  row <- rep((order(block) - 1L) * n_offers, each = length(alt)) + offer
  level <- matrix(level + 1L, length(experiment$levels))
  list2DF(c(
    list(
      block = rep(sort(block), each = length(alt)),
      task = rep(seq_along(block), each = length(alt)),
      alt = rep(alt, length(block))
    ),
    Map(function(x, a) x[level[a, row]], experiment$levels, seq_along(experiment$levels))
  ))
}
