# Checks of a parsed model file that need no data. Its tables still have their `line` column.

#' @param starts Integer: the first line of each section's content, named by section.
#' @noRd
check_biogeme_model <- function(model, origin, starts) {
  # Fails at the first of `values` that is `bad`; `message` has a %s for it.
  refuse <- function(bad, values, lines, message) {
    k <- match(TRUE, bad)
    if (!is.na(k)) abort_at_line(origin, rep_len(lines, k)[k], sprintf(message, values[k]))
  }
  # The same for a column, or a list column, whose values must be known or distinct.
  column <- function(values, lines, message, known = NULL) {
    flat <- unlist(values)
    bad <- if (is.null(known)) duplicated(flat) else !flat %in% known
    refuse(bad, flat, rep(lines, lengths(values)), message)
  }
  check <- list(refuse = refuse, column = column)
  check_file_utilities(model, check, starts)
  check_file_parameters(model, check, starts)
  check_file_mixing(model, check, starts)
  check_file_densities(model, check, starts)
  check_file_curves(model, check)
  if (model$family %in% biogeme_nest_sections) check_file_nests(model, check, starts)
  if (model$family == "OL") check_file_categories(model, check, starts)
}

check_file_categories <- function(model, check, starts) {
  table <- model$ordinal
  check$refuse(nrow(table) < 2L, nrow(table), starts["Model"],
               "$OL needs two categories or more in [OrdinalLogit], not %s.")
  check$refuse(!is.na(table$threshold[1L]), "$NONE", table$line,
               "the lowest category needs `%s` for its threshold.")
  check$refuse(is.na(table$threshold) & seq_len(nrow(table)) > 1L, "$NONE", table$line,
               "only the lowest category can have `%s` for its threshold.")
  thresholds <- table$threshold[-1L]
  check$column(thresholds, table$line[-1L], "`%s` is not declared in [Beta].", model$beta$name)
  check$column(thresholds, table$line[-1L], "`%s` is the threshold of two categories.")
}

check_file_utilities <- function(model, check, starts) {
  utilities <- model$utilities
  extra <- model$generalized
  n <- nrow(utilities)
  check$refuse(n < 2L, n, utilities$line, "a choice needs two alternatives or more, not %s.")
  check$refuse(model$family %in% c("BP", "OL") && n != 2L, n, starts["Model"],
               paste0("$", model$family, " needs two alternatives, not %s."))
  check$column(utilities$id, utilities$line, "two alternatives have the id %s.")
  check$column(utilities$name, utilities$line, "two alternatives are named `%s`.")
  check$column(extra$id, extra$line, "no alternative has the id %s.", utilities$id)
  selection <- model$selection
  check$column(selection$id, selection$line, "no alternative has the id %s.", utilities$id)
  check$column(selection$name, selection$line, "`%s` is not declared in [Beta].", model$beta$name)
  check$refuse(model$family %in% c("BP", "OL") && nrow(selection) > 0L, model$family,
               selection$line, "[SelectionBias] needs a logit or nests, not $%s.")
  check$column(lapply(utilities$coefficients, tree_names), utilities$line,
               "this utility uses `%s`, which is not declared in [Beta].",
               coefficient_names(model))
}

check_file_parameters <- function(model, check, starts) {
  check$column(lapply(model$constraints$weights, names), model$constraints$line,
               "`%s` is not a declared parameter.", biogeme_parameters(model)$name)
  start <- c(model$scale$start, model$nests$start, model$mu$start)
  check$refuse(start <= 0, start, c(model$scale$line, model$nests$line, starts["Mu"]),
               "a scale or nest parameter must start above 0, not at %s.")
}

