# The grammar of each section of a model file.

#' How each section is read
#' @return List by section of `field`, its place in the model, and `read`, a function of a cursor.
#'   A table also has `empty`, its value without rows, and `read` then reads one row.
#' @noRd
biogeme_grammar <- function() {
  one <- function(field, read) list(field = field, read = read)
  rows <- function(field, read, ...) {
    list(field = field, read = read, empty = lapply(list(..., line = 0L, place = 0L), `[`, 0L))
  }
  parameters <- function(field, read, ...) {
    rows(field, read, ..., start = 0, lower = 0, upper = 0, fixed = FALSE)
  }
  list(
    ModelDescription = one("description", take_description),
    Choice = one("choice", take_expression),
    Weight = one("weight", take_expression),
    Exclude = one("exclude", take_expression),
    Group = one("group", take_expression),
    AggregateLast = one("aggregate_last", take_expression),
    AggregateWeight = one("aggregate_weight", take_expression),
    SampleEnum = one("sample_enum", take_sample_size),
    SNP = one("snp", take_snp),
    MassAtZero = rows("zero", take_mass, name = "", chance = 0),
    NonLinearEqualityConstraints = rows(
      "nonlinear", function(x) list(tree = list(take_expression(x))), tree = list()
    ),
    Model = one("family", take_family),
    Draws = one("draws", function(x) take_whole(x, "a whole number of draws", min = 0L)),
    PanelData = one("panel", take_panel),
    Mu = one("mu", take_parameter),
    LaTeX = rows("latex", take_label, name = "", label = ""),
    Beta = parameters("beta", take_named_parameter, name = ""),
    Utilities = rows("utilities", take_utility, id = 0L, name = "", availability = "",
                     coefficients = list(), variables = list()),
    GeneralizedUtilities = rows("generalized", take_generalized, id = 0L, tree = list()),
    Expressions = rows("expressions", take_definitions, name = "", tree = list()),
    Scale = parameters("scale", take_scale, name = "", group = 0L),
    NLNests = parameters("nests", take_nest, name = "", alternatives = list()),
    CNLNests = parameters("nests", take_named_parameter, name = ""),
    CNLAlpha = parameters("links", function(x) take_link(x, c("to", "from")),
                          name = "", from = "", to = ""),
    NetworkGEVNodes = parameters("nests", take_named_parameter, name = ""),
    NetworkGEVLinks = parameters("links", take_link, name = "", from = "", to = ""),
    ConstraintNestCoef = rows("equal_nests", take_equal_nests, first = "", second = ""),
    LinearConstraints = rows("constraints", take_constraint,
                             weights = list(), relation = "", value = 0),
    ParameterCovariances = parameters("covariances", take_covariance,
                                      name = "", first = "", second = ""),
    DiscreteDistributions = rows("discrete", take_discrete,
                                 name = "", values = list(), probabilities = list()),
    OrdinalLogit = rows("ordinal", take_category, id = 0L, threshold = ""),
    SelectionBias = rows("selection", take_selection, id = 0L, name = ""),
    Ratios = rows("ratios", take_ratio, numerator = "", denominator = "", name = "")
  )
}

#' A section's value, from all the times that it appears
#' @param rule An element of `biogeme_grammar()`.
#' @param cursors List: the section's cursors.
#' @noRd
read_section <- function(rule, cursors) {
  if (is.null(rule$empty)) return(last_of_section(cursors, function(x) take_only(x, rule$read)))
  if (rule$field == "constraints") {
    table <- last_of_section(cursors, function(x) read_table(rule, list(x)))
    return(table %||% read_table(rule, list()))
  }
  read_table(rule, cursors)
}

take_only <- function(cursor, take) {
  value <- take(cursor)
  if (peek_type(cursor) != "end") abort_expected(cursor, "the end of the section")
  value
}

