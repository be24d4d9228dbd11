#' Plots of a fit
#'
#' | `type` | shows |
#' |---|---|
#' | `"estimates"` | the estimated parameters with their confidence intervals |
#' | `"distributions"` | a panel for each coefficient that varies over people |
#' | `"shares"` | the observed share of each alternative against the predicted one |
#'
#' A distribution is drawn as its density. Values that a share of people hold exactly (latent
#' classes, the zero of a censored coefficient) are spikes, labelled with that share. A logit with
#' constants predicts the overall shares exactly, so look at segments with `by`, or at `newdata`.
#' @inheritParams delta_method
#' @param x A `"rum"` object.
#' @param type String: which plot.
#' @param which Character: the parameters or coefficients to show; by default all.
#' @param by String: for `"shares"`, a column that puts the situations in segments.
#' @param newdata For `"shares"`, a data frame with choices; by default the fit's data.
#' @param ... Graphical parameters for [plot()], such as `main` or `xlim`.
#' @param outcome For a fit of [rum_joint()]: the name of an outcome; by default the first.
#' @return Invisibly, a data frame of what was drawn.
#' @examples
#' fit <- rum(choice ~ gcost + wait, travel_mode, obs = "obs", alt = "alt")
#' plot(fit, which = c("gcost", "wait"))
#' plot(fit, "shares", by = "size")
#'
#' mixed <- rum(
#'   choice ~ pf + cl + loc + wk + tod + seas | 0, electricity, obs = "obs", alt = "alt", id = "id",
#'   random = c(cl = "normal", wk = "lognormal"), draws = 128
#' )
#' plot(mixed, "distributions")
#' @export
plot.rum <- function(x, type = c("estimates", "distributions", "shares", "trace"), which = NULL,
                     level = 0.95, vcov = NULL, by = NULL, newdata = NULL, ..., outcome = NULL) {
  as_model(x, "x")
  invisible(switch(check_choice(type, c("estimates", "distributions", "shares", "trace"), "type"),
    trace = plot_trace(x, which, list(...)),
    estimates = plot_estimates(x, which, level, vcov, list(...)),
    distributions = plot_distributions(outcome_to_forecast(x, outcome), which, list(...)),
    shares = plot_shares(outcome_to_forecast(x, outcome, answered = TRUE), by, newdata, list(...))
  ))
}

#' @export
plot.rum_model <- plot.rum

plot_colour <- "steelblue4"

#' @param defaults,given Named lists of arguments to `plot()`; the user's win.
#' @noRd
empty_plot <- function(x, y, defaults, given) {
  defaults <- c(defaults, type = "n")
  do.call(graphics::plot, c(list(x, y), utils::modifyList(defaults, given)))
}

plot_estimates <- function(fit, which, level, vcov, given) {
  which <- which %||% which(is_free(fit$model))
  if (length(which) == 0L) abort("There is no estimated parameter to plot.")
  ends <- confint.rum(fit, which, level, vcov)
  table <- data.frame(
    estimate = fit$coefficients[rownames(ends)], lower = ends[, 1L], upper = ends[, 2L]
  )
  label <- paste0("Estimate and ", 100 * level, "% interval")
  plot_ranges(rownames(table), table$estimate, table$lower, table$upper, label, given)
  table
}

#' A line for each label, with a point and a range
#' @param xlab String.
#' @param given As in `empty_plot()`.
#' @noRd
plot_ranges <- function(labels, centre, lower, upper, xlab, given) {
  width <- min(max(graphics::strwidth(labels, "inches")) + 0.4, graphics::par("fin")[1L] / 2)
  old <- graphics::par(mai = replace(graphics::par("mai"), 2L, width))
  on.exit(graphics::par(old))
  y <- rev(seq_along(labels))
  empty_plot(
    range(0, centre, lower, upper, finite = TRUE), c(0.5, length(y) + 0.5),
    list(xlab = xlab, ylab = "", yaxt = "n"), given
  )
  graphics::axis(2L, y, labels, las = 1L)
  graphics::abline(h = y, col = "grey92")
  graphics::abline(v = 0, lty = 2L, col = "grey40")
  graphics::segments(lower, y, upper, y, col = plot_colour, lwd = 2)
  graphics::points(centre, y, pch = ifelse(is.na(lower), 1L, 19L), col = plot_colour)
}

