# The grammar of each section of a model file.

biogeme_ignored_sections <- c(
  "DataFile", "Derivatives", "SampleEnum", "IIATest", "ZhengFosgerau", "Gnuplot",
  "ProbaStandardErrors"
)

# The family that each nest section belongs to.
biogeme_nest_sections <- c(
  NLNests = "NL", CNLNests = "CNL", CNLAlpha = "CNL",
  NetworkGEVNodes = "NGEV", NetworkGEVLinks = "NGEV"
)

#' How each section is read
#' @return List by section of `field`, its place in the model, and `read`, a function of a cursor.
#'   A table also has `empty`, its value without rows, and `read` then reads one row.
#' @noRd
biogeme_grammar <- function() {
  one <- function(field, read) list(field = field, read = read)
  rows <- function(field, read, ...) {
    list(field = field, read = read, empty = lapply(list(..., line = 0L), `[`, 0L))
  }
  parameters <- function(field, read, ...) {
    rows(field, read, ..., start = 0, lower = 0, upper = 0, fixed = FALSE)
  }
  list(
    ModelDescription = one("description", function(x) take_all(x, take_quoted)),
    Choice = one("choice", take_expression),
    Weight = one("weight", take_expression),
    Exclude = one("exclude", take_expression),
    Group = one("group", take_expression),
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
    ParameterCovariances = parameters("covariances", function(x) take_link(x, c("first", "second")),
                                      name = "", first = "", second = ""),
    DiscreteDistributions = rows("discrete", take_discrete,
                                 name = "", values = list(), probabilities = list()),
    Ratios = rows("ratios", take_ratio, numerator = "", denominator = "", name = "")
  )
}

#' The sections that have content
#' @param known Character: the names of the sections that are read.
#' @return List of cursors, named by section.
#' @noRd
split_sections <- function(origin, known) {
  tokens <- biogeme_tokens(origin)
  text <- tokens$text
  open <- which(text == "[")
  open <- open[text[open + 2L] %in% "]" & tokens$type[open + 1L] %in% "name"]
  name <- sub("^Latex$", "LaTeX", text[open + 1L])
  # `[S]` is a spread, not a heading, if it follows a name and S is declared or on that line.
  declared <- name %in% text[-(open + 1L)]
  same_line <- c(0L, tokens$line)[open] == tokens$line[open]
  after_name <- c("", tokens$type)[open] == "name"
  spread <- after_name & ifelse(name %in% known, declared & same_line, declared | same_line)
  open <- open[!spread]
  name <- name[!spread]
  if (!1L %in% open) {
    abort_at_line(origin, c(tokens$line, 1L)[1L], "expected a section's heading, such as [Beta].")
  }
  size <- diff(c(open, length(text) + 1L)) - 3L
  filled <- which(size > 1L | (size == 1L & text[open + 3L] != "$NONE"))
  filled <- filled[!name[filled] %in% biogeme_ignored_sections]
  check_headings(name[filled], tokens$line[open[filled]], known, origin)
  stats::setNames(lapply(filled, function(k) {
    token_cursor(tokens, open[k] + 2L + seq_len(size[k]), origin, name[k])
  }), name[filled])
}

check_headings <- function(name, line, known, origin) {
  k <- match(FALSE, name %in% known)
  if (!is.na(k)) {
    near <- known[utils::adist(name[k], known, ignore.case = TRUE) <= 2L]
    abort_at_line(origin, line[k], "the section [", name[k], "] is not supported.",
                  if (length(near) > 0L) paste0(" Did you mean [", near[1L], "]?"))
  }
  k <- anyDuplicated(name)
  if (k > 0L) abort_at_line(origin, line[k], "the section [", name[k], "] appears twice.")
}

#' @param rule An element of `biogeme_grammar()`.
#' @param cursor The section's cursor, or `NULL` if it has no content.
#' @noRd
read_section <- function(rule, cursor) {
  if (is.null(rule$empty)) {
    if (is.null(cursor)) return(NULL)
    value <- rule$read(cursor)
    if (peek_type(cursor) != "end") abort_expected(cursor, "the end of the section")
    return(value)
  }
  rows <- list(rule$empty)
  while (!is.null(cursor) && peek_type(cursor) != "end") {
    line <- cursor$line[cursor$at]
    rows[[length(rows) + 1L]] <- c(rule$read(cursor), line = line)
  }
  columns <- stats::setNames(nm = names(rule$empty))
  list2DF(lapply(columns, function(column) do.call(c, lapply(rows, `[[`, column))))
}

# Strings read by `take` up to the end of the section.
take_all <- function(cursor, take, ...) {
  values <- character()
  while (peek_type(cursor) != "end") values[length(values) + 1L] <- take(cursor, ...)
  values
}

take_family <- function(cursor) {
  substring(take_one_of(cursor, c("$MNL", "$NL", "$CNL", "$NGEV", "$BP")), 2L)
}

take_panel <- function(cursor) {
  id <- take_expression(cursor)
  if (skip_token(cursor, "$NONE")) return(list(id = id, random = character()))
  list(id = id, random = unique(take_all(cursor, take_name, "a random parameter, as in B_S")))
}

take_label <- function(cursor) {
  list(name = take_name(cursor, "a parameter's name"), label = take_quoted(cursor))
}

take_parameter <- function(cursor) {
  row <- list(
    start = take_number(cursor, "a starting value"),
    lower = take_number(cursor, "a lower bound"),
    upper = take_number(cursor, "an upper bound"),
    fixed = take_whole(cursor, "0 (estimated) or 1 (fixed)", 0L, 1L) == 1L
  )
  # A fixed parameter keeps its value whatever its bounds.
  if (row$fixed) return(row)
  if (row$lower > row$upper) {
    cursor$at <- cursor$at - 1L
    abort_at_token(cursor, "the lower bound ", row$lower, " is above the upper bound ",
                   row$upper, ".")
  }
  row$start <- min(max(row$start, row$lower), row$upper)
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
  c(row, list(alternatives = list(ids)))
}

#' Two names and a parameter, which is named after both
#' @param ends Character: the columns of the two names, in the file's order.
#' @noRd
take_link <- function(cursor, ends = c("from", "to")) {
  pair <- stats::setNames(c(take_name(cursor, "a name"), take_name(cursor, "a second name")), ends)
  c(list(name = paste(pair[sort(ends)], collapse = "_")), as.list(pair), take_parameter(cursor))
}

take_equal_nests <- function(cursor) {
  first <- take_name(cursor, "a nest's name")
  take_one_of(cursor, "=")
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
    parameters[length(weights)] <- take_name(cursor, "a parameter's name")
    if (!peek_text(cursor) %in% c("+", "-")) break
  }
  list(
    weights = list(rowsum(weights, parameters, reorder = FALSE)[, 1L]),
    relation = take_one_of(cursor, c("=", "<=", ">=")),
    value = take_number(cursor, "a number")
  )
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

take_ratio <- function(cursor) {
  list(
    numerator = take_name(cursor, "the numerator's name"),
    denominator = take_name(cursor, "the denominator's name"),
    name = take_name(cursor, "the ratio's name")
  )
}