# Each row gets its `line`, and its `place` among the file's tokens.
read_table <- function(rule, cursors) {
  rows <- list(rule$empty)
  for (cursor in cursors) {
    skip_token(cursor, "$NONE")
    while (peek_type(cursor) != "end") {
      where <- list(line = cursor$line[cursor$at], place = cursor$offset + cursor$at)
      row <- rule$read(cursor)
      rows[[length(rows) + 1L]] <- c(row, lapply(where, rep, length(row[[1L]])))
    }
  }
  columns <- stats::setNames(nm = names(rule$empty))
  list2DF(lapply(columns, function(column) do.call(c, lapply(rows, `[[`, column))))
}

# A line for each quoted text, each line within one, and each line of words without quotes.
take_description <- function(cursor) {
  index <- seq_len(length(cursor$text) - 1L)
  cursor$at <- match("\"", cursor$text, length(cursor$text))
  if (peek_type(cursor) != "end") abort_at_token(cursor, "no second `\"` closes this text.")
  quoted <- cursor$type[index] == "string"
  begins <- quoted | c(TRUE, quoted[-length(index)] | diff(cursor$line[index]) > 0L)
  texts <- vapply(split(unquote(cursor$text[index]), cumsum(begins)), paste, "", collapse = " ")
  unlist(strsplit(paste0(texts, "\n"), "\n", fixed = TRUE))
}

take_family <- function(cursor) {
  substring(take_one_of(cursor, c("$MNL", "$NL", "$CNL", "$NGEV", "$BP", "$OL")), 2L)
}

take_panel <- function(cursor) {
  id <- take_expression(cursor)
  random <- character()
  skip_token(cursor, "$NONE")
  while (peek_type(cursor) != "end") {
    random[length(random) + 1L] <- if (peek_type(cursor) == "string") {
      take_quoted(cursor)
    } else {
      take_name(cursor, "a random parameter, as in B_S")
    }
  }
  list(id = id, random = unique(random))
}

# Estimation does not use this section, so only `simulate_biogeme()` refuses what is no count.
take_sample_size <- function(cursor) {
  text <- utils::head(cursor$text, -1L)
  cursor$at <- length(cursor$text)
  if (grepl("^[+]?[0-9]{1,6}([.]0*)?$", paste(text, collapse = ""))) {
    as.integer(text[length(text)])
  } else {
    NA
  }
}

take_snp <- function(cursor) {
  snp <- list(random = take_name(cursor, "a random parameter, as in B_S"))
  snp[c("degree", "name", "line")] <- list(integer(), character(), integer())
  while (peek_type(cursor) != "end") {
    snp$line <- c(snp$line, cursor$line[cursor$at])
    snp$degree <- c(snp$degree, take_whole(cursor, "a whole degree of at least 1", min = 1L))
    snp$name <- c(snp$name, take_name(cursor, "the name of its parameter"))
  }
  snp
}

take_mass <- function(cursor) {
  list(
    name = take_name(cursor, "a random parameter, as in B_S"),
    chance = take_number(cursor, "the chance that it is 0")
  )
}

take_label <- function(cursor) {
  list(name = take_name(cursor, "a parameter's name"), label = take_quoted(cursor))
}

take_parameter <- function(cursor) {
  row <- list(
    start = take_number(cursor, "a starting value"),
    lower = take_number(cursor, "a lower bound"),
    upper = take_number(cursor, "an upper bound"),
    fixed = take_number(cursor, "0 (estimated) or 1 (fixed)") != 0
  )
  if (!row$fixed && row$lower > row$upper) {
    cursor$at <- cursor$at - 1L
    abort_at_token(cursor, "the lower bound ", row$lower, " is above the upper bound ",
                   row$upper, ".")
  }
  row
}

take_named_parameter <- function(cursor) {
  c(list(name = take_name(cursor, "a name")), take_parameter(cursor))
}

take_id <- function(cursor) take_whole(cursor, "an alternative's id (a whole number)")

take_utility <- function(cursor) {
  row <- list(
    id = take_whole(cursor, "an alternative's id, or `+ PARAMETER * variable`"),
    name = take_name(cursor, "the alternative's name"),
    availability = take_name(cursor, "the name of the availability variable")
  )
  coefficients <- list()
  variables <- character()
  more <- !skip_token(cursor, "$NONE")
  while (more) {
    k <- length(variables) + 1L
    coefficients[[k]] <- take_coefficient(cursor)
    take_one_of(cursor, "*")
    variables[k] <- take_name(cursor, "a variable's name")
    more <- cursor$type[cursor$at + 1L] %in% c("name", "end") && skip_token(cursor, "+")
  }
  c(row, list(coefficients = list(coefficients), variables = list(variables)))
}

