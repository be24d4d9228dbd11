# Expressions of a model file, parsed by precedence climbing into R call trees.

biogeme_precedence <- c(
  "||" = 1L, "&&" = 1L, "==" = 2L, "!=" = 2L, "<" = 2L, "<=" = 2L, ">" = 2L, ">=" = 2L,
  "+" = 4L, "-" = 4L, "*" = 5L, "/" = 5L, "%" = 6L, "^" = 7L
)
biogeme_not_level <- 3L
biogeme_minus_level <- 8L
biogeme_right_levels <- c(2L, 6L, 7L)
biogeme_arity <- c(sqrt = 1L, log = 1L, exp = 1L, abs = 1L, int = 1L, min = 2L, max = 2L)

# Other spellings of operators. Trees hold the usual ones.
biogeme_spellings <- c(
  "=" = "==", "<>" = "!=", "**" = "^", AND = "&&", OR = "||", mod = "%", MOD = "%"
)

# Longer runs of operands are grouped, so that code which walks a tree can recurse.
biogeme_run_length <- 16L

take_expression <- function(cursor) {
  tree <- take_operations(cursor, 1L)
  level <- list(tree)
  for (depth in seq_len(biogeme_limits$depth)) {
    level <- call_arguments(level)
    if (length(level) == 0L) return(tree)
  }
  abort_at_token(cursor, "an expression is over the limit of ", biogeme_limits$depth,
                 " operations in depth.")
}

# The next token, in its usual spelling if it is an operator.
peek_operator <- function(cursor) {
  text <- peek_text(cursor)
  usual <- biogeme_spellings[text][[1L]]
  if (is.na(usual)) return(text)
  # A word such as `mod` may also be a name, which starts the next definition.
  is_name <- peek_type(cursor) == "name" && cursor$text[cursor$at + 1L] %in% c("=", "==", "")
  if (is_name) text else usual
}

peek_level <- function(cursor) {
  level <- biogeme_precedence[peek_operator(cursor)][[1L]]
  if (is.na(level)) 0L else level
}

#' @param loosest Integer: operators of a lower precedence end the expression.
#' @noRd
take_operations <- function(cursor, loosest) {
  cursor$nesting <- cursor$nesting + 1L
  if (cursor$nesting > biogeme_limits$nesting) {
    abort_at_token(cursor, "an expression is nested beyond the limit of ",
                   biogeme_limits$nesting, " levels.")
  }
  tree <- take_operand(cursor)
  while ((level <- peek_level(cursor)) >= loosest) {
    operands <- list(tree)
    operators <- ""
    while (peek_level(cursor) == level) {
      k <- length(operands) + 1L
      operators[k] <- peek_operator(cursor)
      take_token(cursor)
      operands[[k]] <- take_operations(cursor, level + !level %in% biogeme_right_levels)
    }
    tree <- join_operands(operands, operators)
  }
  cursor$nesting <- cursor$nesting - 1L
  tree
}

#' Join operands from the left, in groups if the run is long and its operator associative
#' @param operands List of trees.
#' @param operators Character: the operator before each operand. The first is not used.
#' @noRd
join_operands <- function(operands, operators) {
  n <- length(operands)
  joiner <- if (n > biogeme_run_length) unique(sub("-", "+", operators[-1L], fixed = TRUE))
  if (length(joiner) == 1L && joiner %in% c("+", "*", "||", "&&")) {
    groups <- lapply(seq(1L, n, by = biogeme_run_length), function(first) {
      run <- first:min(n, first + biogeme_run_length - 1L)
      members <- operands[run]
      if (operators[first] == "-") members[[1L]] <- negate_tree(members[[1L]])
      join_operands(members, operators[run])
    })
    return(join_operands(groups, rep(joiner, length(groups))))
  }
  tree <- operands[[1L]]
  for (k in seq_len(n)[-1L]) tree <- as.call(list(as.name(operators[k]), tree, operands[[k]]))
  tree
}

negate_tree <- function(tree) if (is.numeric(tree)) -tree else call("-", tree)

take_operand <- function(cursor) {
  if (peek_type(cursor) == "number") return(take_number(cursor, "a number"))
  if (peek_type(cursor) == "name") {
    return(take_named(cursor))
  }
  if (skip_token(cursor, "-")) return(negate_tree(take_operations(cursor, biogeme_minus_level)))
  if (skip_token(cursor, "+")) return(take_operations(cursor, biogeme_minus_level))
  if (skip_token(cursor, "!")) return(call("!", take_operations(cursor, biogeme_not_level)))
  if (!skip_token(cursor, "(")) abort_expected(cursor, "a number, a name or `(`")
  tree <- take_operations(cursor, 1L)
  take_one_of(cursor, ")")
  tree
}

