# Constraints, from text. The text is read by the small grammar below and never evaluated.

#' @param text Character, as in `c("a + b = 1", "a <= 2 * c")`, or `NULL`.
#' @param names Character: the parameters. They need not be syntactic; backticks are optional.
#' @return `NULL` for none, or a list meaning `matrix %*% theta <= bound`, or `=` where `equality`.
#'   An equality that is not linear has a `curve`, the call that must be 0. Its row of the matrix
#'   then only marks its parameters, until `linearised()` puts their slopes there.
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
    bound = -forms[, 1L], equality = vapply(parsed, `[[`, NA, "equality"), text = text,
    curve = lapply(parsed, `[[`, "curve")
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
  call <- call("-", left, read_sum(reader))
  if (length(reader$tokens) > 0L) reader$fail("must be one comparison of two sums like `a + 2 * b`")
  equality <- relation %in% c("=", "==")
  form <- linear_form_of(call, names)
  if (is.null(form)) {
    if (!equality) reader$fail("is not linear, which only an equality may be")
    return(list(form = c(0, enc2native(names) %in% all.vars(call)), equality = TRUE, curve = call))
  }
  if (!all(is.finite(form))) reader$fail("has a coefficient that is not finite")
  if (is_constant_form(form)) reader$fail("involves no parameter")
  list(form = form * if (relation == ">=") -1 else 1, equality = equality)
}

# `NULL` if the call is not linear.
linear_form_of <- function(call, names) {
  if (!is.call(call)) {
    return(c(if (is.numeric(call)) call else 0, is.name(call) & enc2native(names) == paste(call)))
  }
  parts <- lapply(as.list(call)[-1L], linear_form_of, names)
  if (any(lengths(parts) == 0L)) return(NULL)
  operator <- as.character(call[[1L]])
  apply_to <- function(x) suppressWarnings(do.call(operator, x, envir = baseenv()))
  if (operator %in% c("+", "-")) return(apply_to(parts))
  constant <- vapply(parts, is_constant_form, NA)
  if (all(constant)) return(c(apply_to(lapply(parts, `[`, 1L)), numeric(length(names))))
  if (switch(operator, `*` = any(constant), `/` = constant[2L], FALSE)) {
    apply_to(replace(parts, constant, parts[constant][[1L]][1L]))
  }
}

constraint_functions <- c("exp", "log", "sqrt")

#' @param fail Function that signals an error about this constraint.
#' @return A list: a string for each operator and function, a number, or a name.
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
    list(text = spelling, value = symbol_of(name))
  }
  # Names can hold operators, so the longest one that ends at a boundary is tried first.
  spellings <- c(names, paste0("`", names, "`"), unquoted(names), paste0("`", unquoted(names), "`"))
  following <- substr(rep(text, length(spellings)), nchar(spellings) + 1L, nchar(spellings) + 1L)
  found <- which(startsWith(text, spellings) & grepl("^($|[-+*/^<>=)[:space:]])", following))
  if (length(found) > 0L) {
    longest <- found[which.max(nchar(spellings[found]))]
    return(parameter(rep(names, 4L)[longest], spellings[longest]))
  }
  number <- leading(unsigned_number_pattern, perl = TRUE)
  if (length(number) > 0L) return(list(text = number, value = as.double(number)))
  word <- leading("`[^`]*`|([(][[:alpha:]]+[)]:|[[:alpha:]._])[^-+*/<>=()^[:space:]]*( *[(])?")
  if (any(endsWith(word, "("))) {
    name <- sub(" *[(]$", "", word)
    if (name %in% constraint_functions) return(list(text = name, value = name))
    fail("has the function `", name, "`, and may have only ", enumerate(constraint_functions))
  }
  if (length(word) > 0L) return(parameter(unquoted(word), word))
  symbol <- leading("[<>=]=?|[-+*/^()]")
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
  terms <- list(read_product(reader))
  while (!is.null(symbol <- take_symbol(reader, c("+", "-")))) {
    term <- read_product(reader)
    terms[[length(terms) + 1L]] <- if (symbol == "-") call("-", term) else term
  }
  balanced_sum(terms)
}

# The depth of the call grows only with the logarithm of the number of terms.
balanced_sum <- function(terms) {
  if (length(terms) == 1L) return(terms[[1L]])
  left <- seq_len(ceiling(length(terms) / 2))
  sum_of(balanced_sum(terms[left]), balanced_sum(terms[-left]))
}

read_product <- function(reader) {
  call <- read_factor(reader)
  for (k in seq_len(deepest_constraint^2)) {
    symbol <- take_symbol(reader, c("*", "/"))
    if (is.null(symbol)) return(call)
    call <- call(symbol, call, read_factor(reader))
  }
  reader$fail("has too many factors")
}

deepest_constraint <- 30L

read_factor <- function(reader) {
  reader$depth <- reader$depth + 1L
  on.exit(reader$depth <- reader$depth - 1L)
  if (reader$depth > deepest_constraint) reader$fail("is nested too deeply")
  sign <- take_symbol(reader, c("+", "-"))
  if (!is.null(sign)) {
    return(if (sign == "-") call("-", read_factor(reader)) else read_factor(reader))
  }
  name <- take_symbol(reader, constraint_functions)
  if (!is.null(take_symbol(reader, "("))) {
    base <- read_sum(reader)
    if (is.null(take_symbol(reader, ")"))) reader$fail("lacks a closing bracket")
    if (!is.null(name)) base <- call(name, base)
  } else {
    base <- if (length(reader$tokens) > 0L) reader$tokens[[1L]] else ""
    if (is.character(base)) reader$fail("lacks a number or a parameter beside an operator")
    reader$tokens <- reader$tokens[-1L]
  }
  if (is.null(take_symbol(reader, "^"))) base else call("^", base, read_factor(reader))
}

# Logical, for each constraint.
is_nonlinear <- function(constraints) lengths(constraints$curve) > 0L

# Some of the constraints, or `NULL` for none.
constraint_rows <- function(constraints, keep) {
  if (!any(keep)) return(NULL)
  c(list(matrix = constraints$matrix[keep, , drop = FALSE]), lapply(constraints[-1L], `[`, keep))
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
  constraints$curve <- substitute_all(constraints$curve, fixed)
  for (k in which(is_nonlinear(constraints) & !open)) {
    gap <- suppressWarnings(eval(constraints$curve[[k]], baseenv()))
    bound[k] <- !isTRUE(abs(gap) < fixed_curve_tol)
  }
  broken <- !open & (bound < 0 | (constraints$equality & bound != 0))
  if (any(broken)) {
    abort(
      "The fixed parameters break the constraint ", enumerate(constraints$text[broken]), ".",
      class = "rumfit_infeasible"
    )
  }
  constraint_rows(replace(constraints, c("matrix", "bound"), list(matrix, bound)), open)
}

# Values that a user types meet a curve only to some digits.
fixed_curve_tol <- 1e-6
