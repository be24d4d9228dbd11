# Random coefficients and willingness-to-pay space for the formula front end.

#' The spreads of independent and correlated coefficients
#' @param distribution Named character: the random coefficients, which are the first ones.
#' @param correlated Logical, parallel to it.
#' @return A list of `coef`, `dim`, `name` and `sign_of`.
#' @noRd
spreads_of <- function(distribution, correlated) {
  names <- names(distribution)
  if (sum(correlated) < 2L) correlated[] <- FALSE
  dims <- lapply(seq_along(names), function(k) if (correlated[k]) which(correlated[1:k]) else k)
  coef <- rep(seq_along(names), lengths(dims))
  dim <- as.integer(unlist(dims))
  label <- function(coef, dim) {
    as.character(ifelse(
      correlated[coef], paste0("chol.", names[dim], ":", names[coef]), paste0("sd.", names[coef])
    ))
  }
  list(coef = coef, dim = dim, name = label(coef, dim), sign_of = label(dim, dim))
}

#' Logical, for each random coefficient: whether it is among the correlated ones
#' @param correlated `TRUE`, `FALSE`, or names of coefficients or terms.
#' @param distribution Character, for each coefficient of the design; `NA` if it is not random.
#' @noRd
correlated_coefs <- function(correlated, distribution, design) {
  normal <- distributions[distribution, "shape"] %in% "normal"
  if (!is.character(correlated)) {
    if (check_flag(correlated, "correlated") && !any(normal)) {
      abort("`correlated = TRUE` needs random coefficients that are based on the normal.")
    }
    return(normal & correlated)
  }
  chosen <- !is.na(covering_name(correlated, design, "correlated"))
  if (any(chosen & !normal)) {
    abort(
      "`correlated` names ", enumerate(design$names[chosen & !normal]), ", but only random ",
      "coefficients that are normal, lognormal or censored can be correlated."
    )
  }
  chosen
}

every_term <- function(formula) {
  parts <- Formula::as.Formula(formula)
  labels <- function(part) attr(stats::terms(parts, lhs = 0L, rhs = part), "term.labels")
  c("(Intercept)", unlist(lapply(seq_len(length(parts)[2L]), labels)))
}

# The price need not be in the formula.
with_price <- function(formula, price, data) {
  if (!inherits(formula, "formula") || price %in% unquoted(every_term(formula))) return(formula)
  check_known(price, c(names(data), every_term(formula)), "wtp", "a column of `data`")
  add <- function(side) {
    if (is.call(side) && identical(side[[1L]], quote(`|`))) {
      call("|", add(side[[2L]]), side[[3L]])
    } else {
      call("+", side, as.name(price))
    }
  }
  formula <- stats::formula(formula)
  formula[[length(formula)]] <- add(formula[[length(formula)]])
  formula
}