most_panels <- 12L

plot_distributions <- function(fit, which, given) {
  laws <- varying_laws(fit)(fit$coefficients)
  coefs <- stats::setNames(seq_along(laws[[1L]]$link), colnames(laws[[1L]]$location))
  if (length(which) > 0L) {
    which <- respell(which, names(coefs))
    coefs <- coefs[check_known(which, names(coefs), "which", "a coefficient that varies")]
  }
  if (length(coefs) > 1L) {
    old <- graphics::par(
      mfrow = rev(grDevices::n2mfrow(min(length(coefs), most_panels))), mar = c(4, 4.2, 1.5, 1)
    )
    on.exit(graphics::par(old))
  }
  stack_tables(column = "coefficient", Map(function(name, k) {
    plot_distribution(name, lapply(laws, marginal_law, k), given)
  }, names(coefs), coefs))
}

# The values that a share of people hold exactly.
point_masses <- function(marginals) {
  value <- unlist(lapply(marginals, function(x) if (x$sd == 0) marginal_quantile(x, 0.5) else 0))
  mass <- unlist(lapply(marginals, function(x) {
    if (x$sd == 0) x$share else if (x$link == "censored") marginal_cdf(x, 0) else 0
  }))
  distinct <- unique(value[mass > 0])
  data.frame(value = distinct, mass = vapply(distinct, function(at) sum(mass[value == at]), 0))
}

plot_distribution <- function(name, marginals, given) {
  tails <- function(x) tail_levels(if (x$link %in% c("exp", "negative_exp")) 0.95 else 0.998)
  ends <- range(0, unlist(lapply(marginals, function(x) marginal_quantile(x, tails(x)))))
  ends <- given$xlim %||% grDevices::extendrange(r = ends, f = 0.08)
  edges <- seq(min(ends), max(ends), length.out = 401L)
  atoms <- point_masses(marginals)
  smooth <- mixture_cdf(marginals, edges) - outer(edges, atoms$value, `>=`) %*% atoms$mass
  density <- pmax(diff(drop(smooth)), 0) / diff(edges)
  value <- edges[-1L] - diff(edges) / 2
  discrete <- sum(atoms$mass) > 1 - 1e-9
  top <- if (discrete) max(atoms$mass) else max(density)
  empty_plot(ends, c(0, 1.12 * top), list(
    xlab = name, ylab = if (discrete) "Share of people" else "Density", xaxs = "i", yaxs = "i"
  ), given)
  if (!discrete) {
    graphics::polygon(
      value[c(1L, seq_along(value), length(value))], c(0, density, 0), border = plot_colour,
      col = grDevices::adjustcolor(plot_colour, 0.25)
    )
  }
  graphics::abline(v = 0, lty = 2L, col = "grey40")
  if (nrow(atoms) > 0L) {
    height <- atoms$mass * if (discrete) 1 else top
    graphics::segments(atoms$value, 0, atoms$value, height, col = plot_colour, lwd = 3)
    labels <- sprintf("%.0f%%", 100 * atoms$mass)
    graphics::text(atoms$value, height, labels, pos = if (discrete) 3L else 4L, xpd = NA)
  }
  curve <- data.frame(value, density, mass = 0)[!discrete, ]
  rbind(curve, data.frame(value = atoms$value, density = NA * atoms$mass, mass = atoms$mass))
}

most_legend_entries <- 8L

