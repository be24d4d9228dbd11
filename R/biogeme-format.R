# A parsed model as the text of a model file.

#' The lines of a model file that parses back to the same model
#' @param model A `"biogeme_model"`. For a `.res` file, put the estimates in the `start` columns.
#' @noRd
format_biogeme_model <- function(model) {
  tree <- function(x) if (!is.null(x)) format_biogeme_tree(x)
  trees <- function(x) vapply(x, format_biogeme_tree, "")
  sections <- c(
    list(
      ModelDescription = sprintf("\"%s\"", model$description),
      Choice = tree(model$choice), Weight = tree(model$weight),
      Exclude = tree(model$exclude), Group = tree(model$group),
      AggregateLast = tree(model$aggregate_last), AggregateWeight = tree(model$aggregate_weight),
      Beta = format_parameter_rows(model$beta, "name"),
      Mu = format_parameter_rows(model$mu),
      LaTeX = sprintf("%s \"%s\"", model$latex$name, model$latex$label),
      Utilities = format_utility_rows(model$utilities),
      GeneralizedUtilities = paste(model$generalized$id, trees(model$generalized$tree)),
      Expressions = sprintf("%s = %s", model$expressions$name, trees(model$expressions$tree)),
      Model = paste0("$", model$family),
      Scale = format_parameter_rows(model$scale, "group")
    ),
    format_nest_sections(model),
    list(
      ConstraintNestCoef = sprintf("%s = %s", model$equal_nests$first, model$equal_nests$second),
      LinearConstraints = format_constraint_rows(model$constraints),
      # In brackets, a constraint that begins with a sign is not read as the rest of another.
      NonLinearEqualityConstraints = sub("^(-.*)$", "( \\1 )", trees(model$nonlinear$tree)),
      SNP = c(model$snp$random, paste(model$snp$degree, model$snp$name)),
      MassAtZero = paste(model$zero$name, format_exact(as.double(model$zero$chance))),
      SampleEnum = as.character(stats::na.omit(model$sample_enum)),
      Draws = as.character(model$draws),
      PanelData = c(tree(model$panel$id), model$panel$random),
      ParameterCovariances = format_parameter_rows(model$covariances, c("first", "second")),
      DiscreteDistributions = format_discrete_rows(model$discrete),
      OrdinalLogit = format_category_rows(model$ordinal),
      SelectionBias = paste(model$selection$id, model$selection$name),
      Ratios = paste(model$ratios$numerator, model$ratios$denominator, model$ratios$name)
    )
  )
  sections <- sections[lengths(sections) > 0L]
  lines <- Map(function(name, rows) c("", paste0("[", name, "]"), rows), names(sections), sections)
  unlist(lines, use.names = FALSE)[-1L]
}

# Numbers in 15 digits where those read back exactly, and else in 17.
format_exact <- function(x) {
  text <- sprintf("%.15g", x)
  inexact <- as.numeric(text) != x
  text[inexact] <- sprintf("%.17g", x[inexact])
  text
}

#' @param keys Character: the columns written before the start, the bounds and the flag.
#' @noRd
format_parameter_rows <- function(table, keys = character()) {
  numbers <- lapply(table[c("start", "lower", "upper")], format_exact)
  do.call(paste, unname(c(as.list(table[keys]), numbers, list(as.integer(table$fixed)))))
}

format_utility_rows <- function(utilities) {
  terms <- Map(function(coefficients, variables) {
    if (length(variables) == 0L) return("$NONE")
    paste(vapply(coefficients, format_biogeme_tree, ""), "*", variables, collapse = " + ")
  }, utilities$coefficients, utilities$variables)
  paste(utilities$id, utilities$name, utilities$availability, unlist(terms))
}

format_nest_sections <- function(model) {
  nests <- format_parameter_rows(model$nests, "name")
  switch(model$family,
    NL = list(NLNests = paste(nests, vapply(model$nests$alternatives, paste, "", collapse = " "))),
    CNL = list(CNLNests = nests, CNLAlpha = format_parameter_rows(model$links, c("to", "from"))),
    NGEV = list(NetworkGEVNodes = nests,
                NetworkGEVLinks = format_parameter_rows(model$links, c("from", "to")))
  )
}

format_constraint_rows <- function(constraints) {
  sums <- vapply(constraints$weights, function(weights) {
    terms <- paste(ifelse(weights < 0, "-", "+"), format_exact(abs(weights)), "*", names(weights))
    sub("^\\+ ", "", paste(terms, collapse = " "))
  }, "")
  paste(sums, constraints$relation, format_exact(constraints$value))
}

format_category_rows <- function(ordinal) {
  paste(ordinal$id, replace(ordinal$threshold, is.na(ordinal$threshold), "$NONE"))
}

format_discrete_rows <- function(discrete) {
  points <- Map(paste, discrete$values, "(", discrete$probabilities, ")", collapse = " ")
  sprintf("%s < %s >", discrete$name, as.character(points))
}

# The precedence of a tree's last operation.
tree_level <- function(tree) {
  operator <- if (is.call(tree)) as.character(tree[[1L]]) else ""
  if (operator == "!") return(biogeme_not_level)
  binary <- length(tree) == 3L && operator %in% names(biogeme_precedence)
  if (binary) biogeme_precedence[[operator]] else biogeme_minus_level
}

#' A tree as text, with the parentheses that it needs
#' @param loosest Integer: a tree of lower precedence is put in parentheses.
#' @param run Integer: how many operands follow in the run that this tree starts.
#' @noRd
format_biogeme_tree <- function(tree, loosest = 1L, run = 0L) {
  if (is.numeric(tree)) return(format_exact(tree))
  if (is.name(tree)) return(as.character(tree))
  level <- tree_level(tree)
  if (level != loosest) run <- 0L
  # The parser would regroup a longer run.
  long <- run >= biogeme_run_length - 1L && !as.character(tree[[1L]]) %in% c("/", "%")
  if (level < loosest || long) {
    inner <- format_biogeme_tree(tree)
    return(paste("(", inner, ")"))
  }
  if (level %in% biogeme_precedence) {
    to_right <- level %in% biogeme_right_levels
    left <- format_biogeme_tree(tree[[2L]], level + to_right, if (to_right) 0L else run + 1L)
    right <- format_biogeme_tree(tree[[3L]], level + !to_right)
    return(paste(left, as.character(tree[[1L]]), right))
  }
  format_prefixed_tree(tree, level)
}

format_prefixed_tree <- function(tree, level) {
  operator <- as.character(tree[[1L]])
  prefix <- operator %in% c("-", "!")
  parts <- vapply(as.list(tree)[-1L], format_biogeme_tree, "", if (prefix) level else 1L)
  if (prefix) return(paste(operator, parts))
  switch(operator,
    normal = paste(parts[1L], "[", parts[2L], "]"),
    uniform = paste(parts[1L], "{", parts[2L], "}"),
    paste0(operator, "( ", paste(parts, collapse = " , "), " )")
  )
}
