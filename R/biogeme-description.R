# From a parsed model file to the model description.

#' The model description, with its data
#' @param file A `"biogeme_model"`.
#' @param data A data frame, with the columns of `derive_columns()`.
#' @param reader A result of `biogeme_reader()`.
#' @param keep Logical for each row.
#' @param changed As for `biogeme_trees()`.
#' @noRd
biogeme_description <- function(file, data, reader, keep, changed) {
  random <- ordered_random(file)
  draws <- stats::setNames(random$distribution, draw_names(random))
  mixtures <- biogeme_mixtures(file)
  switches <- switches_by_draw(file)
  draws[switches] <- "uniform"
  lasting <- c(random$name %in% file$panel$random, logical(length(switches)))
  # Where nothing is constant for a person, people only cluster the robust covariance.
  unlinked <- length(mixtures) > 0L && length(file$panel$random) == 0L && !is.null(file$panel)
  if (unlinked && has_file_aggregates(file)) {
    abort("With [AggregateLast], [PanelData] must list the discrete parameters and [MassAtZero]'s.")
  }
  if (is.null(file$panel)) lasting[] <- TRUE
  built <- utility_model(
    biogeme_trees(file, changed), biogeme_parameter_table(file), reader, data, draws,
    if (!unlinked) names(draws)[!lasting] else character(), mixtures,
    kernel = switch(file$family, BP = "probit", OL = ordered_kernels[["logit"]], "logit"),
    keep = keep, panel = has_file_aggregates(file)
  )
  if (unlinked) {
    built$model$reader$clusters <- TRUE
    built$rows$choices <- people_as_clusters(built$rows$choices)
  }
  model <- built$model
  if (file$family == "OL") model <- add_thresholds(model, threshold_slots(file))
  model$nests <- with_selection_bias(biogeme_graph(file), file)
  model$scale <- biogeme_scale(file, data[[".group"]][keep])
  model$constraints <- biogeme_constraints(file)
  model$tilts <- biogeme_tilts(file, model)
  if (has_file_aggregates(file)) model$aggregates <- list(group = ".aggregate", share = ".share")
  open <- !vapply(file$discrete$probabilities, has_unit_sum, NA, file$constraints)
  attach_data(restrict_shares(model, mixtures[file$discrete$name[open]]), built$rows, data)
}

# Whether the file itself makes these parameters sum to 1.
has_unit_sum <- function(names, constraints) {
  says_so <- function(weights, value) setequal(names(weights), names) && all(weights == value)
  any(unlist(Map(says_so, constraints$weights, constraints$value)) & constraints$relation == "=")
}

biogeme_parameter_table <- function(file) {
  table <- biogeme_parameters(file)
  roles <- c(
    beta = "coefficient", scale = "scale", nests = "nest", links = "allocation",
    covariances = "spread", mu = "scale"
  )
  # Without [Group] every row is in group 1, and the other scales have nothing to act on.
  idle <- is.null(file$group) & table$part == "scale" & table$given != "Scale1" & !table$fixed
  if (any(idle)) {
    warn("There is no [Group], so ", enumerate(table$name[idle]), " cannot be estimated.")
    table$fixed[idle] <- TRUE
  }
  share <- table$part == "links" | table$name %in% unlist(file$discrete$probabilities)
  table$lower[share] <- pmax(table$lower[share], 0)
  role <- replace(roles[table$part], table$name %in% file$ordinal$threshold, "threshold")
  new_parameters(table$name, role, table$start, table$lower, table$upper, table$fixed)
}

# [Mu] multiplies the thresholds as it does the index.
threshold_slots <- function(file) {
  slots <- lapply(file$ordinal$threshold[-1L], as.name)
  if (has_mu(file)) lapply(slots, product_of, root_scale(file)) else slots
}

#' The model with each free threshold that starts at or below the one before it moved above that
#' @param names Character: the thresholds, from the lowest.
#' @noRd
with_ordered_starts <- function(model, names) {
  own <- match(names, parameter_names(model))
  table <- model$parameters[own, ]
  start <- table$start
  for (k in seq_along(own)[-1L]) {
    if (table$fixed[k] || start[k] > start[k - 1L]) next
    start[k] <- min(start[k - 1L] + 1, table$upper[k])
  }
  if (is.unsorted(start, strictly = TRUE)) {
    abort("The thresholds ", enumerate(names, 10L), " must start in rising order.")
  }
  model$parameters$start[own] <- start
  model
}

biogeme_mixtures <- function(file) {
  discrete <- file$discrete
  by_choice <- setdiff(discrete$name, file$panel$random)
  if (length(file$panel$random) > 0L && length(by_choice) > 0L) {
    abort(
      "In a panel with random parameters that are constant for a person, the discrete parameter `",
      by_choice[1L], "` must be constant too. Add it to [PanelData]."
    )
  }
  points <- function(values, shares) {
    list(value = lapply(values, as.name), share = lapply(shares, as.name))
  }
  zero <- masses_at_zero(file)
  zero <- zero[!switch_names(zero$name) %in% switches_by_draw(file), ]
  off_or_on <- function(chance) list(value = list(0, 1), share = list(chance, 1 - chance))
  c(
    stats::setNames(Map(points, discrete$values, discrete$probabilities), discrete$name),
    stats::setNames(lapply(zero$chance, off_or_on), switch_names(zero$name))
  )
}

