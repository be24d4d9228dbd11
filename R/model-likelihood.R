# The log-likelihood of a set of people as a function of the slots.
#
# A likelihood is an environment. The functions that `ask()` calls on it return lists of numbers
# that add up over people, so the people may be split among workers.

draw_cache_bytes <- 2^26
bias_groups <- 4L
max_person_values <- 2^27
person_results <- c("loglik", "scores", "weight_variance")

#' @param model A model description with data.
#' @param draws A `"rum_draws"` object.
#' @param threads `NULL` or a count.
#' @param first_stream Integer: how many people of the whole sample precede these.
#' @noRd
new_likelihood <- function(model, draws, threads = NULL, first_stream = 0L) {
  likelihood <- new.env(parent = emptyenv())
  likelihood$model <- model <- staged_model(likelihood_model(model))
  likelihood$draws <- draws
  if (is_simulated(model)) likelihood$plan <- draw_plan(draws, point_dim(model))
  likelihood$engine <- new_engine(model, threads, first_stream = first_stream)
  likelihood$full_passes <- 0L
  likelihood
}

#' The list that C reads as a `draw_plan`
#' @param dim Integer: the draws of a person.
#' @param correct_bias Logical: whether the points are split into independent groups.
#' @noRd
draw_plan <- function(draws, dim, correct_bias = draws$correct_bias) {
  if (as.double(draws$n) * dim > max_person_values) {
    abort(
      "The draws times the random coefficients must be at most ", big_number(max_person_values),
      ", not ", big_number(as.double(draws$n) * dim), "."
    )
  }
  groups <- if (correct_bias) bias_groups else 1L
  draws$n <- as.integer(ceiling(draws$n / groups))
  list(
    points = point_spec(draws, dim), n = draws$n, inner = draws$inner, n_groups = groups,
    replicate = 0L
  )
}

# Plain Halton points are left out because where a block starts depends on the number of draws.
is_extensible <- function(draws) draws$type %in% c("mc", "sobol", "halton_shift", "halton_fl")

# Fewer draws than the full number are the first of them where those are a good set, else Sobol'.
plan_for <- function(likelihood, n_draws, replicate = 0L) {
  draws <- likelihood$draws
  plan <- likelihood$plan
  if (n_draws < draws$n) {
    dim <- point_dim(likelihood$model)
    type <- if (dim > point_sets["sobol", "dim"]) "mc" else "sobol"
    if (!is_extensible(draws)) draws$type <- type
    draws$n <- n_draws
    plan <- draw_plan(draws, dim, correct_bias = FALSE)
  } else if (replicate == 0L) {
    plan$cache <- likelihood$cache
  }
  plan$replicate <- replicate
  plan$proposal <- likelihood$proposal
  plan
}

#' @param slots Numeric.
#' @param want Character: any of `"gradient"`, `"hessian"`, and `"bhhh"` or `"meat"`; and, by
#'   person and so not from workers, `"posterior"` and `person_results`.
#' @param n_draws Integer: at most the full number.
#' @param replicate Integer: above 0, a further independent randomisation.
#' @param sampled `NULL`, or logical by person: with random terms, the others count as zeros.
#' @noRd
evaluate_slots <- function(likelihood, slots, want = character(), n_draws = likelihood$draws$n,
                           replicate = 0L, sampled = NULL) {
  plan <- kept <- NULL
  if (!is.null(likelihood$plan)) {
    if (n_draws == likelihood$draws$n && replicate == 0L) {
      note_full_pass(likelihood, slots)
      # Such a pass may be a fit's last, from which its simulation error starts.
      if ("bhhh" %in% want) kept <- person_results
    }
    plan <- plan_for(likelihood, n_draws, replicate)
    plan$sampled <- sampled
  }
  result <- .Call(ffi_evaluate, likelihood$engine, slots, plan, as.character(c(want, kept)))
  if (!is.null(kept)) {
    likelihood$last_pass <- c(result[kept], list(slots = slots))
    result[setdiff(kept, want)] <- list(NULL)
  }
  if ("meat" %in% want && !is.null(choices_of(likelihood$model)$copies)) {
    result$meat <- .Call(ffi_evaluate, engine_of_copies(likelihood), slots, plan, "meat")$meat
  }
  result
}

# The squared scores of f equal people add up to that of one whose weight is sqrt(f), not f.
engine_of_copies <- function(likelihood) {
  model <- likelihood$model
  choices <- choices_of(model)
  model$data$choices$weight <- choices$weight / sqrt(choices$copies)
  engine <- likelihood$engine
  engine$sets$weight <- engine_sets(model)$weight
  engine
}

# Storing the draws costs as much as making them three or four times, and most fits need them fewer
# times than that. Centred draws move, and are never stored.
note_full_pass <- function(likelihood, slots) {
  if (isTRUE(likelihood$mostly_centred)) return(invisible())
  likelihood$full_passes <- likelihood$full_passes + 1L
  if (likelihood$full_passes == 4L && likelihood$plan$n_groups == 1L &&
        has_random_terms(likelihood$model)) {
    likelihood$cache <- .Call(
      ffi_cache_draws, likelihood$engine, slots, plan_for(likelihood, likelihood$draws$n),
      getOption("rumfit.cache_bytes", draw_cache_bytes)
    )
  }
}

#' The plain logit on the same utilities
#' @param coefs Numeric: the coefficients.
#' @param offset Logical: whether offsets count.
#' @param thinning Whole number: above 1, the result is estimated from one in so many situations.
#' @noRd
evaluate_logit <- function(likelihood, coefs, want, offset = TRUE, thinning = 1L) {
  if (is.null(likelihood$logit)) {
    likelihood$logit <- logit_engine(likelihood$engine, likelihood$model)
  }
  engine <- likelihood$logit
  if (!offset) engine$utility$offset <- NULL
  engine$thinning <- thinning
  .Call(ffi_evaluate, engine, coefs, NULL, want)
}

# `cells` is the rows that a pass goes through for each draw.
describe_likelihood <- function(likelihood) {
  engine <- likelihood$engine
  situations <- function(part) length(part$sets$first_row) - 1
  list(
    hessian_cost = hessian_cost(likelihood), parts = 1,
    differenced = engine$mixing$simulated && !is_fused_logit(engine),
    people = length(engine$sets$first_situation) - 1,
    weight = sum(engine$sets$weight %||% (length(engine$sets$first_situation) - 1)),
    answers = sum(vapply(engine$outcomes %||% list(engine), situations, 0)),
    cells = max(engine$sets$first_row) * as.double(n_classes(likelihood$model))
  )
}
