# What BisonBiogeme puts right, or passes over, in a parsed file. Tables still have their `line`.

#' @param starts Integer: the first line of each section's content, named by section.
#' @noRd
settle_biogeme_model <- function(model, origin, starts) {
  model <- without_repeated_rows(model, origin)
  model <- without_idle_nests(model, origin)
  for (part in biogeme_parameter_parts) {
    table <- model[[part]]
    model[[part]]$start <- bounded_starts(table, table$name, table$line, origin)
  }
  if (!is.null(model$mu)) model$mu$start <- bounded_starts(model$mu, "Mu", starts["Mu"], origin)
  model$ordinal <- ordered_categories(model$ordinal, origin)
  model <- with_current_names(model)
  ratios <- model$ratios
  declared <- biogeme_parameters(model)$name
  unknown <- ifelse(ratios$numerator %in% declared, ratios$denominator, ratios$numerator)
  caution(origin, !unknown %in% declared, unknown, ratios$line,
          "`%s` is not a declared parameter, so its ratio is left out.")
  model$ratios <- ratios[unknown %in% declared, ]
  model$random <- random_parameter_table(model)
  model$expressions <- distinct_definitions(model, origin)
  model
}

bounded_starts <- function(table, names, lines, origin) {
  start <- pmin(pmax(table$start, table$lower), table$upper)
  caution(origin, table$fixed & start != table$start, names, lines,
          "`%s` is fixed outside its bounds, and so is fixed at the nearer bound instead.")
  start
}

# The scale of an alternative's own node cancels, and a nest without members adds nothing.
without_idle_nests <- function(model, origin) {
  nests <- model$nests
  links <- model$links
  idle <- !nests$name %in% links$from &
    switch(model$family, NGEV = nests$name %in% model$utilities$name, CNL = nrow(links) > 0L, FALSE)
  caution(origin, idle & !nests$fixed, nests$name, nests$line,
          "the parameter of `%s` has no effect, and is left out.")
  model$nests <- nests[!idle, ]
  model
}

# The category without a lower threshold is the lowest, and the others follow by their numbers.
ordered_categories <- function(table, origin) {
  order <- order(!is.na(table$threshold), table$id)
  caution(origin, is.unsorted(order[-1L]), "OrdinalLogit", table$line,
          "the categories of [%s] rise with their numbers, whatever the order of the rows.")
  table[order, ]
}

#' Named character: the name `Q_P` of each covariance, by the name `P_Q` that release 0.1.0 gave it
#' @noRd
former_names <- function(model) {
  pairs <- model$covariances
  former <- paste(pairs$first, pairs$second, sep = "_")
  stats::setNames(pairs$name, former)[!former %in% biogeme_parameters(model)$name]
}

current_names <- function(names, former) {
  old <- names %in% names(former)
  replace(names, old, former[names[old]])
}

with_current_names <- function(model) {
  former <- former_names(model)
  model$latex$name <- current_names(model$latex$name, former)
  model$ratios[c("numerator", "denominator")] <-
    lapply(model$ratios[c("numerator", "denominator")], current_names, former)
  model$constraints$weights <- lapply(model$constraints$weights, function(weights) {
    stats::setNames(weights, current_names(names(weights), former))
  })
  model
}

# Warns of what a valid file may mean against its author's intention.
caution_biogeme_model <- function(model, origin, starts) {
  table <- biogeme_parameters(model)
  lines <- c(unlist(lapply(model[biogeme_parameter_parts], `[[`, "line")), starts["Mu"])
  caution(origin, table$name != table$given, table$name, lines,
          "this parameter has the name of another, and is reported as `%s`.")
  definitions <- model$expressions
  both <- intersect(coefficient_names(model), tree_names(model$generalized$tree))
  caution(origin, definitions$name %in% both, definitions$name, definitions$line,
          "`%s` is a parameter too, and stands for that in [GeneralizedUtilities].")
  caution(origin, model$family == "BP" && has_mu(model), "Mu", starts["Mu"],
          "$BP divides the utilities by [%s], where the other models multiply them.")
  names <- model$utilities$name
  caution(origin, model$family == "OL" && order(names, method = "radix")[1L] != 1L, names[1L],
          model$utilities$line,
          paste("the index is the utility of `%s` less the other. BisonBiogeme may take them in",
                "alphabetical order, which reverses the sign of the index."))
  pairs <- model$covariances
  place <- function(order) match(pairs$first, order) < match(pairs$second, order)
  alphabetical <- place(ordered_random(model)$name)
  caution(origin, alphabetical != place(model$random$name),
          ifelse(alphabetical, pairs$second, pairs$first), pairs$line,
          paste("the Cholesky factor is in alphabetical order, not that of the utilities, so `%s`",
                "takes in the draw of the other."))
}

#' @param former A result of `former_names()`.
#' @noRd
with_current_options <- function(options, former) {
  for (arg in intersect(c("start", "fixed", "lower", "upper"), names(options))) {
    if (!any(names(options[[arg]]) %in% names(former))) next
    names(options[[arg]]) <- current_names(names(options[[arg]]), former)
  }
  if (!is.character(options$constraints)) return(options)
  for (name in names(former)) {
    word <- paste0("(?<!\\w)", name, "(?!\\w)")
    options$constraints <- gsub(word, former[[name]], options$constraints, perl = TRUE)
  }
  options
}
