# From a parsed model file to the model description.

#' The model description, with its data
#' @param file A `"biogeme_model"`.
#' @param data A data frame, with the columns of `derive_columns()`.
#' @param reader A result of `biogeme_reader()`.
#' @param keep Logical for each row.
#' @noRd
biogeme_description <- function(file, data, reader, keep) {
  random <- file$random
  draws <- stats::setNames(random$distribution, draw_names(random))
  mixtures <- biogeme_mixtures(file)
  # Where nothing is constant for a person, people only cluster the robust covariance.
  unlinked <- length(mixtures) > 0L && length(file$panel$random) == 0L
  built <- utility_model(
    biogeme_trees(file), biogeme_parameter_table(file), reader, data, draws,
    if (!unlinked) names(draws)[!random$name %in% file$panel$random] else character(), mixtures,
    kernel = if (file$family == "BP") "probit" else "logit", keep = keep
  )
  if (unlinked) {
    built$model$reader$clusters <- TRUE
    built$rows$choices <- people_as_clusters(built$rows$choices)
  }
  model <- built$model
  model$nests <- biogeme_graph(file)
  model$scale <- biogeme_scale(file, data[[".group"]][keep])
  model$constraints <- biogeme_constraints(file)
  open <- !vapply(file$discrete$probabilities, has_unit_sum, NA, file$constraints)
  attach_data(restrict_shares(model, mixtures[open]), built$rows, data)
}

# Whether the file itself makes these parameters sum to 1.
has_unit_sum <- function(names, constraints) {
  says_so <- function(weights, value) setequal(names(weights), names) && all(weights == value)
  any(unlist(Map(says_so, constraints$weights, constraints$value)) & constraints$relation == "=")
}

# No name in a file has brackets, so these clash with none.
draw_names <- function(random) sprintf("%s[%s]", random$mean, random$spread)

# In `COST * COST`, the first name is a parameter and the second a variable, which gets an alias.
with_distinct_variables <- function(file) {
  parameters <- c(biogeme_parameter_table(file)$name, file$discrete$name)
  shared <- intersect(biogeme_variables(file), parameters)
  if (length(shared) == 0L) return(file)
  alias <- stats::setNames(sprintf("[%s]", shared), shared)
  file$utilities$variables <- lapply(file$utilities$variables, function(names) {
    ifelse(names %in% shared, alias[names], names)
  })
  data_only <- setdiff(shared, c(file$beta$name, file$discrete$name))
  file$generalized$tree <- substitute_all(file$generalized$tree, lapply(alias[data_only], as.name))
  file$expressions <- list2DF(list(
    name = c(file$expressions$name, unname(alias)),
    tree = c(file$expressions$tree, lapply(shared, as.name))
  ))
  file
}

biogeme_parameter_table <- function(file) {
  table <- biogeme_parameters(file)
  roles <- c(
    beta = "coefficient", scale = "scale", nests = "nest", links = "allocation",
    covariances = "spread", mu = "scale"
  )
  if (has_mu(file)) table <- rbind(table, data.frame(name = "Mu", file$mu, part = "mu"))
  share <- table$part == "links" | table$name %in% unlist(file$discrete$probabilities)
  table$lower[share] <- pmax(table$lower[share], 0)
  new_parameters(
    table$name, roles[table$part], table$start, table$lower, table$upper, table$fixed
  )
}

# The utilities with each random parameter written out. Of two correlated ones, the later in the
# utilities takes in the draw of the earlier.
biogeme_trees <- function(file) {
  random <- file$random
  draws <- lapply(draw_names(random), as.name)
  pairs <- cbind(
    match(file$covariances$first, random$name), match(file$covariances$second, random$name)
  )
  written <- lapply(seq_len(nrow(random)), function(k) {
    own <- which(pmax(pairs[, 1L], pairs[, 2L]) == k)
    spreads <- lapply(c(random$spread[k], file$covariances$name[own]), as.name)
    terms <- Map(product_of, spreads, draws[c(k, pmin(pairs[own, 1L], pairs[own, 2L]))])
    Reduce(sum_of, terms, as.name(random$mean[k]))
  })
  expand <- function(tree) {
    if (!is.call(tree)) return(tree)
    if (!is_random_node(tree)) return(as.call(c(tree[[1L]], lapply(as.list(tree)[-1L], expand))))
    written[[match(paste(tree[[2L]], tree[[3L]], sep = "_"), random$name)]]
  }
  lapply(biogeme_utility_trees(file), expand)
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
  stats::setNames(Map(points, discrete$values, discrete$probabilities), discrete$name)
}

# A nest's parameter is mu_m. With the root's scale mu, a cross-nested model has the terms
# (alpha^(1 / mu) y)^mu_m, and a network has a G_child^(mu_m / mu_child).
biogeme_graph <- function(file) {
  if (!has_nests(file)) return(NULL)
  nests <- file$nests
  links <- file$links
  inward <- lapply(nests$name, as.name)
  root <- if (has_mu(file)) quote(Mu) else 1
  if (file$family == "NL") {
    child <- file$utilities$name[match(unlist(nests$alternatives), file$utilities$id)]
    parent <- rep(nests$name, lengths(nests$alternatives))
    offset <- as.list(numeric(length(child)))
  } else {
    child <- links$to
    parent <- nests$name[match(links$from, nests$name)]
    offset <- lapply(seq_along(child), function(k) {
      power <- if (file$family == "CNL") call("/", as.name(parent[k]), root) else 1
      allocation_slot(links$name[k], power)
    })
  }
  edges <- list(
    parent = parent, child = child, to_nest = file$family == "NGEV" & child %in% nests$name
  )
  outward <- lapply(inward, function(mu) call("/", 1, mu))
  new_graph(nests$name, inward, outward, edges, offset, root = root)
}

# A group that [Scale] does not list has the scale 1. Without nests, [Mu] multiplies every scale.
biogeme_scale <- function(file, groups) {
  if (!has_scale(file)) return(NULL)
  if (is.null(file$group) && !all(file$scale$fixed | file$scale$group == 1L)) {
    abort("`", file$file, "` has a [Scale] section, but no [Group].")
  }
  others <- setdiff(groups, file$scale$group)
  value <- c(lapply(file$scale$name, as.name), as.list(rep(1, length(others))))
  list(
    column = ".group", levels = as_labels(as.double(c(file$scale$group, others))),
    value = if (has_mu(file) && !has_nests(file)) lapply(value, product_of, quote(Mu)) else value
  )
}

biogeme_constraints <- function(file) {
  quoted <- file$constraints
  quoted$weights <- lapply(quoted$weights, function(weights) {
    stats::setNames(weights, paste0("`", names(weights), "`"))
  })
  c(
    format_constraint_rows(quoted),
    sprintf("`%s` = `%s`", file$equal_nests$first, file$equal_nests$second)
  )
}
