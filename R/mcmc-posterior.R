# From the draws of a sampler's groups to a fit.
#
# `fit$posterior` has the `draws` of the free parameters, by iteration, chain and parameter; their
# `diagnostics`; the `settings`; the counts `warmup`, `iterations`, `thin` and `divergent`; and,
# with random terms, `people`, as in R/forecast-posterior.R.

#' A list of the `draws` of the free parameters, and the `reference` of `class_reference()`
#' @param parts List: what `collect_group()` gave for each group.
#' @noRd
joined_draws <- function(parts, setup) {
  # After an interrupt, groups may have come to different points.
  thin <- max(vapply(parts, `[[`, 0, "thin"))
  n <- min(vapply(parts, `[[`, 0, "n_done")) %/% thin
  theta <- do.call(cbind, lapply(parts, function(part) {
    own <- aperm(part$draws[, , seq_len(n) * thin / part$thin, drop = FALSE], c(1L, 3L, 2L))
    matrix(own, length(setup$theta))
  }))
  rownames(theta) <- names(setup$theta)
  reference <- class_reference(setup, theta)
  if (!is.null(reference)) theta <- relabel(setup, theta, reference)$theta
  free <- is_free(setup$model)
  draws <- t(theta[free, , drop = FALSE])
  dim(draws) <- c(n, ncol(theta) / n, sum(free))
  dimnames(draws) <- list(iteration = NULL, chain = NULL, variable = names(setup$theta)[free])
  list(draws = draws, reference = reference, thin = thin)
}

# Matrix: `chain_diagnostics()` for each of some parameters.
mixing_table <- function(draws, which = seq_len(dim(draws)[3L]), tails = FALSE) {
  names(which) <- dimnames(draws)[[3L]][which]
  scores <- rank_scores(dim(draws))
  diagnose_one <- function(k) chain_diagnostics(array(draws[, , k], dim(draws)[1:2]), tails, scores)
  vapply(which, diagnose_one, numeric(3L))
}

# Character: the free parameters, but for those that equalities pin down.
moving_parameters <- function(setup) {
  space <- setup$space
  pinned <- if (!is.null(space$basis)) space$own[rowSums(space$basis != 0) == 0]
  names(setup$theta)[setdiff(which(is_free(setup$model)), pinned)]
}

#' @param run The environment of `sample_posterior()`.
#' @param stopped Logical: whether it was interrupted.
#' @noRd
new_posterior_fit <- function(model, run, control, prior, stopped) {
  setup <- run$setup
  parts <- run$groups$ask("collect_group", people = TRUE)
  joined <- joined_draws(parts, setup)
  flat <- matrix(
    joined$draws, ncol = dim(joined$draws)[3L], dimnames = list(NULL, dimnames(joined$draws)[[3L]])
  )
  judged <- if (!stopped && identical(run$judged$size, c(run$n_warm, run$n_done))) run$judged$table
  posterior <- list(
    draws = joined$draws, diagnostics = t(judged %||% mixing_table(joined$draws, tails = TRUE)),
    settings = run$settings, warmup = run$n_warm, iterations = run$n_done, thin = joined$thin,
    divergent = sum(vapply(parts, `[[`, 0, "n_divergent")),
    people = joined_people(parts, setup, joined$reference)
  )
  fit <- structure(class = c("rum_posterior", "rum", "rum_optimum"), list(
    format = stored_format, call = NULL,
    coefficients = replace(setup$theta, is_free(model), colMeans(flat)), start = setup$theta,
    optimum = mixing_verdict(posterior, moving_parameters(setup), stopped), model = model,
    data = NULL,
    draws = replace(setup$draws, "n_given", TRUE), control = control,
    basis = new_basis(unname(setup$unit[is_free(model)])),
    centre = "afresh", covariance = stats::cov(flat), prior = c(setup$prior, list(given = prior)),
    posterior = posterior
  ))
  if (!fit$optimum$converged) warn(fit$optimum$diagnostic, class = "rumfit_unconverged")
  warn_prior_conflict(fit)
  fit
}

joined_people <- function(parts, setup, reference) {
  if (!all(vapply(parts, function(part) !is.null(part[["own"]]), NA))) return(NULL)
  all <- function(name) do.call(cbind, lapply(parts, `[[`, name))
  theta <- all("theta")
  own <- all("own")
  n <- ncol(own) / ncol(theta)
  class <- matrix(as.integer(own[nrow(own), ]) + 1L, n)
  if (!is.null(reference)) {
    moved <- relabel(setup, theta, reference)
    theta <- moved$theta
    to <- t(apply(moved$from, 1L, order))
    class[] <- to[cbind(c(col(class)), c(class))]
  }
  order <- spread_order(ncol(theta))
  chains <- vapply(parts, function(part) ncol(part$draws), 0)
  moments <- Reduce(
    `+`, Map(function(part, share) share * part$moments, parts, chains / sum(chains))
  )
  list(
    index = array(own[-nrow(own), ], c(nrow(own) - 1L, n, ncol(theta)))[, , order, drop = FALSE],
    class = if (n_classes(setup$model) > 1L) class[, order, drop = FALSE],
    theta = theta[, order, drop = FALSE], complete = is.null(setup$space),
    mean = t(moments[c(TRUE, FALSE), , drop = FALSE]),
    square = t(moments[c(FALSE, TRUE), , drop = FALSE])
  )
}

#' A list of whether the chains `converged`, and a `diagnostic`
#' @param moving Character: the parameters that must move.
#' @noRd
mixing_verdict <- function(posterior, moving, stopped) {
  table <- posterior$diagnostics[moving, , drop = FALSE]
  settings <- posterior$settings
  apart <- moving[!(table[, "rhat"] <= most_rhat) %in% TRUE]
  few <- moving[!(table[, "ess_bulk"] >= settings$ess) %in% TRUE]
  divergent <- posterior$divergent > most_divergent * posterior$iterations * settings$chains
  faults <- c(
    if (stopped) "The sampler was interrupted.",
    if (length(apart) > 0L) paste0("R-hat is above ", most_rhat, " for ", enumerate(apart), "."),
    if (length(few) > 0L) paste0(
      "The effective size is below ", big_number(settings$ess), " for ", enumerate(few), "."
    ),
    if (divergent) paste0(big_number(posterior$divergent), " trajectories diverged.")
  )
  if (length(faults) == 0L) {
    return(list(converged = TRUE, diagnostic = paste0(
      "Every R-hat is at most ", most_rhat, ", and every effective size at least ",
      big_number(settings$ess), "."
    )))
  }
  advice <- "Take more `draws`, or give a firmer `prior`."
  list(
    converged = FALSE,
    diagnostic = paste(c("The chains have not mixed.", faults, advice), collapse = " ")
  )
}

# Data frame: the free parameters with a default normal prior, and their `distance` from its mean
# and `spread` in its scales.
against_default_priors <- function(fit) {
  free <- is_free(fit$model)
  table <- fit$prior$table[free, ]
  data.frame(
    name = table$name, distance = abs(fit$coefficients[free] - table$location) / table$scale,
    spread = sqrt(diag(fit$covariance)) / table$scale
  )[table$family == "normal" & !table$stated, ]
}

warn_prior_conflict <- function(fit) {
  table <- against_default_priors(fit)
  far <- table$name[which(table$distance > prior_conflict)]
  if (length(far) == 0L) return(invisible())
  warn(
    "The posterior of ", enumerate(far),
    " lies far out in its default prior, which holds it back. ",
    "Give it a `prior` of your own.", class = "rumfit_prior"
  )
}