check_file_mixing <- function(model, check, starts) {
  random <- model$random
  discrete <- model$discrete
  pairs <- model$covariances
  undeclared <- "`%s` is not declared in [Beta]."
  unknown <- "`%s` is not a random parameter of the utilities, where B [ S ] is called B_S."
  check$column(Map(c, random$mean, random$spread), random$line, undeclared, model$beta$name)
  check$column(random$name, random$line, "`%s` stands for two different random parameters.")
  check$column(Map(c, discrete$values, discrete$probabilities), discrete$line, undeclared,
               model$beta$name)
  check$column(list(model$panel$random), starts["PanelData"], unknown,
               c(random$name, discrete$name))
  check$column(Map(c, pairs$first, pairs$second), pairs$line, unknown, random$name)
  check$refuse(pairs$first == pairs$second, pairs$first, pairs$line,
               "`%s` is paired with itself.")
  check$refuse(identical(model$draws, 0L) && nrow(random) > 0L, 0L, starts["Draws"],
               "random parameters cannot be simulated with %s draws.")
}

check_file_densities <- function(model, check, starts) {
  snp <- model$snp
  zero <- model$zero
  unknown <- "`%s` is not a random parameter of the utilities, where B [ S ] is called B_S."
  check$column(list(snp$random), starts["SNP"], unknown, model$random$name)
  check$column(snp$name, snp$line, "`%s` is not declared in [Beta].", model$beta$name)
  check$column(snp$degree, snp$line, "[SNP] has the degree %s twice.")
  check$refuse(snp$degree > most_tilt_degree, snp$degree, snp$line,
               paste0("a degree may be at most ", most_tilt_degree, ", not %s."))
  linear <- Filter(is_random_node, unlist(model$utilities$coefficients))
  check$column(zero$name, zero$line, sub("the utilities", "[Utilities]", unknown),
               vapply(linear, function(node) paste(node[[2L]], node[[3L]], sep = "_"), ""))
  check$refuse(zero$chance < 0 | zero$chance > 1, zero$chance, zero$line,
               "a chance must lie between 0 and 1, not at %s.")
}

# As `MOST_TILT_DEGREE` in C.
most_tilt_degree <- 30L

check_file_curves <- function(model, check) {
  curves <- model$nonlinear
  used <- lapply(curves$tree, all.vars)
  check$column(
    used, curves$line, "`%s` is not a declared parameter.", biogeme_parameters(model)$name
  )
  check$refuse(lengths(used) == 0L, "parameter", curves$line, "this constraint holds no %s.")
  operations <- Map(setdiff, lapply(curves$tree, all.names), used)
  check$column(operations, curves$line, "a constraint must have a slope, which `%s` has not.",
               c("+", "-", "*", "/", "^", "abs", "min", "max", constraint_functions))
}

check_file_nests <- function(model, check, starts) {
  nests <- model$nests
  links <- model$links
  utilities <- model$utilities
  check$refuse(nrow(nests) + nrow(links) == 0L, model$family, starts["Model"],
               "the model is $%s, but the file gives it no nests.")
  check$column(Map(c, model$equal_nests$first, model$equal_nests$second), model$equal_nests$line,
               "`%s` is not a nest.", nests$name)
  if (model$family == "NL") {
    check$column(nests$alternatives, nests$line, "no alternative has the id %s.", utilities$id)
    check$column(nests$alternatives, nests$line,
                 "alternative %s is nested twice. Nests that overlap need $CNL.")
    return(invisible())
  }
  network <- model$family == "NGEV"
  check$column(links$from, links$line, "`%s` is not a nest.", c(nests$name, if (network) "__ROOT"))
  check$column(links$to, links$line, "no alternative or inner node is named `%s`.",
               c(utilities$name, if (network) nests$name))
  check$refuse(links$start < 0, links$name, links$line, "`%s` must not start below 0.")
  check$column(utilities$name, utilities$line, "no nest leads to `%s`.", links$to)
  check$column(nests$name, nests$line, "the nest `%s` is empty.", links$from)
  if (!network) return(invisible())
  check$refuse(nests$name %in% c(utilities$name, "__ROOT"), nests$name, nests$line,
               "the node `%s` has the name of an alternative or of the root.")
  check$column(nests$name, nests$line, "no link leads to `%s`.", links$to)
  circle <- dependency_order(split(links$to, factor(links$from, nests$name)), nests$name)$circle
  check$refuse(length(circle) > 0L, describe_circle(circle),
               nests$line[match(circle[1L], nests$name)], "the network has a circle: %s.")
}
