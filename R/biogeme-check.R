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
  if (model$family %in% biogeme_nest_sections) check_file_nests(model, check, starts)
}

check_file_utilities <- function(model, check, starts) {
  utilities <- model$utilities
  extra <- model$generalized
  n <- nrow(utilities)
  check$refuse(n < 2L, n, utilities$line, "a choice needs two alternatives or more, not %s.")
  check$refuse(model$family == "BP" && n != 2L, n, starts["Model"],
               "binary probit needs two alternatives, not %s.")
  check$column(utilities$id, utilities$line, "two alternatives have the id %s.")
  check$column(utilities$name, utilities$line, "two alternatives are named `%s`.")
  check$column(extra$id, extra$line, "no alternative has the id %s.", utilities$id)
  check$column(extra$id, extra$line, "alternative %s has two generalised utilities.")
  check$column(lapply(utilities$coefficients, tree_names), utilities$line,
               "this utility uses `%s`, which is not declared in [Beta].",
               c(model$beta$name, model$discrete$name))
}

check_file_parameters <- function(model, check, starts) {
  tables <- model[c(biogeme_parameter_parts, "discrete")]
  declared <- unlist(lapply(tables, `[[`, "name"), use.names = FALSE)
  check$column(declared, unlist(lapply(tables, `[[`, "line")), "`%s` is declared twice.")
  declared <- c(setdiff(declared, model$discrete$name), if (has_mu(model)) "Mu")
  unknown <- "`%s` is not a declared parameter."
  check$column(lapply(model$constraints$weights, names), model$constraints$line, unknown, declared)
  check$column(Map(c, model$ratios$numerator, model$ratios$denominator), model$ratios$line,
               unknown, declared)
  ambiguous <- intersect(model$beta$name, tree_names(model$generalized$tree))
  check$refuse(model$expressions$name %in% ambiguous, model$expressions$name,
               model$expressions$line, "`%s` is both a parameter and a defined variable.")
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
  check$column(paste(pmin(pairs$first, pairs$second), "and", pmax(pairs$first, pairs$second)),
               pairs$line, "the covariance of %s is given twice.")
  check$refuse(identical(model$draws, 0L) && nrow(random) > 0L, 0L, starts["Draws"],
               "random parameters cannot be simulated with %s draws.")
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

# The definitions without `X = X` and repeats. Only those in use must be unambiguous.
distinct_definitions <- function(model, origin) {
  table <- model$expressions
  same <- function(x, y) as.logical(Map(identical, x, y))
  table <- table[!same(table$tree, lapply(table$name, as.name)), ]
  differs <- !same(table$tree, table$tree[match(table$name, table$name)])
  distinct <- table[!duplicated(table$name), ]
  used <- dependency_order(definition_needs(distinct), biogeme_variables(model))
  if (length(used$circle) > 0L) {
    abort_at_line(origin, table$line[match(used$circle[1L], table$name)],
                  "a definition is circular: ", describe_circle(used$circle), ".")
  }
  k <- match(TRUE, differs & table$name %in% used$order)
  if (!is.na(k)) {
    abort_at_line(origin, table$line[k], "`", table$name[k], "` is defined twice, differently.")
  }
  distinct
}

definition_needs <- function(expressions) {
  stats::setNames(lapply(expressions$tree, all.vars), expressions$name)
}

describe_circle <- function(circle) shorten_text(paste(circle, collapse = " -> "), 300L)