take_generalized <- function(cursor) {
  list(id = take_id(cursor), tree = list(take_expression(cursor)))
}

take_scale <- function(cursor) {
  group <- take_whole(cursor, "a group's number")
  c(list(name = paste0("Scale", group), group = group), take_parameter(cursor))
}

take_nest <- function(cursor) {
  row <- take_named_parameter(cursor)
  ids <- take_id(cursor)
  while (!peek_type(cursor) %in% c("name", "end")) ids[length(ids) + 1L] <- take_id(cursor)
  c(row, list(alternatives = list(unique(ids))))
}

#' Two names and a parameter, which is named after both
#' @param ends Character: the columns of the two names, in the file's order.
#' @param named Character: the same, in the order of the parameter's name.
#' @noRd
take_link <- function(cursor, ends = c("from", "to"), named = c("from", "to")) {
  pair <- stats::setNames(c(take_name(cursor, "a name"), take_name(cursor, "a second name")), ends)
  c(list(name = paste(pair[named], collapse = "_")), as.list(pair), take_parameter(cursor))
}

take_covariance <- function(cursor) take_link(cursor, c("first", "second"), c("second", "first"))

take_equal_nests <- function(cursor) {
  first <- take_name(cursor, "a nest's name")
  take_relation(cursor)
  list(first = first, second = take_name(cursor, "a nest's name"))
}

take_constraint <- function(cursor) {
  weights <- numeric()
  parameters <- character()
  repeat {
    weight <- take_sign(cursor) * take_sign(cursor)
    if (peek_type(cursor) == "number") {
      weight <- weight * take_number(cursor, "a number")
      take_one_of(cursor, "*")
    }
    weights[length(weights) + 1L] <- weight
    parameters[length(weights)] <- take_constrained(cursor)
    if (!peek_text(cursor) %in% c("+", "-")) break
  }
  list(
    weights = list(rowsum(weights, parameters, reorder = FALSE)[, 1L]),
    relation = take_relation(cursor, c("=", "<=", ">=")),
    value = take_number(cursor, "a number")
  )
}

# A parameter's name, or `( NEST , ALT )` for a link.
take_constrained <- function(cursor) {
  if (!skip_token(cursor, "(")) return(take_name(cursor, "a parameter's name"))
  from <- take_name(cursor, "a nest's name")
  take_one_of(cursor, ",")
  to <- take_name(cursor, "the name of an alternative or a node")
  take_one_of(cursor, ")")
  paste(from, to, sep = "_")
}

take_discrete <- function(cursor) {
  name <- take_name(cursor, "the name of a discrete parameter")
  take_one_of(cursor, "<")
  values <- probabilities <- character()
  repeat {
    values[length(values) + 1L] <- take_name(cursor, "the parameter that holds a value")
    take_one_of(cursor, "(")
    probabilities[length(values)] <- take_name(cursor, "the parameter that holds its probability")
    take_one_of(cursor, ")")
    if (skip_token(cursor, ">")) break
  }
  list(name = name, values = list(values), probabilities = list(probabilities))
}

take_category <- function(cursor) {
  id <- take_whole(cursor, "a category's number (a whole number)")
  if (skip_token(cursor, "$NONE")) return(list(id = id, threshold = NA_character_))
  list(id = id, threshold = take_name(cursor, "the name of its lower threshold, or `$NONE`"))
}

take_selection <- function(cursor) {
  list(id = take_id(cursor), name = take_name(cursor, "the name of its parameter"))
}

take_ratio <- function(cursor) {
  list(
    numerator = take_name(cursor, "the numerator's name"),
    denominator = take_name(cursor, "the denominator's name"),
    name = take_name(cursor, "the ratio's name")
  )
}
