# What a sampler starts from. A "setup" is a plain list that can travel to workers.

#' @param problem A result of `new_problem()`.
#' @param prior A `"rum_prior"`.
#' @return A list of the `model`, `draws`, `prior` and `unit`; `theta`, all parameters at the start;
#'   the `layout` of people or `NULL`; the `space` of coordinates or `NULL`, and their `centre`; and
#'   `root` and `factor_step` as in `sampler_start` in C.
#' @noRd
new_setup <- function(problem, prior) {
  model <- problem$model
  stated <- stated_priors(prior, model)
  if (any(stated$stated)) problem$control$prior <- list(table = stated, blocks = list())
  problem$control$verbose <- FALSE
  problem$control$max_iter <- max(problem$control$max_iter, 1L)
  found <- start_search(problem, list())
  prior <- prior_for_sampling(prior, problem, found$start)
  problem$control$prior <- list(table = prior$table, blocks = list())
  layout <- if (has_random_terms(model)) people_layout(model, prior)
  own <- setdiff(which(problem$free), c(layout$means, block_parameters(prior$blocks)))
  found <- if (is.null(layout)) {
    at_mode(problem, found)
  } else {
    near_mode(problem, found, length(own) > 0L)
  }
  unit <- replace(1 + 0 * problem$theta, problem$free, units_of(problem))
  theta <- with_open_factors(all_parameters(problem, found$par), prior$blocks, unit)
  setup <- list(
    model = replace(model, "reader", list(NULL)), draws = problem$now$draws, prior = prior,
    theta = theta, unit = unit, layout = layout
  )
  if (length(own) > 0L) {
    setup$space <- new_coordinates(model, own, theta, distant_bound * pmax(prior$table$scale, unit))
  }
  error <- unit / sqrt(problem$size$answers)
  with_first_metric(setup, found$information %||% diag(error[own]^-2, length(own)), error)
}

# A list of the mode `par`, and the `information` there.
at_mode <- function(problem, found) {
  optimum <- order_classes(problem, search_optimum(problem, found))$optimum
  hessian <- inverted_hessian(problem, optimum$par, NULL)$hessian
  list(par = optimum$par, information = made_positive(-hessian, units_of(problem)))
}

# Gibbs steps come from afar in a few iterations. Other parameters, and classes, need a rough fit.
near_mode <- function(problem, found, has_coordinates) {
  if (n_classes(problem$model) > 1L) {
    draws <- problem$now$draws
    on.exit(assign_draws(problem, draws))
    assign_draws(problem, rum_draws(class_start$n_draws))
    if (!problem$control$starts_given && classes_start_alike(problem$model)) {
      problem$control[c("starts", "starts_given")] <- list(class_start$n_starts, TRUE)
    }
    problem$control[c("tol", "max_iter")] <- list(
      rough_tol[["second"]], 2L * rough_class_limits$n_steps
    )
    optimum <- search_optimum(problem, found)$optimum
    return(list(par = users_parameters(problem, optimum$par)))
  }
  rough <- if (has_coordinates) rough_fit(problem, found$start)
  list(
    par = with_positive_spreads(
      problem, rough$par %||% feasible_start(problem, into_bounds(problem, found$start))
    )
  )
}

# Parameters whose factors have no pivot near 0, where a chain would stay for long.
with_open_factors <- function(theta, blocks, unit) {
  for (block in blocks) {
    pivots <- diag(block$at)
    factor <- factor_of(theta, block$at) *
      rep(ifelse(theta[pivots] < 0, -1, 1), each = length(pivots))
    diag(factor) <- pmax(diag(factor), spread_probe * unit[pivots])
    theta[block$at[block$at > 0L]] <- factor[block$at > 0L]
  }
  theta
}

#' @param information Matrix, over the parameters that have coordinates.
#' @param error Numeric, for each parameter: a guess at its posterior deviation.
#' @noRd
with_first_metric <- function(setup, information, error) {
  space <- setup$space
  means <- unname(error[setup$layout$means] * abs(setup$layout$by %||% 1))
  n <- length(space$lead)
  setup$root <- diag(c(numeric(n), means), n + length(means))
  setup$factor_step <- as.double(
    unlist(lapply(setup$prior$blocks, function(block) error[diag(block$at)]))
  )
  if (n == 0L) return(setup)
  setup$centre <- to_coordinates(space, 1 / sqrt(diag(information)))
  pull_back <- from_coordinates(space)(matrix(setup$centre))$pull_back
  precision <- pull_back(t(pull_back(information, FALSE)), FALSE)
  # A logarithm or a logit has a deviation near 1 at most.
  bent <- !is.na(space$lower) | !is.na(space$upper) | !is.na(space$previous)
  precision <- precision + diag(as.double(bent), n)
  setup$root[seq_len(n), seq_len(n)] <- backsolve(chol(precision), diag(n))
  setup
}