plot_shares <- function(fit, by, newdata, given) {
  table <- segment_shares(fit, by, newdata)
  ends <- c(0, 1.05 * max(table$observed, table$predicted))
  empty_plot(ends, ends, list(xlab = "Predicted share", ylab = "Observed share"), given)
  graphics::abline(0, 1, lty = 2L, col = "grey40")
  alternatives <- unique(table$alternative)
  few <- length(alternatives) <= most_legend_entries
  style <- if (few) match(table$alternative, alternatives) else 1L
  colours <- c(plot_colour, unname(grDevices::palette.colors(9L))[c(7L, 4L, 2L, 8L, 3L, 1L, 9L)])
  symbols <- c(19L, 17L, 15L, 18L, 1L, 2L, 0L, 5L)
  graphics::points(table$predicted, table$observed, col = colours[style], pch = symbols[style])
  if (few) {
    graphics::legend("bottomright", alternatives, col = colours, pch = symbols, bty = "n")
    if (!is.null(by) && nrow(table) <= 40L) {
      graphics::text(table$predicted, table$observed, table$segment, pos = 3L, cex = 0.7)
    }
  }
  table
}

# A data frame of each `segment`'s `observed` and `predicted` share of each `alternative`.
segment_shares <- function(fit, by, newdata) {
  check_probabilities(fit$model, "shares to plot")
  if (is.null(newdata)) check_answered(fit$model)
  model <- if (is.null(newdata)) fit$model else model_on(fit$model, newdata, need_choice = TRUE)
  choices <- choices_of(model)
  segment <- rep("all", length(choices$row))
  if (!is.null(by)) {
    check_columns(as_table(newdata %||% fit$data), unquoted(check_string(by, "by")), "by")
    labels <- labels_at(newdata %||% fit$data, by, choices)
    segment <- factor(labels$levels[labels$index], labels$levels)
  }
  own <- segment[leading_rows(choices)]
  if (anyNA(segment) || any(segment != own[situation_of_rows(choices)])) {
    abort("The column `", by, "` of `by` must have one value for each choice situation.")
  }
  weight <- scenario_weights(NULL, NULL, model)
  probability <- new_predictor(fit, model)()$probability
  observed <- observed_choices(choices)
  if (anyNA(observed)) abort("This plot needs a first choice in every question.")
  members <- Filter(function(i) sum(weight[i]) > 0, split(seq_along(own), own))
  stack_tables(column = "segment", lapply(members, function(i) {
    inside <- replace(0 * weight, i, weight[i] / sum(weight[i]))
    data.frame(
      alternative = choices$alternatives, observed = sum_by_alternative(observed, inside, choices),
      predicted = sum_by_alternative(probability, inside, choices)
    )
  }))
}

# More panels than this cannot be read on one page.
most_traces <- 12L

plot_trace <- function(fit, which, given) {
  if (!inherits(fit, "rum_posterior")) abort("Only a fit with `mcmc` has chains to trace.")
  draws <- fit$posterior$draws
  slowest <- sort(utils::head(order(fit$posterior$diagnostics[, "ess_bulk"]), most_traces))
  names <- if (is.null(which)) {
    dimnames(draws)[[3L]][slowest]
  } else {
    chosen_parameters(fit, which, "which")
  }
  check_known(names, dimnames(draws)[[3L]], "which", "a parameter that was sampled")
  old <- graphics::par(
    mfrow = grDevices::n2mfrow(min(length(names), most_traces)), mar = c(3.5, 3, 2, 0.5),
    mgp = c(2, 0.7, 0)
  )
  on.exit(graphics::par(old))
  iteration <- seq_len(nrow(draws)) * fit$posterior$thin
  colours <- grDevices::hcl.colors(ncol(draws), "Dark 3", alpha = 0.6)
  for (name in names) {
    empty_plot(
      range(iteration), range(draws[, , name]), list(xlab = "Iteration", ylab = "", main = name),
      given
    )
    graphics::matlines(iteration, matrix(draws[, , name], nrow(draws)), lty = 1L, col = colours)
  }
  draws[, , names, drop = FALSE]
}