take_named <- function(cursor) {
  # The next of several constraints may begin with a bracket.
  ends <- cursor$section == "NonLinearEqualityConstraints" &&
    cursor$line[cursor$at + 1L] > cursor$line[cursor$at]
  is_call <- cursor$text[cursor$at + 1L] == "(" && !ends
  if (is_call) take_call(cursor) else take_coefficient(cursor)
}

take_call <- function(cursor) {
  name <- peek_text(cursor)
  if (name == toupper(name)) name <- chartr("A-Z", "a-z", name)
  if (name == "ln") name <- "log"
  if (!name %in% names(biogeme_arity)) {
    abort_expected(cursor, enumerate(names(biogeme_arity), Inf, last = "or"))
  }
  take_token(cursor)
  arguments <- list()
  for (k in seq_len(biogeme_arity[[name]])) {
    take_one_of(cursor, if (k == 1L) "(" else ",")
    arguments[[k]] <- take_operations(cursor, 1L)
  }
  take_one_of(cursor, ")")
  as.call(c(as.name(name), arguments))
}

# A name, `B [ S ]` or `B { S }`.
take_coefficient <- function(cursor) {
  name <- as.name(take_name(cursor, "a parameter's name"))
  if (!peek_text(cursor) %in% c("[", "{")) return(name)
  normal <- take_token(cursor) == "["
  spread <- as.name(take_name(cursor, "the name of the spread's parameter"))
  take_one_of(cursor, if (normal) "]" else "}")
  call(if (normal) "normal" else "uniform", name, spread)
}

is_random_node <- function(tree) {
  is.call(tree) && as.character(tree[[1L]]) %in% c("normal", "uniform")
}

#' One row of `[Expressions]`, with the `$LOOP`s before it
#' @return List of the vector `name` and the list `tree`.
#' @noRd
take_definitions <- function(cursor) {
  loops <- list()
  while (skip_token(cursor, "$LOOP")) {
    loops <- c(loops, take_loop(cursor))
    if (length(loops) > 10L || prod(lengths(loops)) > biogeme_limits$loop) abort_long_loop(cursor)
  }
  first <- cursor$at
  rows <- list(take_definition(cursor))
  if (length(loops) > 0L) rows <- repeat_definition(cursor, first:(cursor$at - 1L), loops)
  list(name = vapply(rows, `[[`, "", "name"), tree = lapply(rows, `[[`, "tree"))
}

take_definition <- function(cursor) {
  name <- take_name(cursor, "an operator, or the name of a new variable")
  take_relation(cursor)
  list(name = name, tree = take_expression(cursor))
}

take_loop <- function(cursor) {
  take_one_of(cursor, "{")
  name <- take_name(cursor, "the text that the loop replaces")
  from <- take_whole(cursor, "the loop's first value, a whole number")
  to <- take_whole(cursor, "a whole last value, not below the first", min = from)
  by <- take_whole(cursor, "a whole step of at least 1", min = 1L)
  if ((as.double(to) - from) / by >= biogeme_limits$loop) abort_long_loop(cursor)
  take_one_of(cursor, "}")
  stats::setNames(list(as.integer(seq(as.double(from), to, by = by))), name)
}

abort_long_loop <- function(cursor) {
  abort_at_token(cursor, "`$LOOP` is over the limit of ", big_number(biogeme_limits$loop),
                 " repeats, or of 10 loops, for one definition.")
}

repeat_definition <- function(cursor, index, loops) {
  grid <- as.matrix(expand.grid(loops))
  cursor$expanded <- cursor$expanded + nrow(grid) * as.double(length(index))
  if (cursor$expanded > biogeme_limits$tokens) {
    cursor$at <- index[1L]
    abort_at_token(cursor, "the loops expand beyond the limit of ",
                   big_number(biogeme_limits$tokens), " names, numbers and symbols.")
  }
  # The loop's text is replaced in names alone: `x` leaves `exp` and `max` as they are.
  named <- which(cursor$type[index] == "name" & cursor$text[index + 1L] != "(" &
                   !cursor$text[index] %in% names(biogeme_spellings))
  lapply(seq_len(nrow(grid)), function(row) {
    copy <- token_cursor(cursor, index, cursor$origin, cursor$section)
    for (k in seq_along(loops)) {
      copy$text[named] <- gsub(names(loops)[k], grid[row, k], copy$text[named], fixed = TRUE)
      copy$type <- c(token_types(copy$text[seq_along(index)]), "end")
      if (any(copy$type == "overlong")) break
    }
    definition <- take_definition(copy)
    if (peek_type(copy) != "end") abort_expected(copy, "an operator")
    definition
  })
}
