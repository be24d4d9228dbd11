#' The formula and data of a fit, and fitting it again
#'
#' `update()` changes the call of a fit and runs it. A formula changes part by part:
#' `. ~ . + wait` changes the first, and `. ~ . | . + income` the second. One that only removes
#' terms, such as `. ~ . - income`, removes them from every part. The data are looked up by the
#' name in the call; if that no longer exists, the fit's own copy is used.
#' @param object,x,formula A `"rum"` object.
#' @param formula. A formula in which a dot stands for what was there.
#' @param ... For `update()`, arguments to change; `NULL` removes one. Otherwise not used.
#' @param data For `model.frame()`, a data frame to take in place of the fit's.
#' @param evaluate Logical: `FALSE` returns the call.
#' @return `update()`: a new fit. `formula()`: the formula, with all its parts; for a model given by
#'   its utilities, the choice and the columns that these use. `terms()`: the terms of all parts
#'   together. `model.frame()`: the rows and columns of the data that the fit used.
#' @examples
#' fit <- rum(choice ~ gcost + wait, travel_mode, obs = "obs", alt = "alt")
#' larger <- update(fit, . ~ . | income)
#' formula(larger)
#' head(model.frame(larger))
#' update(fit, nests = list(ground = c("train", "bus", "car")))
#' @order 1
#' @export
update.rum <- function(object, formula., ..., evaluate = TRUE) { # nolint: object_name_linter.
  object <- check_fit(object, "object")
  call <- object$call
  env <- parent.frame()
  formula <- formula_of(object$model)
  if (!missing(formula.)) formula <- updated_formula(formula, formula.)
  if (!is.null(formula)) {
    environment(formula) <- list2env(as.list(environment(formula), all.names = TRUE), parent = env)
    call$formula <- formula
  }
  changes <- match.call(expand.dots = FALSE)$...
  if (sum(nzchar(names(changes))) < length(changes)) abort("Name each argument that is to change.")
  for (name in names(changes)) {
    if (!is.null(changes[[name]]) || name %in% names(call)) call[[name]] <- changes[[name]]
  }
  if (!check_flag(evaluate, "evaluate")) return(call)
  eval(call, stand_ins(object, env), env)
}

# Named list: what a fit's call needs and `env` lacks, of its data and this package's functions.
stand_ins <- function(fit, env) {
  own <- intersect(called_functions(fit$call), getNamespaceExports("rumfit"))
  own <- mget(Filter(function(name) !exists(name, env, mode = "function"), own), topenv())
  is_absent <- function(name) mode(look_up(name, env)) %in% c("NULL", "function")
  data <- own_data(fit)
  c(own, data[vapply(names(data), is_absent, NA)])
}

updated_formula <- function(old, change) {
  if (is.null(old)) abort("The model is given by its utilities, so there is no formula to change.")
  if (is.character(change)) change <- tryCatch(stats::as.formula(change), error = function(e) NULL)
  if (!inherits(change, "formula")) abort("`formula.` must be a formula, such as `. ~ . + time`.")
  parts <- Formula::as.Formula(old)
  change <- stats::formula(change)
  right <- change[[length(change)]]
  if (only_removes(right)) {
    every_part <- rep(list(right), length(parts)[2L])
    change[[length(change)]] <- Reduce(function(a, b) call("|", a, b), every_part)
  }
  new <- stats::formula(stats::update(parts, Formula::as.Formula(change)))
  # R writes a part that is just 0 as 1 - 1.
  restore_zero <- function(side) {
    if (identical(side, quote(1 - 1))) return(0)
    if (!is.call(side) || !identical(side[[1L]], quote(`|`))) return(side)
    call("|", restore_zero(side[[2L]]), restore_zero(side[[3L]]))
  }
  new[[3L]] <- restore_zero(new[[3L]])
  environment(new) <- environment(old)
  new
}

only_removes <- function(side) {
  if (!is.call(side) || length(side) != 3L) return(identical(side, quote(.)))
  identical(side[[1L]], quote(`-`)) && !is.numeric(side[[3L]]) && only_removes(side[[2L]])
}
