#' A fit under the other generics of stats
#'
#' | generic | result |
#' |---|---|
#' | `model.matrix()` | the columns of linear utilities, with the rows of [model.frame()] |
#' | `na.action()` | the rows of the data that were dropped for missing values, or `NULL` |
#' | `weights()` | the sampling weight of each row of the data, or `NULL` |
#' | `deviance()` | minus twice the log-likelihood |
#' | `extractAIC()` | the degrees of freedom and the AIC, which [step()] uses |
#' | `drop1()`, `add1()` | the AIC and likelihood ratio test of each term of a formula |
#' | `labels()`, `variable.names()` | the terms, and the parameters |
#'
#' In `model.matrix()`, an unavailable alternative has a row of `NA`. Data with one row per choice
#' get a row for each alternative, named as in `3.car`, unless the answer is ordered. `add1()` adds
#' to the formula's first part. A choice model has no `sigma()`, and `df.residual()` is `NULL`,
#' since tests use the normal distribution.
#' @param object,fit A `"rum"` object.
#' @param data A data frame like that of the fit; by default the rows that it used.
#' @param scope,k As in [drop1()].
#' @param scale Not used.
#' @param ... For `drop1()` and `add1()`, such as `test = "Chisq"`. Otherwise not used.
#' @return See the table.
#' @seealso [rum-ecosystem] for the generics of other packages.
#' @examples
#' fit <- rum(choice ~ gcost + wait | income, travel_mode, obs = "obs", alt = "alt")
#' head(model.matrix(fit), 4)
#' drop1(fit, test = "Chisq")
#' @name rum-generics
NULL

#' @rdname rum-generics
#' @importFrom stats model.matrix
#' @export
model.matrix.rum <- function(object, data = NULL, ...) {
  warn_unused(names_of_dots(...), "model.matrix")
  model <- scenario_model(as_model(check_fit(object, "object")), data)
  if (is_joint(model) || !is_linear(model)) {
    abort("`model.matrix()` needs one outcome whose utilities are linear in their coefficients.")
  }
  choices <- choices_of(model)
  ordered <- isTRUE(choices$ordered)
  row <- if (ordered) choices$row[leading_rows(choices)] else c(choices$row, choices$unavailable)
  if (!choices$one_row) row <- row[row <= n_table_rows(choices)]
  row <- row[order(source_rows(choices, row), row)]
  x <- utility_columns_at(model, match(row, choices$row))
  rownames(x) <- source_rows(choices, row)
  if (choices$one_row && !ordered) {
    alt <- choices$alternatives[(row - 1L) %/% n_table_rows(choices) + 1L]
    rownames(x) <- paste(rownames(x), alt, sep = ".")
  }
  if (is_wtp_space(model)) colnames(x)[model$price] <- model$terms[["scale"]]
  x[, order(model$reader[["order"]] %||% seq_len(ncol(x))), drop = FALSE]
}

#' @rdname rum-generics
#' @importFrom stats na.action
#' @export
na.action.rum <- function(object, ...) {
  choices <- choices_of(check_fit(object, "object")$model)
  if (!isTRUE(choices$dropped[["missing"]] > 0L)) return(NULL)
  # Earlier fits do not tell these rows from those outside the subset.
  rows <- choices$incomplete %||% setdiff(seq_len(nrow(object$data)), rownames(used_data(object)))
  structure(rows, names = rownames(object$data)[rows], class = "omit")
}

#' @rdname rum-generics
#' @importFrom stats weights
#' @export
weights.rum <- function(object, ...) {
  warn_unused(names_of_dots(...), "weights")
  choices <- choices_of(check_fit(object, "object")$model)
  weight <- sampling_weights(choices)
  if (is.null(weight)) return(NULL)
  by_row <- rep(NA_real_, n_table_rows(choices))
  replace(by_row, source_rows(choices), weight[situation_of_rows(choices)])
}

#' @rdname rum-generics
#' @importFrom stats deviance
#' @export
deviance.rum <- function(object, ...) -2 * as.numeric(logLik.rum(object, ...))

#' @rdname rum-generics
#' @importFrom stats extractAIC
#' @export
extractAIC.rum <- function(fit, scale = 0, k = 2, ...) {
  df <- degrees_of_freedom(check_maximum(fit, "extractAIC"))
  c(df, k * df - 2 * fit$loglik)
}

#' @rdname rum-generics
#' @importFrom stats drop1
#' @export
drop1.rum <- function(object, scope, ...) single_terms("drop1", object, user_frame(), scope, ...)

#' @rdname rum-generics
#' @importFrom stats add1
#' @export
add1.rum <- function(object, scope, ...) single_terms("add1", object, user_frame(), scope, ...)

# The caller of a method, or of `step()` if that is the caller.
user_frame <- function() {
  parent.frame(if (environmentName(topenv(parent.frame(2L))) == "stats") 3L else 2L)
}

# The default methods run the fit's call in the environment of its formula, which has to see what
# `update()` would.
single_terms <- function(generic, fit, env, scope, ...) {
  fit <- check_maximum(fit, generic, "object")
  formula <- formula_of(fit$model)
  if (is.null(formula)) abort("`", generic, "()` needs a model that is given by a formula.")
  if (isTRUE(list(...)$test != "none")) warn_if_weighted(fit)
  found <- c(as.list(environment(formula), all.names = TRUE), stand_ins(fit, env))
  environment(fit$model$reader$spec$formula) <- list2env(found, parent = env)
  method <- utils::getS3method(generic, "default")
  if (missing(scope)) return(method(fit, ...))
  # A dot stands for the terms, not for the parts with their `|`.
  if (inherits(scope, "formula")) {
    scope <- stats::update.formula(stats::reformulate(c("1", labels.rum(fit))), scope)
  }
  method(fit, scope, ...)
}

#' @rdname rum-generics
#' @export
labels.rum <- function(object, ...) attr(terms.rum(object), "term.labels")

#' @rdname rum-generics
#' @importFrom stats variable.names
#' @export
variable.names.rum <- function(object, ...) names(check_fit(object, "object")$coefficients)

#' @rdname rum-generics
#' @importFrom stats sigma
#' @export
sigma.rum <- function(object, ...) {
  abort("`sigma()` has no meaning for a choice model. Any scales of errors are in `coef()`.")
}
