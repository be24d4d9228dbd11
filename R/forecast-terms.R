# How the coefficients lie in the utilities: with what sign, on which columns, and whether each is
# all that its columns do. Results about coefficients use this to say when they are not tastes.

# Numeric, for each coefficient: -1 if utilities subtract its term, as `a - b * x` does; else 1.
column_signs <- function(model) {
  plan <- model$reader$plan
  signs <- rep(1, length(model$coefs))
  places <- coef_places(c(list(model$person), model$outcomes))[-1L]
  for (k in seq_along(places)) {
    own <- column_signs(replace(model$outcomes[[k]], "reader", model$reader$outcomes[k]))
    signs[stats::na.omit(places[[k]])] <- own[!is.na(places[[k]])]
  }
  if (!is_linear(model)) return(replace(signs, which(tape_roles(model) == -1), -1))
  if (!isTRUE(plan$linear)) return(signs)
  ones <- lapply(plan$parts, function(part) 1)
  calls <- do.call(c, lapply(c(plan$dense, plan$indexed), `[[`, "call"))
  coef <- c(
    rep(seq_along(plan$dense), lengths(lapply(plan$dense, `[[`, "call"))),
    unlist(lapply(plan$indexed, `[[`, "coef"))
  )
  negative <- evaluate_calls(calls, ones) < 0
  replace(signs, setdiff(coef, coef[!negative %in% TRUE]), -1)
}

# The sign of a subtracted lognormal, as in `-exp(m + s * z) * x`, belongs to the coefficient.
law_signs <- function(model) {
  ifelse(seq_along(model$coefs) %in% which(model$link == "exp"), column_signs(model), 1)
}

#' Numeric, for each coefficient of a tape: its sign where it is a factor of whole terms, else `NA`
#'
#' It is no such factor inside a function, in a divisor, or in a sum that is then multiplied.
#' @noRd
tape_roles <- function(model) {
  programs <- tape_programs(model$tape)
  vapply(seq_along(model$coefs), function(k) {
    signs <- unique(vapply(programs, role_in_program, 0, k, model$tape$constant))
    signs <- signs[!signs %in% 0]
    if (length(signs) == 1L) signs else NA_real_
  }, 0)
}

# 0 where the program does not hold coefficient k.
role_in_program <- function(program, k, constants) {
  sign <- numeric(nrow(program))
  summed <- logical(nrow(program))
  is_number <- program$op == "number"
  for (i in seq_along(sign)) {
    op <- program$op[i]
    from <- step_operands(program, i)
    own <- sign[from] * switch(op, negate = -1, `-` = c(1, -1), ifelse = c(NaN, 1, 1), 1)
    held <- !sign[from] %in% 0
    if (op == "coef" && program$a[i] == k) sign[i] <- 1
    if (!any(held)) next
    adds <- all(op %in% c("+", "-", "negate", "ifelse"), length(unique(own[held])) == 1L)
    scales <- only_scales(op, held, summed[from], is_number[from])
    by <- if (scales && is_number[from[!held]]) sign(constants[program$a[from[!held]]]) else 1
    sign[i] <- if (any(adds, scales)) by * own[held][1L] else NA
    summed[i] <- any(op %in% c("+", "-"), summed[from[held]])
  }
  sign[length(sign)]
}

#' Whether a step multiplies what holds a coefficient, and keeps it a term of its own
#' @param held,summed,is_number Logical, for each operand.
#' @noRd
only_scales <- function(op, held, summed, is_number) {
  (op == "*" || op == "/" && !held[2L]) && sum(held) == 1L &&
    (!summed[held] || is_number[!held])
}

#' List, for each coefficient of linear utilities: the `tree` of its column in each of its `alts`,
#' and the `term` that it shares with the other columns of a factor
#' @noRd
coefficient_columns <- function(model) {
  if (!is.null(model$terms)) {
    return(lapply(unname(model$terms), function(term) {
      list(tree = list(str2lang(term)), alts = 0L, term = term)
    }))
  }
  plan <- model$reader$plan
  columns <- c(Map(c, plan$dense, coef = seq_along(plan$dense)), plan$indexed)
  gather <- function(name) {
    do.call(c, lapply(columns, function(column) rep_len(column[[name]], length(column$alt))))
  }
  trees <- substitute_all(gather("call"), plan$parts)
  lapply(seq_along(model$coefs), function(k) {
    own <- gather("coef") == k
    list(tree = trees[own], alts = gather("alt")[own], term = as.character(k))
  })
}

# Character: the variables of a tree, but for those that are only compared with something.
measured_variables <- function(tree) {
  if (!is.call(tree)) return(all.vars(tree))
  if (function_name(tree) %in% c("==", "!=", "<", ">", "<=", ">=", "%in%", "!", "&", "|")) {
    return(character())
  }
  unique(as.character(unlist(lapply(as.list(tree)[-1L], measured_variables))))
}

bending_functions <- c(
  "log", "log1p", "log2", "log10", "exp", "expm1", "sqrt", "^", "poly", "bs", "ns", "pmin", "pmax",
  "abs", "tanh"
)

# Whether a column is not in proportion to its variable, as `log(price)` and `price / income` are.
bends <- function(tree, inputs) {
  varies <- function(x) any(measured_variables(x) %in% inputs)
  if (!is.call(tree) || !varies(tree)) return(FALSE)
  name <- sub(".*::", "", function_name(tree))
  name %in% bending_functions || name == "/" && varies(tree[[3L]]) ||
    any(vapply(as.list(tree)[-1L], bends, NA, inputs))
}

#' What keeps each coefficient from being the slope of utility in its variables
#' @return A list of `variables`, the columns of the data behind each; and the flags `shared`, where
#'   another coefficient adds to that slope, and `bent`, where the slope depends on the variable.
#' @noRd
coefficient_terms <- function(model) {
  if (!is_linear(model)) {
    return(list(shared = is.na(tape_roles(model)), bent = logical(length(model$coefs))))
  }
  inputs <- c(data_columns(model), model$reader$expressions$name)
  columns <- coefficient_columns(model)
  by_alt <- lapply(columns, function(own) {
    lapply(own$tree, function(tree) intersect(measured_variables(tree), inputs))
  })
  uses <- Map(function(own, names) {
    unique(paste(rep(own$alts, lengths(names)), unlist(names)))
  }, columns, by_alt)
  use <- unlist(uses)
  term <- rep(vapply(columns, `[[`, "", "term"), lengths(uses))
  distinct <- use[!duplicated(paste(use, term))]
  list(
    variables = lapply(by_alt, function(names) unique(as.character(unlist(names)))),
    shared = vapply(uses, function(own) any(own %in% distinct[duplicated(distinct)]), NA),
    bent = vapply(columns, function(own) any(vapply(own$tree, bends, NA, inputs)), NA)
  )
}

# Character: the columns of the data that the utilities are computed from.
data_columns <- function(model) {
  c((model$reader$spec %||% model$reader)$inputs, trait_columns(model))
}

#' Warns that some coefficients are only parts of tastes
#' @param names Character: those coefficients.
#' @param ... What `tastes()` gives in their place.
#' @noRd
warn_partial <- function(names, ...) {
  if (length(names) == 0L) return(invisible())
  one <- length(names) == 1L
  warn(
    enumerate(names), if (one) " is only a part" else " are only parts", " of a taste: other ",
    "terms or transformations also say what ", if (one) "its column does" else "their columns do",
    " to utility. ", ..., class = "rumfit_partial"
  )
}