# The `tilts` of a model description, or `NULL`.
biogeme_tilts <- function(file, model) {
  snp <- file$snp
  if (length(snp$degree) == 0L) return(NULL)
  dim <- match(draw_names(file$random[file$random$name == snp$random, ]), names(model$shapes))
  if (is.na(dim)) {
    abort("In this panel, `", snp$random, "` of [SNP] must be constant. Add it to [PanelData].")
  }
  order <- order(snp$degree)
  list(dim = dim, degree = snp$degree[order], value = lapply(snp$name[order], as.name))
}

# A nest's parameter is mu_m. With the root's scale mu, a cross-nested model has the terms
# (alpha^(1 / mu) y)^mu_m, and a network has a G_child^(mu_m / mu_child).
biogeme_graph <- function(file) {
  if (!has_nests(file)) return(NULL)
  nests <- file$nests
  links <- file$links
  inward <- lapply(part_names(file, "nests"), as.name)
  root <- root_scale(file)
  if (file$family == "NL") {
    child <- file$utilities$name[match(unlist(nests$alternatives), file$utilities$id)]
    parent <- rep(nests$name, lengths(nests$alternatives))
    offset <- as.list(numeric(length(child)))
  } else {
    child <- links$to
    parent <- nests$name[match(links$from, nests$name)]
    offset <- Map(function(name, mu) {
      allocation_slot(name, if (file$family == "CNL") call("/", mu, root) else 1)
    }, part_names(file, "links"), inward[match(parent, nests$name)])
  }
  edges <- list(
    parent = parent, child = child, to_nest = file$family == "NGEV" & child %in% nests$name
  )
  outward <- lapply(inward, function(mu) call("/", 1, mu))
  new_graph(nests$name, inward, outward, edges, offset, root = root)
}

# A logit gets a graph without nests, since a scale must not multiply the bias.
with_selection_bias <- function(graph, file) {
  selection <- file$selection
  if (length(selection$id) == 0L) return(graph)
  graph <- graph %||% flat_graph()
  graph$bias <- stats::setNames(
    lapply(selection$name, as.name), file$utilities$name[match(selection$id, file$utilities$id)]
  )
  graph
}

root_scale <- function(file) if (has_mu(file)) as.name(part_names(file, "mu")) else 1

# A group that [Scale] does not list has the scale 1. Without nests, [Mu] multiplies every scale,
# or in a probit divides it.
biogeme_scale <- function(file, groups) {
  if (!has_scale(file)) return(NULL)
  others <- setdiff(groups, file$scale$group)
  value <- c(lapply(part_names(file, "scale"), as.name), as.list(rep(1, length(others))))
  if (has_mu(file) && !has_nests(file)) {
    operator <- if (file$family == "BP") "/" else "*"
    value <- lapply(value, function(scale) call(operator, scale, root_scale(file)))
  }
  list(column = ".group", levels = as_labels(as.double(c(file$scale$group, others))), value = value)
}

biogeme_constraints <- function(file) {
  quoted <- file$constraints
  quoted$weights <- lapply(quoted$weights, function(weights) {
    stats::setNames(weights, paste0("`", names(weights), "`"))
  })
  nest <- stats::setNames(part_names(file, "nests"), file$nests$name)
  equal <- file$equal_nests[file$equal_nests$first != file$equal_nests$second, ]
  c(
    format_constraint_rows(quoted), sprintf("`%s` = `%s`", nest[equal$first], nest[equal$second]),
    vapply(file$nonlinear$tree, function(tree) paste(constraint_text(tree), "= 0"), "")
  )
}

# A tree as `parse_constraints()` reads it, which has no `abs`, `min` or `max`.
constraint_text <- function(tree, outer = 0L) {
  if (is.name(tree)) return(sub("^(.*[^A-Za-z0-9_].*)$", "`\\1`", as.character(tree)))
  if (is.numeric(tree)) return(sub("^(-.*)$", "(\\1)", format_exact(tree)))
  name <- as.character(tree[[1L]])
  if (name == "abs") return(constraint_text(call("sqrt", call("^", tree[[2L]], 2))))
  if (name %in% c("min", "max")) {
    gap <- call("abs", call("-", tree[[2L]], tree[[3L]]))
    total <- call(if (name == "min") "-" else "+", sum_of(tree[[2L]], tree[[3L]]), gap)
    return(constraint_text(call("/", total, 2), outer))
  }
  if (name %in% constraint_functions) return(paste0(name, "(", constraint_text(tree[[2L]]), ")"))
  if (length(tree) == 2L) {
    return(paste0("(-", constraint_text(tree[[2L]], biogeme_minus_level), ")"))
  }
  level <- biogeme_precedence[[name]]
  text <- paste(
    constraint_text(tree[[2L]], level + (name == "^")), name,
    constraint_text(tree[[3L]], level + 1L)
  )
  if (level < outer) paste0("(", text, ")") else text
}

#' @param text Character: the constraints that were left out because all their parameters are fixed.
#' @noRd
warn_broken_constraints <- function(text, parameters) {
  if (length(text) == 0L) return(invisible())
  parsed <- linearised(parse_constraints(text, parameters$name), parameters$start)
  excess <- drop(parsed$matrix %*% parameters$start) - parsed$bound
  broken <- ifelse(parsed$equality, abs(excess), excess) > 1e-6
  if (any(broken)) {
    warn(
      "The fixed values do not meet ", enumerate(unquoted(text[broken])),
      ". They are kept, but the probabilities of a discrete parameter are divided by their sum."
    )
  }
}
