# Wald tests of a formula's terms, for car.

# nolint start: object_name_linter.

#' @rdname rum-ecosystem
#' @param mod A `"rum"` object.
#' @param test.statistic String: only `"Chisq"`. For likelihood ratios, see [drop1.rum()].
#' @method Anova rum
#' @rawNamespace S3method(car::Anova, rum)
Anova.rum <- function(mod, type = c("II", "III"), test.statistic = "Chisq", vcov. = NULL, ...) {
  warn_unused(names_of_dots(...), "Anova", "singular.ok")
  if (is.numeric(type)) type <- as.character(utils::as.roman(type))
  type <- check_choice(type, c("II", "III"), "type")
  if (!isTRUE(test.statistic %in% c("Chisq", "Wald"))) {
    abort("`Anova()` gives Wald tests. For likelihood ratios, use `drop1(fit, test = \"Chisq\")`.")
  }
  mod <- check_maximum(mod, "Anova", "mod")
  members <- parameters_of_terms(mod$model)
  covariance <- covariance_from(mod, if (is.function(vcov.)) vcov.(mod) else vcov.)
  wald <- function(terms) wald_statistic(mod$coefficients, covariance, unlist(members[terms]))
  terms <- formula_terms(mod$model)
  labels <- vapply(terms, `[[`, "", "label")
  tested <- if (type == "II") intersect(names(members), labels) else names(members)
  # A test of type II is of what a term adds to those that hold it.
  tests <- vapply(tested, function(label) {
    holding <- if (type == "II") vapply(terms, holds_term, NA, terms[[match(label, labels)]])
    relatives <- setdiff(labels[holding], label)
    wald(c(label, relatives)) - wald(relatives)
  }, numeric(2L))
  table <- data.frame(Df = tests[1L, ], Chisq = tests[2L, ], row.names = tested)
  table[["Pr(>Chisq)"]] <- stats::pchisq(table$Chisq, table$Df, lower.tail = FALSE)
  heading <- paste0("Wald tests of type ", type, "\n")
  structure(table[!table$Df %in% 0, ], heading = heading, class = c("anova", "data.frame"))
}

#' @rdname rum-ecosystem
#' @method vif rum
#' @rawNamespace S3method(car::vif, rum)
vif.rum <- function(mod, ...) {
  abort("`vif()` does not apply to a choice model. Look at `cov2cor(vcov(fit))`.")
}

# nolint end

# Named list: the positions of each term's coefficients among the parameters, in every class.
parameters_of_terms <- function(model) {
  if (is.null(formula_terms(model))) abort("`Anova()` needs a model that is given by a formula.")
  if (any(model$link != "identity")) {
    abort("`Anova()` cannot test a lognormal or censored coefficient, which is not 0 at any mean.")
  }
  table <- model$parameters
  own <- which(table$role == "coefficient" & !table$coef %in% c(NA, model$price))
  term <- model$terms[table$coef[own]]
  split(own, factor(term, unique(term)))
}

#' The degrees of freedom and the statistic for some parameters being zero
#' @param own Integer positions. Those that cannot move are left out.
#' @noRd
wald_statistic <- function(theta, covariance, own) {
  own <- own[!diag(covariance)[own] %in% 0]
  if (length(own) == 0L) return(c(0, 0))
  if (anyNA(covariance[own, own])) return(c(NA_real_, NA_real_))
  z <- theta[own] / sqrt(diag(covariance)[own])
  correlation <- qr(stats::cov2cor(covariance[own, own, drop = FALSE]), tol = 1e-10)
  c(correlation$rank, sum(z * qr.coef(correlation, z), na.rm = TRUE))
}
