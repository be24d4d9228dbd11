# Linear constraints, from text. The text is read by the small grammar below and never evaluated.

#' @param text Character, as in `c("a + b = 1", "a <= 2 * c")`, or `NULL`.
#' @param names Character: the parameters. They need not be syntactic; backticks are optional.
#' @return `NULL` for none, or a list meaning `matrix %*% theta <= bound`, or `=` where `equality`.
#' @noRd
parse_constraints <- function(text, names) {
  if (length(text) == 0L) return(NULL)
  if (!is.character(text) || anyNA(text) || !all(validEnc(text))) {
    abort("`constraints` must be text, such as c(\"a + b = 1\", \"a <= 2 * c\").")
  }
  text <- trimws(as.vector(text))
  parsed <- lapply(text, parse_constraint, names)
  forms <- do.call(rbind, lapply(parsed, `[[`, "form"))
  list(
    matrix = structure(forms[, -1L, drop = FALSE], dimnames = list(NULL, names)),
    bound = -forms[, 1L], equality = vapply(parsed, `[[`, NA, "equality"), text = text
  )
}

# A linear form is a vector: the constant, then a coefficient for each parameter.
parse_constraint <- function(text, names) {
  reader <- new.env()
  reader$fail <- function(...) abort("The constraint `", text, "` ", ..., ".")
  reader$tokens <- constraint_tokens(text, names, reader$fail)
  reader$depth <- 0L
  left <- read_sum(reader)
  relation <- take_symbol(reader, c("=", "==", "<=", ">=", "<", ">"))
  if (is.null(relation)) reader$fail("needs `=`, `<=` or `>=` between two sums like `a + 2 * b`")
  if (relation %in% c("<", ">")) reader$fail("is strict: write `", relation, "=`")
  form <- (left - read_sum(reader)) * if (relation == ">=") -1 else 1
  if (length(reader$tokens) > 0L) reader$fail("must be one comparison of two sums like `a + 2 * b`")
  if (!all(is.finite(form))) reader$fail("has a coefficient that is not finite")
  if (is_constant_form(form)) reader$fail("involves no parameter")
  list(form = form, equality = relation %in% c("=", "=="))
}

#' @param fail Function that signals an error about this constraint.
#' @return A list: a string for each operator, and a linear form for each number and name.
#' @noRd
constraint_tokens <- function(text, names, fail) {
  tokens <- list()
  while (nzchar(text)) {
    token <- next_token(text, names, fail)
    tokens[[length(tokens) + 1L]] <- token$value
    text <- trimws(substring(text, nchar(token$text) + 1L), "left")
  }
  tokens
}

next_token <- function(text, names, fail) {
  leading <- function(pattern, ...) {
    regmatches(text, regexpr(paste0("^(", pattern, ")"), text, ...))
  }
  parameter <- function(name, spelling) {
    check_known(name, names, "constraints", "a parameter of the model")
    list(text = spelling, value = c(0, names == name))
  }
  # Names can hold operators, so the longest one that ends at a boundary is tried first.
  spellings <- c(names, paste0("`", names, "`"), unquoted(names), paste0("`", unquoted(names), "`"))
  following <- substr(rep(text, length(spellings)), nchar(spellings) + 1L, nchar(spellings) + 1L)
  found <- which(startsWith(text, spellings) & grepl("^($|[-+*/<>=)[:space:]])", following))
  if (length(found) > 0L) {
    longest <- found[which.max(nchar(spellings[found]))]
    return(parameter(rep(names, 4L)[longest], spellings[longest]))
  }
  number <- leading(unsigned_number_pattern, perl = TRUE)
  if (length(number) > 0L) {
    return(list(text = number, value = c(as.double(number), numeric(length(names)))))
  }
  word <- leading("`[^`]*`|([(][[:alpha:]]+[)]:|[[:alpha:]._])[^-+*/<>=()^[:space:]]*[(^]?")
  if (any(grepl("[(^]$", word))) fail("is not linear")
  if (length(word) > 0L) return(parameter(unquoted(word), word))
  symbol <- leading("[<>=]=?|[-+*/()]")
  if (length(symbol) == 0L) fail("cannot be read from `", text, "` on")
  list(text = symbol, value = symbol)
}

take_symbol <- function(reader, symbols) {
  token <- if (length(reader$tokens) > 0L) reader$tokens[[1L]]
  if (!is.character(token) || !token %in% symbols) return(NULL)
  reader$tokens <- reader$tokens[-1L]
  token
}

is_constant_form <- function(form) isTRUE(all(form[-1L] == 0))

read_sum <- function(reader) {
  form <- read_product(reader)
  while (!is.null(symbol <- take_symbol(reader, c("+", "-")))) {
    form <- form + read_product(reader) * if (symbol == "-") -1 else 1
  }
  form
}

read_product <- function(reader) {
  form <- read_factor(reader)
  while (!is.null(symbol <- take_symbol(reader, c("*", "/")))) {
    other <- read_factor(reader)
    if (is_constant_form(other)) {
      form <- if (symbol == "*") form * other[1L] else form / other[1L]
    } else if (symbol == "*" && is_constant_form(form)) {
      form <- other * form[1L]
    } else {
      reader$fail("is not linear")
    }
  }
  form
}

read_factor <- function(reader) {
  reader$depth <- reader$depth + 1L
  on.exit(reader$depth <- reader$depth - 1L)
  if (reader$depth > 30L) reader$fail("is nested too deeply")
  symbol <- take_symbol(reader, c("+", "-", "("))
  if (identical(symbol, "(")) {
    form <- read_sum(reader)
    if (is.null(take_symbol(reader, ")"))) reader$fail("lacks a closing bracket")
    return(form)
  }
  if (!is.null(symbol)) return(read_factor(reader) * if (symbol == "-") -1 else 1)
  form <- if (length(reader$tokens) > 0L) reader$tokens[[1L]]
  if (!is.numeric(form)) reader$fail("lacks a number or a parameter beside an operator")
  reader$tokens <- reader$tokens[-1L]
  form
}

# Two results of `parse_constraints()` on the same parameters as one.
join_constraints <- function(a, b) {
  if (is.null(a) || is.null(b)) return(a %||% b)
  c(list(matrix = rbind(a$matrix, b$matrix)), Map(c, a[-1L], b[-1L]))
}

#' Constraints on the parameters that remain when some are fixed
#' @param constraints A result of `parse_constraints()`.
#' @param fixed Named numbers.
#' @noRd
fix_constraints <- function(constraints, fixed) {
  if (is.null(constraints) || length(fixed) == 0L) return(constraints)
  is_fixed <- colnames(constraints$matrix) %in% names(fixed)
  known <- constraints$matrix[, is_fixed, drop = FALSE]
  values <- fixed[colnames(known)]
  bound <- without_cancelled(constraints$bound - drop(known %*% values), abs(constraints$bound) +
                               drop(abs(known) %*% abs(values)))
  matrix <- constraints$matrix[, !is_fixed, drop = FALSE]
  open <- rowSums(matrix != 0) > 0
  broken <- !open & (bound < 0 | (constraints$equality & bound != 0))
  if (any(broken)) {
    abort(
      "The fixed parameters break the constraint ", enumerate(constraints$text[broken]), ".",
      class = "rumfit_infeasible"
    )
  }
  if (!any(open)) return(NULL)
  list(
    matrix = matrix[open, , drop = FALSE], bound = bound[open],
    equality = constraints$equality[open], text = constraints$text[open]
  )
}
