# A fit's formula, terms and model frame.

#' @rdname update.rum
#' @export
formula.rum <- function(x, ...) {
  reader <- check_fit(x, "x")$model$reader
  formula <- reader$spec$formula %||% columns_formula(x$model)
  environment(formula) <- list2env(own_data(x), parent = environment(formula))
  # sandwich finds its clusters with this function, which would run `ranks()` and the like.
  if (identical(sys.function(sys.parent()), stats::expand.model.frame)) {
    formula[[2L]] <- reader$spec$survey$columns[[1L]] %||% formula[[2L]]
  }
  formula
}

columns_formula <- function(model) {
  columns <- lapply(model$reader$inputs, as.name)
  right <- Reduce(sum_of, columns) %||% 1
  eval(call("~", as.name(model$reader$choice), right), globalenv())
}

#' @rdname update.rum
#' @export
terms.rum <- function(x, ...) {
  terms <- stats::terms(
    Formula::as.Formula(formula.rum(x)), data = utils::head(plain_rows(x$data), 1L)
  )
  calls <- x$model$reader$spec$calls
  learnt <- lapply(as.list(attr(terms, "variables")), function(own) calls[[deparse1(own)]] %||% own)
  structure(terms, predvars = as.call(learnt))
}

#' @rdname update.rum
#' @export
model.frame.rum <- function(formula, ..., data = NULL) {
  warn_unused(names_of_dots(...), "model.frame")
  formula <- check_fit(formula, "formula")
  model <- formula$model
  if (!is.null(data)) formula[c("model", "data")] <- list(model_on(model, data), data)
  data <- used_data(formula)
  reader <- model$reader
  own <- reader$spec$variables %||% reader$variables %||%
    c(reader$choice, reader$inputs, reader$roles$id, reader$roles$weights)
  frame <- data[intersect(c(own, extra_columns(model)), names(data))]
  # The frame holds the columns as they are in the data, and so do its terms.
  answer <- names(frame)[1L] %in% c(reader$spec$response_inputs, reader$choice)
  columns <- lapply(names(frame), as.name)
  sides <- c(if (answer) columns[1L], Reduce(sum_of, if (answer) columns[-1L] else columns) %||% 1)
  structure(frame, terms = stats::terms(eval(as.call(c(quote(`~`), sides)), globalenv())))
}

# A list of the fit's data, under their name in its call if they have one.
own_data <- function(fit) {
  if (!is.name(fit$call$data)) return(list())
  stats::setNames(list(fit$data), as.character(fit$call$data))
}
